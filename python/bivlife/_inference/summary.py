"""A fit as text and as HTML."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, TypeAlias

from bivlife._inference.digits import percent
from bivlife._inference.intervals import Estimate

if TYPE_CHECKING:
    from bivlife._inference.fit import Fit

WIDTH = 92  # Of wrapped text.
# What `confint` gave, or None for its default at the level that goes with it.
Intervals: TypeAlias = Mapping[str, Estimate] | None


def table(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns: the first to the left, the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def table_in_html(rows: Sequence[Sequence[str]]) -> str:
    """The first row and the first column are headers; every cell is escaped."""
    head = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in rows[0])
    body = "\n".join(
        f'<tr><th scope="row">{escape(name)}</th>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in cells)
        + "</tr>"
        for name, *cells in rows[1:]
    )
    return f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody>\n</table>"


def summarise(fit: Fit, level: float, intervals: Intervals = None) -> str:
    heading = f"{_title(fit)}\n{fit._description}"
    if math.isnan(fit.loglik):
        return f"{heading}\n\n{fit.message}"
    return "\n".join(
        [heading, "", table(_estimates(fit, level, intervals)), "", *_remarks(fit, intervals)]
    )


def summarise_in_html(fit: Fit) -> str:
    heading = f"<p><b>{escape(_title(fit))}</b><br>{escape(fit._description)}</p>"
    return f"<div>\n{heading}\n{estimates_in_html(fit, 0.95)}\n</div>"


def estimates_in_html(fit: Fit, level: float, intervals: Intervals = None) -> str:
    """The table of parameters and the remarks under it, or why there are none."""
    if math.isnan(fit.loglik):
        return f"<p>{escape(fit.message)}</p>"
    remarks = "<br>".join(map(escape, _remarks(fit, intervals)))
    return f"{table_in_html(_estimates(fit, level, intervals))}\n<p>{remarks}</p>"


def _title(fit: Fit) -> str:
    return f"{type(fit.distribution).__name__} model, by maximum likelihood"


def _on_boundary(fit: Fit) -> list[str]:
    return [name for name, se in fit.se.items() if math.isnan(se)]


def _estimates(fit: Fit, level: float, intervals: Intervals) -> list[list[str]]:
    intervals = fit.confint(level) if intervals is None else intervals
    rows = [["", "estimate", "std. error", f"{percent(level)} lower", f"{percent(level)} upper"]]
    for name, value in fit.params.items():
        if name in fit.fixed:
            rows.append([name, f"{value:.6g}", "fixed", "", ""])
            continue
        _, se, *ends = intervals[name]
        error = "boundary" if name in _on_boundary(fit) else f"{float(f'{se:.4g}'):g}"
        shown = ["", ""] if any(map(math.isnan, ends)) else [f"{end:.6g}" for end in ends]
        rows.append([name, f"{value:.6g}", error, *shown])
    return rows


def _remarks(fit: Fit, intervals: Intervals) -> list[str]:
    lines = [f"log-likelihood {fit.loglik:.4f}, AIC {fit.aic:.3f}, BIC {fit.bic:.3f}; {fit.status}"]
    if at_end := _on_boundary(fit):
        # Methods that give such a parameter an interval also let it move in the others.
        held = intervals is None or any(map(math.isnan, intervals[at_end[0]][2:]))
        lines.append(
            f"The maximum is at the end of the range of {' and '.join(at_end)}"
            + ("; the other intervals take that as known." if held else ".")
        )
    return lines
