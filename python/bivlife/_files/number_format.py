"""What a spreadsheet's number format adds to a value: a censoring mark, or a word in its place.

A format has up to four sections, for positive numbers, negative ones, zero and text, unless the
first two carry conditions such as [>=1000] (ECMA-376, part 1, 18.8.31).
"""

import operator
import re
from datetime import timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from bivlife._tables.flags import is_flag_word
from bivlife._tables.grid import Cell, MarkedNumber, as_cell
from bivlife._tables.header import is_numeral

_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]|[\\_*].|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_PLACEHOLDER = re.compile(r"general|e[+-]|[0#?@]|\[(h+|m+|s+)\]|[ymdhs]", re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+\.?\d*)\]")
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
# Next to the number or after its unit, but not inside "+/-" or "N*m".
_MARK_AFTER = re.compile(
    r"^ *[*+\uff0a\uff0b](?![\d/-])|[*+\uff0a\uff0b][ )]*$"
    r"|(?<!not )\b(cens|censored|susp|suspended|running|survived|alive)\b",
    re.IGNORECASE,
)
_MARK_BEFORE = re.compile("[>\u2265]")
# Failed before the time, or a mark in a place where it has no agreed meaning.
_UNCLEAR = re.compile("[<\u2264*\u2020]")


class _Section(NamedTuple):
    """The text before and after the value. Without a place for the value, all is `before`."""

    before: str
    after: str
    shows_value: bool
    condition: tuple[str, float] | None

    @property
    def has_mark(self) -> bool:
        return bool(_MARK_AFTER.search(self.after) or _MARK_BEFORE.search(self.before))


@lru_cache(256)
def _sections(number_format: str) -> list[_Section]:
    sections = [_Section("", "", False, None)]
    for token in _TOKEN.findall(number_format):
        last = sections[-1]
        if token == ";":
            sections.append(_Section("", "", False, None))
        elif condition := _CONDITION.fullmatch(token):
            sections[-1] = last._replace(condition=(condition[1], float(condition[2])))
        elif _PLACEHOLDER.fullmatch(token):
            sections[-1] = last._replace(shows_value=True)
        elif token[0] not in "[_":  # Colours, currencies and padding.
            text = token.strip('"') if token[0] == '"' else token[-1]
            side = "after" if last.shows_value else "before"
            sections[-1] = last._replace(**{side: getattr(last, side) + text})
    return sections


def _section_for(number: float, sections: list[_Section]) -> _Section:
    usual = [(">", 0.0), ("<", 0.0)] if len(sections) > 2 else [(">=", 0.0)]
    for section, default in zip(sections[:-1], usual, strict=False):
        test, bound = section.condition or default
        if _TESTS[test](number, bound):
            return section
    last = sections[-1]
    if last.condition and not _TESTS[last.condition[0]](number, last.condition[1]):
        return _Section("", "", True, None)
    return last


def has_mark(number_format: str) -> bool:
    return any(section.has_mark for section in _sections(number_format))


@lru_cache(256)
def is_scaled(number_format: str) -> bool:
    """Whether a comma after the digits divides by 1,000, and no k or M says so."""
    return bool(re.search(r"[0#?],+($|;|_)", re.sub(r'"[^"]*"', '""', number_format)))


def shown(value: Any, number_format: str) -> Cell:
    """The cell that a reader sees. What cannot be told becomes text, and is asked about."""
    sections, cell = _sections(number_format), as_cell(value)
    has_text_section = len(sections) > 3 or bool(re.search("@[^;]*$", number_format))
    if isinstance(value, str):
        last = sections[-1]
        return f"{value}+" if has_text_section and last.has_mark and is_numeral(value) else value
    if has_text_section and len(sections) > 1:
        sections = sections[:-1]
    number = value / timedelta(days=1) if isinstance(value, timedelta) else cell
    section = _section_for(1 if isinstance(number, str) else number, sections)
    if not section.shows_value:
        text = section.before.strip()
        return text if is_flag_word(text) or is_numeral(text.lstrip("> ")) else cell
    if section.has_mark:
        return f"{cell}+" if isinstance(cell, str) else MarkedNumber(cell)
    if _UNCLEAR.search(section.before):
        return f"{section.before}{cell}{section.after}"
    return cell
