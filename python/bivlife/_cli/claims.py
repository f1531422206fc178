"""Warranty data: a file of claims, and the units without one."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from bivlife._cli import arguments, source
from bivlife._cli.arguments import Group, Options
from bivlife._cli.console import Notes
from bivlife._data.columns import reject
from bivlife._data.pairs import Pairs
from bivlife._errors import DataError
from bivlife._files import Table

_COHORT_COLUMNS = ("unclaimed", "x_limit", "y_limit")


def add_fleet(group: Group) -> None:
    fleet = group.add_mutually_exclusive_group(required=True)
    fleet.add_argument(
        "--sold",
        type=arguments.whole(1),
        metavar="N",
        help="how many units were sold, if all have reached the end of the warranty",
    )
    fleet.add_argument(
        "--unclaimed",
        type=arguments.whole(0),
        metavar="N",
        help="the same, less those with a claim",
    )
    fleet.add_argument(
        "--cohorts",
        metavar="FILE",
        help="for units of different ages: a row for each cohort, with the columns unclaimed, "
        "x_limit and y_limit (the limits that it has reached)",
    )
    group.add_argument("--cohorts-sheet", metavar="NAME", help="the sheet of that file")


def read_claims(options: Options, notes: Notes) -> tuple[Pairs, tuple[str, str]]:
    """The data, and the names of its two scales."""
    if options.file == options.cohorts == "-":
        raise ValueError("Standard input can give the claims or the cohorts, but not both.")
    table = source.read_pairs(options)
    claims = table.pairs
    assert claims is not None
    with _about(options.file, table, "x", "y"):
        _require_plain_claims(claims)
    if options.cohorts is None:
        x_limit, y_limit = options.warranty
        with _about(options.file, table, "x", "y"):
            data = Pairs.from_claims(
                claims.x,
                claims.y,
                unclaimed=_unclaimed(options, claims),
                x_limit=x_limit,
                y_limit=y_limit,
            )
    else:
        cohorts = source.read_numbers(
            options.cohorts, _COHORT_COLUMNS, options, options.cohorts_sheet
        )
        with (
            _about(options.file, table, "x", "y"),
            _about(options.cohorts, cohorts, *_COHORT_COLUMNS),
        ):
            data = Pairs.from_claims(claims.x, claims.y, **cohorts.numbers)
        _note_wider_cohorts(cohorts, options.warranty, notes)
    if claims.weights is not None and data.weights is not None:
        weights = np.concatenate([claims.weights, data.weights[len(claims) :]])
        data = Pairs._trusted(**data._columns() | {"weights": weights})
    return data, table.names


@contextmanager
def _about(file: str, table: Table, *columns: str) -> Iterator[None]:
    """An error in one of `columns` gets the name of `file` and the line."""
    try:
        yield
    except DataError as error:
        if error.column not in (*columns, None) or error.__cause__:
            raise
        with source.naming(file), table.naming_lines():
            raise


def _require_plain_claims(claims: Pairs) -> None:
    if claims.kind != "right-censored" or claims._truncated:
        raise DataError(
            "Claims are exact pairs, without intervals or late entry. For such data, use "
            "bivlife fit --warranty."
        )
    advice = "List only the claims, and count the other units with --sold or --cohorts."
    reject(~claims.x_event, "x", "is censored", advice, claims.x)
    reject(~claims.y_event, "y", "is censored", advice, claims.y)


def _unclaimed(options: Options, claims: Pairs) -> float:
    if options.sold is None:
        return float(options.unclaimed)
    if options.sold < claims._count():
        raise DataError(
            f"There are {claims._count():,.12g} claims, but only {options.sold:,} units were "
            "--sold. List each unit's first claim only."
        )
    return float(options.sold - claims._count())


def _note_wider_cohorts(cohorts: Table, warranty: tuple[float, float], notes: Notes) -> None:
    for name, limit in zip(("x_limit", "y_limit"), warranty, strict=True):
        if (most := cohorts.numbers[name].max()) > limit:
            notes.add(
                f"A cohort has {name} {most:g}, beyond the warranty's {limit:g}. That is right "
                "only if its claims were recorded so far; if not, give it the warranty's limit."
            )
