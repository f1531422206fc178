"""`bivlife fit`: estimates and answers from a file."""

import json
from collections.abc import Sequence

from bivlife._cli import models, prose, questions, source
from bivlife._cli.analyse import analyse_file, exit_code
from bivlife._cli.arguments import Commands, Group, Options
from bivlife._cli.exits import Exit
from bivlife._cli.finding import Analysis
from bivlife._cli.formats import Record
from bivlife._cli.interval import add_bootstrap, add_intervals
from bivlife._cli.output import Output, add_output
from bivlife._cli.plan import Plan, add_study_design
from bivlife._cli.report import report
from bivlife._families import ESTIMATORS

_EXAMPLES = """\
bivlife fit log.csv --series 1000
bivlife fit log.xlsx --x pump --y motor --parallel 5000 --report pumps.html
bivlife fit log.csv --model marshall-olkin --fix shape=2 --stress-strength
bivlife fit log.csv --series 1000 --side lower --level 0.9 --method profile
bivlife fit lots.csv --model downton --by lot --series 1000 -o results.csv
"""


def add_to(commands: Commands) -> None:
    parser = commands.add_parser(
        "fit",
        help="fit a model to a file, and answer questions about it",
        description=f"Fit a model to pairs of lifetimes.\n\n{models.list_of_models()}",
        usage="bivlife fit FILE [options]",
        examples=_EXAMPLES,
        exit_codes=True,
    )
    parser.set_defaults(run=run)
    group = parser.add_argument_group("model")
    add_one_model(group)
    add_study_design(group)
    questions.add_questions(parser)
    add_bootstrap(add_intervals(parser))
    add_output(parser, of_fit=True)
    source.add_source(parser)


def add_one_model(group: Group) -> None:
    models.add_model(group, "without it, the models are compared and the lowest AIC answers")
    models.add_fix(group)


def run(options: Options) -> Exit:
    plan, output = Plan.of_one_model(options, ESTIMATORS), Output(options, options.file)
    analyses, names = analyse_file(plan, options, output.notes)
    output.also("save", lambda: saved(analyses))
    output.also("report", lambda: report(analyses, output.notes, options.file, names))
    output.result(
        text=lambda: prose.by_group(analyses, lambda each: prose.describe_fit(each, names)),
        document=lambda: heading(options, plan) | {"fits": list(map(record, analyses))},
        rows=lambda: [each.row() | each.best.row() for each in analyses],
    )
    return exit_code(analyses)


def heading(options: Options, plan: Plan) -> Record:
    return {"file": options.file, "interval": vars(plan.interval)}


def record(analysis: Analysis) -> Record:
    ranked = None if analysis.comparison is None else analysis.ranked_records()
    return analysis.record() | analysis.best.record() | {"models": ranked}


def saved(analyses: Sequence[Analysis]) -> str:
    """The fit's own JSON; for groups, an object that holds it under each label."""
    fits = {each.label: each.best.fit.to_json() for each in analyses if each.best.found}
    if None in fits:
        return fits[None] + "\n"
    return "{" + ",\n".join(f"{json.dumps(label)}: {fit}" for label, fit in fits.items()) + "}\n"
