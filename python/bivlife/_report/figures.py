"""The report's plots, as images inside the page."""

from __future__ import annotations

import io
import math
import warnings
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from html import escape
from typing import TYPE_CHECKING

from bivlife import plot
from bivlife._intervals.estimate import Estimate
from bivlife._model.regression import RegressionModel
from bivlife._report.regression import plots_of_terms
from bivlife._report.sentences import Answer
from bivlife._results.fit import Fit
from bivlife._results.results import fitted_of
from bivlife.plot._canvas import MISSING, Names, checked_names
from bivlife.plot._joint import Mark, draw_warranty, has_dabrowska
from bivlife.plot._observed import Of, usual_end
from bivlife.plot._scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_WARRANTIES, _MOST_SETTINGS = 4, 3
_WORKING: dict[Of, str] = {
    "series": "both components still work",
    "parallel": "at least one component still works",
}
# Text stays text, so the browser finds a font for any script; the salt makes the output repeatable.
_SVG = {"svg.fonttype": "none", "svg.hashsalt": "bivlife"}


def figures_in_html(
    fit: Fit,
    answers: Sequence[Answer],
    names: Names,
    level: float,
    known: Mapping[str, Estimate] | None = None,
    settings: Sequence[Mapping[str, float | str]] = (),
) -> str:
    return in_html(_chosen(fit, answers, checked_names(names), level, known, settings))


def in_html(plots: Iterable[tuple[Callable[..., Axes], str]]) -> str:
    """Each plot draws on the `ax` that it is given, and has a caption."""
    try:
        from matplotlib import style
    except ImportError:
        return f"<p>{escape(MISSING)}</p>"
    with style.context(["default", _SVG]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figures = [_figure(*chosen) for chosen in plots]
    return '<div class="figures">\n' + "\n".join(figures) + "\n</div>"


def _chosen(
    fit: Fit,
    answers: Sequence[Answer],
    names: Names,
    level: float,
    known: Mapping[str, Estimate] | None,
    settings: Sequence[Mapping[str, float | str]],
) -> Iterator[tuple[Callable[..., Axes], str]]:
    """Each plot that suits the data and the questions, with its caption."""
    if not isinstance(model := fitted_of(fit).model, RegressionModel):
        yield from _of_answers(fit, answers, names, level)
        yield from _of_data(fit, names, level)
        return
    of: Of = next(iter(_systems(answers) or _WORKING))
    use = next(iter(settings), None)
    yield from plots_of_terms(fit, model, known or fit.confint(level), use, of, names, level)
    yield partial(plot.pairs, fit.data, names=names), "The pairs of all conditions together."
    for setting in settings[:_MOST_SETTINGS]:
        own = [answer for answer in answers if dict(answer.at) == setting]
        yield from _of_answers(fit.at(**setting), own, names, level)


def _of_answers(
    fit: Fit, answers: Sequence[Answer], names: Names, level: float
) -> Iterator[tuple[Callable[..., Axes], str]]:
    claims, scene = fit.data.kind == "claims", Scene.of(fit)
    limits = [answer for answer in answers if answer.question == "warranty_probability"]
    systems = _systems(answers) or ({} if claims or limits else {"series": 0, "parallel": 0})
    for of, latest in systems.items():
        until = latest if usual_end(scene, of) < latest else None
        yield (
            partial(plot.reliability, fit, of, level, until=until, names=names),
            f"The chance that {_WORKING[of]}. The band is the default interval at each time.",
        )
        yield (
            partial(plot.hazard, fit, of, level, until=until, names=names),
            "The rate of failure among systems that still work.",
        )
    marks: list[Mark | None] = [
        Mark(a.arguments[0], a.arguments[1], a.estimate, a.level) for a in limits
    ]
    for mark in marks[:_MOST_WARRANTIES] or [None] * claims:
        yield (
            partial(draw_warranty, fit, mark, names),
            "Limits on one contour have the same chance of a claim.",
        )


def _of_data(fit: Fit, names: Names, level: float) -> Iterator[tuple[Callable[..., Axes], str]]:
    claims = fit.data.kind == "claims"
    yield (
        partial(plot.pairs, fit, names=names),
        "A dot is a claim, and a square the limits that a cohort has reached."
        if claims
        else "A triangle points the way that a censored life went on.",
    )
    if has_dabrowska(fit.data):
        yield (
            partial(plot.joint_survival, fit, names=names),
            "If the model suits the data, each dashed line follows its solid one.",
        )
    if not claims:
        for of in ("x", "y"):
            yield (
                partial(plot.probability, fit, of, level, names=names),
                "If the model suits this component, the points follow the line.",
            )


def _systems(answers: Sequence[Answer]) -> dict[Of, float]:
    """The systems that were asked about, each with the latest time that its plot must reach."""
    latest: dict[Of, float] = {}
    for answer in answers:
        for of in _WORKING:
            if answer.question == f"{of}_reliability" or of in answer.arguments:
                time = answer.estimate.value if of in answer.arguments else answer.arguments[0]
                latest[of] = max(latest.get(of, 0), time if math.isfinite(time) else 0)
    return latest


def _figure(draw: Callable[..., Axes], caption: str) -> str:
    from matplotlib.figure import Figure

    figure, image = Figure(figsize=(5.1, 4), layout="constrained"), io.BytesIO()
    ax = figure.add_subplot()
    draw(ax=ax)
    if legend := ax.get_legend():  # However much it says, the axes keep their height.
        figure.set_figheight(
            figure.get_figheight() + legend.get_window_extent().height / figure.dpi
        )
    figure.savefig(image, format="svg", metadata={"Date": None})
    source = f"data:image/svg+xml;base64,{b64encode(image.getvalue()).decode()}"
    return (
        f'<figure><img alt="{escape(ax.get_title("left"))}" src="{source}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )
