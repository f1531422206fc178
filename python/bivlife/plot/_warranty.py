"""The chance of a claim, over the two limits of a warranty."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, Unpack

import numpy as np

from bivlife._inference.digits import percent, rounded
from bivlife._inference.fit import Fit
from bivlife._inference.intervals import Estimate, Options
from bivlife._types import Floats
from bivlife.plot._canvas import (
    BLUE,
    GREY,
    VERMILION,
    Key,
    Names,
    axes,
    checked_names,
    model_name,
    require_fit,
)
from bivlife.plot._contours import SMOOTH_GRID, draw_contours
from bivlife.plot._span import data_span, recorded

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Mark(NamedTuple):
    """A warranty to point out, and its chance of a claim."""

    x_limit: float
    y_limit: float
    chance: Estimate
    level: float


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

    Limits, if given, are marked with their estimate and its interval, for which `level` and
    `options` are as in `Fit.warranty_probability`. One of them may be `inf`.
    """
    require_fit(fit)
    names = checked_names(names)
    if x_limit is None and y_limit is None:
        return draw_warranty(fit, None, names, ax)
    if x_limit is None or y_limit is None or np.ndim(x_limit) or np.ndim(y_limit):
        raise ValueError("Give one number for x_limit and one for y_limit (inf for no limit).")
    chance = fit.warranty_probability(x_limit, y_limit, level, **options)
    return draw_warranty(fit, Mark(x_limit, y_limit, chance, level), names, ax)


def draw_warranty(fit: Fit, mark: Mark | None, names: Names, ax: Axes | None) -> Axes:
    limits = (0.0, 0.0) if mark is None else (mark.x_limit, mark.y_limit)
    watched = [recorded(fit.data, name).max(initial=0) for name in "xy"]
    # Claims end at today's limits, and the question is what longer ones would cost.
    reach = 1.5 if fit.data.kind == "claims" else 1
    x_span, y_span = (
        data_span(fit.data, name, reach * end, limit, 1.2 * limit)
        for name, end, limit in zip("xy", watched, limits, strict=True)
    )
    x, y = x_span.grid(SMOOTH_GRID), y_span.grid(SMOOTH_GRID)
    chance = fit.distribution.cdf(x, y[:, None])

    ax, key = axes(ax), Key()
    x_span.show(ax, "x")
    y_span.show(ax, "y")
    levels = {value: percent(value) for value in _round_levels(chance.max())}
    key.add(draw_contours(ax, x, y, chance, levels, BLUE), f"{model_name(fit)} fit")

    def outline(right: float, top: float) -> tuple[Floats, Floats]:
        return x_span.clip([0, right, right]), y_span.clip([top, top, 0])

    if x_span.at(0.9) > watched[0] or y_span.at(0.9) > watched[1]:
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


def _round_levels(highest: float) -> Floats:
    """Up to nine round probabilities below `highest`."""
    if highest == 0:
        return np.empty(0)
    if highest > 0.55:
        ladder = np.array([0.01, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.99])
    else:
        decades = 10.0 ** (np.floor(np.log10(highest)) + np.arange(-2, 1))
        ladder = np.outer(decades, [1, 2, 3, 5] if highest > 0.1 else [1, 2, 5]).ravel()
    return ladder[ladder < highest][-9 if highest > 0.55 else -7 :]
