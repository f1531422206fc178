"""The Gaussian copula."""

import numpy as np

from bivlife._docs import documented
from bivlife._families.two_margins import PERFECT_DEPENDENCE, PERFECT_OPPOSITION, WithRho
from bivlife._model.parameters import Domain, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, as_floats, unwrap

_RHO = Domain(-1, 1, np.arctanh, np.tanh, lambda w: np.cosh(w) ** -2.0)


@documented
class Gaussian(WithRho, kernel="gaussian"):
    """Dependence of either sign, between lives that are normal on their own probability paper.

    With the normal scores a and b, for which Phi(a) = P(X <= x) and Phi(b) = P(Y <= y), and the
    standard bivariate normal distribution function Phi2::

        P(X <= x, Y <= y) = Phi2(a, b; rho)

    With lognormal margins this is the bivariate lognormal law, in which log X has the mean
    log(scale1) and the standard deviation 1 / shape1.

    Parameters
    ----------
    {two_margins}
    rho : array_like
        The correlation of the normal scores, in (-1, 1); 0 is independence.
    {margins}

    References
    ----------
    The statsmodels manual, page "GaussianCopula", gives the same copula.

    Examples
    --------
    >>> import bivlife as bl
    >>> law = bl.Gaussian(2, 100, 2, 100, rho=0.5)
    >>> round(law.parallel.sf(50), 4)
    0.8992
    """

    _native_margin = "lognormal"
    _radial = True

    rho = Parameter(_RHO, independent=0.0, up=PERFECT_DEPENDENCE, down=PERFECT_OPPOSITION)

    @documented
    def kendall_tau(self) -> Values:
        """Kendall's rank correlation of X and Y, 2 asin(rho) / pi.

        Returns
        -------
        {tau}

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Gaussian(1.5, 1, 0.8, 2, rho=0.5).kendall_tau(), 4)
        0.3333
        """
        return unwrap(np.arctan(np.sinh(self._points.coordinate("rho"))) * 2 / np.pi)

    def _log_moment_ratio(self, i: Floats, j: Floats) -> Floats:
        return as_floats(self.rho * (i / self.shape1) * (j / self.shape2))


@documented
class GaussianEstimator(Estimator):
    """Maximum likelihood for `Gaussian`.

    Parameters
    ----------
    {optimizer}
    {margins}
    {no_joins}
    {shared}
    **fixed : float
        Parameters to hold at a known value: any of `shape1`, `scale1`, `shape2`, `scale2`, `rho`.
        None leaves one free.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.Gaussian(2, 100, 2, 100, rho=0.5).sample(2000, rng=1)
    >>> fit = bl.GaussianEstimator(shared="shape").fit(data)
    >>> round(fit.params["rho"], 1)
    0.5
    """

    family = Gaussian
