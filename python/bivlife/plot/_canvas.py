"""What every plot shares: its axes, colours, title, legend and labelled contours."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from textwrap import fill
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from bivlife._errors import FitError
from bivlife._model.naming import in_words
from bivlife._model.regression import RegressionModel
from bivlife._results.fit import Fit
from bivlife._results.results import fitted_of
from bivlife._types import Floats
from bivlife.plot._axis import Span

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

Names: TypeAlias = tuple[str, str]

# Okabe and Ito's colours. No meaning rests on them: marks also differ in shape or line style.
BLUE, VERMILION, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#666666"
SIZE = (6.4, 4.8)
# A label from a user's file is never mathtext or TeX.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
MISSING = "Plots need matplotlib. Install the plot extra: pip install 'bivlife[plot]'"


def require_fit(fit: object) -> None:
    if not isinstance(fit, Fit):
        raise TypeError(
            f"fit must be a Fit, not {type(fit).__name__}. Pass what an estimator's fit returns, "
            "or one sample of a batch, fits[i]."
        )
    if math.isnan(fit.loglik):
        raise FitError(f"There is no fit to plot. {fit.message}")


def require_terms(fit: Fit, plot: str) -> RegressionModel:
    require_fit(fit)
    if not isinstance(model := fitted_of(fit).model, RegressionModel):
        raise ValueError(f"plot.{plot} shows a fit's terms, and this has none. Fit a Regression.")
    return model


def checked_names(names: Names) -> Names:
    if isinstance(names, str) or len(names) != 2:
        raise ValueError(f"names must be one for x and one for y, not {names!r}.")
    x, y = (shortened(str(name)) for name in names)
    return x, y


def drawable(text: str) -> str:
    """Control characters would spoil an SVG image, and lone surrogates the encoding."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def shortened(name: str) -> str:
    """A longer name would squeeze the axes out of the figure."""
    return name if len(name) <= 48 else f"{name[:47]}…"


def model_name(fit: Fit, noun: str = "fit") -> str:
    model = fitted_of(fit).model
    return f"{model.name} {noun}{in_words(model)}"


def axes(ax: Axes | None) -> Axes:
    """`ax`, or those of a new figure. Call it last, so that an error leaves no empty figure."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(MISSING) from error
    return pyplot.figure(figsize=SIZE, layout="constrained").add_subplot()


def canvas(ax: Axes | None, *spans: Span) -> tuple[Axes, Key]:
    """As `axes`, showing a span of x and perhaps one of y; and their empty legend."""
    ax = axes(ax)
    for span, axis in zip(spans, "xy", strict=False):
        span.show(ax, axis)
    return ax, Key()


class Key:
    """The legend's entries, and the notes that say what a plot leaves out."""

    def __init__(self) -> None:
        self._marks: list[Artist | tuple[Artist, ...]] = []
        self._labels: list[str] = []
        self._notes: list[str] = []

    def add(self, mark: Artist | tuple[Artist, ...], label: str) -> None:
        self._marks.append(mark)
        self._labels.append("\n".join(fill(line, 30) for line in label.splitlines()))

    def note(self, text: str) -> None:
        self._notes.append(drawable(text))

    def finish(self, ax: Axes, title: str, labels: Sequence[str]) -> Axes:
        """Title the axes, and put the legend under them, where it hides no data."""
        from matplotlib.transforms import ScaledTranslation

        ax.set_title(fill(title, 48), loc="left", **PLAIN)
        ax.set_xlabel(labels[0], **PLAIN)
        ax.set_ylabel(fill(labels[1], 34), **PLAIN)
        ax.grid(color="0.9", linewidth=0.6)
        ax.set_axisbelow(True)
        drop = 3.4 * float(ax.xaxis.label.get_fontsize())
        under = ax.transAxes + ScaledTranslation(0, -drop / 72, ax.figure.dpi_scale_trans)
        legend = ax.legend(
            self._marks,
            [""] * len(self._marks),  # Set below: matplotlib treats a leading _ as special.
            title=fill(" ".join(self._notes), 66) or None,
            loc="upper left",
            bbox_to_anchor=(0, 0),
            bbox_transform=under,
            ncols=2,
            alignment="left",
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            fontsize="small",
            title_fontsize="small",
        )
        for text, label in zip(legend.get_texts(), self._labels, strict=True):
            text.set(text=label, **PLAIN)
        legend.get_title().set(color=GREY, **PLAIN)
        return ax


# Times on each axis that suffice for a smooth probability, which may cost a quadrature a point.
SMOOTH_GRID = 80
BOX = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}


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
                text = ax.text(at[0], at[1], labels[level], color=colour, bbox=BOX, **PLAIN)
                text.set(ha="center", va="center", fontsize="small", zorder=4)
    return Line2D([], [], color=colour, linestyle=style, linewidth=1.3)


def _clearest(ax: Axes, points: Floats) -> Floats | None:
    """The point with most room for a label, if any: clabel sets some on an edge or on others."""
    to_shares = (ax.transData - ax.transAxes).transform
    at = to_shares(points)
    gap = 2 * np.minimum(at, 1 - at).min(axis=1)
    for text in ax.texts:
        gap = np.minimum(gap, np.hypot(*(at - to_shares(text.get_position())).T))
    # With room enough, keep a little off the diagonal, where the data is densest.
    merit = np.minimum(gap, 0.12) - 0.01 * np.abs(at[:, 1] - at[:, 0] - 0.25)
    best: Floats = points[np.argmax(merit)]
    return best if gap.max() > 0.035 else None
