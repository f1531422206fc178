"""Excel workbooks, through openpyxl."""

import html
import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice, pairwise
from typing import Any
from xml.etree import ElementTree

from bivlife._errors import DataError
from bivlife._files.number_format import has_mark, is_scaled, shown
from bivlife._files.source import reporting_damage, require_within_limits
from bivlife._spelling import option
from bivlife._tables import header
from bivlife._tables.grid import (
    BLOCK_ROWS,
    Cell,
    Grid,
    Layout,
    Row,
    as_cell,
    blocks_of,
    is_blank,
    quoted,
)
from bivlife._tables.request import Request

_LAST_ROW = 2**20
_ROW_NUMBER = re.compile(rb'row r="(\d+)"')
_FORMULA = re.compile(rb"<(\w+:)?f[ />]")
_CALCULATE_ON_OPENING = re.compile(rb'fullCalcOnLoad="(1|true)"')
# The column of a formula whose result is neither empty nor 0.
_TRUE_RESULT = re.compile(rb'<c r="([A-Z]+)\d+"[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)<v>(?!0?</v>)')
_TOTAL = re.compile(
    r"=(?:SUM|SUBTOTAL|AVERAGE|MEDIAN)\((?:\d+,)?\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)", re.IGNORECASE
)
_CONDITIONAL_FORMAT = re.compile(r'<dxf>(?:(?!</dxf>).)*?formatCode="([^"]*)"', re.DOTALL)
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f])_")
# Strict Open XML differs in its namespaces, and openpyxl knows only the usual ones.
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")


class _NotData(str):
    """A formula whose result is not in the file, or sums up the rows above."""

    problem = (
        "was never calculated. Open the workbook in a spreadsheet program, recalculate and save."
    )


class _Total(_NotData):
    problem = "is a summary of the other rows. Remove that row."


class _Scaled(float):
    """A number that is shown in thousands or millions, with nothing to say so."""


def read_workbook(content: bytes, request: Request) -> Grid:
    try:
        import openpyxl
    except ImportError as error:
        raise ImportError(
            "Reading a workbook needs an extra: pip install 'bivlife[xlsx]'"
        ) from error
    with _reading():
        archive = zipfile.ZipFile(io.BytesIO(content))
        _check_archive(archive)
        if any(map(_STRICT.search, _parts(archive, "workbook"))):
            archive = zipfile.ZipFile(io.BytesIO(content := _transitional(archive)))
        has_formulas = any(map(_FORMULA.search, _parts(archive, "worksheets/")))
        load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
        book = load(io.BytesIO(content), data_only=True)
        # openpyxl gives either a cell's formula or its result.
        formulas = load(io.BytesIO(content), data_only=False) if has_formulas else None
    tables, searched = [], []
    for sheet in _candidates(book.worksheets, request):
        with _reading():
            if formulas is None:
                values = map(_values, _cells(sheet))
            else:
                merge = partial(_with_formulas, trusted=_trusted_columns(archive, sheet))
                values = map(merge, _cells(sheet), _cells(formulas[sheet.title]))
            rows = _rows(values, _totals_rows(archive, sheet))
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
            f"Choose one, as in {option('sheet', titles[0])}."
        )

    _, top, position, rows = tables[0]
    width = max(len(cells) for _, cells in top)
    padded = (
        (line, [*cells, *[""] * width][:width]) for line, cells in chain(top[position:], rows)
    )
    line, names = next(padded)
    layout = Layout(header.names_of(names), line, "Row", point_is_usual=False)
    header.require_no_data_above(top[:position], layout, request)
    with _reading():
        styles = b"".join(_parts(archive, "styles")).decode(errors="replace").replace("\n", "")
        if any(has_mark(html.unescape(each)) for each in _CONDITIONAL_FORMAT.findall(styles)):
            layout.warnings.append(
                "Conditional formatting in the workbook adds a mark such as + to some numbers, and "
                "is not read. If that means censored, give a column of flags."
            )
    used = [
        *header.choose_columns(layout, request).values(),
        *header.choose_covariates(layout, request).values(),
    ]
    return layout, blocks_of(_checked(padded, layout, used))


@contextmanager
def _reading() -> Iterator[None]:
    with reporting_damage("an xlsx workbook"), warnings.catch_warnings():
        # It warns of styles and extensions that would be lost on saving, which we never do.
        warnings.filterwarnings("ignore", module="openpyxl")
        yield


def _check_archive(archive: zipfile.ZipFile) -> None:
    require_within_limits(size=sum(member.file_size for member in archive.infolist()))
    for sheet in _parts(archive, "worksheets/"):
        numbers = map(int, _ROW_NUMBER.findall(sheet))
        # openpyxl would skip such rows without a word.
        if any(later <= earlier for earlier, later in pairwise(numbers)):
            raise ValueError("its rows are out of order")


def _parts(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    return (archive.read(name) for name in archive.namelist() if part in name)


def _transitional(strict: zipfile.ZipFile) -> bytes:
    usual = io.BytesIO()
    with zipfile.ZipFile(usual, "w") as archive:
        for name in strict.namelist():
            xml = _STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/", strict.read(name))
            archive.writestr(name, xml)
    return usual.getvalue()


def _trusted_columns(archive: zipfile.ZipFile, sheet: Any) -> Collection[str] | None:
    """The columns in which a result of 0 is true, or None for all.

    Programs that cannot calculate ask for it to be done on opening, and some put 0 for each
    result. Any other result in a column shows that its results were saved.
    """
    if not any(map(_CALCULATE_ON_OPENING.search, _parts(archive, "workbook"))):
        return None
    return {each.decode() for each in _TRUE_RESULT.findall(archive.read(sheet._worksheet_path))}


def _totals_rows(archive: zipfile.ZipFile, sheet: Any) -> dict[int, list[slice]]:
    """By row, the columns in which a table declares that it has its totals."""
    from openpyxl.packaging.relationship import get_dependents
    from openpyxl.utils import range_boundaries

    folder, name = posixpath.split(sheet._worksheet_path)
    links, found = f"{folder}/_rels/{name}.rels", dict[int, list[slice]]()
    for link in get_dependents(archive, links) if links in archive.namelist() else ():
        if posixpath.basename(link.Type) == "table":
            table = ElementTree.fromstring(archive.read(link.target))
            if table.get("totalsRowCount", "0") != "0":
                left, _, right, bottom = range_boundaries(table.attrib["ref"])
                found.setdefault(bottom or 0, []).append(slice((left or 0) - 1, right or 0))
    return found


def _candidates(sheets: list[Any], request: Request) -> list[Any]:
    if request.sheet is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    exact = [sheet for sheet in sheets if sheet.title == request.sheet]
    loose = [sheet for sheet in sheets if header.fold(sheet.title) == header.fold(request.sheet)]
    if not loose:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise DataError(
            f"There is no sheet {request.sheet!r}, only {titles}. Choose with {option('sheet')}."
        )
    return exact or loose


def _cells(sheet: Any) -> Iterator[Sequence[Any]]:
    # Some programs declare too small a range, and the rows past it would be lost.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _rows(values: Iterator[list[Cell]], totals: Mapping[int, list[slice]]) -> Iterator[Row]:
    """The rows that are not blank without their `totals`."""
    numbered, size = enumerate(values, start=1), header.SEARCHED_ROWS
    while True:
        with _reading():
            batch = list(islice(numbered, size))
        if not batch:
            return
        if batch[-1][0] > _LAST_ROW:
            raise DataError(f"The sheet goes past row {_LAST_ROW:,}, so the file is damaged.")
        for line, cells in batch:
            for columns in totals.get(line, ()):
                cells[columns] = [""] * len(cells[columns])
            if not is_blank(cells):
                yield line, cells
        size = BLOCK_ROWS


def _values(cells: Sequence[Any]) -> list[Cell]:
    """A row without its empty end, which formatting can stretch to thousands of cells."""
    last = max((at for at, cell in enumerate(cells) if cell.value is not None), default=-1)
    return list(map(_value, cells[: last + 1]))


def _with_formulas(
    results: Sequence[Any], formulas: Sequence[Any], *, trusted: Collection[str] | None
) -> list[Cell]:
    """A row's values, with the formula itself wherever its result is no data."""
    values = _values(results)
    for at, (result, formula) in enumerate(zip(results, formulas, strict=True)):
        if formula.data_type != "f":
            continue
        text, column = getattr(formula.value, "text", formula.value) or "=", formula.column_letter
        is_placeholder = trusted is not None and column not in trusted and result.value == 0
        values += [""] * (at + 1 - len(values))
        if (total := _TOTAL.fullmatch(str(text))) and total[1].upper() == column:
            values[at] = _Total(text)
        # An empty text is a true result, and has another type.
        elif result.data_type == "n" and (result.value is None or is_placeholder):
            values[at] = _NotData(text)
    return values


def _checked(rows: Iterator[Row], layout: Layout, used: Collection[int]) -> Iterator[Row]:
    scaled = set()
    for line, cells in rows:
        for column in used:
            if isinstance(cell := cells[column], _NotData):
                place = layout.place(line, column)
                raise DataError(f"{place}: the formula {quoted(cell)} {cell.problem}")
            if isinstance(cell, _Scaled) and column not in scaled:
                scaled.add(column)
                layout.warnings.append(
                    f"{layout.place(line, column)} holds {cell:.12g}, but shows it in thousands or "
                    "millions. What it holds is read: give limits in that unit."
                )
        yield line, cells


def _value(cell: Any) -> Cell:
    """A number format can show 16.5 as 16.5+, and the user means what is shown."""
    value = as_cell(cell.value)
    if isinstance(cell.value, str):
        value = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), cell.value)
    if cell.value is None or isinstance(value, bool) or cell.number_format == "General":
        return value
    value = shown(cell.value if cell.is_date else value, cell.number_format)
    return (
        _Scaled(value) if type(value) in (int, float) and is_scaled(cell.number_format) else value
    )
