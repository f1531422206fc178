"""The bases of families with a shape and a scale for each margin."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._model.distribution import Distribution
from bivlife._model.margins import LAWS
from bivlife._model.margins.base import Margin
from bivlife._model.model import Margins, Model
from bivlife._model.parameters import ABOVE_ZERO, Parameter
from bivlife._types import Floats

PERFECT_DEPENDENCE = "y is an exact power of x, or few pairs have both failures seen"
PERFECT_OPPOSITION = "y falls whenever x rises, or few pairs have both failures seen"


class TwoMargins(Distribution):
    """A law of the margins' cumulative hazards U and V, which are unit exponentials."""

    _native_margin = "weibull"
    _radial = False  # Whether the dependence is the same in both tails.

    shape1 = Parameter(ABOVE_ZERO)
    scale1 = Parameter(ABOVE_ZERO)
    shape2 = Parameter(ABOVE_ZERO)
    scale2 = Parameter(ABOVE_ZERO)

    @property
    def marginal_x(self) -> Margin:
        """The law of X, with its `shape` and `scale`."""
        return self._marginal(1)

    @property
    def marginal_y(self) -> Margin:
        """The law of Y, with its `shape` and `scale`."""
        return self._marginal(2)

    def _marginal(self, number: int) -> Margin:
        points = self._points
        assert self.margins is not None
        log_scale = points.coordinate(f"scale{number}") + points.centre
        return LAWS[self.margins[number - 1]](points.values[f"shape{number}"], log_scale)

    @classmethod
    def _evenly_matched(cls, model: Model) -> bool:
        """Also if log X and log Y are symmetric about one median."""
        symmetric = cls._radial and all(LAWS[name].symmetric for name in model.margins or ())
        return (symmetric and model.equates("scale2", "scale1")) or super()._evenly_matched(model)

    def _log_moment(self, i: Floats, j: Floats) -> Floats:
        native = self.margins == (self._native_margin,) * 2 and self.joins == "survival"
        if native and (log_ratio := self._log_moment_ratio(i, j)) is not None:
            return self._log_moment_if_independent(i, j) + log_ratio
        return super()._log_moment(i, j)

    def _log_moment_ratio(self, i: Floats, j: Floats) -> Floats | None:
        """E[X^i Y^j] over E[X^i] E[Y^j] on the native margins, if that has a closed form."""
        return None

    def _log_moment_if_independent(self, i: Floats, j: Floats) -> Floats:
        return super()._log_moment(i, np.zeros(())) + super()._log_moment(np.zeros(()), j)


class WithRho(TwoMargins):
    """With one parameter of dependence, rho."""

    def __init__(
        self,
        shape1: ArrayLike,
        scale1: ArrayLike,
        shape2: ArrayLike,
        scale2: ArrayLike,
        rho: ArrayLike,
        *,
        margins: Margins = "weibull",
    ) -> None:
        self._initialise(shape1, scale1, shape2, scale2, rho, margins=margins)


class Copula(TwoMargins):
    """With one parameter of dependence, theta."""

    def __init__(
        self,
        shape1: ArrayLike,
        scale1: ArrayLike,
        shape2: ArrayLike,
        scale2: ArrayLike,
        theta: ArrayLike,
        *,
        margins: Margins = "weibull",
        joins: str = "survival",
    ) -> None:
        self._initialise(shape1, scale1, shape2, scale2, theta, margins=margins, joins=joins)
