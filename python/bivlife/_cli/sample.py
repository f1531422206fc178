"""`bivlife sample`: pairs from a model, or a bundled sample, as CSV."""

from collections.abc import Iterator

import numpy as np

from bivlife import datasets
from bivlife._cli import arguments, models
from bivlife._cli.arguments import Commands, Options
from bivlife._cli.exits import Exit
from bivlife._cli.output import Output, add_output_file
from bivlife._data.pairs import Pairs

_EXAMPLES = """\
bivlife sample --dataset parallel_type1 -o pumps.csv
bivlife sample --model load-sharing shape=2 scale=900 load=3 -n 200 \\
    --censoring type1:1000:1000 --seed 1 | bivlife fit -
"""
_DEFAULT_SIZE = 100
_ROWS_A_PIECE = 1 << 16


def add_to(commands: Commands) -> None:
    parser = commands.add_parser(
        "sample",
        help="write pairs from a model, or a bundled sample, as CSV",
        description=f"Write pairs as CSV, with every digit.\n\n{models.list_of_models()}",
        usage="bivlife sample (--model MODEL NAME=VALUE ... | --dataset NAME) [options]",
        examples=_EXAMPLES,
    )
    parser.set_defaults(run=run)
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
    group.add_argument("-n", type=arguments.whole(1), help=f"how many pairs ({_DEFAULT_SIZE})")
    models.add_censoring(group)
    group.add_argument("--seed", type=arguments.whole(0), help="the same seed gives the same pairs")
    add_output_file(group)


def run(options: Options) -> Exit:
    if options.output.lower().endswith(".json"):
        raise ValueError("A sample is written as CSV. Name a .csv file.")
    output = Output(options)
    if options.model is not None:
        size = options.n or _DEFAULT_SIZE
        pairs = models.distribution_of(options).sample(size, options.censoring, options.seed)
    elif options.parameters or options.n:
        raise ValueError("A bundled sample takes no parameters and no -n. They go with --model.")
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
    table = pyarrow.table([pairs.x, pairs.y, *flags], names=["x", "y", "x_event", "y_event"])
    yield ",".join(table.column_names) + "\n"
    for batch in table.to_batches(_ROWS_A_PIECE):
        piece = pyarrow.BufferOutputStream()
        pyarrow.csv.write_csv(batch, piece, pyarrow.csv.WriteOptions(include_header=False))
        yield piece.getvalue().to_pybytes().decode()
