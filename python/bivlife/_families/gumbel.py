"""Gumbel's survival copula."""

import numpy as np

from bivlife._docs import documented
from bivlife._families.two_margins import PERFECT_DEPENDENCE, Copula
from bivlife._model.parameters import FROM_ONE, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, as_floats, unwrap


@documented
class Gumbel(Copula, kernel="gumbel"):
    """Two components that share a positive stable frailty, which ties their early failures most.

    With u = -log P(X > x) and v = -log P(Y > y), the cumulative hazards of the margins::

        P(X > x, Y > y) = exp(-(u^theta + v^theta)^(1 / theta))

    Parameters
    ----------
    {two_margins}
    theta : array_like
        1 or more; 1 is independence.
    {margins}
    {joins}

    References
    ----------
    Lu, J. C. and Bhattacharyya, G. K. (1990). Some new constructions of bivariate Weibull models.
    Annals of the Institute of Statistical Mathematics 42, 543-559.

    Examples
    --------
    >>> import bivlife as bl
    >>> law = bl.Gumbel(2, 100, 2, 100, theta=2)
    >>> round(law.parallel.sf(50), 4)
    0.8554
    """

    _reversible = True

    theta = Parameter(FROM_ONE, independent=1.0, up=PERFECT_DEPENDENCE)

    @documented
    def kendall_tau(self) -> Values:
        """Kendall's rank correlation of X and Y, 1 - 1 / theta.

        Returns
        -------
        {tau}

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Gumbel(1.5, 1, 0.8, 2, theta=2).kendall_tau(), 4)
        0.5
        """
        return unwrap(-np.expm1(-self._points.coordinate("theta")))

    def _log_moment_ratio(self, i: Floats, j: Floats) -> Floats:
        """U and V are one radius times independent powers of a uniform share and its complement."""
        from scipy.special import gammaln

        def log_factor(order: Floats) -> Floats:
            return as_floats(gammaln(1 + order) - gammaln(1 + order / self.theta))

        a, b = i / self.shape1, j / self.shape2
        return log_factor(a + b) - log_factor(a) - log_factor(b)


@documented
class GumbelEstimator(Estimator):
    """Maximum likelihood for `Gumbel`.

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
    >>> data = bl.Gumbel(2, 100, 2, 100, theta=2).sample(2000, rng=1)
    >>> fit = bl.GumbelEstimator(shape1=2, shape2=2).fit(data)
    >>> round(fit.params["theta"], 1)
    1.9
    """

    family = Gumbel
