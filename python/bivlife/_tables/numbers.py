"""Numbers as people write them: either decimal mark, grouped thousands, censoring marks."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, cast

import numpy as np

from bivlife._tables.grid import Cell, CellError, Cells, MarkedNumber, as_list, is_missing, quoted
from bivlife._tables.request import decimal_options, encoding_advice
from bivlife._types import Flags, Floats

CENSORING_MARKS = ("*", "+")
_OTHER_MARK = {".": ",", ",": "."}
_INFINITY = re.compile(r"\+?(inf|infinity|\u221e)", re.IGNORECASE)
_PATTERNS = {
    decimal: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}([ '\u2019{other}])\d{{3}}(\2\d{{3}})*)"
        rf"([{decimal}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for decimal, other in _OTHER_MARK.items()
}
# Not NFKC as a whole, which would turn a footnote's superscript into a digit.
_PLAIN_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {
    ord(unicodedata.lookup(f"{name} SPACE")): ord(" ")
    for name in ("NO-BREAK", "NARROW NO-BREAK", "THIN")
}


class Notation(NamedTuple):
    decimal: str
    # Whether the other mark is known to group thousands, and is not just a slip of the finger.
    grouped: bool


def tidy(text: str) -> str:
    return (text if text.isascii() else text.translate(_PLAIN_FORMS)).strip()


def _number(text: str, notation: Notation) -> float | None:
    match = _PATTERNS[notation.decimal].fullmatch(text)
    if match is None:
        return np.inf if _INFINITY.fullmatch(text) else None
    if grouping := match[2]:
        if grouping in ".," and not notation.grouped:
            return None
        text = text.replace(grouping, "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def _possible_decimals(text: str) -> list[str]:
    return [mark for mark in ".," if _number(text, Notation(mark, grouped=True)) is not None]


def without_mark(text: str) -> str:
    if text.endswith(CENSORING_MARKS):
        return text[:-1].rstrip()
    return text[1:].lstrip() if text.startswith(">") else text


def _joined_text(cells: Sequence[Cell]) -> str | None:
    try:
        return "".join(cast("Sequence[str]", cells))
    except TypeError:
        return None


def detect_notation(columns: Sequence[Cells], point_is_usual: bool) -> Notation | None:
    """The notation that `columns` show; None if it makes no difference to them yet."""
    decimal, grouped, unsettled = None, False, False
    for cells in columns:
        if isinstance(cells, np.ndarray):
            continue
        joined = _joined_text(cells)
        marks = {mark for mark in ".," if joined is None or not joined.isascii() or mark in joined}
        for cell in cells:
            if marks <= {decimal}:  # The rest can show nothing new.
                break
            text = without_mark(tidy(cell)) if isinstance(cell, str) else ""
            if "." in text or "," in text:
                possible = _possible_decimals(text)
                unsettled = True
                if len(possible) == 1:
                    decimal = decimal or possible[0]
                    grouped |= possible == [decimal] and _OTHER_MARK[decimal] in text
    if decimal is None and not (unsettled and point_is_usual):
        return None
    return Notation(decimal or ".", grouped)


def parse_numbers(
    cells: Cells, notation: Notation | None, *, marks: bool, gaps: bool, count_faults: bool = True
) -> tuple[Floats, Flags]:
    """The values, and which bear a censoring mark if `marks` allows one. `gaps` allows NaN."""
    if isinstance(cells, np.ndarray):
        if cells.dtype.kind in "iuf" and (gaps or not np.isnan(cells).any()):
            return cells.astype(np.float64, copy=False), np.zeros(cells.shape, bool)
        cells = as_list(cells)
    marked = np.zeros(len(cells), bool)
    if (values := _parse_plain(cells, notation)) is not None:
        return values, marked
    if gaps and any(absent := list(map(is_missing, cells))):
        rows, values = np.flatnonzero(np.logical_not(absent)), np.full(len(cells), np.nan)
        present = [cells[row] for row in rows.tolist()]
        try:
            values[rows], marked[rows] = parse_numbers(
                present, notation, marks=marks, gaps=False, count_faults=count_faults
            )
        except CellError as error:
            error.row = int(rows[error.row])
            raise
        return values, marked
    if marks and _joined_text(cells) is not None:
        texts = cast("Sequence[str]", cells)
        unmarked = [text[:-1] if text.endswith(CENSORING_MARKS) else text for text in texts]
        if (values := _parse_plain(unmarked, notation)) is not None:
            return values, np.fromiter(map(str.__ne__, texts, unmarked), bool, len(texts))
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        value, marked[row] = _parse_one(cell, notation, marks)
        if value is None:
            rest = cells[row:] if count_faults else ()
            count = sum(_parse_one(each, notation, marks)[0] is None for each in rest)
            raise CellError(row, _problem(cell, notation, marks), count)
        values[row] = value
    return values, marked


def _parse_one(cell: Cell, notation: Notation | None, marks: bool) -> tuple[float | None, bool]:
    if isinstance(cell, str):
        text = tidy(cell)
        bare = without_mark(text) if marks else text
        return _number(bare, notation) if notation else _unmistakable(bare), bare != text
    # The comparison rules out NaN, and a whole number too long for a float.
    usable = type(cell) not in (bool, list) and (abs(cell) < 2**1023 or cell == np.inf)
    return cell if usable else None, marks and isinstance(cell, MarkedNumber)


def _unmistakable(text: str) -> float | None:
    return None if "." in text or "," in text else _number(text, Notation(".", grouped=False))


def _parse_plain(cells: Sequence[Cell], notation: Notation | None) -> Floats | None:
    """All at once, if there are only characters on which `float` agrees with `_number`."""
    decimal = notation.decimal if notation else ""
    joined = _joined_text(cells)
    if joined is None or not joined.isascii():
        return None
    if joined.encode().translate(None, f"0123456789eE+- infINF{decimal}".encode()):
        return None
    if decimal == ",":
        cells = [text.replace(",", ".") for text in cast("Sequence[str]", cells)]
    with suppress(ValueError):
        return np.fromiter(map(float, cells), np.float64, len(cells))
    return None


def missing_value(cell: Cell, kind: str = "number") -> str:
    """It never advises dropping the row: that would drop survivors, and shorten every life."""
    empty = not str(cell).strip() or cell != cell
    problem = "the cell is empty" if empty else f"{quoted(cell)} is not a {kind}"
    survivor = " A survivor has the time at which it was last seen, and a flag or a + after it."
    return f"{problem}. Fill it in.{survivor * (kind == 'number')}"


def _problem(cell: Cell, notation: Notation | None, marks: bool) -> str:
    if is_missing(cell):
        return missing_value(cell)
    text = tidy(str(cell))
    possible = _possible_decimals(without_mark(text) if marks else text)
    if len(possible) == 2 and isinstance(cell, str):
        return (
            f"the mark in {quoted(cell)} may be for decimals or for thousands. "
            f"Name the decimal mark with {decimal_options()}."
        )
    if len(possible) == 1 and notation:
        return (
            f"{quoted(cell)} does not fit the decimal mark {notation.decimal!r} of the other "
            f"numbers. Write them all alike, or choose {decimal_options()}."
        )
    return (
        f"{quoted(cell)} is not a number. Correct it; a survivor has the time at which it was "
        "last seen. Remove the row only if it is no unit." + encoding_advice(text)
    )
