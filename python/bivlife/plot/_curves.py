"""One lifetime against time: its reliability, its hazard and its probability plot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

import numpy as np

from bivlife._docs import documented
from bivlife._intervals import intervals
from bivlife._intervals.estimate import (
    POSITIVE,
    PROBABILITY,
    WALD_TYPE,
    Estimate,
    Link,
    Options,
    Request,
)
from bivlife._intervals.quantity import Named
from bivlife._kernels.codes import Topic
from bivlife._model.margins import LAWS
from bivlife._model.points import Question
from bivlife._results.fit import Fit
from bivlife._results.results import fitted_of, request_for
from bivlife._text import percent
from bivlife._types import Floats, as_floats
from bivlife.plot._axis import Paper, Span, usable
from bivlife.plot._canvas import (
    BLUE,
    GREY,
    Key,
    Names,
    axes,
    checked_names,
    model_name,
)
from bivlife.plot._observed import (
    LIVES,
    Observed,
    Of,
    bounds,
    last_time,
    life,
    observe,
    spaced,
    usual_end,
)
from bivlife.plot._scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GRID = 120
_MOST_ROWS, _KNOTS = 20_000, 16


@documented
def reliability(
    fit: Fit,
    of: Of = "series",
    level: float = 0.95,
    *,
    until: float | None = None,
    names: Names = ("x", "y"),
    ax: Axes | None = None,
    **options: Unpack[Options],
) -> Axes:
    """The fitted reliability with its pointwise band, against Kaplan-Meier where that applies.

    Parameters
    ----------
    {one_law}
    {of}
    {until}
    {names}
    {ax}
    {interval}

    Returns
    -------
    {axes}

    Examples
    --------
    {a_fit}
    >>> bl.plot.reliability(fit, "parallel", level=0.9).get_title("left")
    'Reliability of the parallel system'
    """
    curve = _Curve(fit, of, level, names, options, until)
    band = curve.band(Topic.SURVIVAL, PROBABILITY)
    ax = curve.draw(ax, band.value, band.lower, band.upper)
    lowest = np.fmin.reduce(band.lower[band.lower > 0], initial=band.value.min())
    if (seen := curve.observed) is not None:
        times, sf = curve.thinned(seen.times, seen.sf, spacing=seen.sf)
        lowest = sf[times <= curve.span.high].min(initial=lowest)
        if seen.steps:
            times, sf = np.r_[seen.start, times, seen.end], np.r_[seen.start_sf, sf]
            (steps,) = ax.plot(times, np.r_[sf, sf[-1]], "k", drawstyle="steps-post", linewidth=1)
            curve.key.add(steps, seen.label)
        else:
            curve.mark(ax, times, sf, seen.label)
    floor = 0 if lowest < 0.3 else 1 - 1.05 * max(1 - lowest, 1e-9)
    ax.set_ylim(floor, 1 + 0.02 * (1 - floor))
    ax.ticklabel_format(axis="y", useOffset=False)
    return curve.finish(ax, "Reliability")


@documented
def hazard(
    fit: Fit,
    of: Of = "series",
    level: float = 0.95,
    *,
    until: float | None = None,
    names: Names = ("x", "y"),
    ax: Axes | None = None,
    **options: Unpack[Options],
) -> Axes:
    """The fitted hazard with its pointwise band, against Kaplan-Meier's average over a few spans.

    Parameters
    ----------
    {one_law}
    {of}
    {until}
    {names}
    {ax}
    {interval}

    Returns
    -------
    {axes}

    Examples
    --------
    {a_fit}
    >>> bl.plot.hazard(fit, "series", until=0.8).get_title("left")
    'Hazard of the series system'
    """
    curve = _Curve(fit, of, level, names, options, until)
    band = curve.band(Topic.HAZARD, POSITIVE)
    # A lower bound alone has an infinite upper end, which matplotlib would leave unfilled.
    ax = curve.draw(ax, band.value, band.lower, np.minimum(band.upper, 1e6 * band.value.max()))
    # A hazard may be infinite at 0, so the first part of the axis has no say in its height.
    later = curve.t >= (curve.span.low or curve.span.at(0.025))
    heights = [band.value[later], np.fmin(band.upper, 2 * band.value.max())[later]]
    if curve.observed is not None:
        heights.append(1.2 * _draw_averages(ax, curve.key, curve.observed, curve.span, level))
    shown = usable(np.concatenate(heights))
    if curve.span.log:
        ax.set(yscale="log", ylim=(shown.min() / 2, shown.max() * 1.5))
    else:
        ax.set_ylim(0, 1.05 * shown.max(initial=1e-300))
    return curve.finish(ax, "Hazard", "Failures per unit of time")


@documented
def probability(
    fit: Fit,
    of: Of = "x",
    level: float = 0.95,
    *,
    names: Names = ("x", "y"),
    ax: Axes | None = None,
    **options: Unpack[Options],
) -> Axes:
    """A probability plot on the paper of the fit's margin, where that margin is a straight line.

    A system takes the paper of its margins if they are of one kind, and Weibull's otherwise. Each
    point is the middle of a step of Kaplan-Meier. The fit has a pointwise band.

    Parameters
    ----------
    {one_law}
    {of}
    {names}
    {ax}
    {interval}

    Returns
    -------
    {axes}

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.Gaussian(2, 100, 2, 100, 0.5, margins="lognormal").sample(50, rng=1)
    >>> fit = bl.GaussianEstimator(margins="lognormal").fit(data)
    >>> bl.plot.probability(fit, "x").get_title("left")
    'Lognormal plot of x'
    """
    curve = _Curve(fit, of, level, names, options, log=True)
    x, y = fitted_of(fit).model.margins or ("weibull", "weibull")
    return _on_paper(curve, {"x": x, "y": y}.get(of, x if x == y else "weibull"), ax)


@documented
def weibull(
    fit: Fit,
    of: Of = "x",
    level: float = 0.95,
    *,
    names: Names = ("x", "y"),
    ax: Axes | None = None,
    **options: Unpack[Options],
) -> Axes:
    """As `probability`, but always on Weibull paper, where a Weibull life has slope `shape`.

    Parameters
    ----------
    {one_law}
    {of}
    {names}
    {ax}
    {interval}

    Returns
    -------
    {axes}

    Examples
    --------
    {a_fit}
    >>> bl.plot.weibull(fit, "y", names=("Pump", "Motor")).get_title("left")
    'Weibull plot of Motor'
    """
    return _on_paper(_Curve(fit, of, level, names, options, log=True), "weibull", ax)


def _on_paper(curve: _Curve, margin: str, ax: Axes | None) -> Axes:
    paper, band = Paper(margin), curve.band(Topic.SURVIVAL, PROBABILITY)
    ax = curve.draw(ax, 1 - band.value, 1 - band.upper, 1 - band.lower)
    shown = 1 - band.value
    if (seen := curve.observed) is not None:
        times, sf = seen.points()
        failed = 1 - sf
        curve.mark(ax, *curve.thinned(times, failed, spacing=paper.height(failed)), seen.label)
        if len(failed):  # The line may run far below the first point, which matters more.
            shown = np.r_[failed, np.clip(shown, failed[0] / 5, 1 - (1 - failed[-1]) / 5)]
    paper.rule(ax, shown)
    return curve.finish(ax, f"{LAWS[margin].title.capitalize()} plot", "Share failed")


class _Curve:
    """What the three plots share: the times, the fitted band and the data's own curve."""

    def __init__(
        self,
        fit: Fit,
        of: Of,
        level: float,
        names: Names,
        options: Options,
        until: float | None = None,
        log: bool | None = None,
    ) -> None:
        fit, data, *_ = scene = Scene.of(fit)
        life(fit.distribution, of)
        if until is not None and not 0 < until < np.inf:
            raise ValueError(f"until must be a time above 0, not {until!r}.")
        self.fit, self.of, self.request = fit, of, request_for(fit, level, options)
        self.subject = dict(zip("xy", checked_names(names), strict=True)).get(of)
        self.key = Key()
        self.observed = observe(scene, of, self.key)

        if data is None:
            failures, self.end = life(fit.distribution, of).ppf([0.001, 0.5, 0.8]), 0.0
        else:
            failures, self.end = usable(bounds(data, of)[1]), last_time(data, of)
        last = until or usual_end(scene, of)
        earlier = failures[failures < last]
        times = np.r_[earlier if len(earlier) > 1 else [*earlier, last / 10], last]
        self.span = Span.around(times, log, margin=0.03)
        self.t = self.span.grid(_GRID)

    def band(self, topic: Topic, link: Link) -> Estimate:
        """In many data each end takes many passes, so its distance from the fit is interpolated."""
        fitted, question = fitted_of(self.fit), Question(topic, LIVES[self.of])
        whole = Named(question, link, (self.t,))
        if len(fitted.data) <= _MOST_ROWS or self.request.method in (*WALD_TYPE, "bootstrap"):
            return intervals(fitted, [whole], self.request)[0]
        knots = np.rint((_GRID - 1) * np.linspace(0, 1, _KNOTS) ** 1.5).astype(int)
        few = intervals(fitted, [Named(question, link, (self.t[knots],))], self.request)[0]
        value, at = whole.value(fitted.law), np.log(self.t)
        with np.errstate(invalid="ignore"):
            gaps = (np.nan_to_num(link(end) - link(few.value)) for end in (few.lower, few.upper))
            lower, upper = (link.inverse(link(value) + np.interp(at, at[knots], g)) for g in gaps)
        return Estimate(value, np.interp(at, at[knots], few.se), lower, upper)

    def draw(self, ax: Axes | None, value: Floats, lower: Floats, upper: Floats) -> Axes:
        ax = axes(ax)
        self.span.show(ax, "x")
        (line,) = ax.plot(self.t, value, color=BLUE, linewidth=2.2)
        band = ax.fill_between(self.t, lower, upper, color=BLUE, alpha=0.2, linewidth=0)
        self.key.add((band, line), f"{model_name(self.fit)}, {percent(self.request.level)} band")
        if self.fit.status == "boundary" and self.request.method in (*WALD_TYPE, "bootstrap"):
            self.key.note("A parameter is at the end of its range, so the band may be too narrow.")
        if self.span.low < self.end < self.span.at(0.9):
            self.key.add(ax.axvline(self.end, color=GREY, linestyle=":"), "End of the data")
        return ax

    def mark(self, ax: Axes, times: Floats, values: Floats, label: str) -> None:
        size = 4.5 if len(times) < 100 else 3
        (points,) = ax.plot(times, values, "ko", markersize=size, fillstyle="none", mew=0.8)
        points.set_zorder(2 if len(times) < 100 else 1.5)  # So many would hide the line.
        self.key.add(points, label)

    def thinned(self, times: Floats, values: Floats, spacing: Floats) -> tuple[Floats, Floats]:
        if not (kept := spaced(spacing)).all():
            self.key.note(f"Thinned to {kept.sum():,} of {len(times):,} failure times.")
        return times[kept], values[kept]

    def finish(self, ax: Axes, title: str, quantity: str | None = None) -> Axes:
        subject = f"the {self.of} system" if self.subject is None else self.subject
        time = "Time" if self.subject is None else self.subject
        return self.key.finish(ax, f"{title} of {subject}", [time, quantity or title])


def _draw_averages(ax: Axes, key: Key, seen: Observed, span: Span, level: float) -> Floats:
    """The mean hazard over spans that hold equal shares of the failures; returns their heights."""
    alive = seen.sf > 0.005 * seen.start_sf
    start = max(seen.start, span.low) if seen.steps else seen.start
    times, sf = np.r_[start, seen.times[alive]], np.r_[seen.start_sf, seen.sf[alive]]
    count = int(min(0.7 * np.sqrt(len(times)) + 0.5, 10)) if seen.steps else min(len(times), 5)
    edges = np.unique(np.searchsorted(-sf, np.linspace(-sf[0], -sf[-1], count + 1)))
    gained, widths = -np.diff(np.log(sf[edges])), np.diff(times[edges])
    heights, label, errors = as_floats(gained / widths), f"{seen.label}, averaged", None
    if seen.variance is not None:
        deviation = np.sqrt(np.diff(np.r_[0, seen.variance[alive]][edges]))
        stretch = np.exp(Request(level).normal_quantile * deviation / gained)
        errors = heights * [1 - 1 / stretch, stretch - 1]
    if len(heights):
        middles = times[edges[1:]] - widths / 2
        key.add(ax.errorbar(middles, heights, errors, widths / 2, "k.", elinewidth=0.8), label)
    return heights
