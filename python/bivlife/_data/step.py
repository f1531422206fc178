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
    tied: Flags = _exact(data, "x") & _exact(data, "y") & (data.x == data.y)
    return tied


def recording_step(data: Pairs) -> float:
    """The spacing of the coarsest grid that holds the exact failure times of one sample.

    Times on no grid get the smallest gap between two of them: no coarser step would have told those
    two apart. There must be an exact failure.
    """
    x, y = data.x[_exact(data, "x")], data.y[_exact(data, "y")]
    times = np.sort(np.concatenate([x, data.y[_exact(data, "y") & ~joint_failures(data)]]))
    # One component may be in a far smaller unit, and its huge numbers must not swamp the other's.
    times = times[times <= 1e3 * min(each.max() for each in (x, y) if len(each))]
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

    def divides(divisors: Floats, which: int | slice) -> Flags:
        multiples, allowed = divisors * ratios[which], divisors * slack[which]
        fits: Flags = (np.abs(multiples - np.rint(multiples)) <= allowed) & (allowed < 0.01)
        return fits

    likely = _DIVISORS
    for index in range(1, min(len(gaps), 8)):
        likely = likely[divides(likely, index)]
    found = (divisor for divisor in likely[:20] if divides(divisor, slice(None)).all())
    return float(gaps[0] / next(found, 1))


def _shortest(step: float) -> float:
    """0.001 for 0.00099999999999989, which is what a difference of two such times comes to."""
    short = float(f"{step:.6g}")
    return short if abs(short - step) < 1e-9 * step else float(step)
