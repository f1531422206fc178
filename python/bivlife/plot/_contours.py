"""Contour lines that carry their own labels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from bivlife._types import Floats
from bivlife.plot._canvas import PLAIN

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D


def draw_contours(
    ax: Axes, x: Floats, y: Floats, z: Floats, labels: Mapping[float, str], colour: str
) -> Line2D:
    """A line at each level in `labels`, and a stand-in for the legend. Set the scales first."""
    from matplotlib.lines import Line2D

    if labels:
        lines = ax.contour(x, y, z, sorted(labels), colors=colour, linestyles="-", linewidths=1.3)
        for text in ax.clabel(lines, fmt=dict(labels), fontsize="small"):
            text.set(**PLAIN)
    return Line2D([], [], color=colour, linewidth=1.3)
