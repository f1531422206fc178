"""Clayton's survival copula."""

import numpy as np

from bivlife._families.two_margins import PERFECT_DEPENDENCE, Copula
from bivlife._model.parameters import Domain, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Values

_THETA = Domain(0, np.inf, np.log1p, np.expm1, np.exp, includes_lower=True)


class Clayton(Copula, kernel="clayton"):
    """Two components that share a gamma frailty, which ties their late failures most.

    With u and v the cumulative hazards of the margins at x and y,
    P(X > x, Y > y) = (exp(theta u) + exp(theta v) - 1)^(-1 / theta).

    Parameters
    ----------
    shape1, scale1, shape2, scale2
        The margins of X and Y.
    theta
        0 or more; 0 is independence. One's failure multiplies the other's hazard by 1 + theta.
    margins
        `"weibull"`, `"lognormal"`, `"loglogistic"`, or one for each component.
    joins
        `"cdf"` applies the copula to the distribution functions, which ties early failures most.

    >>> Clayton(1.5, 1, 0.8, 2, theta=2).kendall_tau()
    0.5
    """

    _reversible = True

    theta = Parameter(_THETA, independent=0.0, up=PERFECT_DEPENDENCE)

    def kendall_tau(self) -> Values:
        """theta / (theta + 2)."""
        return self.theta / (self.theta + 2)


class ClaytonEstimator(Estimator):
    """Maximum likelihood for `Clayton`."""

    family = Clayton
