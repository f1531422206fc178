"""CSV and other delimited text."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from bivlife._errors import DataError
from bivlife._files.source import require_within_limits
from bivlife._spelling import option
from bivlife._tables import header
from bivlife._tables.grid import Block, Grid, Layout, Row, blocks_of, is_blank
from bivlife._tables.request import Request

_DELIMITERS = ",;\t|"
_BLOCK_SIZE = 2**18
_MAX_LINE = 2**20
_SEARCHED_CELLS = 20_000
# UTF-32 comes first because its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_REMARK = re.compile(r"note|comment|remark", re.IGNORECASE)


def read_text(content: bytes, request: Request) -> Grid:
    content = _to_utf8(content, request).removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    line_end = b"\n" if b"\n" in content else b"\r"
    require_within_limits(rows=content.count(line_end) - 1)
    searched: list[Row] = []
    for delimiter in request.delimiter or _DELIMITERS:
        stream = _open(content)
        rows = _top_rows(stream, delimiter)
        if (position := header.find_header([row for row, _ in rows], request)) is not None:
            break
        searched += [row for row, _ in rows]
    else:
        advice = f" If it is several columns, name their separator with {option('delimiter')}."
        raise header.no_header(searched, request, "Line", advice)

    (line, cells), last_line = rows[position]
    names = header.names_of(cells)
    while not names[-1]:
        names.pop()
    layout = Layout(names, line, "Line", point_is_usual=delimiter == ",")
    header.require_no_data_above([row for row, _ in rows[:position]], layout, request)
    stream = _open(content)
    for _ in range(last_line):
        stream.readline()
    return layout, _blocks(stream, last_line + 1, layout, delimiter)


def _to_utf8(content: bytes, request: Request) -> bytes:
    encoding = _evident_encoding(content) or request.encoding
    if encoding is None or content.startswith(codecs.BOM_UTF8):
        return content
    try:
        return content.decode(encoding).encode()
    except LookupError:
        raise DataError(f"{option('encoding', encoding)} is not a known encoding.") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DataError(
            f"Line {line} is not valid {encoding}. The file is damaged, or needs another "
            f"{option('encoding')}."
        ) from error


def _evident_encoding(content: bytes) -> str | None:
    for marks, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows by a zero in every other byte of its digits.
    top = content[:1000]
    even, odd = top[::2].count(0), top[1::2].count(0)
    if abs(even - odd) > len(top) / 3:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _open(content: bytes) -> io.TextIOWrapper:
    # Digits are the same in every code page, so one need not be guessed: other bytes are kept
    # undecoded, and are refused only where they matter.
    return io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", errors="surrogateescape")


def _lines(stream: io.TextIOWrapper) -> Iterator[str]:
    while line := stream.readline(_MAX_LINE):
        if len(line) == _MAX_LINE:
            raise DataError(
                f"A line has over {_MAX_LINE:,} characters, so the file is not a table."
            )
        yield line


def _top_rows(stream: io.TextIOWrapper, delimiter: str) -> list[tuple[Row, int]]:
    """The rows that may be the header, each with its last line."""
    reader = csv.reader(_lines(stream), delimiter=delimiter, skipinitialspace=True)
    rows: list[tuple[Row, int]] = []
    line, size = 1, 0
    # The delimiter is only a trial, and real faults are reported when the body is read.
    with suppress(csv.Error):
        for cells in islice(reader, header.SEARCHED_ROWS):
            rows.append(((line, cells), reader.line_num))
            line, size = reader.line_num + 1, size + len(cells)
            if size > _SEARCHED_CELLS:
                break
    return rows


def _blocks(stream: io.TextIOWrapper, line: int, layout: Layout, delimiter: str) -> Iterator[Block]:
    """The csv module reads the first block, and any that is irregular; PyArrow reads the rest."""
    first_line = line
    while text := stream.read(_BLOCK_SIZE):
        text += next(_lines(stream), "")
        columns = None
        if line > first_line:
            from bivlife._files.arrow import split_regular

            columns = split_regular(text, layout, delimiter)
        if columns:
            count = len(columns[0])
            yield Block.of(range(line, line + count), columns)
        else:
            # A quoted cell may run on past the block, into the stream.
            lines = chain(io.StringIO(text), _lines(stream))
            rows, count = _parse(lines, line, text.count("\n", 0, -1) + 1, layout.names, delimiter)
            yield from blocks_of(iter(rows))
        line += count


def _parse(
    lines: Iterator[str], first: int, count: int, names: Sequence[str], delimiter: str
) -> tuple[list[Row], int]:
    """The rows that begin in the next `count` lines, and the number of lines that they take."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    while reader.line_num < count:
        line = first + reader.line_num
        try:
            cells = next(reader)
        except csv.Error as error:
            raise DataError(
                f"Line {line} has a stray quotation mark or an overlong cell ({error}). Correct it."
            ) from error
        if first + reader.line_num > line + 1:
            _require_no_swallowed_rows(cells, line, len(names), delimiter)
        if "".join(cells).strip():
            rows.append((line, cells if len(cells) == len(names) else _fit(cells, line, names)))
    return rows, reader.line_num


def _require_no_swallowed_rows(cells: list[str], line: int, width: int, delimiter: str) -> None:
    """Two stray quotation marks make valid CSV in which the rows between them are one cell."""
    for cell in cells:
        for continuation in cell.split("\n")[1:]:
            parts = continuation.split(delimiter)
            if continuation and len(parts) >= width - 1 and sum(map(header.is_numeral, parts)) > 1:
                raise DataError(
                    f"Line {line} opens a quotation that takes in the rows below it. "
                    "Remove the stray quotation mark."
                )


def _fit(cells: list[str], line: int, names: Sequence[str]) -> list[str]:
    """Only blanks may be extra and only remarks left off: otherwise cells may have shifted."""
    width = len(names)
    if is_blank(cells[width:]) and all(map(_REMARK.search, names[len(cells) :])):
        return (cells + [""] * width)[:width]
    advice = (
        "Name every column, and put quotes around a cell that holds the separator, such as a "
        "number with a comma."
        if len(cells) > width
        else "Complete the line, or remove it if it is not data."
    )
    noun = "cell" if len(cells) == 1 else "cells"
    raise DataError(f"Line {line} has {len(cells)} {noun}, but the header has {width}. {advice}")
