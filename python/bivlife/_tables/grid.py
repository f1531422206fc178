"""The form to which every table is brought: named columns of raw cells, a block at a time."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bivlife._errors import DataError
from bivlife._tables.request import encoding_advice
from bivlife._types import Indices, is_null

Cell: TypeAlias = str | float
# An array holds numbers, booleans, dates or durations, with NaN or NaT where one is missing.
Cells: TypeAlias = Sequence[Cell] | NDArray[Any]
# The number of a line or row as an editor shows it, and its cells.
Row: TypeAlias = tuple[int, Sequence[Cell]]

BLOCK_ROWS = 10_000
# As R, pandas, SQL, SAS, Minitab and Excel write that there is no value.
_MISSING = {"", "na", "n/a", "nan", "nat", "<na>", "null", "none", "#n/a", *".*-\u2013\u2014"}


class MarkedNumber(float):
    """A number that a spreadsheet shows with a censoring mark."""


class UniversalTimes(np.ndarray[Any, Any]):
    """Dates that had a time zone, and are now in UTC."""


class Block(NamedTuple):
    """`fetch(column, rows)` converts on demand, so that an unused column spoils nothing."""

    lines: Sequence[int]
    fetch: Callable[[int, slice], Cells]

    @classmethod
    def of(cls, lines: Sequence[int], columns: Sequence[Cells]) -> Block:
        return cls(lines, lambda column, rows: columns[column][rows])

    def cells(self, column: int, count: int | None = None) -> Cells:
        return self.fetch(column, slice(0, count))

    def without_first_row(self) -> Block:
        def fetch(column: int, rows: slice) -> Cells:
            start, stop, _ = rows.indices(len(self.lines) - 1)
            return self.fetch(column, slice(start + 1, stop + 1))

        return Block(self.lines[1:], fetch)


@dataclass(frozen=True)
class Layout:
    """What is known of a table apart from its cells."""

    names: Sequence[str]
    header_line: int | None
    line_word: str
    # Whether 1.234 can be taken for a decimal fraction without other evidence.
    point_is_usual: bool
    is_frame: bool = False
    # Where columns have types: a whole column, as its own library holds it.
    typed: Callable[[int], Any] | None = None
    # Kept up as rows are read: columns that the next block may give as floats, which is quicker,
    # with their decimal mark.
    numeric: dict[int, str] = field(default_factory=dict)
    # To be given once the table has been read.
    warnings: list[str] = field(default_factory=list)

    def place(self, line: int | None, column: int) -> str:
        name = quoted(self.names[column]) if self.names[column] else column + 1
        if line is None:
            return f"Column {name}"
        return f"{self.line_word} {line}{' (counting from 0)' * self.is_frame}, column {name}"

    def heading(self, column: int) -> str:
        return self.place(self.header_line, column)

    def doubt(self, message: str, *, strong: bool = True) -> None:
        """A strong doubt stops a file. A frame, which its maker has seen, only gets a warning."""
        if strong and not self.is_frame:
            raise DataError(message)
        self.warnings.append(message)


Grid: TypeAlias = tuple[Layout, Iterator[Block]]


class CellError(Exception):
    """The cell at `row`, the first of `count`, cannot be used; the caller knows its column."""

    def __init__(self, row: int, problem: str, count: int = 1) -> None:
        super().__init__(problem)
        self.row, self.count = row, count


def readable(text: str) -> str:
    """With a mark in place of each byte that could not be decoded."""
    return re.sub("[\udc80-\udcff]", "\ufffd", text)


def quoted(cell: Cell) -> str:
    """A cell for a message: short, and with control characters escaped."""
    text = readable(str(cell))
    return repr(text if len(text) <= 60 else text[:57] + "...")


def as_cell(value: Any) -> Cell:
    """Numbers stay numbers. Dates and durations become ISO text, so that none passes for one."""
    if isinstance(value, str | int | float):
        return value
    if is_null(value):
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    if isinstance(value, np.timedelta64):
        return as_cell(value.astype("m8[us]").item())
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, Integral) or (isinstance(value, Decimal) and str(value).isdigit()):
        return int(value)
    return float(value) if isinstance(value, Real | Decimal) else str(value)


def as_label(text: str) -> str:
    """As written, but for differences that no reader can see."""
    if not (label := unicodedata.normalize("NFC", text.strip())):
        raise ValueError("the label is missing. Fill it in.")
    if not label.isascii() and (advice := encoding_advice(label)):
        raise ValueError(f"{quoted(label)} cannot be decoded.{advice}")
    return label


def as_list(cells: Cells) -> Sequence[Cell]:
    if not isinstance(cells, np.ndarray):
        return cells
    if cells.dtype.kind == "M":
        return [
            "" if text == "NaT" else text.replace("T", " ") for text in cells.astype(str).tolist()
        ]
    return list(map(as_cell, cells)) if cells.dtype.kind == "m" else cells.tolist()


def numbered(values: Sequence[Any] | NDArray[np.object_]) -> tuple[list[Any], Indices]:
    """The distinct values in the order of their first rows, and each row's place among them."""
    places = {value: place for place, value in enumerate(dict.fromkeys(values))}
    return list(places), np.fromiter(map(places.__getitem__, values), np.intp, len(values))


def each_distinct(cells: Cells, convert: Callable[[Any], Any], dtype: type) -> NDArray[Any]:
    """A row for each cell, from one call of `convert` for all that are equal.

    It raises ValueError to say what is wrong with a cell.
    """
    distinct, which = numbered(as_list(cells))
    values, problems = [], {}
    for place, cell in enumerate(distinct):
        try:
            values.append(convert(cell))
        except ValueError as error:
            problems[place] = str(error)
    if problems:
        rows = np.flatnonzero(np.isin(which, list(problems)))
        raise CellError(int(rows[0]), problems[which[rows[0]]], len(rows))
    return np.array(values, dtype)[which]


def is_blank(cells: Iterable[Cell]) -> bool:
    return not "".join(map(str, cells)).strip()


def is_missing(cell: Cell) -> bool:
    return cell.strip().lower() in _MISSING if isinstance(cell, str) else cell != cell


def blocks_of(rows: Iterator[Row]) -> Iterator[Block]:
    """Turn rows of equal length into columns."""
    while batch := list(islice(rows, BLOCK_ROWS)):
        lines, cells = zip(*batch, strict=True)
        yield Block.of(lines, list(zip(*cells, strict=True)))
