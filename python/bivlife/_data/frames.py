"""Columns out of and into pandas, Polars and Arrow data frames."""

import re
from collections.abc import Mapping
from importlib.util import find_spec
from types import EllipsisType
from typing import Any, TypeAlias

from bivlife._errors import DataError

# A name, None for "there is none", or ... for "the argument's own name, if the frame has it".
ColumnName: TypeAlias = str | EllipsisType | None

FLAG_LIKE_NAME = re.compile(r"event|cens|zensi|status|state$|fail|susp|delta|dead|died|surviv")


def frame_columns(frame: Any, wanted: Mapping[str, ColumnName]) -> dict[str, Any]:
    """The arrays that `wanted` names, by argument."""
    import narwhals

    try:
        table = narwhals.from_native(frame, eager_only=True)
    except TypeError as error:
        raise DataError(
            f"Expected a pandas, Polars or Arrow data frame, not {type(frame).__name__}. "
            "Collect a lazy frame first; pass plain arrays to Pairs(x, y, ...)."
        ) from error
    chosen: dict[str, Any] = {}
    for argument, name in wanted.items():
        if name is ...:
            if argument in table.columns:
                chosen[argument] = argument
        elif name in table.columns:
            chosen[argument] = name
        elif name is not None:
            raise DataError(
                f"The frame has no column {name!r}. Set {argument}= to one of {table.columns}."
            )
    unused = [name for name in table.columns if name not in chosen.values()]
    suspects = [name for name in unused if FLAG_LIKE_NAME.search(str(name).lower())]
    for argument in ("x_event", "y_event"):
        if suspects and wanted[argument] is ... and argument not in chosen:
            raise DataError(
                f"The frame has no column {argument!r}, but {suspects[0]!r} may hold censoring "
                f"flags. Name the flags with {argument}=, or pass {argument}=None if all failed."
            )
    return {argument: table.get_column(name).to_numpy() for argument, name in chosen.items()}


def make_frame(columns: Mapping[str, Any], backend: str | None) -> Any:
    """A frame of the library named `backend`, or of the first that is installed."""
    import narwhals

    libraries = ("pandas", "polars", "pyarrow")
    if backend is not None and backend not in libraries:
        raise ValueError(f"backend must be one of {libraries}, not {backend!r}.")
    chosen: Any = backend or next(filter(find_spec, libraries), None)
    if chosen is None:
        raise ImportError("to_frame needs a data frame library: pip install pandas (or polars).")
    return narwhals.from_dict(dict(columns), backend=chosen).to_native()
