"""`bivlife compare`: the models ranked on a file, with each one's answers."""

from bivlife._cli import arguments, models, prose, questions, source
from bivlife._cli.analyse import analyse_file, exit_code
from bivlife._cli.arguments import Commands, Options
from bivlife._cli.exits import Exit
from bivlife._cli.fit import heading
from bivlife._cli.interval import add_bootstrap, add_intervals
from bivlife._cli.output import Output, add_output
from bivlife._cli.plan import Plan, add_study_design
from bivlife._families import ESTIMATORS
from bivlife._inference.estimator import Estimator

_EXAMPLES = """\
bivlife compare log.csv --parallel 5000
bivlife compare log.csv --model downton --model marshall-olkin --step 0.5 --json
"""


def add_to(commands: Commands) -> None:
    parser = commands.add_parser(
        "compare",
        help="rank the models, and show how much the choice matters",
        description=f"Rank the models by AIC, each with its answers.\n\n{models.list_of_models()}",
        usage="bivlife compare FILE [options]",
        examples=_EXAMPLES,
        exit_codes=True,
    )
    parser.set_defaults(run=run)
    group = parser.add_argument_group("models")
    models.add_model(group, "repeat it to choose some; without it, all", action="append")
    models.add_fix(group)
    add_study_design(group)
    questions.add_questions(parser)
    add_bootstrap(add_intervals(parser))
    add_output(parser)
    source.add_source(parser)


def run(options: Options) -> Exit:
    plan = Plan.of(options, _estimators(options), compares=True)
    output = Output(options, options.file)
    analyses, _ = analyse_file(plan, options, output.notes)
    output.result(
        text=lambda: prose.by_group(analyses, prose.describe_comparison),
        document=lambda: (
            heading(options, plan)
            | {"comparisons": [a.record() | {"models": a.ranked_records()} for a in analyses]}
        ),
        rows=lambda: [a.row() | each.row(a.ranking(each)) for a in analyses for each in a.findings],
    )
    return exit_code(analyses)


def _estimators(options: Options) -> dict[str, Estimator]:
    """A fixed parameter must be in every model, or the ranking would favour those that have it."""
    fixed = arguments.settings_by_name(options.fix)
    if fixed and not options.model:
        raise ValueError("--fix holds a parameter in every model. Choose the models with --model.")
    return {model: models.estimator_of(model, fixed) for model in options.model or ESTIMATORS}
