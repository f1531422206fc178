"""One pass over the rows, which turns the chosen columns into arrays."""

import re
import unicodedata
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bivlife._errors import DataError
from bivlife._files.flags import encode_flags, flag_words
from bivlife._files.grid import Block, CellError, Cells, Grid, as_list, is_blank, quoted
from bivlife._files.header import choose_columns, fold, is_numeral
from bivlife._files.numbers import Notation, detect_notation, parse_numbers
from bivlife._files.request import Request

FLAG_ROLES = {side: (f"{side}_event", f"{side}_censored", f"{side}_status") for side in "xy"}

_UNIT = re.compile(
    r"[(\[]?(s|secs?|seconds|mins?|minutes|h|hrs?|hours|d|days|weeks|months|yrs?|years"
    r"|m|km|mi|miles|cycles|revs|units?)[)\]]?"
)
_SUMMARY = re.compile(r"((grand|sub)?totals?|sum|mean|average|median):?")
_SUMMARY_ROWS = 5


class Scan:
    """The chosen columns by role, and the way back from a row to its line."""

    def __init__(self, grid: Grid, request: Request) -> None:
        self.layout, blocks = grid
        self.request = request
        self.chosen = choose_columns(self.layout, request)
        possible_flags = () if request.numbers else FLAG_ROLES["x"] + FLAG_ROLES["y"]
        self.flag_roles = [role for role in possible_flags if role in self.chosen]
        self.number_roles = [role for role in self.chosen if role not in (*self.flag_roles, "by")]
        # Unused columns that have held nothing but flags so far, and whether they held any.
        self.flag_like = dict.fromkeys(self.unused_columns(), False)
        self._notation = Notation(request.decimal, grouped=True) if request.decimal else None
        self._starts, self._lines = [0], list[Sequence[int]]()
        self._parts: defaultdict[str, list[NDArray[Any]]] = defaultdict(list)

        last = None
        for block in blocks:
            last = self._without_units(block) if last is None else block
            try:
                self._add(last)
            except DataError:
                self._require_no_summary(last)  # A sum of flags is no flag, but say why.
                raise
        if last is None or not self._starts[-1]:
            raise DataError("The file has a header but no rows. Give at least one.")
        self._require_no_summary(last)
        self.arrays = {role: np.concatenate(self._parts.pop(role)) for role in list(self._parts)}

    def unused_columns(self) -> list[int]:
        return sorted(set(range(len(self.layout.names))) - set(self.chosen.values()))

    def place(self, row: int, role: str) -> str:
        block = bisect_right(self._starts, row) - 1
        return self.layout.place(self._lines[block][row - self._starts[block]], self.chosen[role])

    @contextmanager
    def locating(self, role: str, start: int = 0) -> Iterator[None]:
        """Name the line and column of a CellError, whose row counts from `start`."""
        try:
            yield
        except CellError as error:
            raise DataError(f"{self.place(start + error.row, role)}: {error}") from None

    def _add(self, block: Block) -> None:
        start = self._starts[-1]
        self._starts.append(start + len(block.lines))
        self._lines.append(block.lines)
        cells = {role: block.columns[column] for role, column in self.chosen.items()}
        self._notation = self._notation or detect_notation(
            [cells[role] for role in self.number_roles], self.layout.point_is_usual
        )
        for role in cells:
            with self.locating(role, start):
                self._convert(cells[role], role)
        self._allow_floats(cells)
        for column in list(self.flag_like):
            if (words := flag_words(block.columns[column])) is None:
                del self.flag_like[column]
            elif words:
                self.flag_like[column] = True

    def _allow_floats(self, cells: dict[str, Cells]) -> None:
        """Tell the reader which columns have been plain numbers, once it can parse them safely."""
        self.layout.numeric.clear()
        if self._notation is None and not self.layout.point_is_usual:
            return
        marked = [side for side in "xy" if np.any(self._parts.get(f"{side}_marked", [])[-1:])]
        roles = [role for role in self.number_roles if role not in marked]
        roles += [role for role in self.flag_roles if any(map(is_numeral, cells[role][:1]))]
        columns = {self.chosen[role] for role in roles} - {self.chosen.get("by", -1)}
        decimal = self._notation.decimal if self._notation else "."
        self.layout.numeric.update(dict.fromkeys(columns, decimal))

    def _convert(self, cells: Cells, role: str) -> None:
        if role == "by":
            self._parts[role].append(_labels(cells, self.request))
        elif role in self.flag_roles:
            self._parts[role].append(encode_flags(cells, role[0], self.request))
        else:
            is_time = role in ("x", "y") and not self.request.numbers
            values, marked = parse_numbers(cells, self._notation, self.request, marks=is_time)
            self._parts[role].append(values)
            if is_time:
                self._parts[f"{role}_marked"].append(marked)

    def _without_units(self, block: Block) -> Block:
        """Skip a row of units under the header: it names one, and has no digit for a number."""
        texts = [fold(str(block.columns[self.chosen[role]][0])) for role in self.number_roles]
        if any(map(_UNIT.fullmatch, texts)) and not re.search(r"\d", "".join(texts)):
            return Block(block.lines[1:], [cells[1:] for cells in block.columns])
        return block

    def _require_no_summary(self, block: Block) -> None:
        """A row of totals under the data would pass for one more unit."""
        for row in range(len(block.lines))[-_SUMMARY_ROWS:]:
            filled = (at for at, cells in enumerate(block.columns) if not is_blank([cells[row]]))
            column = next(filled, 0)
            cells = block.columns[column]
            if _SUMMARY.fullmatch(fold(str(cells[row]))) and list(cells).count(cells[row]) == 1:
                raise DataError(
                    f"{self.layout.place(block.lines[row], column)}: {quoted(cells[row])} marks "
                    "a summary of the other rows. Remove that row."
                )


def _labels(cells: Cells, request: Request) -> NDArray[np.object_]:
    """Each label as written, but for differences that no reader can see."""
    texts = list(map(str, as_list(cells)))
    labels = {text: unicodedata.normalize("NFC", text.strip()) for text in dict.fromkeys(texts)}
    for text, label in labels.items():
        if not label:
            raise CellError(texts.index(text), "the label is missing. Fill it in.")
        if advice := request.encoding_advice(label):
            raise CellError(texts.index(text), f"{quoted(label)} cannot be decoded.{advice}")
    return np.array([labels[text] for text in texts], dtype=object)
