"""The columns of a table that are covariates."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from itertools import chain

import numpy as np

from bivlife._errors import DataError
from bivlife._tables.factors import Covariate, covariate_of, label
from bivlife._tables.grid import (
    Block,
    Cell,
    CellError,
    Cells,
    Layout,
    as_label,
    as_list,
    each_distinct,
    is_missing,
    quoted,
)
from bivlife._tables.numbers import Notation, could_be_number, detect_notation, parse_numbers
from bivlife._types import Floats, Indices

# Among numbers these are gaps, but among words they are levels, of a treatment or a sign.
_ALSO_LEVELS = ("none", "-")


class CovariateColumns:
    """A column with a type keeps it. Any other is numbers if all its cells are, else a factor."""

    def __init__(self, layout: Layout, chosen: Mapping[str, int], *, keep_types: bool) -> None:
        self._layout, self._chosen = layout, chosen
        self._typed = layout.typed if keep_types else None
        self._parts: dict[int, list[Cells | str]] = {column: [] for column in chosen.values()}

    def add(self, block: Block) -> None:
        for column, parts in self._parts.items() if self._typed is None else ():
            parts.append(_packed(block.cells(column)))

    def read(
        self,
        notation: Notation | None,
        locating: Callable[[str, int, int], AbstractContextManager[None]],
        place: Callable[[int, str, int], str],
    ) -> dict[str, Covariate]:
        """`notation` is that of the times, which no covariate may sway."""
        found = {}
        for name, column in self._chosen.items():
            with locating(name, 0, column):
                values = self._typed(column) if self._typed else self._parse(column, notation)
                try:
                    found[name] = covariate_of(values)
                except CellError as fault:
                    raise CellError(fault.row, f"the covariate {fault}", fault.count) from None
            if not self._typed and (row := _stray_text(found[name])) is not None:
                self._layout.warnings.append(
                    f"{place(row, name, column)}: {quoted(values[row])} is not a number, so the "
                    "whole covariate is read as a factor. Correct it if numbers were meant."
                )
        return found

    def _parse(self, column: int, notation: Notation | None) -> Cells:
        cells = list(_unpacked(self._parts[column]))
        notation = notation or detect_notation([cells], self._layout.point_is_usual)
        with suppress(CellError):
            return _numbers(cells, notation, count_faults=False)
        labels = each_distinct(
            [label(cell) if cell == cell else "" for cell in cells], _level, object
        )
        levels = set(labels) - {""}
        if all(is_missing(level) or could_be_number(level) for level in levels):
            if any(isinstance(cell, bool) for cell in cells):
                cells = [int(cell) if isinstance(cell, bool) else cell for cell in cells]
            return _numbers(cells, notation, count_faults=True)
        if {level.lower() for level in levels} <= {"true", "false"}:
            return each_distinct(
                labels, lambda text: text.lower() == "true" if text else np.nan, float
            )
        return labels


def _numbers(cells: Cells, notation: Notation | None, *, count_faults: bool) -> Floats:
    return parse_numbers(cells, notation, marks=False, gaps=True, count_faults=count_faults)[0]


def _level(text: str) -> str:
    return "" if is_missing(text) and text.strip().lower() not in _ALSO_LEVELS else as_label(text)


def _packed(cells: Cells) -> Cells | str:
    """Text is kept until the last row shows what it is; as one string, in a tenth of the memory."""
    with suppress(TypeError):
        if (text := "\0".join(cells)).count("\0") == len(cells) - 1:  # type: ignore[arg-type]
            return text
    return cells


def _unpacked(parts: list[Cells | str]) -> Iterator[Cell]:
    return chain.from_iterable(
        part.split("\0") if isinstance(part, str) else as_list(part) for part in parts
    )


def _stray_text(column: Covariate) -> int | None:
    """The first row of text in a factor whose rows are mostly numbers."""
    if column.levels is None:
        return None
    is_text = np.array([not could_be_number(level) for level in column.levels])[column.values]
    return int(is_text.argmax()) if is_text.mean() < 0.5 else None


def of_units(columns: Mapping[str, Covariate], rows: Mapping[str, Indices]) -> dict[str, Covariate]:
    """From a row a component: one column where the two always agree, and else one for each."""
    found: dict[str, Covariate] = {}
    for name, column in columns.items():
        x, y = column.at(rows["x"]), column.at(rows["y"])
        made = {name: x} if np.array_equal(x.values, y.values) else {f"{name}_x": x, f"{name}_y": y}
        if taken := made.keys() & (columns.keys() - {name}):
            raise DataError(
                f"The covariate {name!r} differs between the components and becomes "
                f"{min(taken)!r}, which is another covariate's name. Rename one."
            )
        found |= made
    return found
