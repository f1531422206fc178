"""Gumbel's survival copula on Weibull margins."""

import numpy as np

from bivlife._families.weibull_margins import PERFECT_DEPENDENCE, Copula
from bivlife._model.parameters import Domain, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, as_floats, unwrap

_THETA = Domain(1, np.inf, np.log, np.exp, np.exp, includes_lower=True)


class Gumbel(Copula, kernel="gumbel"):
    """Two components that share a positive stable frailty, which ties their early failures most.

    With u = (x / scale1)^shape1 and v = (y / scale2)^shape2,
    P(X > x, Y > y) = exp(-(u^theta + v^theta)^(1 / theta)).

    Parameters
    ----------
    shape1, scale1, shape2, scale2
        The Weibull margins of X and Y.
    theta
        1 or more; 1 is independence.

    >>> Gumbel(1.5, 1, 0.8, 2, theta=2).kendall_tau()
    0.5
    """

    theta = Parameter(_THETA, independent=1.0, up=PERFECT_DEPENDENCE)

    def kendall_tau(self) -> Values:
        """1 - 1 / theta."""
        return unwrap(-np.expm1(-self._points.coordinate("theta")))

    def _log_moment(self, i: Floats, j: Floats) -> Floats:
        """U and V are one radius times independent powers of a uniform share and its complement."""
        from scipy.special import gammaln

        def log_factor(order: Floats) -> Floats:
            return as_floats(gammaln(1 + order) - gammaln(1 + order / self.theta))

        a, b = i / self.shape1, j / self.shape2
        log_ratio = log_factor(a + b) - log_factor(a) - log_factor(b)
        return self._log_moment_if_independent(i, j) + log_ratio


class GumbelEstimator(Estimator):
    """Maximum likelihood for `Gumbel`."""

    family = Gumbel
