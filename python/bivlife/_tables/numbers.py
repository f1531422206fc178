"""Numbers as people write them: either decimal mark, grouped thousands, censoring marks."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bivlife._kernels.numerals import plain_numbers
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
_PLAIN_FORMS[ord("\N{MINUS SIGN}")] = ord("-")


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


def could_be_number(text: str) -> bool:
    return bool(_possible_decimals(tidy(text)))


def without_mark(text: str) -> str:
    if text.endswith(CENSORING_MARKS):
        return text[:-1].rstrip()
    return text[1:].lstrip() if text.startswith(">") else text


def detect_notation(columns: Sequence[Cells], point_is_usual: bool) -> Notation | None:
    """The notation that `columns` show; None if it makes no difference to them yet."""
    decimal, grouped, unsettled = None, False, False
    for cells in columns:
        if isinstance(cells, np.ndarray):
            continue
        joined = "".join([cell for cell in cells if isinstance(cell, str)])
        marks = {mark for mark in ".," if not joined.isascii() or mark in joined}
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
    values, marked = plain_numbers(cells, notation.decimal if notation else "", marks)
    faults = []
    for row in np.flatnonzero(np.isnan(values)).tolist():
        if not (gaps and is_missing(cells[row])):
            value, marked[row] = _parse_one(cells[row], notation, marks)
            if value is not None:
                values[row] = value
                continue
            faults.append(row)
            if not count_faults:
                break
    if faults:
        raise CellError(faults[0], _problem(cells[faults[0]], notation, marks), len(faults))
    return values, marked


def _parse_one(cell: Cell, notation: Notation | None, marks: bool) -> tuple[float | None, bool]:
    if isinstance(cell, str):
        text = tidy(cell)
        bare = without_mark(text) if marks else text
        if notation is None and ("." in bare or "," in bare):
            return None, False
        return _number(bare, notation or Notation(".", grouped=False)), bare != text
    # The comparison rules out NaN, and a whole number too long for a float.
    usable = type(cell) not in (bool, list) and (abs(cell) < 2**1023 or cell == np.inf)
    return cell if usable else None, marks and isinstance(cell, MarkedNumber)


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
