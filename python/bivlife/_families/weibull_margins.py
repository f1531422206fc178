"""The base of families with a Weibull shape and scale for each margin."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._model.distribution import Distribution
from bivlife._model.lifetime import Weibull
from bivlife._model.parameters import ABOVE_ZERO, Parameter
from bivlife._types import Floats

PERFECT_DEPENDENCE = "y is an exact power of x, or few pairs have both failures seen"


class WeibullMargins(Distribution):
    """A law of the unit exponentials U = (X / scale1)^shape1 and V = (Y / scale2)^shape2."""

    shape1 = Parameter(ABOVE_ZERO)
    scale1 = Parameter(ABOVE_ZERO)
    shape2 = Parameter(ABOVE_ZERO)
    scale2 = Parameter(ABOVE_ZERO)

    @property
    def marginal_x(self) -> Weibull:
        return Weibull(self.shape1, self._points.coordinate("scale1") + self._points.centre)

    @property
    def marginal_y(self) -> Weibull:
        return Weibull(self.shape2, self._points.coordinate("scale2") + self._points.centre)

    def _log_moment_if_independent(self, i: Floats, j: Floats) -> Floats:
        return super()._log_moment(i, np.zeros(())) + super()._log_moment(np.zeros(()), j)


class Copula(WeibullMargins):
    """With one parameter of dependence, theta."""

    def __init__(
        self,
        shape1: ArrayLike,
        scale1: ArrayLike,
        shape2: ArrayLike,
        scale2: ArrayLike,
        theta: ArrayLike,
    ) -> None:
        self._initialise(shape1, scale1, shape2, scale2, theta)
