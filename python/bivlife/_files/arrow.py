"""What PyArrow reads for us: Parquet files, and the regular stretches of a long text file."""

import re
from collections.abc import Iterator, Mapping

import pyarrow
import pyarrow.csv
import pyarrow.parquet
from pyarrow import types

from bivlife._files.grid import Block, Cells, Grid, Layout, as_cell, reporting_damage
from bivlife._files.header import names_of
from bivlife._files.source import require_within_limits

_KIND = "a Parquet file"


def read_parquet(content: bytes) -> Grid:
    with reporting_damage(_KIND):
        stream = pyarrow.BufferReader(content)
        file = pyarrow.parquet.ParquetFile(stream, page_checksum_verification=True)
        groups = [file.metadata.row_group(index) for index in range(file.num_row_groups)]
        require_within_limits(
            size=sum(group.total_byte_size for group in groups),
            rows=sum(group.num_rows for group in groups),
        )
        names = names_of(file.schema_arrow.names)
    return Layout(names, None, "Row", point_is_usual=True), _blocks(file)


def _blocks(file: pyarrow.parquet.ParquetFile) -> Iterator[Block]:
    row = 1
    with reporting_damage(_KIND):
        for batch in file.iter_batches(use_threads=False):
            batch.validate(full=True)
            if batch.num_rows:
                yield Block(range(row, row + batch.num_rows), list(map(_cells, batch.columns)))
            row += batch.num_rows
        if row - 1 != file.metadata.num_rows:
            raise ValueError(f"{row - 1} of {file.metadata.num_rows} rows were found")


def _cells(column: pyarrow.Array) -> Cells:
    kind = column.type
    is_number = types.is_floating(kind) or types.is_integer(kind) or types.is_boolean(kind)
    if not column.null_count and (is_number or types.is_string(kind)):
        array = column.to_numpy(zero_copy_only=False)
        cells: Cells = array if is_number else array.tolist()
        return cells
    if types.is_duration(kind):
        # As text it would be a bare count of whatever unit the writer used.
        return [f"{count} {kind.unit}" for count in column.cast("int64").to_pylist()]
    if types.is_temporal(kind):
        column = column.cast("string")
    return list(map(as_cell, column.to_pylist()))


def split_regular(text: str, layout: Layout, delimiter: str) -> list[Cells] | None:
    """The columns of `text`, or None unless each line is one full row with plain quoting."""
    inside = f"[^{re.escape(delimiter)}\n]"
    # PyArrow would keep repeated spaces as cells, and drop a byte-order mark from the first.
    if delimiter == " " or text.startswith("\ufeff"):
        return None
    if '"' in re.sub(f'"(?<!{inside}")[^"\n]*"(?!{inside})', "", text):
        return None
    for numeric in (layout.numeric, {}):
        try:
            table = _read_csv(text, len(layout.names), delimiter, numeric)
        except ValueError:
            continue
        columns = [_cells(column.combine_chunks()) for column in table.columns]
        # A blank row shows by a number that fails to parse, or else by its first cell.
        if numeric or all(str(cell).strip() for cell in columns[0]):
            return columns
    return None


def _read_csv(text: str, width: int, delimiter: str, numeric: Mapping[int, str]) -> pyarrow.Table:
    kinds = {str(at): "float64" if at in numeric else "string" for at in range(width)}
    return pyarrow.csv.read_csv(
        pyarrow.BufferReader(text.encode()),
        pyarrow.csv.ReadOptions(column_names=list(kinds), use_threads=False),
        pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            column_types=kinds, null_values=[], decimal_point=next(iter(numeric.values()), ".")
        ),
    )
