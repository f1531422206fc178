"""Type names and small bases that every layer uses."""

from collections.abc import Iterator, Mapping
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

_Array = TypeVar("_Array", bound=NDArray[Any])
_Value = TypeVar("_Value")


def as_floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)


def read_only(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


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


class FrozenMapping(Mapping[str, _Value]):
    """A mapping by name that cannot change, and that unlike a mapping proxy can be pickled."""

    def __init__(self, items: Mapping[str, _Value]) -> None:
        self._items = dict(items)

    def __getitem__(self, name: str) -> _Value:
        if name not in self._items:
            raise KeyError(f"{name!r} is not one of {', '.join(self._items)}")
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)
