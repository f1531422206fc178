"""Estimates rounded for a reader."""

import math

from bivlife._inference.intervals import Estimate


def percent(share: float) -> str:
    if 1e-10 < share < 1e-6:
        return f"{100 * share:.12f}".rstrip("0") + "%"
    return f"{100 * share:.10g}%"


def rounded(estimate: Estimate, probability: bool = True) -> list[str]:
    """The value and both ends, to three digits or as many more as tell them apart."""
    numbers = estimate.value, estimate.lower, estimate.upper
    for digits in range(3, 16):
        shown = [_shown(number, digits, probability) for number in numbers]
        if len(set(shown)) == len(set(map(repr, map(float, numbers)))):
            break
    return shown


def _shown(number: float, digits: int, probability: bool) -> str:
    if probability and 0.9 < number < 1:  # The digits that matter come after the nines.
        digits = min(digits - 2 - math.floor(math.log10(1 - number)), 16)
        return f"{number:.{max(digits, 3)}f}"
    if 10**digits <= abs(number) + 0.5 < 1e12:
        return f"{number:.0f}"
    return f"{number:g}" if number in (0, 1) else f"{number:#.{digits}g}".removesuffix(".")
