"""Frank's survival copula."""

import numpy as np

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


class Frank(Copula, kernel="frank"):
    """Dependence of either sign, spread evenly over early and late failures.

    With a and b the reliabilities of the margins at x and y,
    P(X > x, Y > y) = -log(1 + expm1(-theta a) expm1(-theta b) / expm1(-theta)) / theta.

    Parameters
    ----------
    shape1, scale1, shape2, scale2
        The margins of X and Y.
    theta
        Any number; 0 is independence, and below it one long life goes with one short.
    margins
        `"weibull"`, `"lognormal"`, `"loglogistic"`, or one for each component.

    >>> round(Frank(1.5, 1, 0.8, 2, theta=-5).kendall_tau(), 4)
    -0.4567
    """

    _radial = True

    theta = Parameter(
        _THETA,
        independent=0.0,
        up=PERFECT_DEPENDENCE,
        down=PERFECT_OPPOSITION,
    )

    def kendall_tau(self) -> Values:
        """1 - 4 (1 - D(theta)) / theta, where D is Debye's function; near 0, its series."""
        from scipy.special import bernoulli, factorial, spence

        size, powers = np.abs(self.theta), np.arange(2, 22, 2)
        near, far = np.minimum(size, 1), np.maximum(size, 1)
        coefficients = 4 * bernoulli(20)[powers] / factorial(powers + 1)
        series = near * np.polyval(coefficients[::-1], near**2)
        closed = 1 - 4 * (1 - spence(np.exp(-far)) / far) / far
        return unwrap(np.sign(self.theta) * np.where(size < 1, series, closed))


class FrankEstimator(Estimator):
    """Maximum likelihood for `Frank`."""

    family = Frank
