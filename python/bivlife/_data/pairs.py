"""The data: pairs of lifetimes, and what is known about each."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bivlife._data import columns, field
from bivlife._data.constructors import Constructors
from bivlife._data.covariates import Covariates, covariates_of, labelled
from bivlife._data.round_off import mend_ties
from bivlife._data.rounding import Digits, Step, precisions, widened
from bivlife._docs import documented
from bivlife._errors import DataError
from bivlife._types import Flags, Floats, Seed, Values, unwrap

if TYPE_CHECKING:
    from bivlife._data.censoring import Censoring

_COLUMNS = (
    *("x", "y", "x_event", "y_event", "weights", "x_entry", "y_entry"),
    *("_x_upper", "_y_upper", "_unclaimed", "_covariates"),
)


@documented
class Pairs(Constructors):
    """Lifetimes of two components, one row a unit.

    The arguments are copied, and become read-only attributes. Where only round-off parts x from y,
    they are made equal. Indexing selects rows, or the samples of a batch.

    Parameters
    ----------
    x, y : array_like
        The time of failure or censoring: n values, or an (m, n) array for m samples.
    x_event, y_event : array_like, optional
        1 or True where the failure was seen, 0 or False where the component outlived its time.
        Without flags, all failed.
    {field}
    {unit}

    Raises
    ------
    DataError
        If a time, a flag or a weight is missing or invalid, or the shapes differ.

    See Also
    --------
    read : Pairs from a file.

    Examples
    --------
    >>> import bivlife as bl
    >>> bl.Pairs([5, 8, 9], [7, 3, 11], x_event=[1, 0, 0], y_event=[0, 1, 1])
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
    _covariates: Covariates | None = None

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
        covariates: Any = None,
        unit: str | None = None,
    ) -> None:
        others = () if covariates is None else labelled(covariates)
        columns.warn_of_other_order(x, y, x_event, y_event, weights, x_entry, y_entry, *others)
        x, y, x_entry, y_entry = columns.in_unit(unit, x, y, x_entry, y_entry)
        x, x_event = columns.lifetimes(x, x_event, "x")
        y, y_event = columns.lifetimes(y, y_event, "y")
        if x.shape != y.shape:
            columns.require_same_shape({"x": x, "y": y})
        mend_ties(x, y)
        self._set(x=x, y=y, x_event=x_event, y_event=y_event)
        if not (weights is None and x_entry is None and y_entry is None):
            self._set(**field.weights_and_entries(x, y, weights, x_entry, y_entry))
        if covariates is not None:
            self._set(_covariates=covariates_of(covariates, x.shape))

    @documented
    def rounded(
        self,
        step: Step | None = None,
        *,
        digits: Digits | None = None,
        censoring: Censoring | None = None,
    ) -> Pairs:
        """Declare failure times known only to the nearest `step`, or to significant `digits`.

        Each exact failure becomes an interval, and censoring times stay as they are. So does a
        failure that ends the watch on the other component, to keep its order.

        Parameters
        ----------
        {precision}
        censoring : TypeI, optional
            An interval ends at its type I limit. One that all units share is read from the data;
            give the scheme for limits that differ by unit.

        Returns
        -------
        Pairs
            The same units, with intervals.

        Raises
        ------
        TypeError
            Without either `step` or `digits`.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.Pairs([47, 230], [5.1, 1000]).rounded(digits=2)
        >>> data.y_lower, data.y_upper
        (array([  5.05, 995.  ]), array([   5.15, 1050.  ]))
        """
        limits = None
        if hasattr(censoring, "x_limit"):
            limits = {name: getattr(censoring, f"{name}_limit") for name in "xy"}
        return self._with(**widened(self, *precisions(step, digits), limits))

    @documented
    def censor(self, scheme: Censoring, rng: Seed = None) -> Pairs:
        """The same units, watched only as long as `scheme` allows.

        Parameters
        ----------
        scheme : Censoring
            A `TypeI` or a `RandomCensoring`.
        {rng}

        Returns
        -------
        Pairs
            With each time beyond its limit censored there.

        Raises
        ------
        DataError
            For intervals or claims.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.Pairs([1, 5], [2, 9]).censor(bl.TypeI(3, 10))
        >>> data.x, data.x_event
        (array([1., 3.]), array([ True, False]))
        """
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
    def covariates(self) -> Covariates:
        """The covariates by name, as a read-only mapping.

        Returns
        -------
        Covariates
            An array of floats for numbers and booleans, and of labels for a factor. Its attribute
            `levels` gives each factor's levels in order.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.Pairs([5, 8], [7, 3], covariates={"temp_c": [80, 120], "site": ["B", "A"]})
        >>> data.covariates["temp_c"], data.covariates.levels
        (array([ 80., 120.]), {'site': ('A', 'B')})
        """
        return self._covariates or Covariates({}, self.shape[-1])

    @property
    def x_lower(self) -> Floats:
        """The earliest that X can have failed, which is `x`."""
        return self.x

    @property
    def y_lower(self) -> Floats:
        """The earliest that Y can have failed, which is `y`."""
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
        covariates = f"; covariates {', '.join(self._covariates)}" if self._covariates else ""
        return f"<Pairs: {batch}{self._describe()}{covariates}>"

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
    def _units(self) -> Floats:
        """How many each row stands for."""
        return np.ones(self.shape) if self.weights is None else self.weights

    @property
    def _truncated(self) -> bool:
        return any(entry is not None and entry.any() for entry in (self.x_entry, self.y_entry))

    def _columns(self) -> dict[str, Any]:
        """The arguments of `_trusted`: arrays of the data's shape, and any `_covariates`."""
        return {name: getattr(self, name) for name in _COLUMNS if getattr(self, name) is not None}

    def _with(self, **arrays: Any) -> Pairs:
        """With these columns replaced, unchecked."""
        return self._trusted(**self._columns() | arrays)

    def _map(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Pairs:
        """With rows selected, repeated or reshaped as `change` does it to a column."""
        arrays = self._columns()
        covariates = arrays.pop("_covariates", None)
        made = {name: np.ascontiguousarray(change(old)) for name, old in arrays.items()}
        return self._trusted(**made, _covariates=covariates and covariates._map(change, self.shape))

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
