"""The base of families with a Weibull shape and scale for each margin."""

from bivlife._distribution.base import Distribution
from bivlife._distribution.lifetime import Weibull
from bivlife._distribution.parameters import POSITIVE, SCALE, Parameter


class WeibullMargins(Distribution):
    shape1 = Parameter(POSITIVE)
    scale1 = Parameter(SCALE)
    shape2 = Parameter(POSITIVE)
    scale2 = Parameter(SCALE)

    @property
    def marginal_x(self) -> Weibull:
        return Weibull(self.shape1, self._coordinate("scale1") + self._centre)

    @property
    def marginal_y(self) -> Weibull:
        return Weibull(self.shape2, self._coordinate("scale2") + self._centre)
