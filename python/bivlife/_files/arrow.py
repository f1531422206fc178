"""What PyArrow reads for us: Parquet files, and the regular stretches of a long text file."""

import re
from collections.abc import Iterator, Mapping
from functools import partial

import pyarrow
import pyarrow.csv
import pyarrow.parquet

from bivlife._files.source import reporting_damage, require_within_limits
from bivlife._tables.grid import Block, Cells, Grid, Layout
from bivlife._tables.header import names_of
from bivlife._tables.typed import arrow_cells

_KIND = "a Parquet file"


def read_parquet(content: bytes) -> Grid:
    with reporting_damage(_KIND):
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content))
        groups = [file.metadata.row_group(index) for index in range(file.num_row_groups)]
        require_within_limits(
            size=sum(group.total_byte_size for group in groups),
            rows=sum(group.num_rows for group in groups),
        )
        # As a dictionary, text that repeats is measured before it is unpacked.
        kinds = pyarrow.string(), pyarrow.binary(), pyarrow.large_string(), pyarrow.large_binary()
        file = pyarrow.parquet.ParquetFile(
            pyarrow.BufferReader(content),
            read_dictionary=[each.name for each in file.schema_arrow if each.type in kinds],
            page_checksum_verification=True,
        )
        names = names_of(file.schema_arrow.names)
    layout = Layout(names, None, "Row", point_is_usual=True, typed=partial(_column, content))
    return layout, _blocks(file)


def _column(content: bytes, column: int) -> pyarrow.ChunkedArray:
    """In its saved type, which tells categories from text. The blocks have measured its size."""
    with reporting_damage(_KIND):
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content))
        table = file.read([file.schema_arrow.names[column]], use_threads=False)
        table.validate(full=True)
        return table.column(0)


def _blocks(file: pyarrow.parquet.ParquetFile) -> Iterator[Block]:
    row, size = 1, 0
    with reporting_damage(_KIND):
        for batch in file.iter_batches(use_threads=False):
            batch.validate(full=True)
            size += sum(map(_unpacked_size, batch.columns))
            require_within_limits(size=size)
            if batch.num_rows:
                yield Block(range(row, row + batch.num_rows), partial(_cells, batch))
            row += batch.num_rows
        if row - 1 != file.metadata.num_rows:
            raise ValueError(f"{row - 1} of {file.metadata.num_rows} rows were found")


def _unpacked_size(column: pyarrow.Array) -> int:
    """Of text. The limit on rows holds numbers in check."""
    if not pyarrow.types.is_dictionary(column.type):
        return int(column.nbytes) if pyarrow.types.is_nested(column.type) else 0
    from pyarrow import compute

    lengths = compute.binary_length(column.dictionary).take(column.indices)
    return int(compute.sum(lengths).as_py() or 0)


def _cells(batch: pyarrow.RecordBatch, column: int, rows: slice) -> Cells:
    with reporting_damage(_KIND):
        return arrow_cells(batch.column(column)[rows])


def split_regular(text: str, layout: Layout, delimiter: str) -> list[Cells] | None:
    """The columns of `text`, or None unless each line is one full row with plain quoting."""
    inside = f"[^{re.escape(delimiter)}\n]"
    # PyArrow would keep repeated spaces as cells, and drop a byte-order mark from the first.
    if delimiter == " " or text.startswith("\ufeff"):
        return None
    if '"' in text and '"' in re.sub(f'"(?<!{inside}")[^"\n]*"(?!{inside})', "", text):
        return None
    for numeric in (layout.numeric, {}):
        try:
            table = _read_csv(text, len(layout.names), delimiter, numeric)
        except ValueError:
            continue
        columns = [arrow_cells(column.combine_chunks()) for column in table.columns]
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
