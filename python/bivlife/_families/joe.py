"""Joe's survival copula."""

import numpy as np

from bivlife._docs import documented
from bivlife._families.two_margins import PERFECT_DEPENDENCE, Copula
from bivlife._model.parameters import FROM_ONE, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Values, unwrap


@documented
class Joe(Copula, kernel="joe"):
    """Two components whose early failures come together, and whose late ones hardly do.

    With p = P(X <= x)^theta and q = P(Y <= y)^theta::

        P(X > x, Y > y) = 1 - (p + q - p q)^(1 / theta)

    Parameters
    ----------
    {two_margins}
    theta : array_like
        1 or more; 1 is independence.
    {margins}
    {joins}

    References
    ----------
    {archimedean}

    Examples
    --------
    >>> import bivlife as bl
    >>> law = bl.Joe(2, 100, 2, 100, theta=2)
    >>> round(law.parallel.sf(50), 4)
    0.8666
    """

    _reversible = True

    theta = Parameter(FROM_ONE, independent=1.0, up=PERFECT_DEPENDENCE)

    @documented
    def kendall_tau(self) -> Values:
        """Kendall's rank correlation of X and Y.

        With d = 2 / theta - 1 and the digamma function psi, or near d = 0 by its series::

            tau = 1 - (1 + d) (psi(2 + d) - psi(2)) / d

        Returns
        -------
        {tau}

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Joe(1.5, 1, 0.8, 2, theta=2).kendall_tau(), 4)
        0.3551
        """
        from scipy.special import digamma, zeta

        d = np.asarray(2 / self.theta - 1)
        near = np.abs(d) < 0.25
        far = np.where(near, 1, d)
        series = np.polyval(zeta(np.arange(20, 1, -1), 2), -d)
        slope = np.where(near, series, (digamma(2 + far) - digamma(2)) / far)
        return unwrap(np.where(d == 1, 0, 1 - (1 + d) * slope))


@documented
class JoeEstimator(Estimator):
    """Maximum likelihood for `Joe`.

    Parameters
    ----------
    {optimizer}
    {margins}
    {joins}
    {shared}
    **fixed : float
        Parameters to hold at a known value: any of `shape1`, `scale1`, `shape2`, `scale2`, `theta`.
        None leaves one free.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.Joe(2, 100, 2, 100, theta=2).sample(2000, rng=1)
    >>> fit = bl.JoeEstimator(shared=("shape", "scale")).fit(data)
    >>> round(fit.params["theta"], 1)
    2.0
    """

    family = Joe
