"""The step to which times were recorded, read from the times themselves.

Only ratios of gaps between times are used, never decimal digits, so the step follows the unit.
"""

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._types import Flags, Floats

# Shares of the largest time: what arithmetic may have added to a time, and the narrowest interval
# whose width a float still holds to six digits.
_NOISE = 1e-12
_FINEST = 1e-9
# How many steps the smallest gap may span.
_DIVISORS = np.arange(1.0, 10_001)


def joint_failures(data: Pairs) -> Flags:
    """The rows in which both components failed at exactly the same time."""
    return _exact(data, "x") & _exact(data, "y") & np.asarray(data.x == data.y, bool)


def recording_step(data: Pairs) -> float:
    """The spacing of the coarsest grid that holds the exact failure times of one sample.

    Times on no grid get the smallest gap between two of them: no coarser step would have told those
    two apart. There must be an exact failure.
    """
    y_apart = _exact(data, "y") & ~joint_failures(data)
    times = np.sort(np.concatenate([data.x[_exact(data, "x")], data.y[y_apart]]))
    noise, gaps = _NOISE * times[-1], np.diff(times)
    repeats, gaps = np.count_nonzero(gaps <= noise), np.sort(gaps[gaps > noise])
    if len(gaps) < 2:  # Too few to show a grid, unless it starts at 0.
        gaps = np.sort(np.append(gaps, max(times[0], noise)))
    # On a grid, neighbours are twice as likely as repeats. So where times repeat, a grid finer than
    # the smallest gap is only that of the printing, as for days written as months to two decimals.
    step = gaps[0] if repeats >= 5 else _common_divisor(gaps, noise)
    return _shortest(max(step, _FINEST * times[-1]))


def _exact(data: Pairs, name: str) -> Flags:
    time, upper, failed = (getattr(data, name + part) for part in ("", "_upper", "_event"))
    exact: Flags = failed & (time == upper)
    return exact if data.weights is None else exact & (data.weights > 0)


def _common_divisor(gaps: Floats, noise: float) -> float:
    """The largest step that divides every one of the sorted `gaps`; failing that, the first."""
    ratios = gaps / gaps[0]
    slack = noise / gaps[0] * (1 + ratios)

    def divides(divisors: Floats, count: int | None = None) -> Flags:
        multiples, allowed = divisors * ratios[:count], divisors * slack[:count]
        fits = (np.abs(multiples - np.rint(multiples)) <= allowed) & (allowed < 0.01)
        return np.asarray(fits.all(axis=-1))

    likely = _DIVISORS[divides(_DIVISORS[:, None], 8)]
    return float(gaps[0] / next((divisor for divisor in likely[:20] if divides(divisor)), 1))


def _shortest(step: float) -> float:
    """0.001 for 0.00099999999999989, which is what a difference of two such times comes to."""
    short = float(f"{step:.6g}")
    return short if abs(short - step) < 1e-9 * step else float(step)
