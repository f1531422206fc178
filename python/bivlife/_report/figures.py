"""The report's plots, as images inside the page."""

from __future__ import annotations

import io
import math
import warnings
from base64 import b64encode
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from html import escape

from bivlife import plot
from bivlife._inference.fit import Fit
from bivlife._report.sentences import Answer
from bivlife.plot._canvas import MISSING, Names

# Text stays text, so the browser finds a font for any script; the salt makes the output repeatable.
_SVG = {"svg.fonttype": "none", "svg.hashsalt": "bivlife"}


def figures_in_html(fit: Fit, answers: Sequence[Answer], names: Names, level: float) -> str:
    if math.isnan(fit.loglik):
        return ""
    try:
        from matplotlib import style
    except ImportError:
        return f"<p>{escape(MISSING)}</p>"
    with style.context(["default", _SVG]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figures = [_figure(*chosen) for chosen in _chosen(fit, answers, names, level)]
    return '<div class="figures">\n' + "\n".join(figures) + "\n</div>"


def _chosen(
    fit: Fit, answers: Sequence[Answer], names: Names, level: float
) -> Iterator[tuple[Callable[..., object], str]]:
    """Each plot that suits the data and the questions, with its caption."""
    limits = [a.arguments for a in answers if a.question == "warranty_probability"]
    if limits or fit.data.kind == "claims":
        yield (
            partial(plot.warranty, fit, *(limits[0] if limits else ()), level=level, names=names),
            "Limits on one contour have the same chance of a claim.",
        )


def _figure(draw: Callable[..., object], caption: str) -> str:
    from matplotlib.figure import Figure

    figure, image = Figure(figsize=(5.6, 4.6), layout="constrained"), io.BytesIO()
    ax = figure.add_subplot()
    draw(ax=ax)
    figure.savefig(image, format="svg", metadata={"Date": None})
    source = f"data:image/svg+xml;base64,{b64encode(image.getvalue()).decode()}"
    return (
        f'<figure><img alt="{escape(ax.get_title("left"))}" src="{source}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )
