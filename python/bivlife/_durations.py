"""The units in which durations, and the ages between dates, become numbers."""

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
