"""The form to which every format is brought: named columns of raw cells, a block at a time."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bivlife._errors import DataError

Cell: TypeAlias = str | float
Cells: TypeAlias = Sequence[Cell] | NDArray[Any]
# The number of a line or row as an editor shows it, and its cells.
Row: TypeAlias = tuple[int, Sequence[Cell]]

BLOCK_ROWS = 10_000


class MarkedNumber(float):
    """A number that a spreadsheet shows with a censoring mark."""


class Block(NamedTuple):
    lines: Sequence[int]
    columns: Sequence[Cells]


@dataclass(frozen=True)
class Layout:
    """What is known of a table before its rows are read."""

    names: Sequence[str]
    header_line: int | None
    line_word: str
    # Whether 1.234 can be taken for a decimal fraction without other evidence.
    point_is_usual: bool
    # Kept up as rows are read: columns that the next block may give as floats, which is quicker,
    # with their decimal mark.
    numeric: dict[int, str] = field(default_factory=dict)

    def place(self, line: int | None, column: int) -> str:
        name = quoted(self.names[column]) if self.names[column] else column + 1
        return f"Column {name}" if line is None else f"{self.line_word} {line}, column {name}"


Grid: TypeAlias = tuple[Layout, Iterator[Block]]


class CellError(Exception):
    """The cell at `row` cannot be used; the caller knows its line and column."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(problem)
        self.row = row


def quoted(cell: Cell) -> str:
    """A cell for a message: short, with control characters escaped and undecoded bytes marked."""
    text = re.sub("[\udc80-\udcff]", "\ufffd", str(cell))
    return repr(text if len(text) <= 60 else text[:57] + "...")


def as_cell(value: object) -> Cell:
    """Dates and other typed values become text, so that none passes for a number."""
    if value is None:
        return ""
    return value if isinstance(value, str | int | float) else str(value)


def as_list(cells: Cells) -> Sequence[Cell]:
    return cells.tolist() if isinstance(cells, np.ndarray) else cells


def is_blank(cells: Iterable[Cell]) -> bool:
    return not "".join(map(str, cells)).strip()


def blocks_of(rows: Iterator[Row]) -> Iterator[Block]:
    """Turn rows of equal length into columns."""
    while batch := list(islice(rows, BLOCK_ROWS)):
        lines, cells = zip(*batch, strict=True)
        yield Block(lines, list(zip(*cells, strict=True)))


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
    """The libraries raise nearly every type of exception on a damaged file."""
    try:
        yield
    except DataError:
        raise
    except Exception as error:
        raise DataError(
            f"The file is damaged, or is not {kind} ({type(error).__name__}: "
            f"{quoted(str(error))}). Export it again."
        ) from error
