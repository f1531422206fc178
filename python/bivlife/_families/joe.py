"""Joe's survival copula."""

import numpy as np

from bivlife._families.two_margins import PERFECT_DEPENDENCE, Copula
from bivlife._model.parameters import FROM_ONE, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Values, unwrap


class Joe(Copula, kernel="joe"):
    """Two components whose early failures come together, and whose late ones hardly do.

    With p and q the margins' chances of failure by x and y, each to the power theta,
    P(X > x, Y > y) = 1 - (p + q - p q)^(1 / theta).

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

    >>> round(Joe(1.5, 1, 0.8, 2, theta=2).kendall_tau(), 4)
    0.3551
    """

    _reversible = True

    theta = Parameter(FROM_ONE, independent=1.0, up=PERFECT_DEPENDENCE)

    def kendall_tau(self) -> Values:
        """1 - (1 + d) (psi(2 + d) - psi(2)) / d, where d = 2 / theta - 1; near 0, its series."""
        from scipy.special import digamma, zeta

        d = np.asarray(2 / self.theta - 1)
        near = np.abs(d) < 0.25
        far = np.where(near, 1, d)
        series = np.polyval(zeta(np.arange(20, 1, -1), 2), -d)
        slope = np.where(near, series, (digamma(2 + far) - digamma(2)) / far)
        return unwrap(np.where(d == 1, 0, 1 - (1 + d) * slope))


class JoeEstimator(Estimator):
    """Maximum likelihood for `Joe`."""

    family = Joe
