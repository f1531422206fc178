"""Excel workbooks, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice, pairwise
from typing import Any

from bivlife._errors import DataError
from bivlife._files import header
from bivlife._files.grid import (
    BLOCK_ROWS,
    Cell,
    Grid,
    Layout,
    MarkedNumber,
    Row,
    as_cell,
    blocks_of,
    is_blank,
    quoted,
    reporting_damage,
)
from bivlife._files.request import Request
from bivlife._files.source import require_within_limits

_LAST_ROW = 2**20
_ROW_NUMBER = re.compile(rb'row r="(\d+)"')
_SHOWN_MARK = re.compile(r'[^;]*[0#l](?:\\? )?(?:"\s*[*+]"|\\[*+]|\+)(?:;|$)')


def read_workbook(content: bytes, request: Request) -> Grid:
    try:
        import openpyxl
    except ImportError as error:
        raise ImportError(
            "Reading a workbook needs an extra: pip install 'bivlife[xlsx]'"
        ) from error
    with _reading():
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_archive(archive)
        book = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
    tables, searched = [], []
    for sheet in _candidates(book.worksheets, request):
        rows = _rows(sheet)
        top = list(islice(rows, header.SEARCHED_ROWS))
        searched += top
        if (position := header.find_header(top, request)) is not None:
            tables.append((sheet.title, top, position, rows))
    if not tables:
        raise header.no_header(searched, request, "Row")
    if len(tables) > 1:
        titles = [title for title, *_ in tables]
        raise DataError(
            f"The sheets {', '.join(map(quoted, titles))} each hold such a table. "
            f"Choose one, as in {request.option('sheet', titles[0])}."
        )

    _, top, position, rows = tables[0]
    width = max(len(cells) for _, cells in top)
    padded = (
        (line, [*cells, *[""] * width][:width]) for line, cells in chain(top[position:], rows)
    )
    line, names = next(padded)
    layout = Layout(header.names_of(names), line, "Row", point_is_usual=False)
    header.require_no_data_above(top[:position], layout, request)
    return layout, blocks_of(padded)


@contextmanager
def _reading() -> Iterator[None]:
    with reporting_damage("an xlsx workbook"), warnings.catch_warnings():
        # It warns of styles and extensions that would be lost on saving, which we never do.
        warnings.filterwarnings("ignore", module="openpyxl")
        yield


def _check_archive(archive: zipfile.ZipFile) -> None:
    require_within_limits(size=sum(member.file_size for member in archive.infolist()))
    for name in archive.namelist():
        if "worksheets/" in name:
            # openpyxl would skip such rows without a word.
            numbers = map(int, _ROW_NUMBER.findall(archive.read(name)))
            if any(later <= earlier for earlier, later in pairwise(numbers)):
                raise ValueError("its rows are out of order")


def _candidates(sheets: list[Any], request: Request) -> list[Any]:
    if request.sheet is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    exact = [sheet for sheet in sheets if sheet.title == request.sheet]
    loose = [sheet for sheet in sheets if header.fold(sheet.title) == header.fold(request.sheet)]
    if not loose:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise DataError(
            f"There is no sheet {request.sheet!r}, only {titles}. "
            f"Choose with {request.option('sheet')}."
        )
    return exact or loose


def _rows(sheet: Any) -> Iterator[Row]:
    """The rows that are not blank."""
    # Some programs declare too small a range, and the rows past it would be lost.
    sheet.reset_dimensions()
    numbered = enumerate(sheet.iter_rows(), start=1)
    size = header.SEARCHED_ROWS
    while True:
        with _reading():
            batch = [(line, _values(cells)) for line, cells in islice(numbered, size)]
        if not batch:
            return
        if batch[-1][0] > _LAST_ROW:
            raise DataError(f"The sheet goes past row {_LAST_ROW:,}, so the file is damaged.")
        yield from (row for row in batch if not is_blank(row[1]))
        size = BLOCK_ROWS


def _values(cells: Sequence[Any]) -> list[Cell]:
    """A row without its empty end, which formatting can stretch to thousands of cells."""
    last = max((at for at, cell in enumerate(cells) if cell.value is not None), default=-1)
    return list(map(_value, cells[: last + 1]))


def _value(cell: Any) -> Cell:
    value = as_cell(cell.value)
    # A number format can show 16.5 as 16.5+, and the user means what is shown.
    if not isinstance(value, str) and _SHOWN_MARK.match(cell.number_format):
        return MarkedNumber(value)
    return value
