"""The `bivlife` command."""

import argparse
import sys
from collections.abc import Sequence

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._errors import FitError
from bivlife._families import ESTIMATORS


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="bivlife")
    fit = parser.add_subparsers(required=True).add_parser("fit", help="fit a model to a CSV file")
    fit.add_argument("file", help="with columns x, y, x_event and y_event")
    fit.add_argument("--model", required=True, choices=ESTIMATORS)
    options = parser.parse_args(arguments)
    try:
        table = np.genfromtxt(options.file, delimiter=",", names=True, ndmin=1)
        data = Pairs(*(table[name] for name in ("x", "y", "x_event", "y_event")))
        print(ESTIMATORS[options.model]().fit(data))
    except (OSError, ValueError, FitError) as error:
        print(f"bivlife: {error}", file=sys.stderr)
        return 1
    return 0
