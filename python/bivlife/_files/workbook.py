"""Excel workbooks, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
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
_FORMULA = re.compile(rb"<(\w+:)?f[ />]")
_CALCULATE_ON_OPENING = re.compile(rb'fullCalcOnLoad="(1|true)"')
_SHOWN_MARK = re.compile(r'[^;]*[0#l](?:\\? )?(?:"\s*[*+]"|\\[*+]|\+)(?:;|$)')


class _Uncalculated(str):
    """A formula whose result is not in the file."""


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
            has_formulas = _mentions(archive, "worksheets/", _FORMULA)
            # Programs that cannot calculate leave this request, and some put 0 for each result.
            never_calculated = _mentions(archive, "workbook", _CALCULATE_ON_OPENING)
        load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
        book = load(io.BytesIO(content), data_only=True)
        # openpyxl gives either a cell's formula or its result.
        formulas = load(io.BytesIO(content), data_only=False) if has_formulas else None
    tables, searched = [], []
    for sheet in _candidates(book.worksheets, request):
        cells = _cells(sheet)
        if formulas is None:
            rows = _rows(map(_values, cells))
        else:
            merge = partial(_with_formulas, never_calculated=never_calculated)
            rows = _rows(map(merge, cells, _cells(formulas[sheet.title])))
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
    if formulas is None:
        return layout, blocks_of(padded)
    used = header.choose_columns(layout, request).values()
    return layout, blocks_of(_calculated(padded, layout, used))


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


def _mentions(archive: zipfile.ZipFile, part: str, pattern: re.Pattern[bytes]) -> bool:
    return any(pattern.search(archive.read(name)) for name in archive.namelist() if part in name)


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


def _cells(sheet: Any) -> Iterator[Sequence[Any]]:
    # Some programs declare too small a range, and the rows past it would be lost.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _rows(values: Iterator[list[Cell]]) -> Iterator[Row]:
    """The rows that are not blank."""
    numbered = enumerate(values, start=1)
    size = header.SEARCHED_ROWS
    while True:
        with _reading():
            batch = list(islice(numbered, size))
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


def _with_formulas(
    results: Sequence[Any], formulas: Sequence[Any], *, never_calculated: bool
) -> list[Cell]:
    """A row's values, with the formula itself wherever its result is missing."""
    values = _values(results)
    for at, (result, formula) in enumerate(zip(results, formulas, strict=True)):
        # An empty text is a true result, and has another type.
        is_missing = result.value is None or (never_calculated and result.value == 0)
        if formula.data_type == "f" and result.data_type == "n" and is_missing:
            values += [""] * (at + 1 - len(values))
            values[at] = _Uncalculated(getattr(formula.value, "text", formula.value) or "=")
    return values


def _calculated(rows: Iterator[Row], layout: Layout, used: Collection[int]) -> Iterator[Row]:
    for line, cells in rows:
        for column in used:
            if isinstance(cells[column], _Uncalculated):
                raise DataError(
                    f"{layout.place(line, column)}: the formula {quoted(cells[column])} was never "
                    "calculated. Open the workbook in a spreadsheet program, recalculate and save."
                )
        yield line, cells


def _value(cell: Any) -> Cell:
    value = as_cell(cell.value)
    # A number format can show 16.5 as 16.5+, and the user means what is shown.
    if not isinstance(value, str) and _SHOWN_MARK.match(cell.number_format):
        return MarkedNumber(value)
    return value
