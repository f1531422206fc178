"""A fit as text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bivlife._inference.fit import Fit


def table(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns: the first to the left, the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def summarise(fit: Fit, level: float) -> str:
    heading = (
        f"{type(fit.distribution).__name__} model, by maximum likelihood\n{fit.data._describe()}"
    )
    if math.isnan(fit.loglik):
        return f"{heading}\n\n{fit.message}"
    intervals, percent = fit.confint(level), f"{100 * level:g}%"
    rows = [["", "estimate", "std. error", f"{percent} lower", f"{percent} upper"]]
    on_boundary = [name for name, se in fit.se.items() if math.isnan(se)]
    for name, value in fit.params.items():
        if name in fit.fixed or name in on_boundary:
            rows.append(
                [name, f"{value:.6g}", "fixed" if name in fit.fixed else "boundary", "", ""]
            )
        else:
            _, se, lower, upper = intervals[name]
            rows.append([name, f"{value:.6g}", f"{se:.4g}", f"{lower:.6g}", f"{upper:.6g}"])
    scores = f"log-likelihood {fit.loglik:.4f}, AIC {fit.aic:.3f}, BIC {fit.bic:.3f}; {fit.status}"
    if on_boundary:
        scores += (
            f"\nThe maximum is at the end of the range of {' and '.join(on_boundary)}; the other "
            "intervals take that as known."
        )
    return f"{heading}\n\n{table(rows)}\n\n{scores}"


def summarise_in_html(fit: Fit) -> str:
    raise NotImplementedError
