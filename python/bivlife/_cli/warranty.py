"""`bivlife warranty`: what a warranty on age and usage costs, and what a longer one would."""

import math
import operator
from functools import partial
from typing import Any

from bivlife._cli import arguments, claims, fit, models, summary
from bivlife._cli.analysis import Finding, Names, analyse
from bivlife._cli.arguments import Commands, Options, add
from bivlife._cli.console import Exit
from bivlife._cli.models import Plan
from bivlife._cli.output import Output, Record
from bivlife._cli.questions import Question
from bivlife._intervals.estimate import UNKNOWN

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
    purpose = "the present limits; one may be inf"
    add(group, "--warranty X_LIMIT Y_LIMIT", purpose, arguments.time, required=True)
    add(group, "--extend-to X_LIMIT Y_LIMIT", "the limits to put a price on", arguments.time)
    claims.add_fleet(group)
    add(group, "--cost COST", "the cost of one claim", arguments.positive)
    purpose = "forecast for N units yet to be sold, not for those in the data"
    add(group, "--new-units N", purpose, arguments.whole(1))
    group = parser.add_argument_group("model")
    fit.add_one_model(group)
    models.add_precision(group)
    fit.add_file_options(parser, long=False)


def run_warranty(options: Options) -> Exit:
    _check_limits(options)
    limits = filter(None, (options.warranty, options.extend_to))
    options.questions = [Question("warranty_probability", tuple(each)) for each in limits]
    plan = Plan.of(options, models.with_two_scales())
    output = Output(options, options.file, options.cohorts, options.sales)
    if options.model not in (None, *models.with_two_scales()):
        output.notes.add(
            f"The model {options.model} puts x and y on one scale of time. If they are age "
            "and usage, its answers depend on their units: choose another, or none."
        )
    elif "scale" in options.shared:
        output.notes.add(
            "--shared scale gives x and y one scale. If they are age and usage, the answers depend "
            "on their units: leave it out."
        )
    data, names = claims.read_claims(options, output.notes)
    analyses = analyse(plan, data, None, output.notes)
    (analysis,) = analyses
    with output.notes.collecting():
        forecasts = _forecasts(analysis.best, options)
    sentences = _in_sentences(forecasts, options, names)
    fit.keep(output, analyses, options.file, names, sentences)
    output.result(
        text=lambda: summary.describe_fit(analysis, names, sentences),
        document=lambda: (
            fit.heading(options, plan) | {"forecasts": forecasts, "fit": analysis.fit_record()}
        ),
        rows=lambda: [each | analysis.model_columns(analysis.best) for each in forecasts],
    )
    return Exit.DONE


def _check_limits(options: Options) -> None:
    if min(options.warranty) in (0, math.inf):
        raise ValueError("--warranty needs limits above 0, and at most one of them inf.")
    if (longer := options.extend_to) is not None and (
        longer == options.warranty or any(map(operator.lt, longer, options.warranty))
    ):
        raise ValueError(
            "--extend-to must raise one limit of --warranty or both, and lower neither."
        )


def _forecasts(finding: Finding, options: Options) -> list[Record]:
    """The claims under the present warranty, then those that an extension adds."""

    def forecast(name: str, x_limit: float, y_limit: float, **beyond: Any) -> Record:
        fleet = {"units": options.new_units, "cost": options.cost or 1.0, **beyond}
        found = finding.fit.forecast(x_limit, y_limit, **fleet, **finding.interval.keywords)
        found = found if options.cost else found._replace(cost=UNKNOWN)
        return {"forecast": name, "x_limit": x_limit, "y_limit": y_limit, **found._asdict()}

    forecasts = [forecast("present", *options.warranty)]
    if options.extend_to is not None:
        forecasts.append(forecast("extension", *options.extend_to, beyond=options.warranty))
    return forecasts


def _in_sentences(forecasts: list[Record], options: Options, names: Names) -> list[str]:
    def terms(limits: list[float]) -> str:
        shown = ("unlimited" if limit == math.inf else f"{limit:,.12g}" for limit in limits)
        return " / ".join(f"{limit} {name}" for limit, name in zip(shown, names, strict=True))

    present, *extension = forecasts
    units = f"{present['units']:,.12g}"
    fleet = f"{units} new units" if options.new_units else f"the {units} units without one so far"
    sentences = [
        f"Going from {terms(options.warranty)} to {terms(options.extend_to)} adds "
        + _claims_and_cost(each, fleet, options)
        for each in extension
    ]
    if present["claims"].value > 0:
        verb = "brings" if options.new_units else "will still bring"
        sentences.append(
            f"The present warranty of {terms(options.warranty)} {verb} "
            + _claims_and_cost(present, fleet, options)
        )
    if options.sold is not None or options.unclaimed is not None:
        sentences.append(
            "This takes every unit in the data to have reached the end of its warranty; if some "
            "have not, use --sales or --cohorts."
        )
    return sentences


def _claims_and_cost(forecast: Record, fleet: str, options: Options) -> str:
    amount, predicted = summary.amount, partial(summary.prediction, options=options)
    units, claims, cost = (forecast[name] for name in ("units", "claims", "cost"))
    text = f"{amount(claims.value)} first claims {predicted(claims)} among {fleet}."
    if options.cost is not None:
        text += (
            f" They cost {amount(cost.value)} {predicted(cost)}, or {amount(cost.value / units)} "
            "a unit."
        )
    return text
