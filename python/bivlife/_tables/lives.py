"""One side's lives, once all that the table says about their times and censoring agrees."""

from typing import NamedTuple

import numpy as np

from bivlife._durations import DAY, length_of
from bivlife._errors import DataError
from bivlife._spelling import option, spelled
from bivlife._tables.dates import in_one_order, parse_date
from bivlife._tables.flags import decode_flags
from bivlife._tables.header import FLAG_PARTS
from bivlife._tables.numbers import missing_value
from bivlife._tables.request import TIME_PARTS, role_of
from bivlife._tables.scan import Scan
from bivlife._types import Flags, Floats

# Databases write the year 9999, or 2999, for "not yet".
_LAST_DATE = 1000 * 365.25 * DAY


class Lives(NamedTuple):
    """Without `upper`, the times are exact or censored; with it, they are lower ends."""

    times: Floats
    failed: Flags
    upper: Floats | None
    entry: Floats | None


def lives_of(scan: Scan, side: str, claimed: Flags | None = None) -> Lives:
    """With `claimed`, the side is the usage of claims, which counts only in those rows."""
    ages = {
        part: _ages(scan, side, part) if side in scan.starts else scan.arrays[role]
        for part in TIME_PARTS
        if (role := role_of(side, part)) in scan.chosen
    }
    flags = _flags(scan, side)
    if "" in ages:
        times, upper = ages[""], None
        failed = _failed(scan, side, times, flags, claimed)
        if side in scan.starts:
            times, failed = _until_cutoff(scan, side, times, failed)
    else:
        times, upper = _interval(scan, side, ages["lower"], ages["upper"], flags, claimed)
        failed = np.isfinite(upper)
    if claimed is not None:
        times, failed = np.where(claimed, times, 0), failed & claimed
        upper = None if upper is None else np.where(claimed, upper, np.inf)
    if upper is None and not times.all():
        upper = _failures_at_zero(scan, side, times, failed)
    return Lives(times, failed, upper, ages.get("entry"))


def cutoff(scan: Scan) -> Floats | float | None:
    """The date of `as_of`, which a column may give for each row."""
    request = scan.request
    if "as_of" in scan.chosen or request.as_of is None:
        return scan.arrays.get("as_of")
    given = option("as_of", str(request.as_of))
    if (date := parse_date(str(request.as_of).strip())) is None:
        raise DataError(f"{given} is neither a date nor a column. Write it as 2024-01-31.")
    if date.zoned != scan.zoned and length_of(request.unit or "days") < DAY:
        wanted = "a time zone, as in 2024-01-31 00:00+01:00" if scan.zoned else "no time zone"
        raise DataError(f"Like the table's dates, {given} must have {wanted}.")
    readings = {"as_of": np.array([date.readings])}
    return float(in_one_order(readings, request.date_order, lambda *_: given)["as_of"][0])


def past_cutoff(dates: Floats, as_of: Floats | float) -> Flags:
    """A cut-off without a time of day takes in the whole of that day."""
    return dates >= as_of + np.where(np.asarray(as_of) % DAY == 0, DAY, 1)


def _ages(scan: Scan, side: str, part: str) -> Floats:
    role, start = role_of(side, part), scan.starts[side]
    dates, unit = scan.arrays[role], length_of(scan.request.unit or "")
    scan.reject(dates > _LAST_DATE, role, "the date is a placeholder. For a survivor, clear it.")
    ages: Floats = (dates - scan.arrays[start]) / unit
    if part == "entry":
        return np.maximum(ages, 0)
    problem = f"the date is before that in column {scan.name(start)!r}. Correct one of them."
    scan.reject(ages < 0, role, problem)
    return ages


def _flags(scan: Scan, side: str) -> tuple[str, Flags] | None:
    """The role of the side's flags, and the rows that they call failed."""
    all_flags = [scan.arrays[role] for role in scan.roles(*FLAG_PARTS)]
    found = None
    for role in scan.roles(*FLAG_PARTS, side=side):
        with scan.locating(role):
            flags = role, decode_flags(scan.arrays[role], role, scan.name(role), all_flags)
        if found:
            _require_agreement(scan, flags, *found)
        found = found or flags
    return found


def _require_agreement(
    scan: Scan, flags: tuple[str, Flags], other: str, failed: Flags, advice: str = ""
) -> None:
    role, stated = flags
    if (differs := stated != failed).any():
        says, denies = ("failed", "censored")[:: 1 if stated[differs][0] else -1]
        problem = f"the flag says {says}, but column {scan.name(other)!r} says {denies}."
        scan.reject(differs, role, f"{problem} {advice or 'Correct the one that is wrong.'}")


def _failed(
    scan: Scan, side: str, times: Floats, flags: tuple[str, Flags] | None, claimed: Flags | None
) -> Flags:
    role = role_of(side)
    marked = scan.arrays[f"{role}_marked"]
    if claimed is not None:
        problem = "the usage is missing. Give it for a claim, and flag a unit without one as 0 in "
        scan.reject(np.isnan(times) & claimed, role, f"{problem}a column x_event.")
        return ~marked if flags is None else flags[1] & ~marked
    # Only a failure has a date, but the flags may tell of a component that was removed unfailed.
    undated = np.isnan(times) if side in scan.starts else np.False_
    if flags is None:
        censored: Flags = marked | undated
        scan.unused.doubt_flags(side, shown_otherwise=bool(censored.any()), is_interval=False)
        return ~censored
    if marked.any():
        _require_agreement(scan, flags, role, ~marked & ~undated)
    if undated.any():
        problem = "the date is missing, but the flag says failed. Fill it in, or correct the flag."
        scan.reject(undated & flags[1], role, problem)
    return flags[1]


def _until_cutoff(scan: Scan, side: str, ages: Floats, failed: Flags) -> tuple[Floats, Flags]:
    """Survivors get the age that they had at `as_of`."""
    role, start, as_of = role_of(side), scan.starts[side], cutoff(scan)
    survivors = np.isnan(ages)
    if as_of is None:
        problem = "there is no date. If that means no failure, give the day on which the data was "
        scan.reject(survivors, role, f"{problem}drawn, as in {option('as_of', '2024-12-31')}.")
        return ages, failed
    if "as_of" in scan.chosen:
        scan.reject(survivors & np.isnan(as_of), "as_of", missing_value("", "date"))
    late = f"the date is after {option('as_of')}. Correct it, or give a later cut-off."
    scan.reject(survivors & past_cutoff(scan.arrays[start], as_of), start, late)
    too_late = past_cutoff(scan.arrays[role], as_of)
    if scan.request.holds == "pairs":
        scan.reject(too_late, role, late)
    elif count := np.count_nonzero(too_late & failed):
        scan.layout.warnings.append(
            f"Claims after {option('as_of')} are left out ({count:,} of them), and their units "
            "count as having none so far."
        )
    reached = np.maximum(as_of - scan.arrays[start], 0) / length_of(scan.request.unit or "")
    return np.where(survivors | too_late, reached, ages), failed & ~too_late


def _interval(
    scan: Scan,
    side: str,
    lower: Floats,
    upper: Floats,
    flags: tuple[str, Flags] | None,
    claimed: Flags | None,
) -> tuple[Floats, Floats]:
    lower_role, upper_role = role_of(side, "lower"), role_of(side, "upper")
    no_lower, no_upper = np.isnan(lower), np.isnan(upper)
    problem = "both ends are missing. Give at least one: a survivor has the time when last seen."
    scan.reject(no_lower & no_upper & (True if claimed is None else claimed), lower_role, problem)
    lower, upper = np.where(no_lower, 0, lower), np.where(no_upper, np.inf, upper)
    if flags is not None:
        upper = np.where(~flags[1] & (lower == upper), np.inf, upper)  # Last seen, written twice.
        advice = (
            f"A survivor has the time when last seen in {scan.name(lower_role)!r}, and inf or "
            f"nothing in {scan.name(upper_role)!r}; a failure has a time there."
        )
        _require_agreement(scan, flags, upper_role, np.isfinite(upper), advice)
    elif claimed is None:
        scan.unused.doubt_flags(side, shown_otherwise=bool(np.isinf(upper).any()), is_interval=True)
    if side in scan.starts:
        upper = np.where(upper == 0, _first_day(scan, side) or 0, upper)
    return lower, upper


def _first_day(scan: Scan, side: str) -> float | None:
    """A day in the unit of time, if the side's dates have no time of day."""
    roles = scan.starts[side], *scan.roles("", "upper", side=side)
    if any((scan.arrays[role] % DAY > 0).any() for role in roles):
        return None
    return DAY / length_of(scan.request.unit or "")


def _failures_at_zero(scan: Scan, side: str, times: Floats, failed: Flags) -> Floats | None:
    """Upper ends, if any failure is at 0: it came within the first day, or half a step."""
    at_zero, steps = failed & (times == 0), scan.request.steps
    if not at_zero.any():
        return None
    end = _first_day(scan, side) if side in scan.starts else None
    if steps is not None and end is None:
        end = (steps[scan.sides.index(side)] if side else max(steps)) / 2
    if end is None:
        role, rounding = role_of(side), spelled("", " If times are rounded, give --step.")
        scan.reject(
            at_zero,
            role,
            f"{role} has a failure at time 0, but a life is positive.{rounding} If they count "
            "completed months or the like, give each failure as the interval from m to m + 1, in "
            f"the columns {role_of(side, 'lower')} and {role_of(side, 'upper')}.",
        )
    return np.where(at_zero, end or 0, np.where(failed, times, np.inf))
