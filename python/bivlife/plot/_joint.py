"""Contours of a joint probability: that both survive, or that a warranty has a claim."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple, Unpack

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._docs import documented
from bivlife._intervals.estimate import Estimate, Options
from bivlife._results.fit import Fit
from bivlife._text import percent, rounded
from bivlife._types import Flags, Floats
from bivlife.nonparametric import dabrowska
from bivlife.plot._axis import Span
from bivlife.plot._canvas import (
    BLUE,
    GREY,
    SMOOTH_GRID,
    VERMILION,
    Names,
    canvas,
    checked_names,
    draw_contours,
    model_name,
)
from bivlife.plot._observed import life
from bivlife.plot._scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STEP_GRID = 200
# Dabrowska's estimate costs the square of the number of distinct times.
_MOST_ROWS = 2000


@documented
def joint_survival(fit: Fit, *, names: Names = ("x", "y"), ax: Axes | None = None) -> Axes:
    """Contours of the fitted P(X > x, Y > y), against those of Dabrowska's estimate.

    The estimate needs right-censored data without late entry, and ends where no pair is at risk.

    Parameters
    ----------
    {one_law}
    {names}
    {ax}

    Returns
    -------
    {axes}

    Examples
    --------
    {a_fit}
    >>> bl.plot.joint_survival(fit).get_title("left")
    'Chance that both survive'
    """
    fit, data, *_ = scene = Scene.of(fit)
    names, spans = checked_names(names), (_span(scene, "x"), _span(scene, "y"))
    x, y = (span.grid(SMOOTH_GRID) for span in spans)
    fitted = fit.distribution.sf(x, y[:, None])

    ax, key = canvas(ax, *spans)
    labels = {level: percent(level) for level in _round_levels(fitted.min(), fitted.max())}
    key.add(draw_contours(ax, x, y, fitted, labels, BLUE), model_name(fit))
    scene.introduce(key)
    if data is not None and has_dabrowska(data):
        x, y = (span.grid(_STEP_GRID) for span in spans)
        at_risk = _at_risk(data, x, y)
        if len(data) > _MOST_ROWS:
            data = _on_grid(data, x, y)
            key.note(f"The estimate uses every pair, with times grouped into {_STEP_GRID} steps.")
        seen = np.where(at_risk, dabrowska(data).sf(x, y[:, None]), np.nan)
        # A step may lie exactly on a level, where rounding error would make the line wander.
        mark = draw_contours(ax, x, y, seen - 1e-12, labels, "black", "--")
        key.add(mark, "Dabrowska's estimate")
    elif data is not None:
        key.note("Fit only: Dabrowska's estimate needs right-censored data without late entry.")
    return key.finish(ax, "Chance that both survive", names)


def has_dabrowska(data: Pairs) -> bool:
    return data.kind == "right-censored" and not data._truncated


def _span(scene: Scene, name: Literal["x", "y"]) -> Span:
    """Without the last few lives, which lie beyond every contour."""
    times, end = scene.times(name), life(scene.fit.distribution, name).ppf(0.97)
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
    return data._with(**moved)


class Mark(NamedTuple):
    """A warranty to point out, and its chance of a claim."""

    x_limit: float
    y_limit: float
    chance: Estimate
    level: float


@documented
def warranty(
    fit: Fit,
    x_limit: float | None = None,
    y_limit: float | None = None,
    level: float = 0.95,
    *,
    names: Names = ("x", "y"),
    ax: Axes | None = None,
    **options: Unpack[Options],
) -> Axes:
    """Contours of P(X <= x_limit, Y <= y_limit), the chance of a claim, over both limits.

    Parameters
    ----------
    {one_law}
    x_limit, y_limit : float, optional
        Limits to mark with their estimate and its interval. Give both or neither; one of them may
        be `inf`.
    {names}
    {ax}
    {interval}

    Returns
    -------
    {axes}

    Examples
    --------
    {a_fit}
    >>> bl.plot.warranty(fit, 0.3, 0.5, names=("Age", "Usage")).get_xlabel()
    'Limit on Age'
    """
    fit, names = Scene.of(fit).fit, checked_names(names)
    if x_limit is None and y_limit is None:
        return draw_warranty(fit, None, names, ax)
    if x_limit is None or y_limit is None or np.ndim(x_limit) or np.ndim(y_limit):
        raise ValueError("Give one number for x_limit and one for y_limit (inf for no limit).")
    chance = fit.warranty_probability(x_limit, y_limit, level, **options)
    return draw_warranty(fit, Mark(x_limit, y_limit, chance, level), names, ax)


def draw_warranty(fit: Fit, mark: Mark | None, names: Names, ax: Axes | None) -> Axes:
    limits = (0.0, 0.0) if mark is None else (mark.x_limit, mark.y_limit)
    fit, data, *_ = scene = Scene.of(fit)
    times = scene.times("x"), scene.times("y")
    watched = [each.max(initial=0) for each in times]
    # Claims end at today's limits, and the question is what longer ones would cost.
    reach = 1.5 if fit.data.kind == "claims" else 1
    x_span, y_span = (
        Span.around(np.r_[each, reach * end, limit, 1.2 * limit])
        for each, end, limit in zip(times, watched, limits, strict=True)
    )
    x, y = x_span.grid(SMOOTH_GRID), y_span.grid(SMOOTH_GRID)
    chance = fit.distribution.cdf(x, y[:, None])

    ax, key = canvas(ax, x_span, y_span)
    levels = {value: percent(value) for value in _claim_levels(chance.max())}
    key.add(draw_contours(ax, x, y, chance, levels, BLUE), model_name(fit))

    def outline(right: float, top: float) -> tuple[Floats, Floats]:
        return x_span.clip([0, right, right]), y_span.clip([top, top, 0])

    scene.introduce(key, with_data=False)
    if data is not None and (x_span.at(0.9) > watched[0] or y_span.at(0.9) > watched[1]):
        (edge,) = ax.plot(*outline(*watched), color=GREY, linestyle=":")
        key.add(edge, "End of the data")
    if mark is not None:
        value, lower, upper = rounded(mark.chance)
        (corner,) = ax.plot(
            *outline(*limits), "o--", color=VERMILION, markevery=[1], clip_on=False, zorder=3
        )
        key.add(
            corner,
            f"At {limits[0]:g} and {limits[1]:g}: {value}\n"
            f"({percent(mark.level)} interval {lower} to {upper})",
        )
    return key.finish(ax, "Chance of a claim", [f"Limit on {name}" for name in names])


def _claim_levels(highest: float) -> Floats:
    """Up to nine round probabilities below `highest`."""
    if highest == 0:
        return np.empty(0)
    if highest > 0.55:
        ladder = np.array([0.01, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.99])
    else:
        decades = 10.0 ** (np.floor(np.log10(highest)) + np.arange(-2, 1))
        ladder = np.outer(decades, [1, 2, 3, 5] if highest > 0.1 else [1, 2, 5]).ravel()
    return ladder[ladder < highest][-9 if highest > 0.55 else -7 :]
