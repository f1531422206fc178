"""The base of the copulas on Weibull margins, whose one parameter of dependence is theta."""

from numpy.typing import ArrayLike

from bivlife._distribution.weibull_margins import WeibullMargins

# What drives theta to the top of its range.


class Copula(WeibullMargins):
    def __init__(
        self,
        shape1: ArrayLike,
        scale1: ArrayLike,
        shape2: ArrayLike,
        scale2: ArrayLike,
        theta: ArrayLike,
    ) -> None:
        self._initialise(shape1, scale1, shape2, scale2, theta)
