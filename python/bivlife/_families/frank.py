"""Frank's survival copula."""

import numpy as np

from bivlife._docs import documented
from bivlife._families.two_margins import PERFECT_DEPENDENCE, PERFECT_OPPOSITION, Copula
from bivlife._kernels.codes import DependenceLink
from bivlife._model.parameters import Domain, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Values, unwrap

_THETA = Domain(
    -np.inf,
    np.inf,
    lambda theta: np.arcsinh(theta / 4),
    lambda w: 4 * np.sinh(w),
    lambda w: 4 * np.cosh(w),
    open_link=DependenceLink.FOUR_SINH,
)


@documented
class Frank(Copula, kernel="frank"):
    """Dependence of either sign, spread evenly over early and late failures.

    With a = P(X > x) and b = P(Y > y)::

        P(X > x, Y > y) = -log(1 + expm1(-theta a) expm1(-theta b) / expm1(-theta)) / theta

    Parameters
    ----------
    {two_margins}
    theta : array_like
        Any number; 0 is independence, and below it one long life goes with one short.
    {margins}
    {no_joins}

    References
    ----------
    {archimedean}

    Examples
    --------
    >>> import bivlife as bl
    >>> law = bl.Frank(2, 100, 2, 100, theta=-5)
    >>> round(law.parallel.sf(50), 4)
    0.9945
    """

    _radial = True

    theta = Parameter(
        _THETA,
        independent=0.0,
        up=PERFECT_DEPENDENCE,
        down=PERFECT_OPPOSITION,
    )

    @documented
    def kendall_tau(self) -> Values:
        """Kendall's rank correlation of X and Y.

        With Debye's first function D, or near 0 by its series::

            tau = 1 - 4 (1 - D(theta)) / theta

        Returns
        -------
        {tau}

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Frank(1.5, 1, 0.8, 2, theta=-5).kendall_tau(), 4)
        -0.4567
        """
        from scipy.special import bernoulli, factorial, spence

        size, powers = np.abs(self.theta), np.arange(2, 22, 2)
        near, far = np.minimum(size, 1), np.maximum(size, 1)
        coefficients = 4 * bernoulli(20)[powers] / factorial(powers + 1)
        series = near * np.polyval(coefficients[::-1], near**2)
        closed = 1 - 4 * (1 - spence(np.exp(-far)) / far) / far
        return unwrap(np.sign(self.theta) * np.where(size < 1, series, closed))


@documented
class FrankEstimator(Estimator):
    """Maximum likelihood for `Frank`.

    Parameters
    ----------
    {optimizer}
    {margins}
    {no_joins}
    {shared}
    **fixed : float
        Parameters to hold at a known value: any of `shape1`, `scale1`, `shape2`, `scale2`, `theta`.
        None leaves one free.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.Frank(2, 100, 2, 100, theta=-5).sample(2000, rng=1)
    >>> fit = bl.FrankEstimator(shared="shape").fit(data)
    >>> round(fit.params["theta"], 1)
    -5.0
    """

    family = Frank
