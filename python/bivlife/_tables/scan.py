"""One pass over the rows, which turns the chosen columns into arrays."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bivlife._durations import length_of
from bivlife._errors import DataError
from bivlife._spelling import option
from bivlife._tables import dates
from bivlife._tables.covariates import CovariateColumns
from bivlife._tables.doubts import UnusedColumns
from bivlife._tables.flags import encode_flags
from bivlife._tables.grid import (
    Block,
    CellError,
    Cells,
    Grid,
    as_label,
    as_list,
    each_distinct,
    is_blank,
    quoted,
)
from bivlife._tables.header import (
    FLAG_PARTS,
    choose_columns,
    choose_covariates,
    fold,
    is_numeral,
    sides_of,
)
from bivlife._tables.numbers import Notation, detect_notation, parse_numbers
from bivlife._tables.request import TIME_PARTS, Request, role_of
from bivlife._types import Flags

_UNIT = re.compile(
    r"[(\[]?(s|secs?|seconds|mins?|minutes|h|hrs?|hours|d|days|weeks|months|yrs?|years"
    r"|m|km|mi|miles|cycles|revs|units?|date|[ymd/]{6,10})[)\]]?"
)
_SUMMARY = re.compile(r"((grand|sub)?totals?|sum|mean|average|median):?")
_SUMMARY_ROWS = 5


class Scan:
    """The chosen columns by role, and the way back from a row to its line.

    In `arrays`, dates are microseconds since 1970, durations are numbers in the request's unit,
    and NaN is a gap.
    """

    def __init__(self, grid: Grid, request: Request) -> None:
        self.layout, blocks = grid
        self.request = request
        self.sides = sides_of(self.layout.names, request)
        self.chosen = choose_columns(self.layout, request)
        self.covariate_columns = covariates = choose_covariates(self.layout, request)
        # For each side whose times are dates, the role of its dates in service.
        self.starts: dict[str, str] = {}
        # A label, flag, date, duration or number; not yet known for times that are all missing.
        self.kinds = dict.fromkeys(self.chosen.keys() & {"by", "id", "component"}, "label")
        self.kinds |= dict.fromkeys(self.roles(*FLAG_PARTS), "flag")
        self._notation = Notation(request.decimal, grouped=True) if request.decimal else None
        self._firsts, self._lines = [0], list[Sequence[int]]()
        self._parts: defaultdict[str, list[NDArray[Any]]] = defaultdict(list)

        last, has_units = None, False
        for block in blocks:
            if last is None:
                rest = self._without_units(block)
                has_units |= rest is not block
                if not (block := rest).lines:
                    continue
                # A row of units has made text of every column.
                self._covariates = CovariateColumns(
                    self.layout, covariates, keep_types=not has_units
                )
                self._find_dates(block)
                self.unused = UnusedColumns(
                    self.layout, request, self.chosen, self.sides, covariates.values()
                )
            try:
                self._add(last := block)
            except DataError:
                self._require_no_summary(block)  # A sum of flags is no flag, but say why.
                raise
        if last is None:
            raise DataError("The table has a header but no rows. Give at least one.")
        self._require_no_summary(last)
        self.arrays = {role: _joined(self._parts.pop(role)) for role in list(self._parts)}
        dated = {role: self.arrays[role] for role, kind in self.kinds.items() if kind == "date"}
        self.zoned = self._have_zones(dated)
        self.arrays |= dates.in_one_order(dated, request.date_order, self.place)
        self.covariates = self._covariates.read(self._notation, self.locating, self.place)
        del self._covariates

    def roles(self, *parts: str, side: str | None = None) -> list[str]:
        """Those of these parts that the table has, of one side or of all."""
        sides = self.sides if side is None else [side]
        return [role for s in sides for part in parts if (role := role_of(s, part)) in self.chosen]

    def name(self, role: str) -> str:
        return self.layout.names[self.chosen[role]]

    def place(self, row: int, role: str, column: int | None = None) -> str:
        """A covariate has no role, but a name and a `column`."""
        block = bisect_right(self._firsts, row) - 1
        line = self._lines[block][row - self._firsts[block]]
        return self.layout.place(line, self.chosen[role] if column is None else column)

    @contextmanager
    def locating(self, role: str, first: int = 0, column: int | None = None) -> Iterator[None]:
        """Name the line and column of a CellError, whose row counts from `first`."""
        try:
            yield
        except CellError as fault:
            error = DataError(f"{self.place(first + fault.row, role, column)}: {fault}")
            error.column, error.row, error.count = role, first + fault.row, fault.count
            error.problem = str(fault).partition(". ")[0]
            raise error from None

    def reject(self, bad: Flags, role: str, problem: str) -> None:
        """Raise a DataError if any row is `bad`."""
        if bad.any():
            with self.locating(role):
                raise CellError(int(np.nonzero(bad)[0][0]), problem, int(bad.sum()))

    def _find_dates(self, block: Block) -> None:
        """A column that is merely called start counts only if the times are dates."""
        request, chosen = self.request, self.chosen
        for side in self.sides:
            own, times = role_of(side, "start"), self.roles(*TIME_PARTS, side=side)
            start = (
                own if own in chosen and (request.named(own) or request.open("start")) else "start"
            )
            if start not in chosen or (side, request.holds) == ("y", "claims"):
                continue
            kinds = {dates.kind_of(block.cells(chosen[role])) for role in times}
            meant = request.named(start) or request.as_of is not None
            if meant or "date" in kinds or kinds == {None}:
                self.starts[side] = start
                self.kinds |= dict.fromkeys([start, *times], "date")
        for role in {"start", "x_start", "y_start"} - set(self.starts.values()):
            chosen.pop(role, None)
        self.kinds |= {role: "date" for role in ("as_of", "sales_date") if role in chosen}
        if self.starts and request.unit is None:
            raise DataError(
                f"Name the unit of the ages between dates, as in {option('unit', 'days')}."
            )

    def _add(self, block: Block) -> None:
        first = self._firsts[-1]
        self._firsts.append(first + len(block.lines))
        self._lines.append(block.lines)
        cells = {role: block.cells(column) for role, column in self.chosen.items()}
        times = self.roles(*TIME_PARTS)
        for role in cells.keys() - self.kinds.keys():
            if kind := dates.kind_of(cells[role]) if role in times else "number":
                self.kinds[role] = kind
        numbers = [role for role in cells if self.kinds.get(role, "number") == "number"]
        self._notation = self._notation or detect_notation(
            [cells[role] for role in numbers], self.layout.point_is_usual
        )
        for role in cells:
            with self.locating(role, first):
                self._parts[role].append(self._convert(cells[role], role))
        self._allow_floats(cells, numbers)
        self.unused.add(block, self._notation)
        self._covariates.add(block)

    def _convert(self, cells: Cells, role: str) -> NDArray[Any]:
        request, kind = self.request, self.kinds.get(role, "number")
        if kind == "label":
            texts = [str(cell) if cell == cell else "" for cell in as_list(cells)]
            return each_distinct(texts, as_label, object)
        if kind == "flag":
            return encode_flags(cells, role)
        marks, gaps = role in self.roles(""), self._allows_gaps(role)
        if kind == "number":
            if self.layout.is_frame and isinstance(cells, np.ndarray) and not marks:
                cells = cells.astype(float) if cells.dtype == bool else cells
            # Pairs has its own words for a frame's NaN, with the number of such rows.
            gaps |= self.layout.is_frame and isinstance(cells, np.ndarray)
            values, marked = parse_numbers(cells, self._notation, marks=marks, gaps=gaps)
        elif kind == "duration" and request.unit is not None:
            values, marked = dates.parse_durations(cells, length_of(request.unit), marks=marks)
        elif kind == "date" and (role in ("as_of", "sales_date") or self._is_dated(role)):
            months = role == "sales_date"
            values, marked = dates.parse_dates(cells, marks=marks, gaps=gaps, months=months)
        else:
            start = f"the column of dates in service with {option('start')}, and " * (
                kind == "date"
            )
            raise CellError(
                0,
                f"the column holds {kind}s, and not plain numbers. Name {start}the unit of time, "
                f"as in {option('unit', 'days')}.",
            )
        if marks:
            self._parts[f"{role}_marked"].append(marked)
        return values

    def _is_dated(self, role: str) -> bool:
        return any(
            role in (start, *self.roles(*TIME_PARTS, side=side))
            for side, start in self.starts.items()
        )

    def _allows_gaps(self, role: str) -> bool:
        """Open ends, a survivor's date of failure, and the usage of a unit without a claim."""
        is_usage = (role, self.request.holds) == ("y", "claims")
        is_end = role in self.roles("") and self._is_dated(role)
        return is_usage or is_end or role in ("as_of", *self.roles("lower", "upper"))

    def _allow_floats(self, cells: dict[str, Cells], numbers: list[str]) -> None:
        """Tell the reader which columns have been plain numbers, once it can parse them safely."""
        self.layout.numeric.clear()
        if self.layout.is_frame or (self._notation is None and not self.layout.point_is_usual):
            return
        plain = {
            role
            for role in numbers
            if not np.any(self._parts.get(f"{role}_marked", [])[-1:])
            and not (self._allows_gaps(role) and np.isnan(self._parts[role][-1]).any())
        }
        flags = self.roles(*FLAG_PARTS)
        plain |= {role for role in flags if any(map(is_numeral, cells[role][:1]))}
        columns = set(self.chosen.values()) - {self.chosen[role] for role in cells.keys() - plain}
        columns -= set(self.covariate_columns.values())  # A factor's levels are as written.
        decimal = self._notation.decimal if self._notation else "."
        self.layout.numeric.update(dict.fromkeys(columns, decimal))

    def _without_units(self, block: Block) -> Block:
        """Skip a row of units under the header: it names one, or has dashes for none."""
        columns = [column for role, column in self.chosen.items() if role not in self.kinds]
        texts = [fold(str(block.cells(column, 1)[0])) for column in columns]
        if re.search(r"\d", "".join(texts)):
            return block
        row = (str(block.cells(column, 1)[0]) for column in range(len(self.layout.names)))
        only_dashes = set("".join(row).replace(" ", "")) == {"-"}
        return (
            block.without_first_row() if only_dashes or any(map(_UNIT.fullmatch, texts)) else block
        )

    def _require_no_summary(self, block: Block) -> None:
        """A row of totals under the data would pass for one more unit."""
        size = len(block.lines)
        last = range(max(size - _SUMMARY_ROWS, 0), size)
        labels: dict[int, tuple[int, str]] = {}
        for column in range(len(self.layout.names)):
            for row, cell in zip(last, block.fetch(column, slice(last[0], size)), strict=True):
                if not is_blank([cell]) and str(cell) != "nan":
                    labels.setdefault(row, (column, str(cell)))
            if len(labels) == len(last):
                break
        for row, (column, text) in sorted(labels.items()):
            if _SUMMARY.fullmatch(fold(text)) and list(block.cells(column)).count(text) == 1:
                self.layout.doubt(
                    f"{self.layout.place(block.lines[row], column)}: {quoted(text)} marks a "
                    "summary of the other rows. Remove that row."
                )

    def _have_zones(self, dated: dict[str, NDArray[Any]]) -> bool:
        if not any((readings[:, -1] == 1).any() for readings in dated.values()):
            return False
        for role, readings in dated.items():
            problem = "the date has no time zone, but others have. Give all of them one, or none."
            self.reject(readings[:, -1] == 0, role, problem)
        return True


def _joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
