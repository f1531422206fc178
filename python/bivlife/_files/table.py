"""A file's pairs, labels or plain columns, for `read` and the command line."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from bivlife._data.frames import ColumnName
from bivlife._data.pairs import Pairs
from bivlife._errors import DataError
from bivlife._files.assemble import assemble
from bivlife._files.grid import Grid
from bivlife._files.request import Request
from bivlife._files.scan import Scan
from bivlife._files.source import Source, load
from bivlife._files.text import read_text
from bivlife._files.workbook import read_workbook
from bivlife._types import Floats

_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or has a password. Save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF document. Export the table as xlsx or CSV",
}


@dataclass(frozen=True)
class Table:
    """What `read_table` found: `pairs` or else `numbers`, and `labels` if asked for."""

    pairs: Pairs | None
    labels: NDArray[np.object_] | None
    numbers: Mapping[str, Floats]
    _scan: Scan = field(repr=False)

    @property
    def names(self) -> tuple[str, str]:
        """The headers of the two columns of times, or "x" and "y" for intervals."""
        chosen, headers = self._scan.chosen, self._scan.layout.names
        x, y = (headers[chosen[side]] if side in chosen else side for side in "xy")
        return x, y

    @contextmanager
    def naming_lines(self) -> Iterator[None]:
        """Inside, a DataError about a row of one of this file's columns names its line."""
        with _naming_lines(self._scan):
            yield


def read_table(
    source: Source,
    *,
    by: str | None = None,
    numbers: Sequence[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    as_flags: bool = False,
    **columns: ColumnName,
) -> Table:
    """Read a file as `read` does, with the labels in the column `by`.

    With `numbers`, read those columns instead of pairs. With `as_flags`, messages spell options
    as the command line does: `--x-event F` for `x_event="F"`, and `--x-event none` for None.
    """
    delimiter = "\t" if delimiter in ("tab", r"\t") else delimiter
    request = Request(columns | {"by": by}, numbers, sheet, encoding, delimiter, decimal, as_flags)
    scan = Scan(_open_grid(source, request), request)
    with _naming_lines(scan):
        pairs = None if numbers else assemble(scan)
    arrays, scan.arrays = scan.arrays, {}
    return Table(pairs, arrays.get("by"), {name: arrays[name] for name in numbers}, scan)


def _open_grid(source: Source, request: Request) -> Grid:
    """The content tells the format: a stream has no extension, and extensions lie."""
    content, was_text = load(source)
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, request)
    if request.sheet is not None:
        raise DataError(f"The file is not an xlsx workbook. Leave out {request.option('sheet')}.")
    # A header may begin with PAR1 too, but text never has the footer's zero byte.
    if content.startswith(b"PAR1") and b"\0" in content:
        from bivlife._files.arrow import read_parquet

        return read_parquet(content)
    for start, problem in _UNREADABLE.items():
        if content.startswith(start):
            raise DataError(f"The file is {problem}.")
    return read_text(content, replace(request, encoding=None) if was_text else request)


@contextmanager
def _naming_lines(scan: Scan) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        column = error.column or ""
        # Beside intervals, a column of exact times stands for both bounds.
        role = column if column in scan.chosen else re.sub("_(lower|upper)$", "", column)
        detail = str(error).partition("(counting from 0): ")[2]
        if error.row is not None and role in scan.chosen and detail:
            others = f" (the first of {error.count:,} such rows)" if error.count != 1 else ""
            value, _, advice = detail.partition(". ")
            place = scan.place(error.row, role)
            error.args = (f"{place}: {column} {error.problem}: {value}{others}. {advice}",)
        raise
