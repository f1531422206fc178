"""Censoring flags in their many spellings, read without ever guessing a direction."""

from collections.abc import Iterable
from contextlib import suppress
from enum import IntEnum
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bivlife._spelling import option
from bivlife._tables.grid import Cell, CellError, Cells, as_list, each_distinct, is_missing, quoted
from bivlife._tables.header import fold
from bivlife._tables.numbers import CENSORING_MARKS
from bivlife._tables.request import encoding_advice, flag_options, role_of
from bivlife._types import Flags

# Positions in _WORDS. What they mean is decided once the whole column is known.
Codes: TypeAlias = NDArray[np.uint8]


class _Vocabulary(NamedTuple):
    positive: list[str]
    negative: list[str]
    # Yes and no answer the column's name; other words say "failed" or "censored" themselves.
    yes_or_no: bool


_VOCABULARIES = (
    _Vocabulary(
        ["1", "true", "yes", "y", "wahr", "ja", "vrai", "oui", "verdadero"],
        ["0", "false", "no", "n", "falsch", "nein", "faux", "non", "falso"],
        yes_or_no=True,
    ),
    _Vocabulary(["t", "true"], ["f", "false"], yes_or_no=True),
    _Vocabulary(
        ["f", "fail", "failed", "failure", "event", "uncensored", "dead", "died"],
        ["s", "suspended", "suspension", "censored", "survived", "running", "alive"],
        yes_or_no=False,
    ),
    # Apart, because beside S the letter C would mean "complete".
    _Vocabulary(["f"], ["c"], yes_or_no=False),
)
_WORDS = sorted({word for each in _VOCABULARIES for word in each.positive + each.negative})
_CODES = {word: code for code, word in enumerate(_WORDS)}


def _word(cell: Cell) -> str:
    text = str(cell).strip()
    with suppress(ValueError):
        return {0.0: "0", 1.0: "1"}.get(float(text.replace(",", ".")), text)
    return text if any(map(str.isdigit, text)) else fold(text)


class Likeness(IntEnum):
    """How much some cells look like flags. Of several blocks, the greatest holds for the column."""

    BLANK = 0
    FLAGS = 1
    PARTLY = 2  # Flags among NA, or words such as "failed" among a few others.
    NONE = 3


def flag_likeness(cells: Cells) -> Likeness:
    distinct = set(as_list(np.unique(cells) if isinstance(cells, np.ndarray) else cells))
    words, others, gaps = set[str](), 0, False
    for cell in distinct:
        if (word := _word(cell)) in _CODES or word in CENSORING_MARKS:
            words.add(word)
        elif word and cell == cell:
            gaps |= is_missing(cell)
            if (others := others + (not is_missing(cell))) > 3:
                return Likeness.NONE
    if others:
        spoken = {*_VOCABULARIES[2].positive, *_VOCABULARIES[2].negative} - {"f", "s"}
        return Likeness.PARTLY if words & spoken else Likeness.NONE
    return Likeness.BLANK if not words else Likeness.PARTLY if gaps else Likeness.FLAGS


def is_flag_word(text: str) -> bool:
    return _word(text) in _CODES


def encode_flags(cells: Cells, role: str) -> Codes:
    if (
        isinstance(cells, np.ndarray)
        and cells.dtype.kind in "biuf"
        and np.all((cells == 0) | (cells == 1))
    ):
        return np.asarray(cells == 1).view(np.uint8)  # "0" and "1" sort first.

    def encode(cell: Cell) -> int:
        if (word := _word(cell)) in _CODES:
            return _CODES[word]
        text = str(cell).strip() if cell == cell else ""
        problem = f"{quoted(text)} is not a censoring flag" if text else "the flag is missing"
        raise ValueError(
            f"{problem}. Write 1/0, true/false, yes/no, F/S or failed/suspended, or choose "
            f"another column with {option(role_of(role.rpartition('_')[0], 'event'))}."
            + encoding_advice(text)
        )

    return each_distinct(cells, encode, np.uint8)


def _words_in(codes: Codes) -> set[str]:
    codes_seen = range(int(codes.min()), int(codes.max()) + 1)
    return {_WORDS[code] for code in codes_seen if len(codes_seen) < 3 or (codes == code).any()}


def _fitting(words: set[str]) -> list[_Vocabulary]:
    return [each for each in _VOCABULARIES if words <= {*each.positive, *each.negative}]


def decode_flags(codes: Codes, role: str, name: str, all_flags: Iterable[Codes]) -> Flags:
    """True where the component failed. `role` says what a yes means, if that is known."""
    side, _, kind = role.rpartition("_")
    words = _words_in(codes)
    if not (vocabularies := _fitting(words)):
        raise _mixed(codes)
    if words == {"f"}:
        # Failed or false? The other component's flags may tell.
        vocabularies = _fitting(words.union(*map(_words_in, all_flags))) or vocabularies
    readings: set[frozenset[str] | None] = set()
    for each in vocabularies:
        if each.yes_or_no and kind == "status":
            readings.add(None)
        else:
            reverse = each.yes_or_no and kind == "censored"
            readings.add(frozenset(words.intersection(each.negative if reverse else each.positive)))
    failed = readings.pop()
    if words == {"f"} and readings:
        raise CellError(
            0,
            "every flag is F, which may mean failed or false. Pass "
            f"{option(role_of(side, 'event'), None)} if all failed, or else write 1 and 0.",
        )
    if failed is None:
        problem = "the column's name does not say which way its flags run. "
        raise CellError(0, problem + flag_options(side, name))
    return reduce(
        np.logical_or, (codes == _CODES[word] for word in failed), np.zeros(codes.shape, bool)
    )


def _mixed(codes: Codes) -> CellError:
    rows = np.sort(np.unique(codes, return_index=True)[1])
    words = [_WORDS[code] for code in codes[rows]]
    odd = next(index for index in range(len(words)) if not _fitting(set(words[: index + 1])))
    return CellError(
        int(rows[odd]),
        f"the flag {words[odd]!r} does not go with {' and '.join(map(repr, words[:odd]))} above "
        "it. Write all the flags in one way.",
    )
