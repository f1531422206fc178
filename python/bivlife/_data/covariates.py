"""What is known of each unit besides its lives."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bivlife._errors import DataError
from bivlife._tables.factors import Covariate, covariate_of
from bivlife._tables.grid import CellError
from bivlife._types import Immutable, read_only


class Covariates(Immutable, Mapping[str, NDArray[Any]]):
    """Read-only columns by name, from `Pairs.covariates`: floats, or a factor's labels.

    Attributes
    ----------
    rows : int
        The number of values in a column. In a batch, it may have them for each sample.

    Examples
    --------
    >>> import bivlife as bl
    >>> covariates = bl.datasets.load("pump_life_test").covariates
    >>> list(covariates), covariates.levels
    (['temp_c', 'supplier'], {'supplier': ('A', 'B')})
    """

    rows: int
    _stored: dict[str, Covariate]

    def __init__(self, stored: Mapping[str, Covariate], rows: int) -> None:
        for values, _ in stored.values():
            read_only(values)
        self._set(_stored=dict(stored), rows=rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return Covariates, (self._stored, self.rows)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self:
            raise KeyError(f"{name!r} is not among the covariates: {', '.join(self) or 'none'}")
        values, levels = self._stored[name]
        return values if levels is None else read_only(np.array(levels, object)[values])

    def __contains__(self, name: object) -> bool:
        return name in self._stored

    def __iter__(self) -> Iterator[str]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        return (
            self.keys() == other.keys()
            and all(np.array_equal(self[name], other[name]) for name in self)
            and (not isinstance(other, Covariates) or self.levels == other.levels)
        )

    def __repr__(self) -> str:
        levels = self.levels
        names = (
            name + (f" ({len(levels[name])} levels)" if name in levels else "") for name in self
        )
        return f"<Covariates: {', '.join(names) or 'none'}>"

    @property
    def levels(self) -> dict[str, tuple[str, ...]]:
        """The levels of each factor, in order."""
        return {name: each.levels for name, each in self._stored.items() if each.levels is not None}

    def _map(
        self, change: Callable[[NDArray[Any]], NDArray[Any]], shape: tuple[int, ...]
    ) -> Covariates:
        """Rearranged as columns of `shape` are by `change`. What all samples share stays shared."""
        rows = change(np.broadcast_to(np.arange(self.rows), shape))
        if rows.ndim == 2 and len(rows) and (not rows.strides[0] or (rows == rows[0]).all()):
            rows = rows[0]
        stored = {
            name: each.at(rows)
            if each.values.ndim == 1
            else Covariate(np.ascontiguousarray(change(each.values)), each.levels)
            for name, each in self._stored.items()
        }
        return Covariates(stored, rows.shape[-1])


def named_columns(table: Any) -> Mapping[str, Any]:
    """The unchecked columns of a mapping or of a frame."""
    if isinstance(table, Covariates):
        return table._stored
    if not isinstance(table, Mapping):
        import narwhals

        try:
            frame = narwhals.from_native(table, eager_only=True)
        except TypeError:
            raise TypeError(
                "Covariates must be a data frame or a mapping of names to columns, such as "
                f"{{'temp_c': array}}, not {type(table).__name__}."
            ) from None
        return {str(name): frame.get_column(name).to_native() for name in frame.columns}
    for name in table:
        if not isinstance(name, str):
            raise TypeError(f"The name of a covariate must be text, not {name!r}.")
    return table


def checked(name: str, column: Any) -> Covariate:
    """A copy of a column of any shape, without missing values."""
    if isinstance(column, Covariate):
        return column
    try:
        return covariate_of(column)
    except CellError as fault:
        shape = np.shape(np.array(column, object)) if np.iterable(column) else ()
        raise row_error(f"the covariate {name!r}", name, fault, shape) from None


def row_error(
    subject: str, column: str, fault: CellError, shape: tuple[int, ...], advice: str = ""
) -> DataError:
    """For a `fault` whose text says what `subject` is, in an array of `shape`."""
    *sample, row = np.unravel_index(fault.row, shape or (1,))
    place = f"Row {row}" + "".join(f" of sample {index}" for index in sample)
    place += " (counting from 0)" + f", the first of {fault.count:,}" * (fault.count > 1)
    message = f"{subject} {fault}" + f". {advice}" * bool(advice)
    several = math.prod(shape) > 1
    error = DataError(f"{place}: {message}" if several else message[0].upper() + message[1:])
    error.column, error.row, error.count = column, int(row), fault.count
    error.problem = str(fault).partition(". ")[0]
    error._of_covariate = message if several else None
    return error


def covariates_of(table: Any, shape: tuple[int, ...], row: str = "pair") -> Covariates | None:
    """The covariates of data of `shape`, if `table` has any."""
    stored = {}
    for name, column in named_columns({} if table is None else table).items():
        values, levels = checked(name, column)
        if values.ndim == 0:
            values = np.full(shape[-1], values)
        if values.shape not in (shape, shape[-1:]):
            raise DataError(
                f"The covariate {name!r} has shape {values.shape}, and needs {shape}. Give it one "
                f"value per {row}{', for each sample or once for all' * (len(shape) > 1)}."
            )
        stored[name] = Covariate(values, levels)
    return Covariates(stored, shape[-1]) if stored else None


def labelled(table: Any) -> list[Any]:
    """The parts of `table` that may have an index of pandas."""
    if isinstance(table, Covariates):
        return []
    return list(table.values()) if isinstance(table, Mapping) else [table]
