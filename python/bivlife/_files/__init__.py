"""Pairs out of CSV, xlsx and Parquet files, as people really save them."""

from bivlife._data.frames import ColumnName
from bivlife._data.pairs import Pairs
from bivlife._files.source import Source
from bivlife._files.table import Table, read_table

__all__ = ["Table", "read", "read_table"]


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
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> Pairs:
    """Read pairs from a CSV, TSV, xlsx or Parquet file.

    A column is used when it bears the argument's own name, in any letter case or spacing. Give
    another name to choose it, or None to say that there is none. Whatever is wrong or ambiguous
    in the file raises a DataError that names the line, the column and the way out.

    Parameters
    ----------
    source
        A path, "-" for standard input, or an open file.
    x, y
        The times. One written as 16.5+, 16.5* or >16.5 is censored.
    x_event, y_event
        Flags in which 1 or true means failed. F/S and failed/suspended are read too.
    x_censored, y_censored
        Flags in which 1 or true means censored.
    x_lower, x_upper, y_lower, y_upper
        Intervals in place of the times, as in `Pairs.from_intervals`.
    weights, x_entry, y_entry
        As in `Pairs`.
    sheet
        The name of a workbook's sheet, if more than one holds pairs.
    encoding, delimiter, decimal
        The code page, the separator and the decimal mark, if the file does not show them.

    >>> from io import StringIO
    >>> read(StringIO("Pump;Motor\\n16,5+;12\\n7,25;9*\\n"), x="pump", y="motor")
    <Pairs: 2 pairs; x 1 failed, 1 censored; y 1 failed, 1 censored>
    """
    table = read_table(
        source,
        x=x,
        y=y,
        x_event=x_event,
        y_event=y_event,
        x_censored=x_censored,
        y_censored=y_censored,
        x_lower=x_lower,
        x_upper=x_upper,
        y_lower=y_lower,
        y_upper=y_upper,
        weights=weights,
        x_entry=x_entry,
        y_entry=y_entry,
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
    )
    assert table.pairs is not None
    return table.pairs
