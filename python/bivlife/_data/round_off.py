"""Round-off in times that were computed, or stored as float32, told apart from real differences.

An age that is the difference of two dates has the dates' error, which is far more than its own
last digit. The sign of it is a cluster of tiny differences, with next to none a little larger.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from bivlife._kernels import screen
from bivlife._types import Floats


class Level(NamedTuple):
    """Differences below `share` of a time are round-off if there are `fewest` or more, and far
    fewer from there up to `span` times that share."""

    share: float
    fewest: int
    span: float


# Arithmetic in float64, storage as float32, and arithmetic in float32.
LEVELS = Level(1e-9, 1, 1000), Level(2.5e-7, 1, 100), Level(2e-5, 3, 30)
# Beyond this share of its own time, no difference is round-off or bears on the question.
_NEAR = 1e-3


def _levels(*columns: Floats) -> Iterator[Level]:
    """Coarsest first. Whole numbers and halves are exact in any type."""
    for times in columns:
        with np.errstate(over="ignore"):
            single = times[times.astype(np.float32) == times]
        if np.count_nonzero(single != np.floor(16 * single) / 16) > len(times) / 4:
            yield from LEVELS[:0:-1]
            break
    if any((times != np.floor(times)).any() for times in columns):
        yield LEVELS[0]


def _noisy(gaps: Floats, times: Floats, typical: float, levels: Iterable[Level]) -> Floats | None:
    """The most that round-off can be at each of `times`, or None if `gaps` show none."""
    for share, fewest, span in levels:
        # A short life has the error of a typical one, but a widely spread sample has tiny lives.
        bound = np.minimum(share * np.maximum(times, typical), min(1000 * share, _NEAR) * times)
        within = np.count_nonzero(gaps <= bound)
        if within >= fewest and within > 5 * (np.count_nonzero(gaps <= span * bound) - within):
            return bound
    return None


def mend_ties(x: Floats, y: Floats) -> None:
    """Make x and y equal, in place, where only round-off parts them."""
    x, y = x.reshape(-1), y.reshape(-1)
    rows = screen.near_rows(x, y, int(_NEAR * 2**53))
    if not len(rows):
        return
    near_x, near_y = x[rows], y[rows]
    gaps, later = np.abs(near_x - near_y), np.maximum(near_x, near_y)
    sample = slice(None, None, len(x) // 1000 + 1)
    least_share = gaps.min() / max(later.max(), x[sample].max())
    if least_share > LEVELS[-1].share:
        return
    # Round-off has no direction. An order that every pair keeps is meant.
    if len(rows) == len(x) and ((near_x < near_y).all() or (near_x > near_y).all()):
        return
    some = np.append(near_x, x[sample]), np.append(near_y, y[sample])
    levels = list(_levels(*some))
    if not levels or least_share > 2 * levels[0].share:
        return
    bound = _noisy(gaps, later, float(np.median(x[sample])), levels)
    # Other rows may show the round-off that one or two pairs cannot.
    tied = np.equal(*merged(*some, levels=levels))[: len(rows)] if bound is None else gaps <= bound
    x[rows[tied]] = y[rows[tied]] = later[tied]


def merged(*columns: Floats, levels: Iterable[Level] = ()) -> list[Floats]:
    """The columns, in which times that differ only by round-off have become one time."""
    times, which = np.unique(np.concatenate(columns), return_inverse=True)
    gaps, later, levels = np.diff(times), times[1:], levels or _levels(*columns)
    bound = _noisy(gaps, later, float(np.median(times)), levels) if len(gaps) else None
    if bound is None:
        return list(columns)
    starts = np.append(True, gaps > bound)
    firsts, cluster = np.flatnonzero(starts), np.cumsum(starts) - 1
    lasts = np.append(firsts[1:], len(times)) - 1
    # A long chain of small gaps is a dense sample, and not one time.
    if np.any(times[lasts] - times[firsts] > 2 * np.append(0, bound)[lasts]):
        return list(columns)
    # The earliest, so that a failure at 1 + 1e-16 has happened by 1 if others there have.
    ends = np.cumsum([len(column) for column in columns])[:-1]
    return np.split(times[firsts][cluster][which], ends)
