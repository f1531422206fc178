"""The units of a file that still work, in the order of their risk."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bivlife._cli.console import Notes, printable
from bivlife._cli.output import Record
from bivlife._cli.questions import Interval
from bivlife._data.pairs import Pairs
from bivlife._durations import DAY, length_of
from bivlife._intervals.estimate import Estimate, Request
from bivlife._model.remaining import Part, still_works
from bivlife._results.fit import Fit
from bivlife._results.in_service import InService, remaining_risk
from bivlife._results.results import fitted_of
from bivlife._tables.table import Table
from bivlife._text import percent, rounded
from bivlife._types import Floats, Indices, as_floats


@dataclass(frozen=True)
class Ranking:
    """`data` is the table's pairs as the fit takes them, which may be rounded."""

    table: Table[Pairs]
    data: Pairs
    fit: Fit
    system: Part
    horizons: list[float]  # The first decides the order.
    interval: Interval
    most: int | None

    @cached_property
    def _units(self) -> InService:
        return InService.of(fitted_of(self.fit), self.system, self.data)

    @cached_property
    def rows(self) -> Indices:
        """Equal risks keep the order of the file."""
        working = np.flatnonzero(still_works(self.data, self.system) & (self.data._units > 0))
        lasting = as_floats(self._units[working].law().logsf(self.horizons[0]))
        return working.take(np.argsort(lasting, kind="stable")[: self.most])

    @cached_property
    def risks(self) -> list[Estimate]:
        """By each horizon."""
        units, request = self._units[self.rows], Request(**self.interval.keywords)
        return [remaining_risk(units, as_floats(t), request) for t in self.horizons]

    @cached_property
    def names(self) -> list[str]:
        if self.table.ids is None:
            return [f"row {row + 1}" for row in self.rows.tolist()]
        return list(self.table.ids[self.rows])

    def records(self) -> list[Record]:
        """A component's time is its age while it works."""
        pairs = self.table.pairs[self.rows]
        columns = {
            "rank": np.arange(1, len(pairs) + 1),
            "row": self.rows + 1,
            "count": pairs._units,
        }
        for side in "xy":
            columns[side] = getattr(pairs, side)
            if pairs.kind == "intervals":
                columns[f"{side}_upper"] = getattr(pairs, f"{side}_upper")
            columns[f"{side}_event"] = getattr(pairs, f"{side}_event").astype(int)
        columns["median_life"] = self._medians
        by_horizon = [map(Estimate._make, np.transpose(each).tolist()) for each in self.risks]
        cells = zip(*(column.tolist() for column in columns.values()), strict=True)
        return [
            {"id": name, **dict(zip(columns, own, strict=True)), "risks": risks}
            for name, own, *risks in zip(self.names, cells, *by_horizon, strict=True)
        ]

    def cells(self) -> list[list[str]]:
        """For people."""
        counted, side = self.data.weights is not None, self.interval.side
        bound = percent(self.interval.level) + ("" if side == "two-sided" else f" {side}")
        header = ["unit", *["count"] * counted, *self.table.names, "median left"]
        lines = [header + [f"risk in {t:.12g} ({bound})" for t in self.horizons]]
        for each in self.records():
            line = [each["id"], *[f"{each['count']:,.12g}"] * counted]
            line += [_state(each, "x"), _state(each, "y"), _time(each["median_life"])]
            lines.append(line + [_risk(risk, side) for risk in each["risks"]])
        return [list(map(printable, line)) for line in lines]

    @cached_property
    def _medians(self) -> Floats:
        return as_floats(self._units[self.rows].law().ppf(0.5))


def _time(time: float) -> str:
    return f"{time:.0f}" if 100 <= time < 1e12 else f"{time:.3g}"


def _state(unit: Record, side: str) -> str:
    time, upper = unit[side], unit[f"{side}_upper" if f"{side}_upper" in unit else side]
    if not unit[f"{side}_event"]:
        return f"works at {_time(time)}"
    return f"failed at {_time(time)}" if upper == time else f"failed {_time(time)}-{_time(upper)}"


def _risk(risk: Estimate, side: str) -> str:
    value, lower, upper = rounded(risk)
    ends = {"lower": lower, "upper": upper}.get(side, f"{lower} to {upper}")
    return value if np.isnan(risk.lower + risk.upper) else f"{value} ({ends})"


def note_doubts(table: Table[Pairs], system: Part, unit: str | None, notes: Notes) -> None:
    """Of rows that may not each be a unit in service today."""
    pairs = table.pairs
    if table.ids is not None and (commonest := Counter(table.ids).most_common(1)[0])[1] > 1:
        notes.add(
            f"The id {commonest[0]!r} is in {commonest[1]:,} rows, and each counts as a unit. Give "
            "each unit one row, or choose another column with --id."
        )
    if not isinstance(table.as_of, float) or unit is None:
        return
    stale = np.zeros(len(pairs), bool)
    for side, start in zip("xy", table.starts, strict=True):
        if start is not None and system in (side, "series", "parallel"):
            seen = start + getattr(pairs, side) * length_of(unit)
            stale |= ~getattr(pairs, f"{side}_event") & (seen < table.as_of - 1.5 * DAY)
    if count := pairs._count(stale & still_works(pairs, system)):
        notes.add(
            f"In {count:,.12g} of the working units, a component was last seen before --as-of, and "
            "its horizon counts from then. If they were withdrawn, --save this fit and apply it "
            "with --fit to a file without them."
        )
