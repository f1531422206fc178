"""An axis: the stretch of time that it shows, or the shares failed on probability paper."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.pairs import Pairs
from bivlife._model.margins import LAWS
from bivlife._text import percent
from bivlife._types import Floats, as_floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis


@dataclass(frozen=True)
class Span:
    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, times: ArrayLike, log: bool | None = None, margin: float = 0.05) -> Self:
        """From 0, unless the times lie far from it; in logs, if most would crowd at one end."""
        if not len(times := usable(times)):
            return cls(0, 1)
        low, middle, high = map(float, np.quantile(times, [0, 0.5, 1]))
        if high > 25 * middle if log is None else log:
            padding = np.exp(margin * (np.log(high) - np.log(low) or 10))
            return cls(low / padding, high * padding, log=True)
        padding = margin * (high - low)
        if low < 0.35 * high or padding == 0:
            return cls(0, high * (1 + margin))
        return cls(low - padding, high + padding)

    def at(self, share: ArrayLike) -> Floats:
        """The times at these shares of the axis's length."""
        if self.log:
            return as_floats(
                np.exp(np.interp(as_floats(share), [0, 1], np.log([self.low, self.high])))
            )
        return as_floats(self.low + as_floats(share) * (self.high - self.low))

    def grid(self, count: int) -> Floats:
        """Times from end to end; never 0, where a density or a hazard may be infinite."""
        # Near 0 a law goes as a power of the time, and may bend sharply.
        return self.at(np.linspace(0, 1, count) if self.low else np.linspace(1e-3, 1, count) ** 2)

    def clip(self, times: ArrayLike) -> Floats:
        return as_floats(np.clip(as_floats(times), self.low, self.high))

    def show(self, ax: Axes, axis: str) -> None:
        ax.set(**{f"{axis}scale": "log" if self.log else "linear"})
        ax.set(**{f"{axis}lim": (self.low, self.high)})
        if self.log:
            _label_plainly(getattr(ax, f"{axis}axis"), np.log10(self.high / self.low))


def _label_plainly(axis: Axis, decades: float) -> None:
    """Over a few decades, ticks such as 0.2 and 50 read better than powers of ten."""
    from matplotlib import ticker

    if decades > 4:
        return
    if decades < 0.8:
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    else:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if decades < 2.7 else (1,)))
    axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axis.set_minor_formatter(ticker.NullFormatter())


def usable(times: ArrayLike) -> Floats:
    """Those that any axis can show: finite, and above 0."""
    times = as_floats(times)
    return times[(times > 0) & np.isfinite(times)]


def counted(data: Pairs) -> Pairs:
    """Without the rows of weight 0."""
    return data if data.weights is None or data.weights.all() else data[data.weights > 0]


def last_seen(data: Pairs, name: str) -> Floats:
    """When component `name` was censored, or found to have failed."""
    failed = getattr(data, f"{name}_event")
    return as_floats(np.where(failed, getattr(data, f"{name}_upper"), getattr(data, name)))


def recorded(data: Pairs, name: str) -> Floats:
    """Every time that the data holds for component `name`."""
    data = counted(data)
    lower, upper = getattr(data, name), last_seen(data, name)
    return usable(np.concatenate([lower, upper[upper > lower]]))


# Roundest first: a tick is left out if it would crowd an earlier one.
_TICKS = (
    *(0.5, 0.1, 0.9, *10.0 ** -np.arange(2, 13), 0.99, 0.2, 0.9999, 0.7, 0.3),
    *np.outer([5, 2, 3], 10.0 ** -np.arange(2, 13)).flat,
    *(0.8, 0.6, 0.4),
)


class Paper:
    """A scale of the share failed, on which a margin's law is a straight line against log time."""

    def __init__(self, margin: str) -> None:
        self._standard = LAWS[margin](1.0, np.zeros(()))

    def height(self, share: ArrayLike) -> Floats:
        return as_floats(np.log(self._standard.ppf(np.clip(as_floats(share), 1e-300, 1 - 1e-16))))

    def share(self, height: ArrayLike) -> Floats:
        return as_floats(self._standard.cdf(np.exp(np.minimum(as_floats(height), 700))))

    def rule(self, ax: Axes, shown: Floats) -> None:
        """Make the y axis this paper, holding the shares `shown`."""
        low, high = self.height(np.clip([shown.min(), shown.max()], 1e-12, 1 - 1e-9))
        padding = max(0.03 * (high - low), (1.5 - (high - low)) / 2)
        low, high = low - padding, high + padding
        chosen: dict[float, float] = {}
        for tick, height in zip(_TICKS, self.height(_TICKS), strict=True):
            apart = all(abs(height - other) > (high - low) / 16 for other in chosen.values())
            if low < height < high and apart:
                chosen[tick] = height
        ticks = sorted(chosen)
        ax.set_yscale("function", functions=(self.height, self.share))
        ax.set_yticks(ticks, [percent(tick) for tick in ticks], usetex=False)
        ax.set_ylim(*self.share([low, high]))
