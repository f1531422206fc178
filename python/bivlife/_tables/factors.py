"""A typed column as a covariate: floats, or a factor's codes and levels."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bivlife._tables.grid import CellError, numbered, quoted
from bivlife._types import Flags, is_null, kind_of_time

MISSING = "is missing. Fill it in, or leave out the covariate or the row: none is dropped for you."


class Covariate(NamedTuple):
    """Floats; or, with `levels`, each row's place among them."""

    values: NDArray[Any]
    levels: tuple[str, ...] | None = None

    def at(self, index: Any) -> Covariate:
        return Covariate(np.ascontiguousarray(self.values[index]), self.levels)

    def as_factor(self) -> Covariate:
        """Numbers become levels, in the order of their values."""
        if self.levels is not None:
            return self
        distinct, codes = np.unique(self.values, return_inverse=True)
        return Covariate(codes.reshape(self.values.shape), tuple(map(label, distinct.tolist())))

    def codes_among(self, levels: Sequence[str]) -> NDArray[np.intp]:
        """Each row's place among other levels, or -1."""
        codes, own = self.as_factor()
        places = {level: place for place, level in enumerate(levels)}
        return np.asarray(np.array([places.get(each, -1) for each in own or ()], np.intp)[codes])


def label(value: object) -> str:
    """A level's name, which is the same for 2 and 2.0, and for 1 and True."""
    if isinstance(value, Integral | np.bool_):
        return str(int(value))
    if isinstance(value, Real | Decimal):
        return repr(float(value) + 0.0).removesuffix(".0")
    return str(value)


def merged_levels(orders: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """The levels of several factors: in the order of one that has them all, or else sorted."""
    levels = dict.fromkeys(level for order in orders for level in order)
    if len(longest := max(orders, key=len)) == len(levels):
        return tuple(longest)
    return tuple(sorted(levels) if all(list(each) == sorted(each) for each in orders) else levels)


def covariate_of(column: Any) -> Covariate:
    """A checked copy of an array or a frame's column. A CellError counts rows as if flat."""
    if isinstance(column, np.ma.MaskedArray):
        _reject(np.ma.getmaskarray(column), MISSING)
    if (coded := _coded(column)) is not None:
        return _of_distinct(*coded)
    # NumPy would turn a NaN or a 1 among text into text.
    array = np.array(column, object) if isinstance(column, list | tuple) else np.asarray(column)
    if array.dtype.kind in "biuf":
        return _of_numbers(array)
    if kind := kind_of_time(array):
        raise CellError(0, f"holds {kind}. Convert them to plain numbers, such as years.")
    try:
        distinct, codes = numbered(array.ravel().tolist())
    except TypeError:
        raise CellError(0, "holds a collection. Give one number or one text a row.") from None
    return _of_distinct(distinct, codes.reshape(array.shape), False)


def _coded(column: Any) -> tuple[list[Any], NDArray[Any], bool] | None:
    """By the column's own library: distinct values, codes or -1, and whether that is an order."""
    library = type(column).__module__.partition(".")[0]
    if library == "pandas" and hasattr(column, "factorize"):
        if column.dtype == "category":
            categories = getattr(column, "array", column)
            return list(categories.categories), categories.codes, True
        if column.dtype.kind in "biuf" and not isinstance(column.dtype, np.dtype):
            _reject(np.asarray(column.isna()), MISSING)
    elif library == "polars" and hasattr(column, "to_physical"):
        import polars

        ordered = column.dtype == polars.Enum
        if column.dtype in (polars.String, polars.Categorical):
            column = column.cast(polars.String)
            column = column.cast(polars.Enum(column.drop_nulls().unique()))
        if column.dtype == polars.Enum:
            codes = column.to_physical().cast(polars.Int64).fill_null(-1).to_numpy()
            return column.dtype.categories.to_list(), codes, ordered
    elif library == "pyarrow" and hasattr(column, "dictionary_encode"):
        from pyarrow import types

        ordered = types.is_dictionary(column.type)
        if ordered or types.is_string(column.type) or types.is_large_string(column.type):
            column = column if ordered else column.dictionary_encode()
            column = column.combine_chunks() if hasattr(column, "chunks") else column
            codes = np.asarray(column.indices.cast("int64").fill_null(-1))
            return column.dictionary.to_pylist(), codes, ordered
    return None


def _of_numbers(array: NDArray[Any]) -> Covariate:
    values = np.array(array, np.float64, order="C")
    if array.dtype.kind in "fO" and not np.isfinite(values).all():
        _reject(np.isnan(values), MISSING)
        _reject(np.isinf(values), "is infinite. Give a finite number.")
    return Covariate(values)


def _of_distinct(distinct: Sequence[Any], codes: NDArray[Any], ordered: bool) -> Covariate:
    def rows(marks: Iterable[bool]) -> Flags:
        return np.asarray(np.array([*marks, True])[codes])

    absent = [
        not each.strip() if isinstance(each, str) else is_null(each) or each != each
        for each in distinct
    ]
    _reject(rows(absent), MISSING)
    if not ordered:
        numeric = [isinstance(each, Real | Decimal | np.bool_) for each in distinct]
        if all(numeric):
            return _of_numbers(np.array(list(map(_float, distinct)))[codes])
        if (others := [not isinstance(each, str) for each in distinct]) and any(others):
            # Among numbers the text is at fault, and among text whatever else there is.
            bad = rows(not each for each in numeric) if any(numeric) else rows(others)
            shown = quoted(distinct[codes.flat[bad.argmax()]])
            _reject(bad, f"is {shown}. Make the column all numbers, or all text.")
    labels = list(map(label, distinct))
    known = dict.fromkeys(each for each, gap in zip(labels, absent, strict=True) if not gap)
    levels = tuple(known if ordered else sorted(known))
    return Covariate(Covariate(codes, tuple(labels)).codes_among(levels), levels)


def _float(number: Any) -> float:
    try:
        return float(number)
    except OverflowError:
        return np.inf


def _reject(bad: Flags, problem: str) -> None:
    if bad.any():
        raise CellError(int(bad.argmax()), problem, int(np.count_nonzero(bad)))
