"""What every plot shares: its axes, colours, title and legend."""

from __future__ import annotations

import math
from collections.abc import Sequence
from textwrap import fill
from typing import TYPE_CHECKING, Any, TypeAlias

from bivlife._errors import FitError
from bivlife._inference.fit import Fit

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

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


def checked_names(names: Names) -> Names:
    if isinstance(names, str) or len(names) != 2:
        raise ValueError(f"names must be one for x and one for y, not {names!r}.")
    # A longer name would squeeze the axes out of the figure.
    x, y = (name if len(name) <= 48 else f"{name[:47]}…" for name in map(str, names))
    return x, y


def model_name(fit: Fit) -> str:
    return type(fit.distribution).__name__


def axes(ax: Axes | None) -> Axes:
    """`ax`, or those of a new figure. Call it last, so that an error leaves no empty figure."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(MISSING) from error
    return pyplot.figure(figsize=SIZE, layout="constrained").add_subplot()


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
        self._notes.append(text)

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
