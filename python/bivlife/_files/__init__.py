"""Pairs out of CSV, xlsx and Parquet files, as people really save them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bivlife._data.pairs import Pairs
from bivlife._docs import documented
from bivlife._errors import DataError
from bivlife._files.source import Source, load
from bivlife._files.text import read_text
from bivlife._files.workbook import read_workbook
from bivlife._spelling import option
from bivlife._tables.grid import Grid
from bivlife._tables.request import Request
from bivlife._tables.table import Table
from bivlife._types import ColumnName

_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or has a password. Save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF document. Export the table as xlsx or CSV",
}


@documented
def read(
    source: Source,
    *,
    x: ColumnName = ...,
    y: ColumnName = ...,
    x_event: ColumnName = ...,
    y_event: ColumnName = ...,
    x_censored: ColumnName = ...,
    y_censored: ColumnName = ...,
    x_lower: ColumnName = ...,
    x_upper: ColumnName = ...,
    y_lower: ColumnName = ...,
    y_upper: ColumnName = ...,
    weights: ColumnName = ...,
    x_entry: ColumnName = ...,
    y_entry: ColumnName = ...,
    start: ColumnName = ...,
    x_start: ColumnName = ...,
    y_start: ColumnName = ...,
    id: ColumnName = ...,
    component: ColumnName = ...,
    time: ColumnName = ...,
    event: ColumnName = ...,
    censored: ColumnName = ...,
    lower: ColumnName = ...,
    upper: ColumnName = ...,
    entry: ColumnName = ...,
    covariates: Sequence[str] | None = None,
    labels: Sequence[object] | None = None,
    unit: str | None = None,
    as_of: object = None,
    date_order: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> Pairs:
    """Read pairs from a CSV, TSV, xlsx or Parquet file, with one row a unit or one a component.

    {choosing_columns}

    Parameters
    ----------
    source : str, path or file
        A path, "-" for standard input, or an open file.
    {wide_columns}
    {long_columns}
    {table}
    {unit}
    sheet : str, optional
        The name of a workbook's sheet, if more than one holds pairs.
    encoding, delimiter : str, optional
        The code page and the separator of a text file, if it does not show them.

    Returns
    -------
    Pairs
        One row a unit.

    Raises
    ------
    {bad_table}

    Warns
    -----
    {unused_column}

    See Also
    --------
    Pairs.from_frame, Pairs.from_long : The same for a data frame.

    Examples
    --------
    >>> from io import StringIO
    >>> import bivlife as bl
    >>> bl.read(StringIO("Pump;Motor\\n16,5+;12\\n7,25;9*\\n"), x="pump", y="motor")
    <Pairs: 2 pairs; x 1 failed, 1 censored; y 1 failed, 1 censored>
    """
    return read_table(**locals()).pairs


def read_table(source: Source, **options: Any) -> Table[Pairs]:
    """As `read`, with the other options of a `Request` and the column of labels `by`."""
    request = Request.of(**options)
    return Table(_open_grid(source, request), request, Pairs._from_columns)


def _open_grid(source: Source, request: Request) -> Grid:
    """The content tells the format: a stream has no extension, and extensions lie."""
    content, was_text = load(source)
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, request)
    if request.sheet is not None:
        raise DataError(f"The file is not an xlsx workbook. Leave out {option('sheet')}.")
    # A header may begin with PAR1 too, but text never has the footer's zero byte.
    if content.startswith(b"PAR1") and b"\0" in content:
        from bivlife._files.arrow import read_parquet

        return read_parquet(content)
    for start, problem in _UNREADABLE.items():
        if content.startswith(start):
            raise DataError(f"The file is {problem}.")
    return read_text(content, replace(request, encoding=None) if was_text else request)
