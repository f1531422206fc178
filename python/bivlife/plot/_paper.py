"""Weibull paper: an axis of shares failed, ruled so that a Weibull law is a straight line."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from bivlife._distribution.lifetime import as_floats
from bivlife._inference.digits import percent
from bivlife._types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Roundest first: a tick is left out if it would crowd an earlier one.
_TICKS = (
    *(0.5, 0.1, 0.9, *10.0 ** -np.arange(2, 13), 0.99, 0.2, 0.9999, 0.7, 0.3),
    *np.outer([5, 2, 3], 10.0 ** -np.arange(2, 13)).flat,
    *(0.8, 0.6, 0.4),
)


def height(share: ArrayLike) -> Floats:
    return as_floats(np.log(-np.log1p(-np.clip(as_floats(share), 1e-300, 1 - 1e-16))))


def share(height: ArrayLike) -> Floats:
    return as_floats(-np.expm1(-np.exp(np.minimum(as_floats(height), 4))))


def rule(ax: Axes, shown: Floats) -> None:
    """Make the y axis Weibull paper that holds the shares `shown`."""
    low, high = height(np.clip([shown.min(), shown.max()], 1e-12, 1 - 1e-9))
    room = max(0.03 * (high - low), (1.5 - (high - low)) / 2)
    low, high = low - room, high + room
    ticks: list[float] = []
    for tick in _TICKS:
        if low < height(tick) < high and np.all(
            np.abs(height(ticks) - height(tick)) > (high - low) / 16
        ):
            ticks.append(tick)
    ticks.sort()
    ax.set_yscale("function", functions=(height, share))
    ax.set_yticks(ticks, [percent(tick) for tick in ticks], usetex=False)
    ax.set_ylim(*share([low, high]))
