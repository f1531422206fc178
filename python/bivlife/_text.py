"""Numbers and tables for a reader."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from bivlife._types import Values

WIDTH = 92  # Of wrapped text.


def brief(values: Values) -> str:
    """A parameter's value for a repr."""
    if np.ndim(values) == 0:
        return f"{values:.6g}"
    return np.array2string(values, precision=6, threshold=6, edgeitems=2, separator=", ")


def percent(share: float) -> str:
    if 1e-10 < share < 1e-6:
        return f"{100 * share:.12f}".rstrip("0") + "%"
    return f"{100 * share:.10g}%"


def rounded(estimate: Sequence[float], probability: bool = True) -> list[str]:
    """An Estimate's value and ends, to three digits or as many more as tell them apart."""
    value, _, lower, upper = estimate
    numbers = value, lower, upper
    for digits in range(3, 16):
        shown = [_shown(number, digits, probability) for number in numbers]
        if len(set(shown)) == len(set(map(repr, map(float, numbers)))):
            break
    return shown


def _shown(number: float, digits: int, probability: bool) -> str:
    if probability and 0.9 < number < 1:  # The digits that matter come after the nines.
        digits = min(digits - 2 - math.floor(math.log10(1 - number)), 16)
        return f"{number:.{max(digits, 3)}f}"
    if 10**digits <= abs(number) + 0.5 < 1e12:
        return f"{number:.0f}"
    return f"{number:g}" if number in (0, 1) else f"{number:#.{digits}g}".removesuffix(".")


def table(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns: the first to the left, the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """A sentence to append if one of `known` is spelled nearly as `wrong` is."""
    from difflib import get_close_matches

    folded = {name.casefold(): name for name in known}
    close = get_close_matches(wrong.casefold(), folded, 1)
    return f" Did you mean {folded[close[0]]!r}?" if close else ""


def escape(text: str) -> str:
    import html  # Its table of entities would slow every `import bivlife`.

    return html.escape(text)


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
