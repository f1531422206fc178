"""A regression's coefficients with their intervals, one above another."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Unpack

import numpy as np

from bivlife._docs import documented
from bivlife._intervals.estimate import UNKNOWN, Estimate, Options
from bivlife._model.regression import free_coefficients
from bivlife._results.fit import Fit
from bivlife._results.results import fitted_of, parameter_intervals, request_for
from bivlife._text import percent, rounded
from bivlife.plot._axis import Span
from bivlife.plot._canvas import (
    BLUE,
    BOX,
    GREY,
    PLAIN,
    SIZE,
    VERMILION,
    Key,
    axes,
    drawable,
    model_name,
    require_terms,
    shortened,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

_FURTHEST = 30  # The log of the greatest time ratio that the axis shows.
_INCHES_A_ROW = 0.42


@documented
def forest(
    fit: Fit, level: float = 0.95, *, ax: Axes | None = None, **options: Unpack[Options]
) -> Axes:
    """Each term's time ratio with its interval; a ratio above 1 lengthens life.

    Terms of the dependence stand apart, as coefficients on the upper axis.

    Parameters
    ----------
    fit : Fit
        A regression.
    {ax}
    {interval}

    Returns
    -------
    {axes}

    Raises
    ------
    ValueError
        For a fit without terms.

    Examples
    --------
    {a_regression}
    >>> bl.plot.forest(fit).get_xscale()
    'log'
    """
    require_terms(fit, "forest")
    request, fitted = request_for(fit, level, options), fitted_of(fit)
    names = free_coefficients(fitted.model)
    return draw_forest(
        fit, parameter_intervals(fitted, request, names=names) if names else {}, level, ax
    )


def height_for(fit: Fit, least: float) -> float:
    """In inches, so that the labels do not overlap."""
    return max(least, 1.8 + _INCHES_A_ROW * len(require_terms(fit, "forest").design.names))


def draw_forest(fit: Fit, known: Mapping[str, Estimate], level: float, ax: Axes | None) -> Axes:
    """With the intervals of the free coefficients that are `known`."""
    model = require_terms(fit, "forest")
    held = {name: UNKNOWN._replace(value=value) for name, value in model.held_coefficients.items()}
    found, of_dependence = {**known, **held}, model.terms_of("dependence")
    of_lives = [name for name in model.design.names if name not in of_dependence]
    names, is_new, key = [*of_dependence, *of_lives], ax is None, Key()
    ax, label = axes(ax), "Coefficient of the dependence"
    if is_new:
        ax.figure.set(size_inches=(SIZE[0], height_for(fit, 3)))
    interval = f"{percent(level)} interval"
    if of_dependence:
        own = ax.twiny() if of_lives else ax
        key.add(_draw(own, [found[n] for n in of_dependence], 0, False), f"Coefficient, {interval}")
        own.set_xlabel(label)
    if of_lives:
        label = "Time ratio for one more unit of the term"
        mark = _draw(ax, [found[name] for name in of_lives], len(of_dependence), True)
        key.add(mark, f"Time ratio, {interval}")
    if of_dependence and of_lives:
        ax.axhline(len(of_dependence) - 0.65, color="black", linewidth=0.8)
    # Above each bar: as ticks, long names would leave the bars no room.
    style = {"transform": ax.get_yaxis_transform(), "fontsize": "small", "bbox": BOX, **PLAIN}
    for row, name in enumerate(names):
        figures = _figures(found[name], name in of_lives, name in held)
        ax.text(0.015, row - 0.2, drawable(shortened(name)), in_layout=False, **style)
        ax.text(0.985, row - 0.2, figures, ha="right", in_layout=False, **style)
    ax.set_yticks([])
    ax.set_ylim(len(names) - 0.6, -0.7)
    key.note(f"{model_name(fit)}.")
    key.finish(ax, "Effects of the terms", [label, ""])
    ax.grid(visible=False, axis="x")
    return ax


def _draw(ax: Axes, estimates: Sequence[Estimate], first: int, as_ratios: bool) -> Line2D:
    """From the row `first` down. No effect is in the middle, so that two axes share that line."""
    numbers = np.array(estimates, float)[:, [0, 2, 3]].T
    reach = 1.1 * np.abs(numbers[np.isfinite(numbers)]).max(initial=0) or 1
    reach = min(reach, _FURTHEST) if as_ratios else reach
    place = np.exp if as_ratios else np.positive
    Span(place(-reach), place(reach), log=as_ratios).show(ax, "x")
    value, lower, upper = place(np.clip(numbers, -reach, reach))
    rows, colour = first + np.arange(len(estimates)), BLUE if as_ratios else VERMILION
    ax.axvline(place(0), color=GREY, linewidth=0.8)
    ax.hlines(rows, lower, upper, colour, linewidth=1.8)
    return ax.plot(value, rows, "o" if as_ratios else "D", color=colour, ms=5, clip_on=False)[0]


def _figures(estimate: Estimate, as_ratio: bool, held: bool) -> str:
    if math.isnan(estimate.value):
        return "not identified"
    form = "{}"
    if as_ratio and abs(estimate.value) > _FURTHEST:
        form = "exp({})"
    elif as_ratio:
        with np.errstate(over="ignore"):
            estimate = Estimate(*np.exp(estimate))
    value, lower, upper = map(form.format, rounded(estimate, probability=False))
    if math.isnan(estimate.lower):
        return value + " (fixed)" * held
    return f"{value} ({lower} to {upper})"
