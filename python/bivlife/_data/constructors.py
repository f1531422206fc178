"""The ways to `Pairs` from frames, intervals and claims."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Self

from numpy.typing import ArrayLike

from bivlife._data import columns, field
from bivlife._data.covariates import covariates_of, labelled
from bivlife._docs import documented
from bivlife._types import ColumnName, Immutable


class Constructors(Immutable):
    """The class methods of `Pairs`."""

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
