"""Two independent lifetimes."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._families.two_margins import TwoMargins
from bivlife._model.model import Margins
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, unwrap


class Independent(TwoMargins, kernel="independent"):
    """Two components that do not affect each other: the baseline for the other models.

    P(X > x, Y > y) = P(X > x) P(Y > y).

    Parameters
    ----------
    shape1, scale1, shape2, scale2
        The margins of X and Y.
    margins
        `"weibull"`, `"lognormal"`, `"loglogistic"`, or one for each component.

    >>> round(Independent(1, 1, 1, 3).stress_strength(), 6)
    0.75
    """

    _radial = True

    def __init__(
        self,
        shape1: ArrayLike,
        scale1: ArrayLike,
        shape2: ArrayLike,
        scale2: ArrayLike,
        *,
        margins: Margins = "weibull",
    ) -> None:
        self._initialise(shape1, scale1, shape2, scale2, margins=margins)

    def kendall_tau(self) -> Values:
        return unwrap(np.where(self._points.known, 0.0, np.nan))

    def _log_moment(self, i: Floats, j: Floats) -> Floats:
        return self._log_moment_if_independent(i, j)


class IndependentEstimator(Estimator):
    """Maximum likelihood for `Independent`."""

    family = Independent
