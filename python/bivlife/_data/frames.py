"""Results as pandas, Polars and Arrow data frames."""

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np


def make_frame(columns: Mapping[str, Any], backend: str | None) -> Any:
    """A frame of the library named `backend`, or of the first that is installed."""
    import narwhals

    libraries = ("pandas", "polars", "pyarrow")
    if backend is not None and backend not in libraries:
        raise ValueError(f"backend must be one of {libraries}, not {backend!r}.")
    chosen: Any = backend or next(filter(find_spec, libraries), None)
    if chosen is None:
        raise ImportError("to_frame needs a data frame library: pip install pandas (or polars).")
    portable = {
        name: each if chosen == "pandas" else _portable(each) for name, each in columns.items()
    }
    return narwhals.from_dict(portable, backend=chosen).to_native()


def frame_of_rows(rows: Sequence[Mapping[str, Any]], backend: str | None) -> Any:
    return make_frame({name: [row[name] for row in rows] for name in rows[0]}, backend)


def _portable(column: Any) -> Any:
    """Polars and Arrow take only some of NumPy's units of time, and none of pandas' own types."""
    if not isinstance(column, np.ndarray):
        return column
    if column.dtype.kind in "mM":
        unit = np.datetime_data(column.dtype)[0]
        if column.dtype.kind == "M" and unit in ("Y", "M", "W", "D"):
            return column.astype("M8[D]")
        return column.astype(f"{column.dtype.kind}8[{unit if unit in ('us', 'ns') else 'ms'}]")
    if column.dtype == object and type(column[0]).__name__ in ("Period", "Interval"):
        return list(map(str, column))
    return column.tolist() if column.dtype == object else column
