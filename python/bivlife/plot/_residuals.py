"""Cox-Snell residuals against the standard exponential law."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bivlife._docs import documented
from bivlife._errors import DataError
from bivlife._results.fit import Fit
from bivlife._results.residuals import since_entry
from bivlife._results.results import fitted_of
from bivlife.plot._axis import Span, counted
from bivlife.plot._canvas import (
    BLUE,
    GREEN,
    VERMILION,
    Names,
    canvas,
    checked_names,
    model_name,
    require_fit,
)
from bivlife.plot._observed import Of, estimated, spaced

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKS: dict[Of, tuple[str, str]] = {"x": ("o", VERMILION), "y": ("^", GREEN)}


@documented
def residuals(
    fit: Fit, *, log: bool = False, names: Names = ("x", "y"), ax: Axes | None = None
) -> Axes:
    """Each component's Cox-Snell residuals, which follow the diagonal if its margin and terms fit.

    The height is the residuals' own cumulative hazard, by Kaplan-Meier or, for intervals, by
    Turnbull. After late entry a residual counts from the entry, given that both were alive then.

    Parameters
    ----------
    fit : Fit
        With or without terms. Every row is used, whatever conditions `at` has set.
    log : bool, default False
        Logarithmic axes, which show the early failures.
    {names}
    {ax}

    Returns
    -------
    {axes}

    Raises
    ------
    DataError
        For claims, which do not tell how long the other units lived.

    Examples
    --------
    {a_regression}
    >>> bl.plot.residuals(fit).get_title("left")
    'Cox-Snell residuals'
    """
    require_fit(fit)
    if fit.data.kind == "claims":
        raise DataError(
            "Claims do not tell how long the other units lived, so their residuals have no "
            "estimate to plot. Rank the families with compare."
        )
    data, called = since_entry(fitted_of(fit)), dict(zip("xy", checked_names(names), strict=True))
    curves, thinned = {}, False
    for of in _MARKS:
        if (seen := estimated(counted(data), of)) is not None:
            times, sf = seen.points()
            kept = spaced(np.log(times) if log else times)
            curves[of] = times[kept], -np.log(sf[kept]), seen.label
            thinned |= not kept.all()
    shown = np.concatenate([[], *(part for each in curves.values() for part in each[:2])])
    span = Span.around(shown, log) if log else Span(0, 1.05 * shown.max(initial=0) or 1)

    ax, key = canvas(ax, span, span)
    (line,) = ax.plot([span.low, span.high], [span.low, span.high], color=BLUE, linewidth=1.5)
    key.add(line, model_name(fit))
    for of, (marker, colour) in _MARKS.items():
        if of not in curves:
            key.note(f"{called[of]} never failed.")
            continue
        times, hazards, label = curves[of]
        size = 4.5 if len(times) < 100 else 3
        (points,) = ax.plot(times, hazards, marker, color=colour, ms=size, mfc="none", mew=0.8)
        key.add(points, f"{called[of]}, {label}")
    key.note("The last few points scatter widely under a right model too.")
    if thinned:
        key.note("The points are thinned.")
    if np.array_equal(fit.data.x, fit.data.y) and not (data.x_event & data.y_event).all():
        key.note("A failure censored its partner, which under dependence bends the points.")
    return key.finish(ax, "Cox-Snell residuals", ["Residual", "Cumulative hazard of the residuals"])
