"""`bivlife simulate`: how well a test plan would estimate."""

from dataclasses import asdict

from bivlife._cli import arguments, models, questions
from bivlife._cli.arguments import Commands, Options
from bivlife._cli.exits import Exit
from bivlife._cli.formats import Record
from bivlife._cli.interval import Interval, add_intervals, add_seed, seed_of
from bivlife._cli.output import Output, add_output
from bivlife._simulation.simulate import simulate

_EXAMPLES = """\
bivlife simulate --model load-sharing shape=2 scale=900 load=3 -n 30 --parallel 500
bivlife simulate --model marshall-olkin rate1=1 rate2=1 rate3=0.5 --fix shape=1 \\
    -n 50 --censoring type1:1:1 --replicates 1e6 --workers 2 --seed 1 --csv
"""


def add_to(commands: Commands) -> None:
    parser = commands.add_parser(
        "simulate",
        help="measure bias, error and coverage on samples from a model",
        description=(
            "Draw many samples from a model and fit each, to see how well a test plan would\n"
            f"estimate the parameters and answer the questions.\n\n{models.list_of_models()}"
        ),
        usage="bivlife simulate --model MODEL NAME=VALUE ... -n N [options]",
        examples=_EXAMPLES,
    )
    parser.set_defaults(run=run)
    group = parser.add_argument_group("the study")
    models.add_model(group, "the true model", required=True)
    models.add_parameters(group)
    group.add_argument("-n", type=arguments.whole(1), required=True, help="pairs in a sample")
    group.add_argument(
        "--replicates",
        type=arguments.whole(1),
        default=1000,
        metavar="N",
        help="how many samples (default %(default)s)",
    )
    models.add_censoring(group)
    models.add_model(group, "the model to fit, if not the true one", flag="--fit")
    models.add_fix(group)
    add_seed(group)
    group.add_argument(
        "--workers",
        type=arguments.whole(1),
        default=1,
        metavar="N",
        help="threads, which do not change the result",
    )
    questions.add_questions(parser)
    add_intervals(parser)
    add_output(parser)


def run(options: Options) -> Exit:
    truth, fitted = models.distribution_of(options), options.fit or options.model
    estimator = models.estimator_of(fitted, arguments.settings_by_name(options.fix))
    if fitted != options.model and not options.questions:
        raise ValueError("Two models share no parameters. Ask a question, such as --series T.")
    interval = Interval(options.level, options.method, options.information, options.side)
    output, seed = Output(options), seed_of(options)
    with output.notes.collecting():
        study = simulate(
            truth,
            options.n,
            options.replicates,
            estimator,
            options.censoring,
            {question.name: question.of for question in options.questions},
            seed,
            options.workers,
            **interval.keywords,
        )
    results = [{"name": name, **asdict(result)} for name, result in study.items()]
    document: Record = {
        "truth": {"model": options.model, "parameters": truth.params},
        "estimator": {"model": fitted, "fixed": estimator.fixed},
        "n": options.n,
        "replicates": options.replicates,
        "censoring": options.censoring and arguments.scheme_as_text(options.censoring),
        "seed": seed,
        "interval": vars(interval),
        "statuses": study.counts,
        "results": results,
    }
    output.result(
        text=lambda: f"{study} The seed is {seed}.",
        document=lambda: document,
        rows=lambda: [result | {"seed": seed} for result in results],
    )
    return Exit.DONE
