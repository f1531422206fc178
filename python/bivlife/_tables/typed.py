"""The cells of Arrow columns and of data frames, which keep their types and their nulls."""

from __future__ import annotations

from typing import Any

import numpy as np

from bivlife._errors import DataError
from bivlife._tables.grid import Block, Cells, Grid, Layout, UniversalTimes, as_cell


def arrow_cells(column: Any) -> Cells:
    """Of an Array or a ChunkedArray."""
    from pyarrow import types

    kind = column.type
    if types.is_dictionary(kind):  # Converted as it is, a null would take one of the values.
        return arrow_cells(column.cast(kind.value_type))
    if types.is_timestamp(kind):
        dates = np.asarray(column.cast("int64").fill_null(-(2**63))).view(f"M8[{kind.unit}]")
        return dates.view(UniversalTimes) if kind.tz else dates
    whole = not column.null_count
    as_array = types.is_floating, types.is_integer, types.is_date, types.is_duration
    if any(test(kind) for test in as_array) or (whole and types.is_boolean(kind)):
        return np.asarray(column)
    if types.is_nested(kind):
        return [f"<{kind}>"] * len(column)
    if whole and types.is_string(kind):
        texts: list[str] = np.asarray(column).tolist()
        return texts
    return list(
        map(as_cell, (column.cast("string") if types.is_time(kind) else column).to_pylist())
    )


def frame_grid(frame: Any) -> Grid:
    import narwhals

    try:
        table = narwhals.from_native(frame, eager_only=True)
    except TypeError as error:
        raise DataError(
            f"Expected a pandas, Polars or Arrow data frame, not {type(frame).__name__}. "
            "Collect a lazy frame first; pass plain arrays to Pairs(x, y, ...)."
        ) from error
    names, size = table.columns, len(table)

    def fetch(column: int, rows: slice) -> Cells:
        series = table.get_column(names[column])
        return _series_cells(series if rows.indices(size)[:2] == (0, size) else series[rows])

    def typed(column: int) -> Any:
        return table.get_column(names[column]).to_native()

    layout = Layout(
        list(map(str, names)), None, "Row", point_is_usual=True, is_frame=True, typed=typed
    )
    return layout, iter([Block(range(size), fetch)] if size else [])


def _series_cells(series: Any) -> Cells:
    import narwhals

    kind = series.dtype
    if series.implementation.is_pyarrow():
        return arrow_cells(series.to_native())
    as_array = narwhals.Boolean, narwhals.Datetime, narwhals.Duration, narwhals.Array
    if kind.is_float() or kind.is_integer() or kind in as_array:
        array: np.ndarray[Any, Any] = series.to_numpy()
        if array.dtype.kind != "O":
            return array.view(UniversalTimes) if getattr(kind, "time_zone", None) else array
    return list(map(as_cell, series.to_list()))
