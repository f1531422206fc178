"""Durations and dates, which become numbers only in a unit that the caller names."""

from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bivlife._spelling import option
from bivlife._types import Floats

# In microseconds, of which a float holds a whole number for 285 years.
DAY = 86_400e6
UNITS = {
    "milliseconds": 1e3,
    "seconds": 1e6,
    "minutes": 60e6,
    "hours": 3600e6,
    "days": DAY,
    "weeks": 7 * DAY,
    "months": 365.25 / 12 * DAY,
    "years": 365.25 * DAY,
}


def length_of(unit: str) -> float:
    """One `unit` in microseconds."""
    name = str(unit).lower().removesuffix("s") + "s"
    if name not in UNITS:
        raise ValueError(f"{option('unit', unit)} is not known. Choose from {', '.join(UNITS)}.")
    return UNITS[name]


def microseconds(array: NDArray[Any]) -> Floats:
    """The lengths of an array of timedelta64, and NaN for NaT."""
    if calendar := {"M": "months", "Y": "years"}.get(np.datetime_data(array.dtype)[0]):
        return np.where(np.isnat(array), np.nan, array.astype(float) * UNITS[calendar])
    lengths: Floats = array / np.timedelta64(1, "us")
    return lengths


def kind_of_time(array: NDArray[Any]) -> str | None:
    """Whether `array` holds dates or durations, which NumPy would cast to counts of ticks."""
    if array.dtype.kind != "O":
        return {"M": "dates", "m": "durations"}.get(array.dtype.kind)
    kinds = set(map(type, array.flat))
    if any(issubclass(kind, timedelta | np.timedelta64) for kind in kinds):
        return "durations"
    # pandas' NaT is a date, but stands for any missing value.
    dated = (issubclass(k, date | np.datetime64) and k.__name__ != "NaTType" for k in kinds)
    return "dates" if any(dated) else None


def plain_floats(values: Any, name: str = "A time") -> Floats:
    """`values` as floats, unless they are dates or durations."""
    array = np.asarray(values)
    if array.dtype.kind in "OmM" and (kind := kind_of_time(array)):
        raise TypeError(
            f"{name} must be a plain number in the data's unit of time, but {kind} were given. "
            "Divide a duration by that unit, as in age / np.timedelta64(1, 'D')."
        )
    return array.astype(np.float64, copy=False)
