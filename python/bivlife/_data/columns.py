"""Turn what users pass as a column into a checked array of our own."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bivlife._durations import length_of, microseconds
from bivlife._errors import DataError, DataWarning, warn
from bivlife._kernels import screen
from bivlife._types import Flags, Floats, is_null, kind_of_time

FLAG_CONVENTION = "Use 1 or True where the failure was seen, 0 or False where the time is censored."
_FILL_IN = "Fill it in; a survivor has the time at which it was last seen, and a flag of 0."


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
    error._detail = value, advice
    raise error


def as_array(values: Any, column: str) -> NDArray[Any]:
    if type(values) is np.ndarray:
        return values
    if hasattr(values, "to_pylist") and values.null_count:
        # Arrow's own conversion gives a null in a dictionary one of the other values.
        return np.fromiter(values.to_pylist(), object, len(values))
    if isinstance(values, np.ma.MaskedArray):
        reject(np.ma.getmaskarray(values), column, "is masked", _FILL_IN, values.data)
    try:
        return np.asarray(values)
    except ValueError as error:
        raise DataError(
            f"{column} has rows of unequal length. For samples of different sizes, join them "
            "into one column and pass groups= to fit_many."
        ) from error


def in_unit(unit: str | None, *columns: Any) -> tuple[Any, ...]:
    """Those of `columns` that hold durations, as numbers in `unit`."""
    if unit is None:
        return columns
    length = length_of(unit)

    def convert(values: Any) -> Any:
        if values is None or kind_of_time(array := as_array(values, "A time")) != "durations":
            return values
        if array.dtype == object:
            cells = [None if is_null(value) else value for value in array.flat]
            if any(map(_is_number, cells)):
                raise DataError("A column mixes durations with plain numbers. Give them all alike.")
            array = np.array(cells, "m8[us]").reshape(array.shape)
        return microseconds(array) / length

    return tuple(map(convert, columns))


def warn_of_other_order(*columns: Any) -> None:
    """Columns are paired by position, which is wrong if pandas knows a unit at another one."""
    indexes = [each.index for each in columns if hasattr(each, "iloc")]
    for index in indexes[1:]:
        first = indexes[0]
        if len(first) != len(index) or first.equals(index):
            continue
        moved = first.to_flat_index().to_numpy(object) != index.to_flat_index().to_numpy(object)
        if index[moved].isin(first).any():
            warn(
                DataWarning(
                    "The Series have the same labels at different positions, and are paired by "
                    "position. To pair them by label, join them in one DataFrame first; if the "
                    "positions are right, pass .to_numpy()."
                )
            )
            return


def open_ended(values: ArrayLike, column: str, end: float) -> tuple[Floats, Flags]:
    """Ends of intervals, with `end` for each that is missing; and which those are."""
    masked = np.ma.getmaskarray(values) if isinstance(values, np.ma.MaskedArray) else False
    array = as_array(np.ma.getdata(values) if np.ndim(masked) else values, column)
    if array.dtype == object:
        array = np.where(np.vectorize(is_null, otypes=[bool])(array), np.nan, array)
    ends = _to_floats(array, column, "Write a number, or NaN for an open end.")
    missing = np.isnan(ends) | masked
    return non_negative(np.where(missing, end, ends), column, infinite=end > 0), missing


def _is_number(value: object) -> bool:
    if isinstance(value, np.timedelta64):  # NumPy counts it among the integers.
        return False
    return isinstance(value, Real | np.bool_) or type(value).__name__ == "Decimal"


def _to_floats(array: NDArray[Any], column: str, advice: str) -> Floats:
    if array.dtype.kind in "OmM" and (kind := kind_of_time(array)):
        way = "Pairs.from_frame takes dates with start= and" if kind == "dates" else "Pairs takes"
        raise DataError(
            f"{column} holds {kind}. Convert it to plain numbers in the data's unit of time; "
            f"{way} unit=, such as 'days'."
        )
    if array.dtype.kind in "OUST":
        is_number = np.vectorize(_is_number, otypes=[bool])(array)
        reject(~is_number, column, "is missing or not a number", advice, array)
    elif array.dtype.kind not in "biuf":
        raise DataError(f"{column} holds {array.dtype} values. Convert it to plain numbers.")
    return np.array(array, dtype=np.float64, order="C")


def non_negative(values: ArrayLike, column: str, *, infinite: bool = False) -> Floats:
    """A copy of `values` as floats from 0 up, `infinite` ones only if allowed."""
    return _non_negative(values, column, infinite)[0]


def _non_negative(values: ArrayLike, column: str, infinite: bool) -> tuple[Floats, bool]:
    """The copy, and whether it holds a 0."""
    array = _to_floats(as_array(values, column), column, _FILL_IN)
    if screen.positive_and_finite(array):
        return array, False
    least = np.minimum.reduce(array, None)
    if not least >= 0:
        reject(np.isnan(array), column, "is missing (NaN)", _FILL_IN, array)
        reject(array < 0, column, "is negative", "Correct such rows.", array)
    if not infinite and np.maximum.reduce(array, None, initial=0) == np.inf:
        advice = "Give a finite value; a survivor is censored at the last time it was seen."
        reject(np.isinf(array), column, "is infinite", advice, array)
    return array, least == 0


def flags(values: ArrayLike, column: str) -> Flags:
    """A copy of `values` as booleans."""
    array = as_array(values, column)
    if array.dtype.kind == "b":  # A byte such as 2 is true, but the kernels expect 1.
        return np.not_equal(array.view(np.uint8), 0, order="C", out=np.empty(array.shape, bool))
    if array.dtype.kind not in "iuf":
        array = _to_floats(array, column, FLAG_CONVENTION)
    failed: Flags = np.array(array == 1, order="C")
    if np.count_nonzero(failed) != np.count_nonzero(array):
        reject(~failed & (array != 0), column, "is neither 0 nor 1", FLAG_CONVENTION, array)
    return failed


def lifetimes(times: ArrayLike, events: ArrayLike | None, column: str) -> tuple[Floats, Flags]:
    """One component's checked times and failure flags."""
    if as_array(times, column).dtype.kind == "b":
        raise DataError(f"{column} holds booleans, not times. The order is x, y, x_event, y_event.")
    array, has_zero = _non_negative(times, column, infinite=False)
    failed = np.ones(array.shape, bool) if events is None else flags(events, f"{column}_event")
    if failed.shape != array.shape or not (array.size and 0 < array.ndim < 3):
        require_same_shape({column: array, f"{column}_event": failed})
    if has_zero:
        advice = (
            "A life is positive. If times are rounded, or count completed months, give each "
            "failure's interval: with Pairs.from_intervals, or x_upper= and y_upper= for claims."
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
