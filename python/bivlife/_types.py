"""Type names and small bases that every layer uses."""

from collections.abc import Mapping
from types import EllipsisType
from typing import Any, NoReturn, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Records: TypeAlias = NDArray[np.void]
# A float for scalar arguments and an array otherwise, which no annotation can tell apart.
Values: TypeAlias = Any
Seed: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"
# A name, None for "there is none", or ... for "the option's own name, if the table has it".
ColumnName: TypeAlias = str | EllipsisType | None

_Array = TypeVar("_Array", bound=NDArray[Any])
_Value = TypeVar("_Value")


def kind_of_time(array: NDArray[Any]) -> str | None:
    """Whether `array` holds dates or durations, which NumPy would cast to counts of ticks."""
    if array.dtype.kind != "O":
        return {"M": "dates", "m": "durations"}.get(array.dtype.kind)
    kinds = {kind.__name__.lower() for kind in set(map(type, array.flat))}
    if kinds & {"timedelta", "timedelta64"}:
        return "durations"
    return "dates" if kinds & {"date", "datetime", "datetime64", "timestamp"} else None


def as_floats(values: ArrayLike) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind in "OmM" and (kind := kind_of_time(array)):
        raise TypeError(
            f"Expected plain numbers in the data's unit of time, but got {kind}. Divide a duration "
            "by that unit, as in age / np.timedelta64(1, 'D')."
        )
    return array.astype(np.float64, copy=False)


def read_only(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def is_null(value: object) -> bool:
    """None, or pandas' NA or NaT."""
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def unwrap(array: Any) -> Values:
    """A Python scalar in place of an array without dimensions."""
    array = np.asarray(array)
    return array.item() if array.ndim == 0 else array


class Immutable:
    """Attributes are set once, through `_set`; arrays among them become read-only."""

    def _set(self, **attributes: Any) -> None:
        for value in attributes.values():
            if isinstance(value, np.ndarray):
                read_only(value)
        self.__dict__.update(attributes)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable: make a new one instead")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)


class FrozenMapping(dict[str, _Value], Mapping[str, _Value]):
    """A mapping by name that cannot change. It is a dict because pandas and json know no other."""

    def __missing__(self, name: str) -> NoReturn:
        raise KeyError(f"{name!r} is not one of {', '.join(self)}")

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError(f"{type(self).__name__} is immutable: change a copy, made with dict()")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _frozen, (type(self), dict(self)), vars(self) or None


def _frozen(
    kind: type[FrozenMapping[_Value]], items: Mapping[str, _Value]
) -> FrozenMapping[_Value]:
    """Unpickling would otherwise set the items one by one."""
    mapping = dict.__new__(kind)
    dict.update(mapping, items)
    return mapping
