"""`bivlife fit` and `bivlife compare`: estimates and answers from a file."""

import json
from collections.abc import Sequence

from bivlife._cli import models, questions, source, summary
from bivlife._cli.analysis import Analysis, Names, analyse_file, exit_code
from bivlife._cli.arguments import Commands, Group, Options, Parser
from bivlife._cli.console import Exit
from bivlife._cli.models import Plan, add_study_design
from bivlife._cli.output import Output, Record, add_output
from bivlife._cli.questions import add_bootstrap, add_intervals
from bivlife._cli.terms import add_terms

_FIT_EXAMPLES = """\
bivlife fit log.csv --series 1000
bivlife fit log.xlsx --x pump --y motor --parallel 5000 --report pumps.html
bivlife fit log.csv --model marshall-olkin --fix shape=2 --stress-strength
bivlife fit log.csv --series 1000 --side lower --level 0.9 --method profile
bivlife fit twins.csv --model gaussian --margins lognormal --shared shape:scale
bivlife fit lots.csv --model downton --by lot --series 1000 -o results.csv
bivlife fit hot.csv --both 'arrhenius(temp_c) + site' --at temp_c=50 site=B \\
    --b-life parallel 10 --side lower
"""


def add_fit(commands: Commands) -> None:
    parser = commands.add_parser(
        "fit",
        run=run_fit,
        help="fit a model to a file, and answer questions about it",
        description=f"Fit a model to pairs of lifetimes.\n\n{models.list_of_models()}",
        usage="bivlife fit FILE [options]",
        examples=_FIT_EXAMPLES,
        exit_codes=True,
    )
    group = parser.add_argument_group("model")
    add_one_model(group)
    add_study_design(group)
    add_terms(parser)
    questions.add_questions(parser)
    add_file_options(parser)


def add_file_options(parser: Parser, *, of_fit: bool = True, long: bool = True) -> None:
    """What every command that fits a file takes last."""
    add_bootstrap(add_intervals(parser))
    add_output(parser, of_fit=of_fit)
    source.add_source(parser, long=long)


def add_one_model(group: Group) -> None:
    models.add_model(group, "without it, the models are compared and the lowest AIC answers")
    models.add_variant(group)
    models.add_constraints(group)


def run_fit(options: Options) -> Exit:
    plan, output = Plan.of(options), Output(options, options.file)
    analyses, names = analyse_file(plan, options, output.notes)
    keep(output, analyses, options.file, names)
    output.result(
        text=lambda: summary.by_group(analyses, lambda each: summary.describe_fit(each, names)),
        document=lambda: heading(options, plan) | {"fits": [a.fit_record() for a in analyses]},
        rows=lambda: [each.row(each.best) for each in analyses],
    )
    return exit_code(analyses)


def heading(options: Options, plan: Plan) -> Record:
    return {"file": options.file, "interval": vars(plan.interval)}


def keep(
    output: Output,
    analyses: list[Analysis],
    file: str,
    names: Names,
    conclusions: Sequence[str] = (),
) -> None:
    """Write the files of --save and --report."""
    output.also("save", lambda: _saved(analyses))
    output.also("report", lambda: summary.report(analyses, output.notes, file, names, conclusions))


def _saved(analyses: Sequence[Analysis]) -> str:
    """The fit's own JSON; for groups, an object that holds it under each label."""
    fits = {each.label: each.best.fit.to_json() for each in analyses if each.best.found}
    if None in fits:
        return fits[None] + "\n"
    return "{" + ",\n".join(f"{json.dumps(label)}: {fit}" for label, fit in fits.items()) + "}\n"


_COMPARE_EXAMPLES = """\
bivlife compare log.csv --parallel 5000
bivlife compare log.csv --all --parallel 5000
bivlife compare log.csv --model downton --model marshall-olkin --step 0.5 --json
"""


def add_compare(commands: Commands) -> None:
    parser = commands.add_parser(
        "compare",
        run=run_compare,
        help="rank the models, and show how much the choice matters",
        description=f"Rank the models by AIC, each with its answers.\n\n{models.list_of_models()}",
        usage="bivlife compare FILE [options]",
        examples=_COMPARE_EXAMPLES,
        exit_codes=True,
    )
    group = parser.add_argument_group("models")
    models.add_model(
        group, "repeat it to choose some; without it, the usual eight", action="append"
    )
    purpose = "try every family, or each --model, with all its margins and joins"
    group.add_argument("--all", action="store_true", help=purpose)
    models.add_variant(group)
    models.add_constraints(group)
    add_study_design(group)
    add_terms(parser)
    questions.add_questions(parser)
    add_file_options(parser, of_fit=False)


def run_compare(options: Options) -> Exit:
    plan, output = Plan.of(options), Output(options, options.file)
    analyses, _ = analyse_file(plan, options, output.notes)
    output.result(
        text=lambda: summary.by_group(analyses, summary.describe_comparison),
        document=lambda: heading(options, plan) | {"comparisons": [a.record() for a in analyses]},
        rows=lambda: [a.row(each) for a in analyses for each in a.findings],
    )
    return exit_code(analyses)
