"""How precisely times were recorded, read from the times themselves.

A step comes from the ratios of gaps between times, and so follows the unit. Significant figures
can only be seen in the unit in which they were written, or in a power of ten of it.
"""

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._data.round_off import LEVELS, merged
from bivlife._data.rounding import Precision
from bivlife._types import Flags, Floats

# Shares of the largest time: what arithmetic may have added to a time, at the least and if need
# be, and the narrowest interval whose width a float still holds to six digits.
_NOISES = (1e-12, 1e-10, 1e-8, *(level.share for level in LEVELS[1:]))
_FINEST = 1e-9
# How many steps the smallest gap may span.
_DIVISORS = np.arange(1.0, 10_001)
# A pattern counts if chance would make it less often than this.
_BY_CHANCE = 1e-4
_MOST_DIGITS = 6


def joint_failures(data: Pairs) -> Flags:
    """The rows in which both components failed at exactly the same time."""
    tied: Flags = _exact(data, "x") & _exact(data, "y") & (data.x == data.y)
    return tied


def recording_precision(data: Pairs) -> Precision:
    """The precision of the exact failure times of one sample. There must be one."""
    failures = data.x[_exact(data, "x")], data.y[_exact(data, "y")]
    return significant_figures(np.concatenate(failures)) or Precision(recording_step(data))


def significant_figures(times: Floats) -> Precision | None:
    """None unless the larger times end in more zeros than one step for all would explain."""
    decades = np.floor(np.log10(times) + 1e-7)
    # In units of the last figure that counts; the allowance is that of float32.
    scaled = times / 10 ** (decades + 1 - _MOST_DIGITS)
    figures = np.rint(scaled)
    if np.any(np.abs(scaled - figures) > 2e-7 * scaled):
        return None
    decades, figures = np.unique([decades, figures], axis=1)
    zeros = sum(figures % 10**power == 0 for power in range(1, _MOST_DIGITS))
    digits = _MOST_DIGITS - int(np.min(zeros))
    finest = np.min(decades + 1 - _MOST_DIGITS + zeros)
    spare_zeros = np.maximum(decades + 1 - digits - finest, 0).sum()
    return (
        Precision(float(f"1e{finest:.0f}"), digits) if 0.1**spare_zeros < _BY_CHANCE / 2 else None
    )


def recording_step(data: Pairs) -> float:
    """The spacing of the coarsest grid that holds the exact failure times of one sample.

    Times on no grid get the smallest gap between two of them: no coarser step would have told those
    two apart. There must be an exact failure.
    """
    x, y = data.x[_exact(data, "x")], data.y[_exact(data, "y")]
    # One component may be in a far smaller unit, and its huge numbers must not swamp the other's.
    reach = 1e3 * min(each.max() for each in (x, y) if len(each))
    y = data.y[_exact(data, "y") & ~joint_failures(data)]
    times = np.sort(np.concatenate(merged(x[x <= reach], y[y <= reach])))
    least, gaps = _NOISES[0] * times[-1], np.diff(times)
    repeats, gaps = np.count_nonzero(gaps <= least), np.sort(gaps[gaps > least])
    if len(gaps) < 2:  # Too few to show a grid, unless it starts at 0.
        gaps = np.sort(np.append(gaps, max(times[0], least)))
    # On a grid, neighbours are twice as likely as repeats. So where times repeat, a grid finer than
    # the smallest gap is only that of the printing, as for days written as months to two decimals.
    divisors = _DIVISORS[:1] if repeats >= 5 else _DIVISORS
    for share in _NOISES:
        noise = share * times[-1]
        if divisor := _common_divisor(gaps, divisors, noise, sure=noise == least):
            step = gaps.sum() / np.rint(gaps * divisor / gaps[0]).sum()  # The errors cancel.
            return _shortest(max(step, _FINEST * times[-1]), noise / gaps.sum())
    return _shortest(max(gaps[0], _FINEST * times[-1]), 0)


def _exact(data: Pairs, name: str) -> Flags:
    time, upper, failed = (getattr(data, name + part) for part in ("", "_upper", "_event"))
    exact: Flags = failed & (time == upper)
    return exact if data.weights is None else exact & (data.weights > 0)


def _common_divisor(gaps: Floats, likely: Floats, noise: float, *, sure: bool) -> float | None:
    """The least of `likely` that cuts the first of the sorted `gaps` into steps that divide all.

    Unless `noise` is `sure` to be there, the gaps must be too many to fit within it by chance.
    """
    ratios = gaps / gaps[0]
    slack = noise / gaps[0] * (1 + ratios)

    def divides(divisors: Floats, which: int | slice) -> Flags:
        multiples, allowed = divisors * ratios[which], divisors * slack[which]
        fits: Flags = (np.abs(multiples - np.rint(multiples)) <= allowed) & (
            allowed < (0.01 if sure else np.inf)
        )
        return fits

    for index in range(1, min(len(gaps), 8)):
        likely = likely[divides(likely, index)]
    for divisor in likely[:20]:
        # The gaps are sorted, and one whose slack is half a step fits any.
        telling = slack[1 : np.searchsorted(slack, 0.5 / divisor)]
        chance = divisor * np.prod(2 * divisor * telling)
        if (sure or chance < _BY_CHANCE) and divides(divisor, slice(None)).all():
            return float(divisor)
    return None


def _shortest(step: float, error: float) -> float:
    """0.001 for 0.00099999999999989, which is what a difference of two such times comes to."""
    for figures, allowed in ((2, error), (6, 1e-9)):
        if abs((short := float(f"{step:.{figures}g}")) - step) < allowed * step:
            return short
    return float(step)
