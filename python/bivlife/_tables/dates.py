"""Dates and durations as people write them, in microseconds, without guessing day from month."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from bivlife._durations import DAY, UNITS, microseconds
from bivlife._errors import DataError
from bivlife._spelling import option
from bivlife._tables.grid import (
    Cell,
    CellError,
    Cells,
    UniversalTimes,
    each_distinct,
    is_missing,
    quoted,
)
from bivlife._tables.header import is_numeral
from bivlife._tables.numbers import missing_value, tidy, without_mark
from bivlife._tables.request import DATE_ORDERS
from bivlife._types import Flags, Floats

_EPOCH, _MICROSECOND = datetime(1970, 1, 1), timedelta(microseconds=1)
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:(z|utc|gmt)|([+-])(\d\d):?(\d\d)?)?$",
    re.ASCII,
)
# Between a date's fields: the usual marks, and the words for year, month and day in East Asia.
_BETWEEN = re.compile(r"(?:(?<=\d)(?:st|nd|rd|th))?[-/., \u5e74\u6708\u65e5\ub144\uc6d4\uc77c]+")
_NUMBER = r"(\d+(?:\.\d+)?)"
_DURATIONS = (
    re.compile(r"(?:(\d+) days?,? ?)?(?:(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?", re.ASCII),
    re.compile(rf"p(?:{_NUMBER}d)?(?:t(?:{_NUMBER}h)?(?:{_NUMBER}m)?(?:{_NUMBER}s)?)?", re.ASCII),
)
# In place of a reading that is no date, such as month 13.
_IMPOSSIBLE = -np.inf


class Date(NamedTuple):
    """The time since 1970 as read in each of DATE_ORDERS, and whether it has a time zone."""

    readings: tuple[float, ...]
    zoned: bool = False


def _month(word: str) -> str:
    found = [at for at, name in enumerate(_MONTHS, 1) if len(word) > 2 and name.startswith(word)]
    return str(found[0]) if found else ""


def _midnight(year: str, month: str, day: str) -> float:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return _IMPOSSIBLE
    try:
        # POSIX's rule for two digits: 69 is 1969, and 68 is 2068.
        number = int(year) if len(year) == 4 else 1969 + (int(year) - 69) % 100
        return (datetime(number, int(month), int(day)) - _EPOCH) / _MICROSECOND
    except ValueError:
        return _IMPOSSIBLE


def _days(text: str, months: bool) -> list[float]:
    if re.fullmatch(r"(19|20)\d{6}", text):
        return [_midnight(text[:4], text[4:6], text[6:])] * 3
    parts = [part for part in _BETWEEN.split(text) if part]
    if months and len(parts) == 2:
        year, month = sorted(parts, key=lambda part: not (len(part) == 4 and part.isdigit()))
        return [_midnight(year, _month(month) or month, "1") if len(year) == 4 else _IMPOSSIBLE] * 3
    if len(parts) != 3:
        return [_IMPOSSIBLE] * 3
    first, second, third = parts
    if month := _month(first):
        return [_midnight(third, month, second)] * 3
    month = _month(second)
    if len(first) == 4:
        return [_midnight(first, month or second, third)] * 3
    if month:
        return [_midnight(third, month, first)] * 3
    padded = len(second) == len(third) == 2
    year_first = _midnight(first, second, third) if padded else _IMPOSSIBLE
    return [_midnight(third, second, first), _midnight(third, first, second), year_first]


def parse_date(text: str, *, months: bool = False) -> Date | None:
    """With `months`, a month alone stands for its first day."""
    text, time, zoned = _WEEKDAY.sub("", text.lower()), 0.0, False
    if clock := _CLOCK.search(text):
        hour, minute, second, half, utc, sign, zone_hours, zone_minutes = clock.groups("")
        seconds = float(second.replace(",", ".") or 0)
        if int(hour) > (12 if half else 24) or int(minute) > 59 or seconds >= 61:
            return None
        hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
        ahead = int(f"{sign}1") * (60 * int(zone_hours or 0) + int(zone_minutes or 0))
        time = round(1e6 * (60 * (60 * hours + int(minute) - ahead) + seconds))
        text, zoned = text[: clock.start()], bool(utc or sign)
    days = _days(text, months)
    return Date(tuple(day + time for day in days), zoned) if max(days) > _IMPOSSIBLE else None


def _duration(text: str) -> float | None:
    text = re.sub(r"(?<=\d),", ".", text.lower())
    for pattern in _DURATIONS:
        if (match := pattern.fullmatch(text)) and any(match.groups()):
            days, hours, minutes, seconds = map(float, match.groups("0"))
            return round(1e6 * (((24 * days + hours) * 60 + minutes) * 60 + seconds), 3)
    return None


def kind_of(cells: Cells) -> str | None:
    """Date, duration or number, by the first cell that is not missing."""
    if isinstance(cells, np.ndarray):
        kind = {"M": "date", "m": "duration"}.get(cells.dtype.kind, "number")
        return kind if (cells[:1] == cells[:1]).any() or (cells == cells).any() else None
    first = next((cell for cell in cells if not is_missing(cell)), None)
    if not isinstance(first, str):
        return None if first is None else "number"
    text = without_mark(tidy(first))
    if _duration(text) is not None:
        return "duration"
    return "date" if not text.isdigit() and parse_date(text) else "number"


def _parse_texts(
    cells: Cells, parse: Callable[[str], Sequence[float]], width: int, *, marks: bool, gaps: bool
) -> tuple[Floats, Flags]:
    """The `width` numbers that `parse` gives for each cell, and the censoring marks."""

    def convert(cell: Cell) -> Sequence[float]:
        if is_missing(cell):
            if not gaps:
                raise ValueError(missing_value(cell, "date"))
            return *[np.nan] * width, False
        text = tidy(str(cell))
        bare = without_mark(text) if marks else text
        return *parse(bare), bare != text

    table = each_distinct(cells, convert, float)
    return table[:, :-1], table[:, -1] == 1


def parse_dates(cells: Cells, *, marks: bool, gaps: bool, months: bool) -> tuple[Floats, Flags]:
    """A row for each cell: its three readings and whether it has a zone; NaN for a gap."""

    def parse(text: str) -> tuple[float, ...]:
        if (date := parse_date(text.removesuffix(".0"), months=months)) is None:
            raise ValueError(
                f"{quoted(text)} is not a date. Write it as 2024-01-31, or format the cell as one."
                + f" If only x has dates, name its start with {option('x_start')}."
                * is_numeral(text)
            )
        return (*date.readings, date.zoned)

    if not (isinstance(cells, np.ndarray) and cells.dtype.kind == "M"):
        return _parse_texts(cells, parse, 4, marks=marks, gaps=gaps)
    times = microseconds(np.asarray(cells).astype("M8[us]") - np.datetime64(0, "us"))
    if not gaps and (absent := np.isnan(times)).any():
        raise CellError(int(absent.argmax()), missing_value("", "date"), int(absent.sum()))
    zoned = np.where(np.isnan(times), np.nan, isinstance(cells, UniversalTimes))
    return np.column_stack([times, times, times, zoned]), np.zeros(len(times), bool)


def parse_durations(cells: Cells, unit: float, *, marks: bool) -> tuple[Floats, Flags]:
    """As multiples of `unit`, with NaN for a gap."""

    def parse(text: str) -> list[float]:
        if (length := np.inf if text.lower() == "inf" else _duration(text)) is None:
            raise ValueError(
                f"{quoted(text)} is not a duration, as the cells above it are. Write them all "
                "alike, as in 36:30:00."
            )
        if text.count(":") == 1 and unit < UNITS["hours"]:
            raise ValueError(
                f"{quoted(text)} may be hours and minutes, or minutes and seconds. Write all "
                "three, as in 0:36:30."
            )
        return [length]

    if isinstance(cells, np.ndarray) and cells.dtype.kind == "m":
        return microseconds(cells) / unit, np.zeros(len(cells), bool)
    lengths, marked = _parse_texts(cells, parse, 1, marks=marks, gaps=True)
    return lengths[:, 0] / unit, marked


def _in_words(time: float) -> str:
    date = _EPOCH + timedelta(days=time // DAY)
    return f"{date.day} {_MONTHS[date.month - 1].title()} {date.year}"


def in_one_order(
    columns: Mapping[str, Floats], order: str | None, place: Callable[[int, str], str]
) -> dict[str, Floats]:
    """The results of `parse_dates`, read in `order` or else in the only one that suits them all."""

    def first(tests: Iterable[Flags]) -> tuple[int, str] | None:
        hits = zip(tests, columns, strict=True)
        return next(((int(rows.argmax()), role) for rows, role in hits if rows.any()), None)

    allowed = [DATE_ORDERS.index(order)] if order else [0, 1, 2]
    against = {at: first(each[:, at] == _IMPOSSIBLE for each in columns.values()) for at in allowed}
    possible = [at for at, cell in against.items() if cell is None]
    if not possible:
        cells = sorted({cell for cell in list(against.values())[:2] if cell})
        rival = (
            option("date_order", order) if order else f"the order of the date at {place(*cells[0])}"
        )
        raise DataError(
            f"{place(*cells[-1])}: the date does not fit {rival}. Write all the dates in one "
            "way, such as 2024-01-31."
        )
    if cell := first(np.ptp(each[:, possible], axis=1) > 0 for each in columns.values()):
        readings = columns[cell[1]][cell[0]]
        choices = (
            f"{option('date_order', DATE_ORDERS[at])} if it is {_in_words(readings[at])}"
            for at in possible
        )
        raise DataError(
            f"{place(*cell)}: nothing shows which of the date's numbers is the day. Pass "
            f"{', or '.join(choices)}."
        )
    return {role: readings[:, possible[0]].copy() for role, readings in columns.items()}
