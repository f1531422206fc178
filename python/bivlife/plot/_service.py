"""The failures to come in a fleet, and the units that are most at risk."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bivlife._intervals.estimate import Estimate
from bivlife._text import percent
from bivlife._types import Floats
from bivlife.plot._canvas import BLUE, PLAIN, canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_NAME = 24


def draw_failures(
    horizons: Floats, count: Estimate, level: float, unit: str | None, ax: Axes | None = None
) -> Axes:
    from matplotlib.ticker import MaxNLocator

    ax, key = canvas(ax)
    (line,) = ax.plot(horizons, count.value, color=BLUE)
    band = ax.fill_between(horizons, count.lower, count.upper, color=BLUE, alpha=0.2, linewidth=0)
    key.add(line, "Expected")
    key.add(band, f"{percent(level)} prediction")
    ax.set_xlim(0, horizons.max())
    ax.set_ylim(0, max(ax.get_ylim()[1], 1))
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    across = "Further time" + (f" ({unit})" if unit else "")
    return key.finish(ax, "Failures to come", [across, "Failures"])


def draw_risks(
    names: Sequence[str], risk: Estimate, level: float, horizon: str, ax: Axes | None = None
) -> Axes:
    """The first unit is at the top."""
    ax, key = canvas(ax)
    places = np.arange(len(names))
    key.add(ax.plot(risk.value, places, "o", color=BLUE, markersize=4)[0], "Estimate")
    bars = ax.hlines(places, risk.lower, risk.upper, color=BLUE, linewidth=1.2)
    key.add(bars, f"{percent(level)} confidence")
    shown = [n if len(n) <= _LONGEST_NAME else f"…{n[1 - _LONGEST_NAME :]}" for n in names]
    ax.set_yticks(places, shown, fontsize="small", **PLAIN)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.set_xlim(left=0)
    return key.finish(ax, "The units most at risk", [f"Chance of failure within {horizon}", ""])
