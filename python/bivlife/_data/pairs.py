"""The data: pairs of lifetimes, and what is known about each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bivlife._data import columns, field
from bivlife._data.covariates import Covariates, covariates_of, labelled
from bivlife._data.round_off import mend_ties
from bivlife._data.rounding import Digits, Step, precisions, widened
from bivlife._docs import documented
from bivlife._errors import DataError
from bivlife._types import ColumnName, Flags, Floats, Immutable, Seed, Values, unwrap

if TYPE_CHECKING:
    from bivlife._data.censoring import Censoring

_COLUMNS = (
    *("x", "y", "x_event", "y_event", "weights", "x_entry", "y_entry"),
    *("_x_upper", "_y_upper", "_unclaimed", "_covariates"),
)


@documented
class Pairs(Immutable):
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

    @classmethod
    def _trusted(cls, **arrays: Any) -> Self:
        """Wrap contiguous arrays that are known to be valid and that nobody else will change."""
        pairs = cls.__new__(cls)
        pairs._set(**arrays)
        return pairs

    @classmethod
    def _from_columns(cls, **arrays: Any) -> Self:
        return cls.from_intervals(**arrays) if "x_upper" in arrays else cls(**arrays)

    @classmethod
    def _from_frame(cls, arguments: dict[str, Any]) -> Self:
        from bivlife._tables.table import frame_pairs

        options = {name: value for name, value in arguments.items() if name not in ("cls", "frame")}
        return frame_pairs(arguments["frame"], options, cls._from_columns)

    @classmethod
    @documented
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
        x_censored: ColumnName = ...,
        y_censored: ColumnName = ...,
        x_lower: ColumnName = ...,
        x_upper: ColumnName = ...,
        y_lower: ColumnName = ...,
        y_upper: ColumnName = ...,
        start: ColumnName = ...,
        x_start: ColumnName = ...,
        y_start: ColumnName = ...,
        covariates: Sequence[str] | None = None,
        unit: str | None = None,
        as_of: object = None,
        date_order: str | None = None,
        decimal: str | None = None,
    ) -> Self:
        """Take the columns of a frame with one row a unit, as `read` takes those of a file.

        {choosing_columns}

        Parameters
        ----------
        frame : data frame
            Of pandas, Polars or Arrow.
        {wide_columns}
        {table}
        {unit}

        Returns
        -------
        Pairs
            One row for each of the frame's.

        Raises
        ------
        {bad_table}

        Warns
        -----
        {unused_column}

        Examples
        --------
        >>> import pyarrow
        >>> import bivlife as bl
        >>> fleet = pyarrow.table({"start": ["2024-01-01"], "x": ["2024-01-11"], "y": [None]})
        >>> bl.Pairs.from_frame(fleet, unit="days", as_of="2024-02-01").y
        array([31.])
        """
        # The usual names make no choice, and so leave room for intervals.
        return cls._from_frame(
            locals() | {"x": ... if x == "x" else x, "y": ... if y == "y" else y}
        )

    @classmethod
    @documented
    def from_long(
        cls,
        frame: Any,
        *,
        id: str = "id",
        component: str = "component",
        time: ColumnName = ...,
        event: ColumnName = ...,
        censored: ColumnName = ...,
        labels: Sequence[object] | None = None,
        lower: ColumnName = ...,
        upper: ColumnName = ...,
        entry: ColumnName = ...,
        weights: ColumnName = ...,
        start: ColumnName = ...,
        covariates: Sequence[str] | None = None,
        unit: str | None = None,
        as_of: object = None,
        date_order: str | None = None,
        decimal: str | None = None,
    ) -> Self:
        """Take the columns of a frame with one row a component.

        {choosing_columns}

        Parameters
        ----------
        frame : data frame
            Of pandas, Polars or Arrow.
        {long_columns}
        {table}
        {unit}

        Returns
        -------
        Pairs
            The units, in the order of their first rows.

        Raises
        ------
        {bad_table}

        Warns
        -----
        {unused_column}

        Examples
        --------
        >>> import pyarrow
        >>> import bivlife as bl
        >>> rows = {"id": [7, 7], "part": ["pump", "motor"], "time": [5, 8], "event": [1, 0]}
        >>> bl.Pairs.from_long(pyarrow.table(rows), component="part", labels=("pump", "motor"))
        <Pairs: 1 pairs; x 1 failed, 0 censored; y 0 failed, 1 censored>
        """
        return cls._from_frame(locals())

    @classmethod
    @documented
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
        covariates: Any = None,
        unit: str | None = None,
    ) -> Self:
        """Failures known to lie after `lower` and no later than `upper`.

        A lower end of 0 is left censoring, an upper end of `inf` right censoring, and equal
        ends are an exact time. A missing end is open: 0 below, and `inf` above.

        Parameters
        ----------
        x_lower, x_upper, y_lower, y_upper : array_like
            The ends of each component's interval: n values, or an (m, n) array for m samples.
        {field}
        {unit}

        Returns
        -------
        Pairs
            Of the kind "intervals".

        Raises
        ------
        DataError
            If an end is negative, or an upper end is below its lower.

        Examples
        --------
        >>> import numpy as np
        >>> import bivlife as bl
        >>> bl.Pairs.from_intervals([0, 2], [1, 2], [3, 1], [np.inf, 4])
        <Pairs: 2 pairs; x 2 failed (intervals), 0 censored; y 1 failed (intervals), 1 censored>
        """
        times = x_lower, x_upper, y_lower, y_upper, x_entry, y_entry
        columns.warn_of_other_order(*times, weights, *labelled(covariates))
        made = field.intervals(weights, *columns.in_unit(unit, *times))
        return cls._trusted(**made, _covariates=covariates_of(covariates, made["x"].shape))

    @classmethod
    @documented
    def from_claims(
        cls,
        x: ArrayLike,
        y: ArrayLike,
        *,
        unclaimed: ArrayLike,
        x_limit: ArrayLike,
        y_limit: ArrayLike,
        x_upper: ArrayLike | None = None,
        y_upper: ArrayLike | None = None,
        covariates: Any = None,
        cohort_covariates: Any = None,
        unit: str | None = None,
    ) -> Self:
        """Age and usage at each claim under a two-dimensional warranty, and the units without one.

        Parameters
        ----------
        x, y : array_like
            The age and the usage at each first claim.
        unclaimed : array_like
            The number of units that had no failure within both limits, in all or for each cohort.
        x_limit, y_limit : array_like
            How far those units were covered, in all or for each cohort.
        x_upper, y_upper : array_like, optional
            With `x_upper`, a claim lies between `x` and that: for ages in completed months, it is
            `x + 1`. The same goes for `y_upper`.
        covariates, cohort_covariates : data frame or mapping, optional
            The same columns, with a value for each claim and for each cohort. So units without a
            claim that differ in a covariate are different cohorts.
        {unit}

        Returns
        -------
        Pairs
            Of the kind "claims": a row for each claim, and a weighted row for each cohort.

        Examples
        --------
        >>> import bivlife as bl
        >>> bl.Pairs.from_claims([1.2, 2.5], [30, 41], unclaimed=98, x_limit=3, y_limit=60)
        <Pairs: 100 units; 2 claims, 98 without a claim>
        """
        columns.warn_of_other_order(x, y, x_upper, y_upper, *labelled(covariates))
        columns.warn_of_other_order(unclaimed, x_limit, y_limit, *labelled(cohort_covariates))
        times = columns.in_unit(unit, x, y, x_limit, y_limit, x_upper, y_upper)
        made = field.claims(unclaimed, *times)
        joined = field.claim_covariates(covariates, cohort_covariates, made["_unclaimed"])
        return cls._trusted(**made, _covariates=joined)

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
