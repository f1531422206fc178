"""The report's tables, as rows of text."""

from __future__ import annotations

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._inference.digits import rounded
from bivlife._selection.comparison import Candidate, Comparison
from bivlife._types import Flags


def counts(data: Pairs, names: tuple[str, str]) -> list[list[str]]:
    """How many of each component failed, and the range of its times."""

    def count(flags: Flags | None = None) -> str:
        return f"{data._count(flags):,.12g}"

    def extent(flags: Flags, lower: str, upper: str) -> str:
        rows = flags if data.weights is None else flags & (data.weights > 0)
        if not rows.any():
            return ""
        ends = getattr(data, lower)[rows].min(), getattr(data, upper)[rows].max()
        return " to ".join(dict.fromkeys(f"{end:.6g}" for end in ends))

    header = {
        "right-censored": ["pairs", "failed", "at", "censored", "at"],
        "intervals": ["pairs", "failed", "in intervals over", "censored", "at"],
        "claims": ["units", "claims", "at", "without a claim", "limits"],
    }[data.kind]
    rows = [["", *header, *["entered at"] * data._truncated]]
    for axis, name in zip("xy", names, strict=True):
        failed, entry = getattr(data, f"{axis}_event"), f"{axis}_entry"
        row = [name, count(), count(failed), extent(failed, axis, f"{axis}_upper")]
        row += [count(~failed), extent(~failed, axis, axis)]
        if data._truncated:
            late = getattr(data, entry) is not None
            row.append(extent(np.ones_like(failed), entry, entry) if late else "0")
        rows.append(row)
    return rows


def ranking_rows(comparison: Comparison) -> list[list[str]]:
    rows = [["", "AIC", "above best", "BIC", "Akaike weight", "Kendall's tau"]]
    for each in _fitted(comparison):
        scores = (f"{score:.1f}" for score in (each.aic, each.delta_aic, each.bic))
        rows.append([each.name, *scores, f"{each.weight:.2f}", f"{each.kendall_tau:z.2f}"])
    return rows


def target_rows(comparison: Comparison) -> list[list[str]]:
    """Each model's answers; a line may break before an interval, but not inside it."""
    rows = [["", *next(iter(comparison.values())).targets]]
    for each in _fitted(comparison):
        answers = ("{} ({}\xa0to\xa0{})".format(*rounded(e)) for e in each.targets.values())
        rows.append([each.name, *answers])
    return rows


def _fitted(comparison: Comparison) -> list[Candidate]:
    return [each for each in comparison.values() if each.fit is not None]
