"""Turn what users pass as a column into a checked array of our own."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bivlife._errors import DataError
from bivlife._types import Flags, Floats

FLAG_CONVENTION = "Use 1 or True where the failure was seen, 0 or False where the time is censored."
_FILL_IN = "Fill in or remove such rows."


def reject(bad: Flags, column: str, problem: str, advice: str, values: NDArray[Any]) -> None:
    """Raise a DataError if any row is `bad`."""
    if not bad.any():
        return
    first, count = int(bad.argmax()), int(np.count_nonzero(bad))
    *sample, row = np.unravel_index(first, bad.shape or (1,))
    place = f"row {row}" + "".join(f" of sample {index}" for index in sample)
    value = np.broadcast_to(values, bad.shape).flat[first]
    error = DataError(
        f"{column} {problem} in {count:,} {'row' if count == 1 else 'rows'}, "
        f"first in {place} (counting from 0): {value}. {advice}"
    )
    error.column, error.row, error.count, error.problem = column, int(row), count, problem
    raise error


def _as_array(values: ArrayLike, column: str) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        reject(np.ma.getmaskarray(values), column, "is masked", _FILL_IN, values.data)
    try:
        return np.asarray(values)
    except ValueError as error:
        raise DataError(
            f"{column} has rows of unequal length. For samples of different sizes, join them "
            "into one column and pass groups= to fit_many."
        ) from error


def _is_number(value: object) -> bool:
    return isinstance(value, Real | np.bool_) or type(value).__name__ == "Decimal"


def _to_floats(array: NDArray[Any], column: str, advice: str) -> Floats:
    if array.dtype.kind in "OUST":
        is_number = np.vectorize(_is_number, otypes=[bool])(array)
        reject(~is_number, column, "is missing or not a number", advice, array)
    elif array.dtype.kind not in "biuf":
        raise DataError(
            f"{column} holds {array.dtype} values. Convert it to plain numbers, such as days "
            "since the unit entered service."
        )
    return np.array(array, dtype=np.float64, order="C")


def non_negative(values: ArrayLike, column: str, *, infinite: bool = False) -> Floats:
    """A copy of `values` as floats from 0 up, `infinite` ones only if allowed."""
    return _non_negative(values, column, infinite)[0]


def _non_negative(values: ArrayLike, column: str, infinite: bool) -> tuple[Floats, float]:
    array = _to_floats(_as_array(values, column), column, _FILL_IN)
    # Two reductions clear good data; masks are built only to describe a fault.
    least = array.min(initial=np.inf)
    if not least >= 0:
        reject(np.isnan(array), column, "is missing (NaN)", _FILL_IN, array)
        reject(array < 0, column, "is negative", "Correct or remove such rows.", array)
    if not infinite and array.max(initial=0) == np.inf:
        advice = "Give a finite value; a survivor is censored at the last time it was seen."
        reject(np.isinf(array), column, "is infinite", advice, array)
    return array, least


def flags(values: ArrayLike, column: str) -> Flags:
    """A copy of `values` as booleans."""
    array = _as_array(values, column)
    if array.dtype == np.bool_:
        return np.not_equal(array.view(np.uint8), 0, order="C", out=np.empty(array.shape, bool))
    if array.dtype.kind not in "iuf":
        array = _to_floats(array, column, FLAG_CONVENTION)
    failed: Flags = np.array(array == 1, order="C")
    if np.count_nonzero(failed) != np.count_nonzero(array):
        reject(~failed & (array != 0), column, "is neither 0 nor 1", FLAG_CONVENTION, array)
    return failed


def lifetimes(times: ArrayLike, events: ArrayLike | None, column: str) -> tuple[Floats, Flags]:
    """One component's checked times and failure flags."""
    if _as_array(times, column).dtype == np.bool_:
        raise DataError(f"{column} holds booleans, not times. The order is x, y, x_event, y_event.")
    array, least = _non_negative(times, column, infinite=False)
    failed = np.ones(array.shape, bool) if events is None else flags(events, f"{column}_event")
    require_same_shape({column: array, f"{column}_event": failed})
    if least == 0:
        advice = (
            "A Weibull life is positive: remove units that were dead on arrival, or give an "
            "interval from 0 with Pairs.from_intervals."
        )
        reject(failed & (array == 0), column, "has a failure at time 0", advice, array)
    return array, failed


def require_same_shape(columns: Mapping[str, NDArray[Any] | None]) -> None:
    """Every column is one sample, or one batch of samples, of the same size."""
    given = {name: array for name, array in columns.items() if array is not None}
    first, shape = next((name, array.shape) for name, array in given.items())
    if len(shape) not in (1, 2):
        raise DataError(
            f"{first} has {len(shape)} dimensions. Pass a sequence of n values, or an (m, n) "
            "array for m samples."
        )
    for name, array in given.items():
        if array.shape != shape:
            raise DataError(
                f"{first} and {name} have unequal lengths, {shape} and {array.shape}. "
                "Give each one value per pair."
            )
    if 0 in shape:
        raise DataError(f"{first} has no rows. Give at least one pair.")
