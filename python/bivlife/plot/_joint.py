"""The fitted joint survival against Dabrowska's estimate."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._inference.digits import percent
from bivlife._inference.fit import Fit
from bivlife._types import Flags, Floats
from bivlife.nonparametric import dabrowska
from bivlife.plot._canvas import BLUE, Key, Names, axes, checked_names, model_name, require_fit
from bivlife.plot._contours import SMOOTH_GRID, draw_contours
from bivlife.plot._observed import life
from bivlife.plot._span import Span, counted, recorded

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STEP_GRID = 200
# Dabrowska's estimate costs the square of the number of distinct times.
_MOST_ROWS = 2000


def joint_survival(fit: Fit, *, names: Names = ("x", "y"), ax: Axes | None = None) -> Axes:
    """Contours of the fitted P(X > x, Y > y), against those of Dabrowska's estimate.

    The estimate needs right-censored data without late entry, and ends where no pair is at risk.
    """
    require_fit(fit)
    data, names = counted(fit.data), checked_names(names)
    spans = _span(fit, "x"), _span(fit, "y")
    x, y = (span.grid(SMOOTH_GRID) for span in spans)
    fitted = fit.distribution.sf(x, y[:, None])

    ax, key = axes(ax), Key()
    for span, axis in zip(spans, "xy", strict=True):
        span.show(ax, axis)
    labels = {level: percent(level) for level in _round_levels(fitted.min(), fitted.max())}
    key.add(draw_contours(ax, x, y, fitted, labels, BLUE), f"{model_name(fit)} fit")
    if has_dabrowska(data):
        x, y = (span.grid(_STEP_GRID) for span in spans)
        at_risk = _at_risk(data, x, y)
        if len(data) > _MOST_ROWS:
            data = _on_grid(data, x, y)
            key.note(f"The estimate uses every pair, with times grouped into {_STEP_GRID} steps.")
        seen = np.where(at_risk, dabrowska(data).sf(x, y[:, None]), np.nan)
        # A step may lie exactly on a level, where rounding error would make the line wander.
        mark = draw_contours(ax, x, y, seen - 1e-12, labels, "black", "--")
        key.add(mark, "Dabrowska's estimate")
    else:
        key.note("Fit only: Dabrowska's estimate needs right-censored data without late entry.")
    return key.finish(ax, "Chance that both survive", names)


def has_dabrowska(data: Pairs) -> bool:
    return data.kind == "right-censored" and not data._truncated


def _span(fit: Fit, name: Literal["x", "y"]) -> Span:
    """Without the last few lives, which lie beyond every contour."""
    times, end = recorded(fit.data, name), life(fit.distribution, name).ppf(0.97)
    if len(times):
        end = max(end, np.quantile(times, 0.97))
    return Span.around(np.minimum(times, end))


def _round_levels(lowest: float, highest: float) -> Floats:
    from matplotlib.ticker import MaxNLocator

    levels = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
    if lowest > 0.2 or highest < 0.8:
        levels = np.asarray(MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(lowest, highest))
    return levels[(levels > lowest) & (levels < highest)]


def _at_risk(data: Pairs, x: Floats, y: Floats) -> Flags:
    """Where some pair was still watched a step earlier; y runs down the rows."""
    highest = np.full(len(x) + 1, -1)
    np.maximum.at(highest, np.searchsorted(x, data.x), np.searchsorted(y, data.y))
    return np.arange(len(y))[:, None] <= np.maximum.accumulate(highest[::-1])[:0:-1]


def _on_grid(data: Pairs, x: Floats, y: Floats) -> Pairs:
    """Failures move up to the grid, and censoring to its nearest time, as in a life table."""
    moved = {}
    for name, shown in (("x", x), ("y", y)):
        grid = np.append(shown, 2 * shown[-1])  # One more step takes all later times.
        times, failed = getattr(data, name), getattr(data, f"{name}_event")
        up = np.minimum(np.searchsorted(grid, times), len(grid) - 1)
        nearest = np.searchsorted((grid[:-1] + grid[1:]) / 2, times)
        # Survivors of the last failure were at risk for every one.
        last = times[failed].max(initial=0)
        moved[name] = grid[np.where(failed | (times >= last), up, nearest)]
    return Pairs._trusted(**data._columns() | moved)
