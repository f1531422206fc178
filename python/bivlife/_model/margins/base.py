"""The base of a margin: a life whose z = shape * log(t / scale) has a standard law."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from bivlife._kernels.codes import Topic
from bivlife._model.lifetime import Lifetime
from bivlife._text import brief
from bivlife._types import Floats, Values, as_floats, unwrap


class Margin(Lifetime):
    """A `Lifetime` with a `shape` and a `scale`, as a margin and some series systems are."""

    title: ClassVar[str]  # Its name inside a sentence.
    symmetric: ClassVar[bool] = True  # Whether -z has the law of z.
    shape: Values
    _log_scale: Floats

    def __init__(self, shape: Values, log_scale: Floats) -> None:
        self._set(shape=shape, _log_scale=np.array(log_scale))

    @property
    def scale(self) -> Values:
        """The age by which 63% fail for a Weibull life, and the median for the others."""
        return unwrap(np.exp(self._log_scale))

    @abstractmethod
    def _log_sf(self, z: Floats) -> Floats:
        """log P(Z > z)."""

    def _log_cdf(self, z: Floats) -> Floats:
        """log P(Z <= z); by default, of a symmetric law."""
        return self._log_sf(-z)

    @abstractmethod
    def _score(self, share: Floats) -> Floats:
        """The z by which this share has failed."""

    @abstractmethod
    def _log_growth(self, log_ratio: Floats) -> Floats:
        """The hazard over shape / scale, at log(t / scale), which may be infinite."""

    @abstractmethod
    def _log_moment(self, order: Values) -> Floats:
        """log E[exp(order z)]."""

    def _log_power(self, log_ratio: Floats) -> Floats:
        """Of (t / scale)^(shape - 1), which for a shape of 1 is 1 at either end too."""
        return np.where((self.shape == 1) & ~np.isnan(log_ratio), 0, (self.shape - 1) * log_ratio)

    @np.errstate(divide="ignore", invalid="ignore", over="ignore")
    def _ask(self, topic: Topic, argument: Floats, tail: int = 0) -> Floats:
        shape, log_scale = self.shape, self._log_scale
        if topic == Topic.MEAN:
            return as_floats(log_scale + self._log_moment(1 / shape))
        if topic == Topic.QUANTILE:
            return as_floats(log_scale + self._score(argument) / shape)
        t, log_ratio = argument, np.log(np.maximum(argument, 0)) - log_scale
        z = shape * log_ratio
        if tail:
            return as_floats(self._log_sf(z) if tail > 0 else self._log_cdf(z))
        never = (t < 0) | np.isposinf(log_scale)
        log_hazard = np.log(shape) + self._log_growth(log_ratio) - log_scale
        log_hazard = np.where(never, -np.inf, log_hazard)
        if topic == Topic.HAZARD:
            return log_hazard
        return np.where(np.isposinf(t), -np.inf, log_hazard + self._log_sf(z))

    def __repr__(self) -> str:
        return f"{type(self).__name__}(shape={brief(self.shape)}, scale={brief(self.scale)})"
