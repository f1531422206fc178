"""From a grid of cells to pairs, for files and frames alike."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import reduce
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from bivlife._errors import DataError, DataWarning, warn
from bivlife._spelling import option
from bivlife._tables.covariates import of_units
from bivlife._tables.doubts import FLAG_NAME
from bivlife._tables.grid import Grid, readable
from bivlife._tables.lives import Lives, cutoff, lives_of
from bivlife._tables.long import pair_rows
from bivlife._tables.request import LONG, WIDE, Request, role_of
from bivlife._tables.scan import Scan
from bivlife._tables.typed import frame_grid
from bivlife._types import Indices

_Pairs = TypeVar("_Pairs")

# What a frame's exact names settle, whatever its other columns suggest.
_PLAIN_ROLES = ("x", "y", "x_event", "y_event", "weights", "x_entry", "y_entry")


class Table(Generic[_Pairs]):
    """What a table holds.

    `make` gets the arguments of `Pairs`, or of `Pairs.from_intervals`, and its result is `pairs`.
    `names` are what the table calls x and y, `labels` is the column `by`, `starts` has each side's
    dates in service, and `numbers` the columns of numbers and of dates by role, a value a row.
    """

    pairs: _Pairs
    names = "x", "y"

    def __init__(self, grid: Grid, request: Request, make: Callable[..., _Pairs]) -> None:
        self._scan = scan = Scan(grid, request)
        self._rows: Mapping[str, Indices] | None = None
        if request.has_pairs:
            columns = self._columns()
            with self.naming_lines():
                self.pairs = make(**columns)
        elif request.holds == "sales":
            scan.unused.doubt_quantities()
        self.labels: NDArray[np.object_] | None = self._of_units("by")
        self.as_of: Any = cutoff(scan)
        self.ids: NDArray[np.object_] | None = self._of_units("id")
        self.starts: list[Any] = [
            self._of_units(scan.starts.get(side, scan.starts.get("", "")), side) for side in WIDE
        ]
        self.start: Any = self.starts[0]
        kept = () if request.holds == "pairs" and request.has_pairs else scan.chosen
        self.numbers: dict[str, Any] = {role: scan.arrays[role] for role in kept}
        scan.arrays, scan.covariates = {}, {}
        for message in dict.fromkeys(scan.layout.warnings):
            warn(DataWarning(message))

    def _columns(self) -> dict[str, Any]:
        scan, request = self._scan, self._scan.request
        if request.as_of is not None and not scan.starts:
            raise DataError(
                f"{option('as_of')} is for times that are dates. Name the column of dates in "
                f"service with {option('start')}, and the unit with {option('unit')}."
            )
        lives: dict[str, Lives] = {}
        for side in scan.sides:
            is_usage = (side, request.holds) == ("y", "claims")
            lives[side] = lives_of(scan, side, lives["x"].failed if is_usage else None)
        scan.unused.doubt_counts(reduce(np.logical_and, (each.failed for each in lives.values())))
        if request.holds == "pairs":
            scan.unused.doubt_entries({side: each.times for side, each in lives.items()})
        if scan.sides == LONG:
            labels, self._rows = pair_rows(scan)
            self.names = readable(labels[0]), readable(labels[1])
            for side, rows in self._rows.items():
                lives[side] = Lives._make(
                    None if each is None else each[rows] for each in lives[""]
                )
        else:
            x, y = (readable(scan.name(side)) if side in scan.chosen else side for side in WIDE)
            self.names = x, y
        covariates = of_units(scan.covariates, self._rows) if self._rows else scan.covariates
        columns = {"weights": self._of_units("weights"), "covariates": covariates}
        exact = lives["x"].upper is None and lives["y"].upper is None
        for side in WIDE:
            times, failed, upper, columns[f"{side}_entry"] = lives[side]
            if exact:
                columns |= {side: times, f"{side}_event": failed}
            else:
                upper = np.where(failed, times, np.inf) if upper is None else upper
                columns |= {f"{side}_lower": times, f"{side}_upper": upper}
        return columns

    def _of_units(self, role: str, side: str = "x") -> Any:
        values = self._scan.arrays.get(role)
        return values if values is None or self._rows is None else values[self._rows[side]]

    def reject(self, bad: NDArray[np.bool_], role: str, problem: str) -> None:
        """Raise a DataError that names the first line that is `bad`, if any is."""
        if bad.any():
            self._scan.reject(bad, self._role(role) or self._scan.starts["x"], problem)

    def _role(self, column: str) -> str | None:
        """The table's role behind an argument of Pairs. A time stands for both ends, and back."""
        side, _, part = column.partition("_")
        if side in WIDE and column not in self._scan.chosen:
            side = side if self._rows is None else ""
            roles = [role_of(side, each) for each in (part, "", "lower")]
        else:
            roles = [column]
        return next((role for role in roles if role in self._scan.chosen), None)

    @contextmanager
    def naming_lines(self, rows: Indices | None = None) -> Iterator[None]:
        """Inside, an error in a row of the pairs, or of those at `rows`, names its line."""
        scan = self._scan
        try:
            yield
        except DataError as error:
            role = self._role(column := error.column or "")
            if rows is None and error.row is not None and error._of_covariate is not None:
                self._name_covariate_line(error, column, error.row)
                raise
            if role is None or error.row is None or error._detail is None:
                raise
            row = error.row if rows is None else int(rows[error.row])
            if self._rows is not None:
                row = int(self._rows.get(column[0], self._rows["x"])[row])
            if not scan.layout.is_frame or self._rows is not None:
                value, advice = error._detail
                others = f" (the first of {error.count:,} such rows)" if error.count != 1 else ""
                place = scan.place(row, role)
                error.args = (f"{place}: {column} {error.problem}: {value}{others}. {advice}",)
            elif scan.name(role) != column:
                error.args = (f"In column {scan.name(role)!r}: {error}",)
            raise

    def _name_covariate_line(self, error: DataError, name: str, row: int) -> None:
        columns, side = self._scan.covariate_columns, "x"
        if name not in columns:  # In a long table, load_y is from the column load.
            name, side = name[:-2], name[-1:]
        if name in columns:
            row = row if self._rows is None else int(self._rows[side][row])
            others = f" (the first of {error.count:,} such rows)" * (error.count != 1)
            place = self._scan.place(row, name, columns[name])
            error.args = (f"{place}{others}: {error._of_covariate}",)


def frame_pairs(frame: Any, options: Mapping[str, Any], make: Callable[..., _Pairs]) -> _Pairs:
    """As a file's. But if the exact names alone give pairs, a fault elsewhere is a warning."""
    settings = "covariates", "labels", "unit", "as_of", "date_order", "decimal"
    given = {
        role: name if role in settings or name is None or name is ... else str(name)
        for role, name in options.items()
    }
    request, grid = Request.of(**given), frame_grid(frame)
    try:
        return Table(grid, request, make).pairs
    except DataError as error:
        others = [name for role, name in given.items() if role not in _PLAIN_ROLES]
        if all(name is None or name is ... for name in others):
            names = grid[0].names
            # A name that suggests flags stays a question, whatever else is ruled out.
            asked = ("x_event", "y_event") * any(FLAG_NAME.search(each.lower()) for each in names)
            plain = dict(request.columns) | {
                role: role if role in names else ... if role in (*WIDE, *asked) else None
                for role in filter(request.open, _PLAIN_ROLES)
            }
            with suppress(DataError):
                pairs = Table(frame_grid(frame), replace(request, columns=plain), make).pairs
                used = ", ".join(repr(name) for name in plain.values() if isinstance(name, str))
                warn(DataWarning(f"Only the columns {used} are used. {error}"))
                return pairs
        raise
