"""The stretch of time that an axis shows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.pairs import Pairs
from bivlife._types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Span:
    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, times: ArrayLike, log: bool | None = None, margin: float = 0.05) -> Self:
        """From 0, unless the times lie far from it; in logs, if most would crowd at one end."""
        times = np.ravel(times)
        times = times[(times > 0) & np.isfinite(times)]
        low, middle, high = map(float, np.quantile(times, [0, 0.5, 1]))
        if high > 25 * middle if log is None else log:
            room = np.exp(margin * (np.log(high) - np.log(low) or 10))
            return cls(low / room, high * room, log=True)
        room = margin * (high - low)
        if low < 0.35 * high or room == 0:
            return cls(0, high * (1 + margin))
        return cls(low - room, high + room)

    def at(self, share: ArrayLike) -> Floats:
        """The times at these shares of the axis's length."""
        share = np.asarray(share, dtype=float)
        if self.log:
            return np.exp((1 - share) * np.log(self.low) + share * np.log(self.high))
        return (1 - share) * self.low + share * self.high

    def grid(self, count: int) -> Floats:
        """Times from end to end; never 0, where a density or a hazard may be infinite."""
        return self.at(np.linspace(1e-6, 1, count))

    def clip(self, times: ArrayLike) -> Floats:
        return np.clip(np.asarray(times, dtype=float), self.low, self.high)

    def show(self, ax: Axes, axis: str) -> None:
        ax.set(**{f"{axis}scale": "log" if self.log else "linear"})
        ax.set(**{f"{axis}lim": (self.low, self.high)})


def recorded(data: Pairs, name: str) -> Floats:
    """Every finite time above 0 that the data holds for component `name`."""
    counted = slice(None) if data.weights is None else data.weights > 0
    lower, upper = getattr(data, name)[counted], getattr(data, f"{name}_upper")[counted]
    times: Floats = np.concatenate([lower, upper[upper > lower]])
    return times[(times > 0) & np.isfinite(times)]


def data_span(data: Pairs, name: str, *also: float, log: bool | None = None) -> Span:
    """A span for one component; that of the other, if this one was never watched."""
    times = np.append(recorded(data, name), also)
    if not np.any((times > 0) & np.isfinite(times)):
        times = recorded(data, "y" if name == "x" else "x")
    return Span.around(times, log)
