"""Life against one covariate: the plot of an accelerated test."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._docs import documented
from bivlife._fitting.fitted import Fitted
from bivlife._intervals import intervals
from bivlife._intervals.estimate import POSITIVE, Options
from bivlife._intervals.quantity import Named
from bivlife._kernels.codes import Topic
from bivlife._model.points import Question
from bivlife._model.regression import RegressionModel
from bivlife._results import conditions
from bivlife._results.answers import shares_of
from bivlife._results.fit import Fit
from bivlife._results.results import fitted_of, request_for
from bivlife._terms import Design
from bivlife._terms.functions import ZERO_CELSIUS
from bivlife._text import percent as as_percent
from bivlife._text import rounded, suggestion
from bivlife._types import Flags, Floats, as_floats
from bivlife.plot._axis import Span, counted
from bivlife.plot._canvas import (
    BLUE,
    GREEN,
    GREY,
    VERMILION,
    Key,
    Names,
    canvas,
    checked_names,
    model_name,
    require_terms,
)
from bivlife.plot._observed import LIVES, Of, bounds, life

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 1000
# Values of the covariate on a curve; fewer in many data, where each end of a band takes long.
_GRID, _FEWER, _MANY_ROWS = 17, 7, 20_000
_STYLES = ("-", "--", "-.", ":")


class _Scale(NamedTuple):
    """A rising function of the covariate, against which its term is a straight line."""

    title: str
    forward: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]


def _reciprocal(origin: float) -> tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]:
    return (
        lambda values: -1 / np.maximum(values - origin, 1e-300),
        lambda places: origin - 1 / np.minimum(places, -1e-300),
    )


_LINEAR = _Scale("", np.positive, np.positive)
_SCALES = {
    "arrhenius": _Scale("Arrhenius", *_reciprocal(-ZERO_CELSIUS)),
    "inverse": _Scale("reciprocal", *_reciprocal(0)),
    "log": _Scale("log", np.log, np.exp),
    "sqrt": _Scale("square-root", lambda v: np.sign(v) * np.abs(v) ** 0.5, lambda p: p * np.abs(p)),
}


@documented
def life_stress(
    fit: Fit,
    covariate: str,
    of: Of = "series",
    percent: float | Sequence[float] = (10, 50),
    level: float = 0.95,
    *,
    at: Mapping[str, Any] | None = None,
    names: Names = ("x", "y"),
    ax: Axes | None = None,
    **options: Unpack[Options],
) -> Axes:
    """The lives and the fitted B-lives against one covariate, on the scale of its term.

    Parameters
    ----------
    fit : Fit
        A regression. The conditions of `fit.at`, if any, serve as `at`.
    covariate : str
        One that a term uses as a number. `"load"` moves `load_x` and `load_y` together.
    {of}
    percent : float or sequence of float, default (10, 50)
        The B-lives to draw: 10 for the time by which 10% fail.
    at : mapping, optional
        A value for each other covariate. Rows with other values are drawn where the fit would have
        them at these. A value of `covariate` itself is a use condition, which is marked.
    {names}
    {ax}
    {interval}

    Returns
    -------
    {axes}

    Raises
    ------
    ValueError
        For a fit without terms, or a covariate that is a factor.
    DataError
        If another covariate has no value.

    Examples
    --------
    {a_regression}
    >>> use = {"temp_c": 50, "supplier": "B"}
    >>> bl.plot.life_stress(fit, "temp_c", "parallel", at=use).get_xlabel()
    'temp_c (Arrhenius scale)'
    """
    model, fitted = require_terms(fit, "life_stress"), fitted_of(fit)
    called = dict(zip("xy", checked_names(names), strict=True))
    life(fitted.points.typical.distribution, of)
    request, shares = request_for(fit, level, options), shares_of(percent).ravel()
    columns = _columns_of(model.design, covariate)
    others, use = _setting(fitted, model.design, at or {}, covariate, columns)
    ends = np.array([model.design._ranges[name] for name in columns])
    tested = np.array([ends.min(), ends.max()])
    reach = np.union1d(tested, use)

    def under(values: Floats) -> Fitted:
        """The shading shows where this covariate was not tested."""
        return conditions.at(fitted, None, others | dict.fromkeys(columns, values), lambda _: None)

    under(reach)  # It refuses a use condition at which a term has no value.
    scale = _scale_of(model.design, covariate, reach[0])
    first, last = scale.forward(reach[[0, -1]])
    places = np.linspace(first, last, _FEWER if len(fit.data) > _MANY_ROWS else _GRID)
    grid = np.union1d(scale.inverse(places[1:-1]), reach)
    lives = Named(Question(Topic.QUANTILE, LIVES[of]), POSITIVE, (shares[:, None],))
    (band,) = intervals(under(grid), [lives], request)
    rows = None if fit.data.kind == "claims" else _Rows.of(fitted, model, of, columns, under)

    drawn = [band.value, np.fmax(band.lower, band.value / 10), np.fmin(band.upper, 10 * band.value)]
    drawn += [] if rows is None else [rows.lower, rows.upper]
    span = Span.around(np.concatenate([np.ravel(each) for each in drawn]), log=True)
    ax, key = canvas(ax)
    span.show(ax, "y")
    limits = _show_scale(ax, scale, reach)
    key.note(f"{model_name(fit)}{f', at {conditions.setting_in_words(others)}' * bool(others)}.")
    for index, (share, value, _, lower, upper) in enumerate(zip(shares, *band, strict=True)):
        (line,) = ax.plot(grid, value, color=BLUE, linestyle=_STYLES[index % 4], linewidth=1.8)
        area = ax.fill_between(grid, *span.clip([lower, upper]), color=BLUE, alpha=0.15, lw=0)
        key.add((area, line), f"B{100 * share:g}, {as_percent(request.level)} band")
    for value in use:
        place = int(np.searchsorted(grid, value))
        there = [np.asarray(part)[0, place] for part in band]
        ax.axvline(value, color=VERMILION, linestyle=":")
        (mark,) = ax.plot(value, there[0], "D", color=VERMILION, zorder=3)
        figures = "{}\n({} to {})".format(*rounded(there, probability=False))
        key.add(mark, f"B{100 * shares[0]:g} at {value:g}: {figures}")
    for edge, limit in zip(tested, limits, strict=True):
        if any((value - edge) * (limit - edge) > 0 for value in use):
            key.add(ax.axvspan(edge, limit, color="0.94", zorder=0), "Not tested")
    if rows is None:
        key.note("Fit only: claims do not tell how long the other units lived.")
    else:
        rows.draw(ax, key, span, counted(fit.data))
    label = covariate + f" ({scale.title} scale)" * bool(scale.title)
    title = f"Life of {called.get(of, f'the {of} system')} against {covariate}"
    return key.finish(ax, title, [label, called.get(of, "Time")])


def stresses(design: Design) -> list[str]:
    """The covariates that can be an axis, as the terms of the lives name them."""
    named = (atom.variable for name, term in design.terms for atom in term if name != "dependence")
    return [name for name in dict.fromkeys(named) if _numeric_columns(design, name)]


def _numeric_columns(design: Design, covariate: str) -> list[str]:
    meant = [covariate] if covariate in design.variables else [f"{covariate}_{s}" for s in "xy"]
    factors = {atom.variable for _, atom in design._levels}
    return [name for name in meant if name in design._ranges and not {covariate, name} & factors]


def _columns_of(design: Design, covariate: str) -> list[str]:
    if columns := _numeric_columns(design, covariate):
        return columns
    if known := stresses(design):
        advice = f"Choose from {', '.join(known)}.{suggestion(str(covariate), known)}"
    else:
        advice = "It has none."
    raise ValueError(
        f"{covariate!r} is not a covariate that this fit uses as a number. {advice} For factors, "
        "see plot.forest."
    )


def _setting(
    fitted: Fitted, design: Design, at: Mapping[str, Any], covariate: str, columns: Sequence[str]
) -> tuple[dict[str, Any], Floats]:
    """The values of the other covariates, and the use condition if there is one."""
    earlier = conditions.singly(fitted, "A plot").setting or {}
    replaced = {f"{name}_{side}" for name in at for side in "xy"}
    given = {name: value for name, value in earlier.items() if name not in replaced} | {**at}
    own = [given.pop(name) for name in dict.fromkeys([covariate, *columns]) if name in given]
    within = {name: design._ranges[name][0] for name in columns}
    # It checks the others, and warns of those that were not tested.
    setting = conditions.singly(conditions.at(fitted, None, given | within), "A plot").setting or {}
    if any(isinstance(each, str) for each in own) or len(use := np.unique(as_floats(own))) > 1:
        raise ValueError(f"The use condition must be one number for {covariate}, not {own!r}.")
    return {name: value for name, value in setting.items() if name not in columns}, use


def _scale_of(design: Design, covariate: str, least: float) -> _Scale:
    atoms = (atom for _, term in design.terms for atom in term)
    meant = covariate, covariate.removesuffix("_x").removesuffix("_y")
    function = next((atom.function for atom in atoms if atom.variable in meant), None)
    if function == "inverse" and least < 0:
        return _LINEAR
    return _SCALES.get(function or "", _LINEAR)


def _show_scale(ax: Axes, scale: _Scale, reach: Floats) -> Floats:
    """Returns the limits of the axis."""
    low, high = scale.forward(reach[[0, -1]])
    padding = 0.06 * (high - low or abs(high) or 1)
    # A reciprocal has no places beyond 0.
    room = -high / 2 if scale.title in ("Arrhenius", "reciprocal") else padding
    limits = scale.inverse(np.array([low - padding, high + min(padding, room)]))
    if scale.title == "log":
        Span(limits[0], limits[1], log=True).show(ax, "x")
    elif scale.title:
        ax.set_xscale("function", functions=(scale.forward, scale.inverse))
        ax.set_xticks(_ticks(scale, limits))
    ax.set_xlim(*limits)
    return limits


def _ticks(scale: _Scale, limits: Floats) -> list[float]:
    """Round values, the roundest first, as far as they do not crowd on this scale."""
    from matplotlib.ticker import MaxNLocator

    low, high = scale.forward(limits)
    chosen: dict[float, float] = {}
    for count in (4, 8, 16, 40, 100):
        for tick in MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(*limits):
            place = float(scale.forward(as_floats(tick)))
            room = (high - low) / (10 if count < 16 else 6)
            if low < place < high and all(abs(place - other) > room for other in chosen.values()):
                chosen[tick] = place
    return sorted(chosen)


class _Rows(NamedTuple):
    """Each row's covariate and the ends of its life, `moved` or not to the others' given values."""

    stress: Floats
    lower: Floats
    upper: Floats
    moved: Flags

    @classmethod
    def of(
        cls,
        fitted: Fitted,
        model: RegressionModel,
        of: Of,
        columns: Sequence[str],
        under: Callable[[Floats], Fitted],
    ) -> _Rows:
        data = counted(fitted.data)
        if len(data) > _MOST_ROWS:
            data = data[np.random.default_rng(0).choice(len(data), _MOST_ROWS, replace=False)]
        own = [name for name in columns if name.endswith(f"_{of}")] or columns
        stress = np.mean([data.covariates[name] for name in own], axis=0)
        there, ends = under(stress), np.array(bounds(data, of))
        # A moved time keeps its place in its law.
        shares = life(fitted.points.for_rows(data).distribution, of).cdf(ends)
        shifted = life(there.law.distribution, of).ppf(np.minimum(shares, 1 - 1e-15))
        shifted = np.where(np.isinf(ends), np.inf, shifted)
        moved = (model.conditions(data.covariates) != there.conditions).any(axis=-1)
        moved &= ~np.isclose(shifted, ends, rtol=1e-6, atol=0).all(axis=0)
        lower, upper = np.where(moved, shifted, ends)
        return cls(stress, lower, upper, moved)

    def draw(self, ax: Axes, key: Key, span: Span, data: Pairs) -> None:
        failed = np.isfinite(self.upper)
        lower, upper = span.clip([self.lower, np.where(failed, self.upper, self.lower)])
        middle, size = np.sqrt(lower) * np.sqrt(upper), 5 if len(lower) < 300 else 3
        for kind, label, marker, colour in (
            (failed, "Failed", "o", "black"),
            (~failed, "Censored", "^", GREEN),
        ):
            for moved in (False, True):
                if not (chosen := kind & (self.moved == moved)).any():
                    continue
                stress, edge = self.stress[chosen], GREY if moved else colour
                style = {"o": "x", "^": "2"}[marker] if moved else marker
                (marks,) = ax.plot(stress, middle[chosen], style, color=edge, mfc="none", mew=0.8)
                marks.set_markersize(size + 3 * (style == "2"))
                key.add(marks, label + ", moved" * moved)
                if data.kind == "intervals":
                    ax.vlines(stress, lower[chosen], upper[chosen], edge, linewidth=0.7, alpha=0.3)
        if self.moved.any():
            key.note("Rows tested at other values are moved to these by the fit.")
        if len(lower) < len(data):
            key.note(f"Thinned at random to {len(lower):,} of {len(data):,} rows.")
        if data.weights is not None:
            key.note("A mark is a row, whatever its weight.")
        if data._truncated:
            key.note("Late entry: units that failed early were not seen.")
