"""Gumbel's survival copula."""

import numpy as np

from bivlife._families.two_margins import PERFECT_DEPENDENCE, Copula
from bivlife._model.parameters import FROM_ONE, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, as_floats, unwrap


class Gumbel(Copula, kernel="gumbel"):
    """Two components that share a positive stable frailty, which ties their early failures most.

    With u and v the cumulative hazards of the margins at x and y,
    P(X > x, Y > y) = exp(-(u^theta + v^theta)^(1 / theta)).

    Parameters
    ----------
    shape1, scale1, shape2, scale2
        The margins of X and Y.
    theta
        1 or more; 1 is independence.
    margins
        `"weibull"`, `"lognormal"`, `"loglogistic"`, or one for each component.
    joins
        `"cdf"` applies the copula to the distribution functions, which ties late failures most.

    >>> Gumbel(1.5, 1, 0.8, 2, theta=2).kendall_tau()
    0.5
    """

    _reversible = True

    theta = Parameter(FROM_ONE, independent=1.0, up=PERFECT_DEPENDENCE)

    def kendall_tau(self) -> Values:
        """1 - 1 / theta."""
        return unwrap(-np.expm1(-self._points.coordinate("theta")))

    def _log_moment_ratio(self, i: Floats, j: Floats) -> Floats:
        """U and V are one radius times independent powers of a uniform share and its complement."""
        from scipy.special import gammaln

        def log_factor(order: Floats) -> Floats:
            return as_floats(gammaln(1 + order) - gammaln(1 + order / self.theta))

        a, b = i / self.shape1, j / self.shape2
        return log_factor(a + b) - log_factor(a) - log_factor(b)


class GumbelEstimator(Estimator):
    """Maximum likelihood for `Gumbel`."""

    family = Gumbel
