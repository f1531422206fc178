"""`bivlife warranty`: what a warranty on age and usage costs, and what a longer one would."""

from __future__ import annotations

import math
import operator
from dataclasses import dataclass

from bivlife._cli import arguments, claims, fit, models, summary
from bivlife._cli.analysis import Finding, Names, analyse
from bivlife._cli.arguments import Commands, Options
from bivlife._cli.console import Exit
from bivlife._cli.models import Plan
from bivlife._cli.output import Output, Record
from bivlife._cli.questions import Question
from bivlife._intervals.estimate import UNKNOWN, Estimate, estimate_columns
from bivlife._results.forecast import Forecast
from bivlife._text import percent

_EXAMPLES = """\
bivlife warranty claims.csv --x years --y km --sold 20000 \\
    --warranty 3 60000 --extend-to 5 100000 --cost 450
bivlife warranty claims.csv --cohorts cohorts.csv --warranty 3 60000 \\
    --extend-to 5 100000 --cost 450 --new-units 50000 --report warranty.html
bivlife warranty claims.csv --start sold --x claimed --y km --unit years \\
    --sales sales.csv --as-of 2024-12-31 --warranty 3 60000
bivlife warranty vehicles.csv --x days --y km --x-event claim --warranty 730 inf
"""


def add_warranty(commands: Commands) -> None:
    parser = commands.add_parser(
        "warranty",
        run=run_warranty,
        help="forecast claims, and price a longer warranty",
        description=(
            "Forecast first claims under a warranty with two limits. FILE has a row for each\n"
            "first claim: x is the age or the date, and y the usage. It may also list the units\n"
            "without a claim, flagged as censored; if not, an option says how many there are."
        ),
        usage=(
            "bivlife warranty FILE --warranty X_LIMIT Y_LIMIT\n"
            "         [--sold N | --unclaimed N | --cohorts FILE | --sales FILE] [options]"
        ),
        examples=_EXAMPLES,
        exit_codes=True,
    )
    group = parser.add_argument_group("the warranty")
    for flag, purpose in (
        ("--warranty", "the present limits; one may be inf"),
        ("--extend-to", "the limits to put a price on"),
    ):
        group.add_argument(
            flag,
            type=arguments.time,
            nargs=2,
            required=flag == "--warranty",
            metavar=("X_LIMIT", "Y_LIMIT"),
            help=purpose,
        )
    claims.add_fleet(group)
    group.add_argument("--cost", type=arguments.positive, help="the cost of one claim")
    group.add_argument(
        "--new-units",
        type=arguments.whole(1),
        metavar="N",
        help="forecast for N units yet to be sold, not for those in the data",
    )
    group = parser.add_argument_group("model")
    fit.add_one_model(group)
    models.add_precision(group)
    fit.add_file_options(parser, long=False)


def run_warranty(options: Options) -> Exit:
    _check_limits(options)
    limits = filter(None, (options.warranty, options.extend_to))
    options.questions = [Question("warranty_probability", tuple(each)) for each in limits]
    plan = Plan.of_one_model(options, models.with_two_scales())
    output = Output(options, options.file, options.cohorts, options.sales)
    if options.model not in (None, *models.with_two_scales()):
        output.notes.add(
            f"The model {options.model} puts x and y on one scale of time. If they are age "
            "and usage, its answers depend on their units: choose another, or none."
        )
    data, names = claims.read_claims(options, output.notes)
    analyses = analyse(plan, data, None, output.notes)
    (analysis,) = analyses
    with output.notes.collecting():
        forecasts = _forecasts(analysis.best, options)
    sentences = _in_sentences(forecasts, options, names)
    output.also("save", lambda: fit.saved(analyses))
    output.also(
        "report", lambda: summary.report(analyses, output.notes, options.file, names, sentences)
    )
    output.result(
        text=lambda: summary.describe_fit(analysis, names, sentences),
        document=lambda: (
            fit.heading(options, plan)
            | {"forecasts": [each.record() for each in forecasts], "fit": fit.record(analysis)}
        ),
        rows=lambda: [each.row() | {"model": analysis.best.model} for each in forecasts],
    )
    return Exit.DONE


def _check_limits(options: Options) -> None:
    if min(options.warranty) in (0, math.inf):
        raise ValueError("--warranty needs limits above 0, and at most one of them inf.")
    if options.extend_to is None:
        return
    if (
        any(map(operator.lt, options.extend_to, options.warranty))
        or options.extend_to == options.warranty
    ):
        raise ValueError(
            "--extend-to must raise one limit of --warranty or both, and lower neither."
        )


@dataclass(frozen=True)
class _NamedForecast:
    """The claims under the present warranty, or those that the extension adds."""

    name: str
    limits: tuple[float, float]
    forecast: Forecast
    cost_per_claim: float | None

    def estimates(self) -> dict[str, Estimate]:
        _, probability, claims, cost = self.forecast
        unpriced = self.cost_per_claim is None
        return {
            "probability": probability,
            "claims": claims,
            "cost": UNKNOWN if unpriced else cost,
        }

    def record(self) -> Record:
        return self._terms() | {name: each._asdict() for name, each in self.estimates().items()}

    def row(self) -> Record:
        row = self._terms()
        for name, estimate in self.estimates().items():
            row |= estimate_columns(name, estimate)
        return row

    def _terms(self) -> Record:
        limits = dict(zip(("x_limit", "y_limit"), self.limits, strict=True))
        return {"forecast": self.name, **limits, "units": self.forecast.units}


def _forecasts(finding: Finding, options: Options) -> list[_NamedForecast]:
    def named(name: str, limits: list[float], beyond: list[float] | None) -> _NamedForecast:
        forecast = finding.fit.forecast(
            limits[0],
            limits[1],
            beyond=None if beyond is None else (beyond[0], beyond[1]),
            units=options.new_units,
            cost=options.cost or 1.0,
            **finding.interval.keywords,
        )
        return _NamedForecast(name, (limits[0], limits[1]), forecast, options.cost)

    forecasts = [named("present", options.warranty, None)]
    if options.extend_to is not None:
        forecasts.append(named("extension", options.extend_to, options.warranty))
    return forecasts


def _in_sentences(forecasts: list[_NamedForecast], options: Options, names: Names) -> list[str]:
    def terms(limits: tuple[float, float]) -> str:
        shown = ("unlimited" if limit == math.inf else f"{limit:,.12g}" for limit in limits)
        return " / ".join(f"{limit} {name}" for limit, name in zip(shown, names, strict=True))

    present, *extension = forecasts
    units = f"{present.forecast.units:,.12g}"
    fleet = f"{units} new units" if options.new_units else f"the {units} units without one so far"
    sentences = [
        f"Going from {terms(present.limits)} to {terms(each.limits)} adds "
        + _claims_and_cost(each, fleet, options)
        for each in extension
    ]
    if present.forecast.claims.value > 0:
        verb = "brings" if options.new_units else "will still bring"
        sentences.append(
            f"The present warranty of {terms(present.limits)} {verb} "
            + _claims_and_cost(present, fleet, options)
        )
    if options.sold is not None or options.unclaimed is not None:
        sentences.append(
            "This takes every unit in the data to have reached the end of its warranty; if some "
            "have not, use --sales or --cohorts."
        )
    return sentences


def _claims_and_cost(named: _NamedForecast, fleet: str, options: Options) -> str:
    def amount(number: float) -> str:
        return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"

    def predicted(estimate: Estimate) -> str:
        lower, upper = amount(estimate.lower), amount(estimate.upper)
        extent = {"lower": f"at least {lower}", "upper": f"at most {upper}"}
        level = percent(options.level)
        return f"({level} prediction: {extent.get(options.side, f'{lower} to {upper}')})"

    units, _, claims, cost = named.forecast
    text = f"{amount(claims.value)} first claims {predicted(claims)} among {fleet}."
    if named.cost_per_claim is not None:
        text += (
            f" They cost {amount(cost.value)} {predicted(cost)}, or {amount(cost.value / units)} "
            "a unit."
        )
    return text
