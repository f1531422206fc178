"""The Gaussian copula."""

import numpy as np

from bivlife._families.two_margins import PERFECT_DEPENDENCE, PERFECT_OPPOSITION, WithRho
from bivlife._model.parameters import Domain, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, as_floats, unwrap

_RHO = Domain(-1, 1, np.arctanh, np.tanh, lambda w: np.cosh(w) ** -2.0)


class Gaussian(WithRho, kernel="gaussian"):
    """Dependence of either sign, between lives that are normal on their own probability paper.

    The normal scores of the two margins are bivariate normal. With lognormal margins this is the
    bivariate lognormal law, in which log X has the mean log(scale1) and the deviation 1 / shape1.

    Parameters
    ----------
    shape1, scale1, shape2, scale2
        The margins of X and Y.
    rho
        The correlation of the normal scores, in (-1, 1); 0 is independence.
    margins
        `"weibull"`, `"lognormal"`, `"loglogistic"`, or one for each component.

    >>> round(Gaussian(2, 1, 2, 1, rho=0.5, margins="lognormal").sf(1, 1), 6)
    0.333333
    """

    _native_margin = "lognormal"
    _radial = True

    rho = Parameter(_RHO, independent=0.0, up=PERFECT_DEPENDENCE, down=PERFECT_OPPOSITION)

    def kendall_tau(self) -> Values:
        """2 asin(rho) / pi."""
        return unwrap(np.arctan(np.sinh(self._points.coordinate("rho"))) * 2 / np.pi)

    def _log_moment_ratio(self, i: Floats, j: Floats) -> Floats:
        return as_floats(self.rho * (i / self.shape1) * (j / self.shape2))


class GaussianEstimator(Estimator):
    """Maximum likelihood for `Gaussian`."""

    family = Gaussian
