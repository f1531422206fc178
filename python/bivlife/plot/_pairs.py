"""The pairs, marked by their censoring, over the contours of the fitted density."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._docs import documented
from bivlife._errors import DataError
from bivlife._model.distribution import Distribution, points_of
from bivlife._results.fit import Fit
from bivlife._text import percent
from bivlife._types import Floats
from bivlife.plot._axis import Span, counted, last_seen, recorded
from bivlife.plot._canvas import (
    BLUE,
    GREEN,
    GREY,
    VERMILION,
    Key,
    Names,
    canvas,
    checked_names,
    draw_contours,
    model_name,
)
from bivlife.plot._scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 2000
_THINNED, _FEWEST_OF_A_KIND = 1200, 100
_CELLS = 400
_SHARES = (0.5, 0.8, 0.95)


@documented
def pairs(
    fit: Fit | Pairs,
    *,
    log: bool | None = None,
    names: Names = ("x", "y"),
    ax: Axes | None = None,
) -> Axes:
    """The pairs over contours of the fitted density.

    A triangle points the way that a censored life went on.

    Parameters
    ----------
    fit : Fit or Pairs
        The fit to draw, or one sample to draw alone. Of a regression, `fit.at(...)` with one value
        of each covariate.
    log : bool, optional
        Logarithmic or linear axes. By default an axis is logarithmic if most of its times would
        crowd at one end.
    {names}
    {ax}

    Returns
    -------
    {axes}

    Examples
    --------
    {a_fit}
    >>> bl.plot.pairs(fit, names=("Pump", "Motor")).get_title("left")
    'Pairs and fitted density'
    """
    names = checked_names(names)
    if isinstance(fit, Pairs):
        if len(fit.shape) == 2:
            raise DataError(f"The data is a batch of {len(fit):,} samples: plot one, data[i].")
        spans = Span.around(recorded(fit, "x"), log), Span.around(recorded(fit, "y"), log)
        ax, key = canvas(ax, *spans)
        _draw_data(ax, key, counted(fit), spans, names)
        return key.finish(ax, "Pairs", names)
    fit, data, *_ = scene = Scene.of(fit)
    spans = Span.around(scene.times("x"), log), Span.around(scene.times("y"), log)

    ax, key = canvas(ax, *spans)
    scene.introduce(key)
    if data is not None:
        _draw_data(ax, key, data, spans, names)
    _draw_density(ax, key, fit, spans)
    if data is not None and data._truncated:
        key.note("Late entry: contours include units that failed too early to be seen.")
    return key.finish(ax, "Fitted density" if data is None else "Pairs and fitted density", names)


def _draw_data(ax: Axes, key: Key, data: Pairs, spans: tuple[Span, Span], names: Names) -> None:
    from matplotlib.lines import Line2D

    x, y, claims = data.x_event, data.y_event, data.kind == "claims"
    kinds = [
        (x & y, "Claims" if claims else "Both failed", "o", "black", "black"),
        (~x & y, f"{names[0]} censored", ">", VERMILION, "white"),
        (x & ~y, f"{names[1]} censored", "^", GREEN, "white"),
        (~x & ~y, "No claim inside these limits" if claims else "Both censored", "s", GREY, "none"),
    ]
    rows = min(len(data), _MOST_ROWS)
    area, alpha = np.interp(np.log(rows), np.log([50, 1500]), [26, 7]), 0.9 if rows < 300 else 0.6
    usual = 1.0 if data.weights is None else float(np.median(data.weights))
    counts, drawn = set[float](), 0
    for chosen, label, marker, edge, face in kinds:
        if not chosen.any():
            continue
        part, units = data[chosen], data._count(chosen)
        quota = max(round(_THINNED * units / data._count()), _FEWEST_OF_A_KIND)
        if len(data) > _MOST_ROWS and len(part) > quota:
            part = _thinned(part, quota, usual)
        ends, copies = _distinct(part)
        drawn += len(part)
        counts.update(copies)
        x_lower, x_upper = spans[0].clip(ends[:2])
        y_lower, y_upper = spans[1].clip(ends[2:])
        at_x, at_y = (x_lower + x_upper) / 2, (y_lower + y_upper) / 2
        size = area * np.clip(np.sqrt(copies / usual), 0.3, 8) * (0.7 if marker == "o" else 1.2)
        marks = ax.scatter(at_x, at_y, size, marker=marker, edgecolors=edge, facecolors=face)
        marks.set(alpha=alpha, linewidth=0.9, zorder=1 + (marker == "o") / 2, clip_on=False)
        marks.set_in_layout(False)
        if data.kind == "intervals":
            faint = max(0.1, min(0.5, 60 / rows))
            ax.hlines(at_y, x_lower, x_upper, edge, linewidth=0.7, alpha=faint, zorder=0.9)
            ax.vlines(at_x, y_lower, y_upper, edge, linewidth=0.7, alpha=faint, zorder=0.9)
        elif claims and marker == "s":
            ax.hlines(at_y, spans[0].low, at_x, edge, ":", linewidth=1, zorder=0.9)
            ax.vlines(at_x, spans[1].low, at_y, edge, ":", linewidth=1, zorder=0.9)
        mark = Line2D([], [], linestyle="", marker=marker, mec=edge, mfc=face, markersize=5)
        key.add(mark, f"{label} ({units:,.12g})")
    if drawn < len(data):
        key.note(f"Thinned at random to {drawn:,} of {len(data):,} rows, sparing rare kinds.")
    if len(counts) > 1:
        key.note("Larger marks stand for more units.")
    if data.kind == "intervals":
        key.note("Bars span the intervals.")


def _thinned(data: Pairs, count: int, weight: float) -> Pairs:
    """Units are drawn, not rows, so that the density of the marks stays that of the data."""
    chances = None if data.weights is None else data.weights / data.weights.sum()
    drawn = np.random.default_rng(0).choice(len(data), count, chances is not None, chances)
    return data[drawn]._with(weights=np.full(count, weight))


def _distinct(data: Pairs) -> tuple[Floats, Floats]:
    """The ends of x and y, in four rows, for each distinct pair; and its weight."""
    columns = [data.x, last_seen(data, "x"), data.y, last_seen(data, "y")]
    ends, which = np.unique(columns, axis=1, return_inverse=True)
    return ends, np.bincount(which.ravel(), data.weights).astype(float)


def _draw_density(ax: Axes, key: Key, fit: Fit, spans: tuple[Span, Span]) -> None:
    """The smallest regions, as the axes show them, that hold given shares of what is in view."""
    law = fit.distribution
    x, y = (span.at((np.arange(_CELLS) + 0.5) / _CELLS) for span in spans)
    # Exactly on the diagonal, pdf may be the density of a joint failure, which is not per area.
    off_diagonal = np.where(x == y[:, None], x * (1 + 1e-9), y[:, None])
    log_mass = law.logpdf(x, off_diagonal)
    log_mass = log_mass + spans[0].log * np.log(x) + spans[1].log * np.log(y)[:, None]
    if np.isfinite(top := log_mass.max()):
        mass = np.exp(log_mass - top)
        falling = np.sort(mass, axis=None)[::-1]
        heights = falling[np.searchsorted(falling.cumsum() / falling.sum(), _SHARES)]
        labels = dict(zip(heights, map(percent, _SHARES), strict=True))
        key.add(draw_contours(ax, x, y, mass, labels, BLUE), model_name(fit))
    if joint := _joint_share(law):
        (diagonal,) = ax.plot(x, x, color=BLUE, linestyle="--", linewidth=1.3, zorder=0.8)
        key.add(diagonal, f"Fitted joint failures: {100 * joint:.3g}%")
    rest = ", ties aside" if joint else ""
    key.note(f"A contour holds that share of the fitted pairs in view{rest}.")


def _joint_share(law: Distribution) -> float:
    """P(X = Y): the mean, over the first failure's time, of the chance that it takes both."""
    if not points_of(law).model.joint_failures:
        return 0.0
    t = law.series.ppf((np.arange(200) + 0.5) / 200)
    return float(np.exp(law.logpdf(t, t) - law.series.logpdf(t)).mean())
