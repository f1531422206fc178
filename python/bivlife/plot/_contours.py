"""Contour lines that carry their own labels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np

from bivlife._types import Floats
from bivlife.plot._canvas import PLAIN

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

# Times on each axis that suffice for a smooth probability, which may cost a quadrature a point.
SMOOTH_GRID = 80
_BOX = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}


def draw_contours(
    ax: Axes,
    x: Floats,
    y: Floats,
    z: Floats,
    labels: Mapping[float, str],
    colour: str,
    style: Literal["-", "--"] = "-",
) -> Line2D:
    """A line at each level in `labels`, and a stand-in for the legend. Set the scales first."""
    from matplotlib.lines import Line2D
    from matplotlib.patheffects import withStroke

    if levels := sorted(labels):
        lines = ax.contour(x, y, z, levels, colors=colour, linestyles=style, linewidths=1.3)
        lines.set_path_effects([withStroke(linewidth=2.4, foreground="white", alpha=0.7)])
        for level, path in zip(levels, lines.get_paths(), strict=True):
            if len(path) and (at := _clearest(ax, np.asarray(path.vertices))) is not None:
                text = ax.text(at[0], at[1], labels[level], color=colour, bbox=_BOX, **PLAIN)
                text.set(ha="center", va="center", fontsize="small", zorder=4)
    return Line2D([], [], color=colour, linestyle=style, linewidth=1.3)


def _clearest(ax: Axes, points: Floats) -> Floats | None:
    """The point with most room for a label, if any: clabel sets some on an edge or on others."""
    to_shares = (ax.transData - ax.transAxes).transform
    at = to_shares(points)
    room = 2 * np.minimum(at, 1 - at).min(axis=1)
    for text in ax.texts:
        room = np.minimum(room, np.hypot(*(at - to_shares(text.get_position())).T))
    # With room enough, keep a little off the diagonal, where the data is densest.
    merit = np.minimum(room, 0.12) - 0.01 * np.abs(at[:, 1] - at[:, 0] - 0.25)
    best: Floats = points[np.argmax(merit)]
    return best if room.max() > 0.035 else None
