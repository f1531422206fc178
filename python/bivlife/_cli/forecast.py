"""`bivlife forecast`: the failures to expect from units in service, and which are most at risk."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import PurePath

import numpy as np
from numpy.typing import ArrayLike

from bivlife._cli import arguments, fit, models, source, summary
from bivlife._cli.analysis import Analysis, Finding, analyse, as_fitted, finding_of
from bivlife._cli.arguments import Commands, Options, add
from bivlife._cli.console import Exit, Notes, printable
from bivlife._cli.models import Plan
from bivlife._cli.output import Output, Record
from bivlife._cli.ranking import Ranking, note_doubts
from bivlife._cli.terms import Effects, add_terms
from bivlife._data.pairs import Pairs
from bivlife._files.source import load
from bivlife._intervals.estimate import Estimate
from bivlife._model.regression import RegressionModel
from bivlife._model.remaining import LIVES
from bivlife._report.figures import in_html
from bivlife._report.page import bullets, join_sections, page, paragraphs
from bivlife._results.fit import Fit
from bivlife._results.forecast import Forecast
from bivlife._results.results import fitted_of
from bivlife._results.summary import Intervals, estimates_in_html, summarise
from bivlife._spelling import terms_option
from bivlife._tables.table import Table
from bivlife._text import table, table_in_html
from bivlife.plot._service import draw_failures, draw_risks

_EXAMPLES = """\
bivlife forecast log.csv --horizon 1000
bivlife forecast log.xlsx --id station --start installed --x duty --y standby \\
    --unit days --as-of 2025-06-30 --horizon 90 --horizon 365 --report fleet.html
bivlife forecast log.csv --horizon 1000 --system series --cost 450 -o ranked.csv
bivlife forecast log.csv --horizon 1000 --both 'log(load) + site'
bivlife forecast today.csv --fit pumps.json --horizon 1000 --side upper
"""
_SHOWN = 20  # Units in the text, and in a plot.
_CURVE_STEPS = 12
_OF_A_MODEL = "model", "margins", "joins", "shared", "fix", "save"


def add_forecast(commands: Commands) -> None:
    parser = commands.add_parser(
        "forecast",
        run=run_forecast,
        help="forecast a fleet's failures, and rank its units by risk",
        description=(
            "Forecast the failures among the units of FILE that still work, and rank them by\n"
            "risk. A censored time is a component's present age. The column --id names the\n"
            "units, also in a file with one row a unit."
        ),
        usage="bivlife forecast FILE --horizon T [options]",
        examples=_EXAMPLES,
        exit_codes=True,
    )
    group = parser.add_argument_group("the forecast")
    purpose = "a further time; may be repeated, and the shortest ranks the units"
    add(group, "--horizon T", purpose, arguments.positive, action="append", required=True)
    purpose = "what fails: parallel (both components; the default), series (either), x or y"
    add(group, "--system SYSTEM", purpose, arguments.one_of(LIVES), default="parallel")
    add(group, "--cost COST", "the cost of one failure", arguments.positive)
    purpose = f"list only N units; by default {_SHOWN} for people, and all in JSON and CSV"
    add(group, "--top N", purpose, arguments.whole(1))
    group = parser.add_argument_group("model")
    add(group, "--fit FILE", "apply a fit from --save, in the same unit of time, and fit nothing")
    fit.add_one_model(group)
    models.add_precision(group)
    add_terms(parser, at=False)
    fit.add_file_options(parser)
    parser.set_defaults(questions=())


@dataclass(frozen=True)
class Basis:
    """The fit behind a forecast, with its analysis unless it was saved, and the file's rows."""

    finding: Finding
    analysis: Analysis | None
    data: Pairs


def run_forecast(options: Options) -> Exit:
    output, horizons = Output(options, options.file, options.fit), sorted(set(options.horizon))
    saved, notes = _saved_fit(options), output.notes
    plan = Plan.of(options)
    effects = plan.effects if saved is None else _effects_in(saved)
    pairs = source.read_pairs(options, notes, identified=True, **effects.to_read)
    note_doubts(pairs, options.system, options.unit, notes)
    with source.naming(options.file), pairs.naming_lines():
        if saved is None:
            (analysis,) = analyse(plan.for_data(pairs.pairs), pairs.pairs, None, notes)
            basis = Basis(analysis.best, analysis, analysis.best.fit.data)
        else:
            basis = _applied(plan, pairs, saved, notes)
        model, fleet = basis.finding.fit, (options.system, basis.data, options.cost)

        def predict(t: ArrayLike) -> Forecast:
            return model.forecast_failures(t, *fleet, **plan.interval.keywords)

        with notes.collecting():
            forecasts = [{"horizon": t, **predict(t)._asdict()} for t in horizons]

    @cache
    def ranked(most: int | None) -> Ranking:
        ranking = Ranking(pairs, basis.data, model, options.system, horizons, plan.interval, most)
        with notes.collecting():
            ranking.risks  # noqa: B018  # Its warnings belong in the output.
        return ranking

    sentences = [_sentence(each, options, pairs.names) for each in forecasts]
    for_people = options.top or _SHOWN
    output.also("save", lambda: model.to_json() + "\n")
    output.also(
        "report", lambda: _report(basis, sentences, ranked(for_people), predict, options, notes)
    )
    output.result(
        text=lambda: _text(basis, sentences, ranked(for_people), options),
        document=lambda: (
            fit.heading(options, plan) | _document(basis, forecasts, ranked(options.top), options)
        ),
        rows=lambda: _rows(basis, forecasts, ranked(options.top)),
    )
    return Exit.DONE


def _saved_fit(options: Options) -> Fit | None:
    """Without its data, it changes the default method."""
    if options.fit is None:
        return None
    given = [f"--{name}" for name in _OF_A_MODEL if getattr(options, name)]
    if given := given or list(map(terms_option, Effects.of(options).terms.written)):
        raise ValueError(f"--fit applies a saved fit as it is. Leave out {given[0]}, or --fit.")
    if options.fit == options.file == "-":
        raise ValueError("Standard input can give the units or the fit, but not both.")
    try:
        with source.naming(options.fit):
            saved = Fit.from_json(load(options.fit)[0])
    except OSError as error:
        raise OSError(f"Cannot read {options.fit!r}: {error.strerror or error}.") from error
    if options.method is None and fitted_of(saved).given is None:
        options.method = "transformed"
    return saved


def _effects_in(saved: Fit) -> Effects:
    model = fitted_of(saved).model
    return Effects(model.design.terms) if isinstance(model, RegressionModel) else Effects()


def _applied(plan: Plan, pairs: Table[Pairs], saved: Fit, notes: Notes) -> Basis:
    data, known = as_fitted(pairs.pairs, plan)[0], fitted_of(saved).given
    if known is not None:
        oldest, seen = (max(each.x.max(), each.y.max()) for each in (data, known))
        if oldest > 3 * seen:
            notes.add(
                f"The ages reach {oldest:g}, but those behind the saved fit only {seen:g}. Check "
                "that both are in one unit of time; so far out, the forecast rests on the model."
            )
    with notes.collecting():
        return Basis(finding_of(plan, saved), None, data)


def _within(t: float, options: Options) -> str:
    return f"{t:,.12g} {options.unit or ''}".strip()


def _sentence(forecast: Record, options: Options, names: tuple[str, str]) -> str:
    x, y = names
    failures, among = {
        "x": (f"failures of {x}", "that still work"),
        "y": (f"failures of {y}", "that still work"),
        "series": ("failures", f"series systems in which {x} and {y} still work"),
        "parallel": ("failures", f"parallel systems in which {x} or {y} still works"),
    }[options.system]
    amount, predicted = summary.amount, partial(summary.prediction, options=options)
    claims, cost = forecast["claims"], forecast["cost"]
    text = (
        f"Within {_within(forecast['horizon'], options)}, expect {amount(claims.value)} {failures} "
        f"{predicted(claims)} among the {forecast['units']:,.12g} {among}."
    )
    if options.cost is not None:
        text += f" They cost {amount(cost.value)} {predicted(cost)}."
    return text


def _caption(ranking: Ranking, options: Options) -> str:
    advice = "" if ranking.table.ids is not None else " Name them with --id COLUMN."
    within = _within(ranking.horizons[0], options)
    return f"The units most at risk within {within}, with confidence intervals.{advice}"


def _origin(basis: Basis, options: Options) -> str:
    how = "fitted to this file" if basis.analysis else f"saved in {source.name_of(options.fit)}"
    return f"Model {basis.finding.title}, {how}. {basis.finding.interval.remark()}".strip()


def _intervals(basis: Basis) -> tuple[Fit, float, Intervals]:
    finding, kind = basis.finding, basis.finding.interval
    return finding.fit, kind.level, Intervals(finding.intervals, kind.method)


def _text(basis: Basis, sentences: list[str], ranking: Ranking, options: Options) -> str:
    if basis.analysis is None:
        model = f"{summary.wrapped(_origin(basis, options))}\n\n{summarise(*_intervals(basis))}"
    else:
        model = summary.describe_fit(basis.analysis, ranking.table.names)
    lead, caption = "\n".join(map(summary.wrapped, sentences)), _caption(ranking, options)
    return "\n\n".join([lead, summary.wrapped(caption), table(ranking.cells()), model])


def _report(
    basis: Basis,
    sentences: list[str],
    ranking: Ranking,
    predict: Callable[[ArrayLike], Forecast],
    options: Options,
    notes: Notes,
) -> str:
    level, horizons = ranking.interval.level, ranking.horizons
    times = np.union1d(np.linspace(0, horizons[-1], _CURVE_STEPS + 1), horizons)
    names = list(map(printable, ranking.names[:_SHOWN]))
    risks = Estimate(*(np.asarray(part)[:_SHOWN] for part in ranking.risks[0]))
    with notes.collecting():
        plots = [
            (
                partial(draw_failures, times, predict(times).claims, level, options.unit),
                "The band holds both the error of the fit and the luck of the fleet.",
            ),
            (
                partial(draw_risks, names, risks, level, _within(horizons[0], options)),
                "A bar holds the error of the fit, which all the units share.",
            ),
        ]
        parts = {"Forecast": paragraphs(sentences) + in_html(plots), "Warnings": ""}
    parts["Units"] = paragraphs([_caption(ranking, options)]) + table_in_html(ranking.cells())
    if basis.analysis is None:
        parts["Estimates"] = estimates_in_html(*_intervals(basis))
    else:
        parts |= summary.sections_of(basis.analysis, notes, ranking.table.names)
    parts["Warnings"] = bullets(notes)
    name = source.name_of(options.file if options.file == "-" else PurePath(options.file).name)
    return page(name, _origin(basis, options), join_sections(parts))


def _document(basis: Basis, forecasts: list[Record], ranking: Ranking, options: Options) -> Record:
    record = basis.finding.record() if basis.analysis is None else basis.analysis.fit_record()
    found = {"system": options.system, "forecasts": forecasts, "units": ranking.records()}
    return found | {"saved_fit": options.fit, "fit": record}


def _rows(basis: Basis, forecasts: list[Record], ranking: Ranking) -> list[Record]:
    """A row a unit, each of which ends with the fleet's figures."""
    times = [str(t).removesuffix(".0") for t in ranking.horizons]
    fleet = {"system": ranking.system, "model": basis.finding.model}
    shared = fleet | {"fleet_units": forecasts[0]["units"]}
    for t, forecast in zip(times, forecasts, strict=True):
        shared[f"fleet_failures_{t}"] = forecast["claims"]
        if not np.isnan(forecast["cost"].value):
            shared[f"fleet_cost_{t}"] = forecast["cost"]
    rows = ranking.records()
    for row in rows:
        row |= {f"risk_{t}": risk for t, risk in zip(times, row.pop("risks"), strict=True)} | shared
    return rows
