"""The data: pairs of lifetimes, and what is known about each."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bivlife._data import columns, field
from bivlife._data.frames import ColumnName, frame_columns
from bivlife._errors import DataError
from bivlife._types import Flags, Floats, Immutable, Seed, Values, unwrap

if TYPE_CHECKING:
    from bivlife._data.censoring import Censoring

_COLUMNS = (
    *("x", "y", "x_event", "y_event", "weights", "x_entry", "y_entry"),
    *("_x_upper", "_y_upper", "_unclaimed"),
)


class Pairs(Immutable):
    """Lifetimes of two components, one row a unit.

    Parameters
    ----------
    x, y
        The time of failure or censoring: n values, or an (m, n) array for m samples.
    x_event, y_event
        1 or True where the failure was seen, 0 or False where the component outlived its time.
        Without flags, all failed.
    weights
        How many units each row stands for.
    x_entry, y_entry
        The age at which each component came under watch, if later than 0 (left truncation).

    The arguments are copied, and become read-only attributes.

    >>> Pairs([5, 8, 9], [7, 3, 11], x_event=[1, 0, 0], y_event=[0, 1, 1])
    <Pairs: 3 pairs; x 1 failed, 2 censored; y 2 failed, 1 censored>
    """

    x: Floats
    y: Floats
    x_event: Flags
    y_event: Flags
    weights: Floats | None = None
    x_entry: Floats | None = None
    y_entry: Floats | None = None
    # Interval data: x and y are then the lower ends, and an event is a finite upper end.
    _x_upper: Floats | None = None
    _y_upper: Floats | None = None
    # Claims data: rows that stand for units with no failure inside the limits (x, y).
    _unclaimed: Flags | None = None

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        x_event: ArrayLike | None = None,
        y_event: ArrayLike | None = None,
        *,
        weights: ArrayLike | None = None,
        x_entry: ArrayLike | None = None,
        y_entry: ArrayLike | None = None,
    ) -> None:
        x, x_event = columns.lifetimes(x, x_event, "x")
        y, y_event = columns.lifetimes(y, y_event, "y")
        columns.require_same_shape({"x": x, "y": y})
        self._set(x=x, y=y, x_event=x_event, y_event=y_event)
        self._set(**field.weights_and_entries(x, y, weights, x_entry, y_entry))

    @classmethod
    def _trusted(cls, **arrays: NDArray[Any] | None) -> Self:
        """Wrap contiguous arrays that are known to be valid and that nobody else will change."""
        pairs = cls.__new__(cls)
        pairs._set(**arrays)
        return pairs

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        x: str = "x",
        y: str = "y",
        x_event: ColumnName = ...,
        y_event: ColumnName = ...,
        *,
        weights: ColumnName = ...,
        x_entry: ColumnName = ...,
        y_entry: ColumnName = ...,
    ) -> Self:
        """Take the named columns of a pandas, Polars or Arrow frame.

        An optional column is used when it bears the argument's own name; None leaves it out.
        """
        wanted = {"x": x, "y": y, "x_event": x_event, "y_event": y_event}
        wanted |= {"weights": weights, "x_entry": x_entry, "y_entry": y_entry}
        try:
            return cls(**frame_columns(frame, wanted))
        except DataError as error:
            name = wanted.get(error.column or "")
            if isinstance(name, str) and name != error.column:
                error.args = (f"In column {name!r}: {error}",)
            raise

    @classmethod
    def from_intervals(
        cls,
        x_lower: ArrayLike,
        x_upper: ArrayLike,
        y_lower: ArrayLike,
        y_upper: ArrayLike,
        *,
        weights: ArrayLike | None = None,
        x_entry: ArrayLike | None = None,
        y_entry: ArrayLike | None = None,
    ) -> Self:
        """Failures known to lie after `lower` and no later than `upper`.

        A lower end of 0 is left censoring, an upper end of `inf` right censoring, and equal
        ends are an exact time.

        >>> Pairs.from_intervals([0, 2], [1, 2], [3, 1], [np.inf, 4]).kind
        'intervals'
        """
        return cls._trusted(
            **field.intervals(x_lower, x_upper, y_lower, y_upper, weights, x_entry, y_entry)
        )

    @classmethod
    def from_claims(
        cls,
        x: ArrayLike,
        y: ArrayLike,
        *,
        unclaimed: ArrayLike,
        x_limit: ArrayLike,
        y_limit: ArrayLike,
    ) -> Self:
        """Age and usage at each claim under a two-dimensional warranty, and the units without one.

        `unclaimed` counts the units that had no failure within both `x_limit` and `y_limit`.
        The three may be arrays, one entry a cohort.

        >>> Pairs.from_claims([1.2, 2.5], [30, 41], unclaimed=98, x_limit=3, y_limit=60)
        <Pairs: 100 units; 2 claims, 98 without a claim>
        """
        return cls._trusted(**field.claims(x, y, unclaimed, x_limit, y_limit))

    def rounded(self, step: float | tuple[float, float]) -> Pairs:
        """Declare failure times known only to the nearest `step`, or (x step, y step).

        Each exact failure becomes an interval of that width; censoring times stay as they are.
        So does a failure at the very time that the other component is censored, to keep its order.
        """
        return self._trusted(**self._columns() | field.rounded(self, step))

    def censor(self, scheme: Censoring, rng: Seed = None) -> Pairs:
        """The same units, watched only as long as `scheme` allows."""
        self._require("censor", "right-censored")
        if not hasattr(scheme, "_censor"):
            raise TypeError(f"scheme must be a TypeI or a RandomCensoring, not {scheme!r}.")
        return scheme._censor(self, rng)

    @property
    def kind(self) -> str:
        """`"right-censored"` (complete data too), `"intervals"` or `"claims"`."""
        if self._unclaimed is not None:
            return "claims"
        return "right-censored" if self._x_upper is None else "intervals"

    @property
    def x_lower(self) -> Floats:
        return self.x

    @property
    def y_lower(self) -> Floats:
        return self.y

    @property
    def x_upper(self) -> Floats:
        """The latest that X can have failed: `inf` where it is censored."""
        return np.where(self.x_event, self.x, np.inf) if self._x_upper is None else self._x_upper

    @property
    def y_upper(self) -> Floats:
        """The latest that Y can have failed: `inf` where it is censored."""
        return np.where(self.y_event, self.y, np.inf) if self._y_upper is None else self._y_upper

    @property
    def shape(self) -> tuple[int, ...]:
        """(n,) for one sample, (m, n) for m samples."""
        return self.x.shape

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, index: Any) -> Pairs:
        """Select rows, or samples of a batch, as from a NumPy array."""
        selected = self._map(lambda column: np.atleast_1d(column[index]))
        columns.require_same_shape({"The selection": selected.x})
        return selected

    def __repr__(self) -> str:
        batch = f"{len(self):,} samples, " if self.x.ndim == 2 else ""
        return f"<Pairs: {batch}{self._describe()}>"

    def _describe(self) -> str:
        def count(flags: Flags | None = None) -> str:
            return f"{np.sum(self._count(flags)):,.12g}"

        if self._unclaimed is not None:
            claims, others = count(~self._unclaimed), count(self._unclaimed)
            return f"{count()} units; {claims} claims, {others} without a claim"
        failed = "failed" if self._x_upper is None else "failed (intervals)"
        parts = [f"{count()} pairs" + (" with late entry" if self._truncated else "")]
        for name, event in (("x", self.x_event), ("y", self.y_event)):
            parts.append(f"{name} {count(event)} {failed}, {count(~event)} censored")
        return "; ".join(parts)

    def _count(self, flags: Flags | None = None) -> Values:
        """The number of units in each sample, or of those that `flags` marks."""
        if self.weights is not None:
            return unwrap(self.weights.sum(axis=-1, where=True if flags is None else flags))
        if flags is None:
            return unwrap(np.full(self.shape[:-1], self.shape[-1]))
        return unwrap(np.count_nonzero(flags, axis=-1 if flags.ndim > 1 else None))

    @property
    def _truncated(self) -> bool:
        return any(entry is not None and entry.any() for entry in (self.x_entry, self.y_entry))

    def _columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _COLUMNS if getattr(self, name) is not None}

    def _map(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Pairs:
        return self._trusted(
            **{name: np.ascontiguousarray(change(old)) for name, old in self._columns().items()}
        )

    def _require(self, action: str, *kinds: str) -> None:
        """Refuse `action` on a kind of data for which it has no meaning."""
        if self.kind not in kinds:
            raise DataError(
                f"{action} has no meaning for {self.kind} data: it needs {' or '.join(kinds)} data."
            )


def require_pairs(data: object) -> None:
    if not isinstance(data, Pairs):
        raise TypeError(
            f"data must be Pairs, not {type(data).__name__}. Wrap arrays in Pairs(x, y, x_event, "
            "y_event) and a data frame in Pairs.from_frame(frame)."
        )
