"""`bivlife sample` and `bivlife simulate`: samples from a model, and how well they estimate it."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from bivlife import datasets
from bivlife._cli import arguments, models, questions
from bivlife._cli.arguments import Commands, Options
from bivlife._cli.console import Exit
from bivlife._cli.output import Output, Record, add_output, add_output_file
from bivlife._cli.questions import Interval, add_intervals, add_seed, kind_of, seed_of
from bivlife._data.pairs import Pairs
from bivlife._model.distribution import points_of
from bivlife._model.naming import variant_of
from bivlife._results.estimator import model_to_fit
from bivlife._simulation.simulate import simulate

_SAMPLE_EXAMPLES = """\
bivlife sample --dataset parallel_type1 -o pumps.csv
bivlife sample --model load-sharing shape=2 scale=900 load=3 -n 200 \\
    --censoring type1:1000:1000 --seed 1 | bivlife fit -
"""
_DEFAULT_SIZE = 100
_ROWS_A_PIECE = 1 << 16


def add_sample(commands: Commands) -> None:
    parser = commands.add_parser(
        "sample",
        run=run_sample,
        help="write pairs from a model, or a bundled sample, as CSV",
        description=f"Write pairs as CSV, with every digit.\n\n{models.list_of_models()}",
        usage="bivlife sample (--model MODEL NAME=VALUE ... | --dataset NAME) [options]",
        examples=_SAMPLE_EXAMPLES,
    )
    group = parser.add_argument_group("what to write")
    origin = group.add_mutually_exclusive_group(required=True)
    models.add_model(origin, "draw from this model")
    origin.add_argument(
        "--dataset",
        type=arguments.one_of(datasets.NAMES),
        metavar="NAME",
        help=f"a bundled sample: {', '.join(datasets.NAMES)}",
    )
    models.add_parameters(group)
    models.add_variant(group)
    group.add_argument("-n", type=arguments.whole(1), help=f"how many pairs ({_DEFAULT_SIZE})")
    models.add_censoring(group)
    group.add_argument("--seed", type=arguments.whole(0), help="the same seed gives the same pairs")
    add_output_file(group)


def run_sample(options: Options) -> Exit:
    if options.output.lower().endswith(".json"):
        raise ValueError("A sample is written as CSV. Name a .csv file.")
    output = Output(options)
    if options.model is not None:
        size = options.n or _DEFAULT_SIZE
        pairs = models.distribution_of(options).sample(size, options.censoring, options.seed)
    elif options.parameters or options.n or models.variant_in(options):
        raise ValueError(
            "A bundled sample takes no parameters and no -n, --margins or --joins. They go with "
            "--model."
        )
    else:
        pairs = datasets.load(options.dataset)
        if options.censoring is not None:
            pairs = pairs.censor(options.censoring, options.seed)
    output.write(_as_csv(pairs))
    return Exit.DONE


def _as_csv(pairs: Pairs) -> Iterator[str]:
    """PyArrow writes the shortest digits that read back as the same float."""
    import pyarrow.csv

    flags = pairs.x_event.view(np.uint8), pairs.y_event.view(np.uint8)
    lives = dict(zip(("x", "y", "x_event", "y_event"), (pairs.x, pairs.y, *flags), strict=True))
    table = pyarrow.table({**lives, **pairs.covariates})
    # The bundled levels are plain words.
    form = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    yield ",".join(table.column_names) + "\n"
    for batch in table.to_batches(_ROWS_A_PIECE):
        piece = pyarrow.BufferOutputStream()
        pyarrow.csv.write_csv(batch, piece, form)
        yield piece.getvalue().to_pybytes().decode()


_SIMULATE_EXAMPLES = """\
bivlife simulate --model load-sharing shape=2 scale=900 load=3 -n 30 --parallel 500
bivlife simulate --model marshall-olkin rate1=1 rate2=1 rate3=0.5 --fix shape=1 \\
    -n 50 --censoring type1:1:1 --replicates 1e6 --workers 2 --seed 1 --csv
"""


def add_simulate(commands: Commands) -> None:
    parser = commands.add_parser(
        "simulate",
        run=run_simulate,
        help="measure bias, error and coverage on samples from a model",
        description=(
            "Draw many samples from a model and fit each, to see how well a test plan would\n"
            f"estimate the parameters and answer the questions.\n\n{models.list_of_models()}"
        ),
        usage="bivlife simulate --model MODEL NAME=VALUE ... -n N [options]",
        examples=_SIMULATE_EXAMPLES,
    )
    group = parser.add_argument_group("the study")
    models.add_model(group, "the true model", required=True)
    models.add_parameters(group)
    models.add_variant(group)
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
    models.add_variant(group, "fit-", " of that fit")
    models.add_constraints(group)
    add_seed(group)
    group.add_argument(
        "--workers",
        type=arguments.whole(1),
        default=1,
        metavar="N",
        help="threads, which do not change the result",
    )
    questions.add_questions(parser)
    add_intervals(parser, "transformed")
    add_output(parser)


def run_simulate(options: Options) -> Exit:
    truth, fitted = models.distribution_of(options), options.fit or options.model
    inherited = {k: v for k, v in models.variant_in(options).items() if models.takes(fitted, [k])}
    estimator = models.estimator_of(fitted, inherited | models.variant_in(options, "fit_"), options)
    true_model, model = points_of(truth).model, model_to_fit(estimator)
    if not (model.has_law_of(true_model) or options.questions):
        raise ValueError("Two models share no parameters. Ask a question, such as --series T.")
    interval = Interval(*kind_of(options, method="transformed"))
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
    law = {"margins": true_model.margins, "joins": true_model.joins}
    document: Record = {
        "truth": {"model": options.model, **law, "parameters": truth.params},
        "estimator": {"model": fitted, **variant_of(model), "fixed": estimator.fixed},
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
