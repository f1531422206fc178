"""The options that say how to read a file, and reading it."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from bivlife._cli.arguments import Options, Parser, add, one_of
from bivlife._cli.console import Notes, printable, tell
from bivlife._data.pairs import Pairs
from bivlife._durations import UNITS
from bivlife._errors import DataError
from bivlife._files import read_table
from bivlife._spelling import option
from bivlife._tables.request import DATE_ORDERS, LONG_ROLES, ROLES
from bivlife._tables.table import Table

_COLUMNS = {
    "x": "times of failure or censoring; 16.5+ and 16.5* are censored",
    "x_event": "flags in which 1 or true means failed, or F/S",
    "x_censored": "flags in which 1 or true means censored",
    "x_lower": "the last inspection passed, in place of a time",
    "x_upper": "the first inspection failed, or inf",
    "x_entry": "ages at late entry",
    "x_start": "dates in service, when the times are dates",
    "start": "dates in service of both components",
    "weights": "how many units each row stands for",
    "id": "the unit that a row belongs to",
    "component": "which of the two components it is",
    "time": "as --x, for that component",
}
# These hold for every file of a command, and the others for its first alone.
_NOTATION = "encoding", "delimiter", "decimal", "date_order"
_FIRST_FILE = "sheet", "unit", "as_of", "by", "labels"


def add_source(parser: Parser, *, long: bool) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, xlsx or Parquet; - is standard input"
    )
    group = parser.add_argument_group(
        "reading the file",
        "A column is used when it bears its option's name, such as x_event. Name\n"
        "another to choose it, or 'none' to say that there is none.",
    )
    for role in (role for role in ROLES if role not in LONG_ROLES):
        add(
            group, f"{option(role)} COLUMN", _COLUMNS.get(role, "the same for the second component")
        )
    add(group, "--sheet NAME", "the sheet of a workbook")
    add(group, "--unit UNIT", f"what turns dates and durations into numbers: {', '.join(UNITS)}")
    purpose = "when the data was drawn: an empty date of failure is censored there"
    add(group, "--as-of DATE", purpose)
    add(group, "--encoding NAME", "a code page, such as cp1252")
    add(group, "--delimiter CHAR", "the separator of cells, or 'tab'")
    add(group, "--decimal CHAR", "the decimal mark: . or ,")
    purpose = f"{', '.join(DATE_ORDERS)}: for dates such as 01/02/2024"
    add(group, "--date-order ORDER", purpose, one_of(DATE_ORDERS))
    if long:
        group = parser.add_argument_group("a file with one row a component")
        for role in LONG_ROLES:
            add(group, f"{option(role)} COLUMN", _COLUMNS.get(role, f"as --x-{role}"))
        add(group, "--labels X Y", "the components that are x and y; by default, in sorted order")


def name_of(file: str) -> str:
    return "standard input" if file == "-" else printable(file)


def columns_of(options: Options, roles: Sequence[str]) -> dict[str, str | None]:
    given = {role: name for role in roles if (name := getattr(options, role, None)) is not None}
    return {role: None if name.lower() == "none" else name for role, name in given.items()}


def read_pairs(options: Options, notes: Notes, **settings: Any) -> Table[Pairs]:
    step = options.step
    settings |= {name: getattr(options, name, None) for name in _FIRST_FILE}
    settings["steps"] = step if step is None or isinstance(step, tuple) else (step, step)
    return read_file(options.file, options, notes, **settings, **columns_of(options, ROLES))


def read_file(file: str, options: Options, notes: Notes, **settings: Any) -> Table[Pairs]:
    if file == "-" and sys.stdin is not None and sys.stdin.isatty():
        tell("note", "Reading the table from the keyboard. End it with Ctrl-D.")
    try:
        with naming(file), notes.collecting(name_of(file)):
            return read_table(
                file, **settings, **{name: getattr(options, name) for name in _NOTATION}
            )
    except OSError as error:
        raise OSError(f"Cannot read {file!r}: {error.strerror or error}.") from error


@contextmanager
def naming(file: str) -> Iterator[None]:
    """A DataError inside gets the file's name."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{name_of(file)}: {error}") from error
