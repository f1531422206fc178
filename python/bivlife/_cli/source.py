"""The options that say how to read a file, and reading it."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from bivlife._cli.arguments import Options, Parser
from bivlife._cli.console import printable, tell
from bivlife._errors import DataError
from bivlife._files import Table, read_table
from bivlife._files.request import ROLES

_COLUMNS = {
    "x": "times of failure or censoring; 16.5+ and 16.5* are censored",
    "x_event": "flags in which 1 or true means failed, or F/S",
    "x_censored": "flags in which 1 or true means censored",
    "x_lower": "the last inspection passed, in place of a time",
    "x_upper": "the first inspection failed, or inf",
    "x_entry": "ages at late entry",
    "weights": "how many units each row stands for",
}
_NOTATION = {
    "sheet": ("NAME", "the sheet of a workbook"),
    "encoding": ("NAME", "a code page, such as cp1252"),
    "delimiter": ("CHAR", "the separator of cells, or 'tab'"),
    "decimal": ("CHAR", "the decimal mark: . or ,"),
}


def add_source(parser: Parser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, xlsx or Parquet; - is standard input"
    )
    group = parser.add_argument_group(
        "reading the file",
        "A column is used when it bears its option's name, such as x_event. Name\n"
        "another to choose it, or 'none' to say that there is none.",
    )
    for role in ROLES:
        purpose = _COLUMNS.get(role, "the same for the second component")
        group.add_argument(f"--{role.replace('_', '-')}", metavar="COLUMN", help=purpose)
    for name, (metavar, purpose) in _NOTATION.items():
        group.add_argument(f"--{name}", metavar=metavar, help=purpose)


def name_of(file: str) -> str:
    return "standard input" if file == "-" else printable(file)


def read_pairs(options: Options) -> Table:
    given = {role: name for role in ROLES if (name := getattr(options, role)) is not None}
    columns: dict[str, Any] = {
        role: None if name.lower() == "none" else name for role, name in given.items()
    }
    notation = {name: getattr(options, name) for name in _NOTATION}
    with _reading(options.file):
        by = getattr(options, "by", None)
        return read_table(options.file, by=by, as_flags=True, **notation, **columns)


def read_numbers(file: str, names: Sequence[str], options: Options, sheet: str | None) -> Table:
    """Columns of a second file, written in the same way as the first."""
    notation = {name: getattr(options, name) for name in _NOTATION}
    notation["sheet"] = sheet
    with _reading(file):
        return read_table(file, numbers=names, as_flags=True, **notation)


@contextmanager
def naming(file: str) -> Iterator[None]:
    """A DataError inside gets the file's name."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{name_of(file)}: {error}") from error


@contextmanager
def _reading(file: str) -> Iterator[None]:
    if file == "-" and sys.stdin is not None and sys.stdin.isatty():
        tell("note", "Reading the table from the keyboard. End it with Ctrl-D.")
    try:
        with naming(file):
            yield
    except OSError as error:
        raise OSError(f"Cannot read {file!r}: {error.strerror or error}.") from error
