"""`bivlife warranty`: what a warranty on age and usage costs, and what a longer one would."""

from __future__ import annotations

import math
import operator

from bivlife._cli import arguments, claims, fit, models, prose, source
from bivlife._cli.analyse import analyse
from bivlife._cli.arguments import Commands, Options
from bivlife._cli.exits import Exit
from bivlife._cli.interval import add_bootstrap, add_intervals
from bivlife._cli.outlook import in_sentences, outlooks_of
from bivlife._cli.output import Output, add_output
from bivlife._cli.plan import Plan
from bivlife._cli.questions import Question
from bivlife._cli.report import report

_EXAMPLES = """\
bivlife warranty claims.csv --x years --y km --sold 20000 \\
    --warranty 3 60000 --extend-to 5 100000 --cost 450
bivlife warranty claims.csv --cohorts cohorts.csv --warranty 3 60000 \\
    --extend-to 5 100000 --cost 450 --new-units 50000 --report warranty.html
"""


def add_to(commands: Commands) -> None:
    parser = commands.add_parser(
        "warranty",
        help="forecast claims, and price a longer warranty",
        description=(
            "Forecast first claims under a warranty with two limits. FILE has a row for each\n"
            "first claim: x is the age, and y the usage."
        ),
        usage=(
            "bivlife warranty FILE --warranty X_LIMIT Y_LIMIT\n"
            "         (--sold N | --unclaimed N | --cohorts FILE) [options]"
        ),
        examples=_EXAMPLES,
        exit_codes=True,
    )
    parser.set_defaults(run=run)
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
    fit.add_one_model(parser.add_argument_group("model"))
    add_bootstrap(add_intervals(parser))
    add_output(parser, of_fit=True)
    source.add_source(parser)


def run(options: Options) -> Exit:
    _check_limits(options)
    limits = filter(None, (options.warranty, options.extend_to))
    options.questions = [Question("warranty_probability", tuple(each)) for each in limits]
    plan = Plan.of_one_model(options, models.with_two_scales())
    output = Output(options, options.file, options.cohorts)
    if options.model not in (None, *models.with_two_scales()):
        output.notes.add(
            f"The model {options.model} puts x and y on one scale of time. If they are age "
            "and usage, its answers depend on their units: choose another, or none."
        )
    data, names = claims.read_claims(options, output.notes)
    analyses = analyse(plan, data, None, output.notes)
    (analysis,) = analyses
    with output.notes.collecting():
        outlooks = outlooks_of(analysis.best, options)
    sentences = in_sentences(outlooks, options, names)
    output.also("save", lambda: fit.saved(analyses))
    output.also("report", lambda: report(analyses, output.notes, options.file, names, sentences))
    output.result(
        text=lambda: prose.describe_fit(analysis, names, sentences),
        document=lambda: (
            fit.heading(options, plan)
            | {"forecasts": [each.record() for each in outlooks], "fit": fit.record(analysis)}
        ),
        rows=lambda: [each.row() | {"model": analysis.best.model} for each in outlooks],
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
