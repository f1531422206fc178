"""Numbers as people write them: either decimal mark, grouped thousands, censoring marks."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, cast

import numpy as np

from bivlife._files.grid import Cell, CellError, Cells, MarkedNumber, quoted
from bivlife._files.request import Request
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


def _tidy(text: str) -> str:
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


def _without_mark(text: str) -> str:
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
        if joined is not None and joined.isascii() and "." not in joined and "," not in joined:
            continue
        for cell in cells:
            text = _without_mark(_tidy(cell)) if isinstance(cell, str) else ""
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
    cells: Cells, notation: Notation | None, request: Request, *, marks: bool
) -> tuple[Floats, Flags]:
    """The values, and which of them bear a censoring mark where `marks` allows one."""
    marked = np.zeros(len(cells), bool)
    if isinstance(cells, np.ndarray):
        if cells.dtype.kind != "b" and not np.isnan(cells).any():
            return cells.astype(np.float64), marked
        return _parse_each(cells.tolist(), notation, request, marks)
    if (values := _parse_plain(cells, notation)) is not None:
        return values, marked
    if marks and _joined_text(cells) is not None:
        texts = cast("Sequence[str]", cells)
        unmarked = [text[:-1] if text.endswith(CENSORING_MARKS) else text for text in texts]
        if (values := _parse_plain(unmarked, notation)) is not None:
            return values, np.fromiter(map(str.__ne__, texts, unmarked), bool, len(texts))
    return _parse_each(cells, notation, request, marks)


def _parse_each(
    cells: Sequence[Cell], notation: Notation | None, request: Request, marks: bool
) -> tuple[Floats, Flags]:
    marked = np.zeros(len(cells), bool)
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        if isinstance(cell, str):
            text = _tidy(cell)
            bare = _without_mark(text) if marks else text
            value = _number(bare, notation) if notation else _unmistakable(bare)
            has_mark = bare != text
        else:
            # The comparison rules out NaN, and a whole number too long for a float.
            usable = not isinstance(cell, bool) and (abs(cell) < 2**1023 or cell == np.inf)
            value, has_mark = cell if usable else None, marks and isinstance(cell, MarkedNumber)
        if value is None:
            raise CellError(row, _problem(cell, notation, request, marks))
        values[row], marked[row] = value, has_mark
    return values, marked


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


def _problem(cell: Cell, notation: Notation | None, request: Request, marks: bool) -> str:
    text = _tidy(str(cell))
    if not text:
        return (
            "the cell is empty. Fill it in, or remove the row. A survivor has the time at which "
            "it was last seen, or an upper end of inf."
        )
    possible = _possible_decimals(_without_mark(text) if marks else text)
    if len(possible) == 2 and isinstance(cell, str):
        return (
            f"the mark in {quoted(cell)} may be for decimals or for thousands. "
            f"Name the decimal mark with {request.decimal_options}."
        )
    if len(possible) == 1 and notation:
        return (
            f"{quoted(cell)} does not fit the decimal mark {notation.decimal!r} of the other "
            f"numbers. Write them all alike, or choose {request.decimal_options}."
        )
    return (
        f"{quoted(cell)} is not a number. Correct it, or remove the row if it is not data."
        + request.encoding_advice(text)
    )
