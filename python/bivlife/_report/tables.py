"""The report's tables, as rows of text."""

from __future__ import annotations

import numpy as np

from bivlife._data.pairs import Pairs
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
