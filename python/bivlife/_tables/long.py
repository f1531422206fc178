"""A table with one row a component: which two rows make each unit."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from bivlife._errors import DataError
from bivlife._spelling import option
from bivlife._tables.grid import numbered, quoted
from bivlife._tables.header import fold
from bivlife._tables.scan import Scan
from bivlife._types import Flags, Indices


def pair_rows(scan: Scan) -> tuple[tuple[str, str], dict[str, Indices]]:
    """The labels of x and y, and the row of each for every unit, in the order of the table."""
    ids, components = scan.arrays["id"], scan.arrays["component"]
    names, units = numbered(ids)

    def reject(bad: Flags, role: str, problem: str) -> None:
        if bad.any():
            row = bad.argmax()
            described = problem.replace("{}", quoted(components[row]), 1)
            scan.reject(bad, role, f"unit {quoted(ids[row])} {described}")

    if len(counts := Counter(components)) > 2:  # Pump and PUMP cannot be a unit's two components.
        usual = {fold(label): label for label, _ in reversed(counts.most_common())}
        spelling = {label: usual[fold(label)] for label in counts}
        counts = Counter(components := np.array([spelling[each] for each in components], object))
    labels = _labels(counts, scan.request.labels)
    if len(labels) < 2:
        problem = f"has only {{}}, like every unit. Check {option('component')}."
        reject(units >= 0, "component", problem)
    x_label, y_label = labels
    is_y = components == y_label
    reject(
        ~is_y & (components != x_label),
        "component",
        f"has a component {{}}, besides {quoted(x_label)} and {quoted(y_label)}. Correct its "
        "name, or keep the rows of just two components.",
    )
    slots, rows = 2 * units + is_y, np.full(2 * len(names), -1)
    rows[slots[::-1]] = np.arange(len(ids))[::-1]
    reject(
        rows[slots] != np.arange(len(ids)),
        "component",
        "has a second row for {}. Give each unit its own id, and each component its first life.",
    )
    for alone, absent in ((is_y, x_label), (~is_y, y_label)):
        reject(
            alone & (rows[slots ^ 1] < 0),
            "id",
            f"has a row for {{}}, but none for {quoted(absent)}. Add it; if that component has "
            "not failed, as censored when it was last seen.",
        )
    for role in ("weights", "by"):
        if (values := scan.arrays.get(role)) is not None:
            differs = (values != values[rows[slots ^ 1]]) & (values == values)
            reject(differs, role, "has another value for {} than for its partner. Make them equal.")
    return (x_label, y_label), {"x": rows[::2], "y": rows[1::2]}


def _order(label: str) -> tuple[float, str]:
    """Numbers by their value, so that 2 comes before 10 in text too."""
    try:
        return (number, "") if np.isfinite(number := float(label)) else (np.inf, label)
    except ValueError:
        return np.inf, label


def _labels(counts: Counter[str], wanted: Sequence[object] | None) -> list[str]:
    if wanted is None:
        return sorted((label for label, _ in counts.most_common(2)), key=_order)
    labels = []
    for text in map(str, wanted):
        found = [label for label in counts if _order(label) == _order(text)]
        found = found or [label for label in counts if fold(label) == fold(text)]
        if not found or found[0] in labels:
            present = ", ".join(map(quoted, list(counts)[:10]))
            raise DataError(
                f"{option('labels')} must name two of the components {present}, not {text!r}."
            )
        labels.append(text if text in found else found[0])
    return labels
