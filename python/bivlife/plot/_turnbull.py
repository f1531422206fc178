"""Turnbull's estimate of a reliability curve from interval-censored times."""

import numpy as np

from bivlife._types import Floats

_MOST_CELLS = 200


def turnbull(lower: Floats, upper: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The times that end a cell with failures in it, and the reliability at each.

    Cells lie between the intervals' ends, or between some of them where there are more than a plot
    can show. Each EM step shares every row among its cells in proportion to their probabilities.
    """
    ends = np.unique(np.concatenate([[0], lower, upper[np.isfinite(upper)]]))
    kept = np.unique(np.linspace(0, len(ends) - 1, _MOST_CELLS).round().astype(int))
    cuts = np.append(ends[kept], np.inf)
    size, stop = len(cuts), np.searchsorted(cuts, upper)
    start = np.minimum(np.searchsorted(cuts, lower, side="right"), stop) - 1
    shares = np.bincount(start * size + stop, weights / weights.sum())
    start, stop = np.divmod(np.flatnonzero(shares), size)
    shares = shares[shares > 0]

    mass = np.full(size - 1, 1 / (size - 1))
    for _ in range(20_000):
        cdf = np.append(0, mass.cumsum())
        ratio = shares / (cdf[stop] - cdf[start])
        growth = (np.bincount(start, ratio, size) - np.bincount(stop, ratio, size)).cumsum()[:-1]
        mass *= np.maximum(growth, 0)
        # No cell can grow at the maximum, and this bounds the shortfall in log-likelihood a unit.
        if growth.max() < 1 + 1e-6:
            break
    sf = np.append(mass[::-1].cumsum()[::-1], 0)
    # EM only ever approaches 0 in a cell that should be empty.
    negligible = np.minimum(0.01 * np.minimum(1 - sf[1:-1], sf[:-2]), 0.1 * shares.min())
    shown = (mass[:-1] > negligible) & (growth[:-1] > 0.999)
    # An interval that reaches past the last survivors would draw all of them into its end.
    if np.isinf(upper[lower == lower.max()]).any():
        shown &= cuts[1:-1] <= lower.max()
    return cuts[1:-1][shown], sf[1:-1][shown]
