"""Schemes that decide how long each component is watched."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from bivlife import _kernels
from bivlife._data.censoring_times import fit_censoring_times
from bivlife._data.columns import reject
from bivlife._data.pairs import Pairs, require_pairs
from bivlife._errors import DataError
from bivlife._kernels import expectations, functions, screen
from bivlife._spelling import spelled
from bivlife._types import (
    Flags,
    Floats,
    Immutable,
    Indices,
    Records,
    Seed,
    Values,
    as_floats,
    unwrap,
)


def stream_keys(rng: Seed) -> tuple[int, int]:
    """The keys of two endless random samples: one of lifetimes and one of censoring times."""
    lifetimes, limits = np.random.default_rng(rng).integers(2**64, size=2, dtype=np.uint64)
    return int(lifetimes), int(limits)


class Plans(NamedTuple):
    """The kinds of unit that an expectation averages over: see cython/core/plan.pxd."""

    table: Records
    # For each distribution, or once for all, the first row and the one after the last.
    spans: Indices

    @classmethod
    def of(cls, count: int, offsets: Indices | None = None, **fields: ArrayLike) -> Plans:
        """Without a limit or a random time, unless `fields` gives them."""
        table = np.empty(count, expectations.PLAN)
        usual = dict.fromkeys(table.dtype.names or (), np.inf) | {
            "shape": 1,
            "common": 0,
            "share": 1,
        }
        for name, value in (usual | fields).items():
            table[name] = value
        ends = np.array([0, count], np.intp) if offsets is None else offsets
        return cls(table, np.column_stack([ends[:-1], ends[1:]]))

    @classmethod
    def up_to(
        cls, x_limit: Floats, y_limit: Floats, share: Floats, offsets: Indices | None = None
    ) -> Plans:
        with np.errstate(divide="ignore"):
            x, y = np.maximum(np.log([x_limit, y_limit]), expectations.LOG_OF_ZERO)
        return cls.of(len(share), offsets, log_x_limit=x, log_y_limit=y, share=share)

    def for_points(self, count: int) -> Plans:
        return Plans(self.table, np.ascontiguousarray(np.broadcast_to(self.spans, (count, 2))))


class Censoring(Immutable, ABC):
    """A censoring scheme, independent of the lifetimes: a `TypeI` or a `RandomCensoring`.

    Examples
    --------
    >>> import bivlife as bl
    >>> isinstance(bl.TypeI(3, 10), bl.Censoring)
    True
    """

    @abstractmethod
    def _plans(self) -> Plans:
        """The scheme for the kernels."""

    @abstractmethod
    def _require_origin_of(self, data: Pairs) -> None:
        """Refuse data that this scheme cannot have produced."""

    @abstractmethod
    def _limits(self, key: int, first: int, count: int, shape: tuple[int, ...]) -> tuple[Any, Any]:
        """The limits of `count` units from number `first` on, in data of `shape` repeated."""

    def _apply(
        self, key: int, first: int, shape: tuple[int, ...], times: list[Floats], events: list[Flags]
    ) -> bool:
        """Censor flat columns in place. Whether all times were above 0, and are now finite."""
        limits = map(np.asarray, self._limits(key, first, times[0].size, shape))
        x_in_range, y_in_range = map(screen.censor, times, events, limits)
        return x_in_range and y_in_range

    def _censor(self, data: Pairs, rng: Seed) -> Pairs:
        made = data._columns()
        made |= {name: made[name].copy() for name in ("x", "y", "x_event", "y_event")}
        times = [made[name].reshape(-1) for name in ("x", "y")]
        events = [made[name].reshape(-1) for name in ("x_event", "y_event")]
        self._apply(stream_keys(rng)[1], 0, data.shape, times, events)
        covariates = made.pop("_covariates", None)
        return Pairs(**made, covariates=covariates)


def estimated_scheme() -> str:
    """How a message names random censoring whose rates come from the data."""
    return spelled("RandomCensoring.fit(data)", "--censoring random")


def require_scheme(censoring: object) -> None:
    if censoring is not None and not isinstance(censoring, Censoring):
        raise TypeError(f"censoring must be a TypeI, a RandomCensoring or None: {censoring!r}.")


def plans_of(censoring: Censoring | None) -> Plans:
    require_scheme(censoring)
    return Plans.of(1) if censoring is None else censoring._plans()


class TypeI(Censoring):
    """Each component is watched up to a fixed limit.

    Parameters
    ----------
    x_limit, y_limit : array_like
        One limit for all units or one for each; `inf` for none.

    Examples
    --------
    >>> import bivlife as bl
    >>> bl.Pairs([1, 5], [2, 9]).censor(bl.TypeI(3, 10)).x
    array([1., 3.])
    """

    x_limit: Values
    y_limit: Values

    def __init__(self, x_limit: ArrayLike, y_limit: ArrayLike) -> None:
        for name, given in (("x_limit", x_limit), ("y_limit", y_limit)):
            limit = as_floats(given).copy()
            if not (limit.size and np.all(limit >= 0)):
                raise ValueError(f"{name} must be 0 or more, or inf for no limit: {given!r}.")
            self._set(**{name: unwrap(limit)})

    def _limits(self, key: int, first: int, count: int, shape: tuple[int, ...]) -> tuple[Any, Any]:
        def spread(name: str) -> Values:
            limit = getattr(self, name)
            if np.ndim(limit) == 0:
                return limit
            try:
                each = np.broadcast_to(limit, shape)
            except ValueError:
                raise ValueError(
                    f"{name} has shape {limit.shape} but the data {shape}. Give one limit for "
                    "all units or one for each."
                ) from None
            return each.flat[np.arange(first, first + count) % each.size]

        return spread("x_limit"), spread("y_limit")

    def _plans(self) -> Plans:
        try:
            x, y, units = np.broadcast_arrays(self.x_limit, self.y_limit, 1.0)
        except ValueError:
            raise ValueError(
                f"x_limit has shape {np.shape(self.x_limit)} and y_limit "
                f"{np.shape(self.y_limit)}. Give one limit for all units or one for each."
            ) from None
        limits, kind = np.unique(np.stack([x.ravel(), y.ravel()]), axis=1, return_inverse=True)
        share = np.bincount(kind.ravel(), units.ravel()) / units.sum()
        return Plans.up_to(limits[0], limits[1], share)

    def _require_origin_of(self, data: Pairs) -> None:
        limits = self._limits(0, 0, data.x.size, data.shape)
        for name, limit in zip("xy", limits, strict=True):
            time, failed = getattr(data, name), getattr(data, f"{name}_event")
            each = np.reshape(limit, data.shape) if np.ndim(limit) else limit
            # Limits are often quoted to a few digits.
            off = (time > each * 1.001) | (~failed & (time < each * 0.999))
            advice = "Name the limits under which the data was collected, one a unit if need be."
            reject(off, name, f"is past {name}_limit or censored before it", advice, time)

    def __repr__(self) -> str:
        return f"TypeI(x_limit={self.x_limit!r}, y_limit={self.y_limit!r})"


class RandomCensoring(Censoring):
    """Each component is watched for a random time C of its own, with a Weibull law.

    As in Cho (2004)::

        P(C > t) = exp(-rate t^shape)

    Parameters
    ----------
    x_rate, y_rate : float
        The rate for each component; 0 leaves it uncensored.
    shape : float, default 1
        The shape of both; 1 is exponential.

    Attributes
    ----------
    is_common : bool
        Whether it was made by `common`.

    Examples
    --------
    >>> import bivlife as bl
    >>> scheme = bl.RandomCensoring(1, 0)
    >>> data = bl.Independent(1, 1, 1, 1).sample(10_000, scheme, rng=1)
    >>> print(data.x_event.mean().round(1), data.y_event.mean())
    0.5 1.0
    """

    x_rate: float
    y_rate: float
    shape: float
    is_common: bool = False

    def __init__(self, x_rate: float, y_rate: float, shape: float = 1.0) -> None:
        for name, rate in (("x_rate", x_rate), ("y_rate", y_rate)):
            if np.ndim(rate) or not 0 <= as_floats(rate) < np.inf:
                raise ValueError(f"{name} must be a finite number, 0 or more, not {rate!r}.")
        if np.ndim(shape) or not 0 < shape < np.inf:
            raise ValueError(f"shape must be a finite number above 0, not {shape!r}.")
        self._set(x_rate=float(x_rate), y_rate=float(y_rate), shape=float(shape))

    @classmethod
    def common(cls, rate: float, shape: float = 1.0) -> Self:
        """One censoring time for both components of a unit.

        Parameters
        ----------
        rate : float
            In P(C > t) = exp(-rate t^shape).
        shape : float, default 1
            1 is exponential.

        Returns
        -------
        RandomCensoring
            With `is_common` true.

        Examples
        --------
        >>> import bivlife as bl
        >>> bl.RandomCensoring.common(0.5, shape=2)
        RandomCensoring.common(rate=0.5, shape=2)
        """
        scheme = cls(rate, rate, shape)
        scheme._set(is_common=True)
        return scheme

    @classmethod
    def fit(cls, data: Pairs, shape: float | None = None) -> Self:
        """The maximum-likelihood rates, one a component, and their shape unless it is given.

        A censoring time is seen where its component is censored, and lies beyond each failure. At
        a given shape, x_rate is the number of censored x over the sum of x^shape.

        Parameters
        ----------
        data : Pairs
            One right-censored sample.
        shape : float, optional
            The shape, if it is known.

        Returns
        -------
        RandomCensoring
            With a censoring time of its own for each component.

        Raises
        ------
        DataError
            For a batch, intervals or claims.
        FitError
            If the data gives no finite estimate.

        Examples
        --------
        >>> import bivlife as bl
        >>> bl.RandomCensoring.fit(bl.Pairs([1, 3], [2, 2], x_event=[1, 0]), shape=1)
        RandomCensoring(x_rate=0.25, y_rate=0, shape=1)
        """
        require_pairs(data)
        data._require("RandomCensoring.fit", "right-censored")
        if len(data.shape) == 2:
            raise DataError("RandomCensoring.fit takes one sample, not a batch: pass data[i].")
        if shape is not None:
            shape = cls(0, 0, shape).shape
        return cls(*fit_censoring_times(data, shape))

    def _plans(self) -> Plans:
        with np.errstate(divide="ignore"):
            x, y = -np.log([self.x_rate, self.y_rate]) / self.shape
        common = self.is_common and x < np.inf
        return Plans.of(1, log_x_scale=x, log_y_scale=y, shape=self.shape, common=common)

    def _require_origin_of(self, data: Pairs) -> None:
        for name, other, rate in (("x", data.y, self.x_rate), ("y", data.x, self.y_rate)):
            time, censored = getattr(data, name), ~getattr(data, f"{name}_event")
            if rate == 0:
                reject(censored, name, "is censored", f"{self!r} never censors it.", time)
            elif self.is_common:
                advice = f"A common censoring time rules that out: use {estimated_scheme()}."
                early = censored & (time < other)
                reject(early, name, "is censored before the other's time", advice, time)

    def _limits(self, key: int, first: int, count: int, shape: tuple[int, ...]) -> tuple[Any, Any]:
        # These are Marshall-Olkin lives with only the common shock, or only the other two.
        rates = [0, 0, self.x_rate] if self.is_common else [self.x_rate, self.y_rate, 0]
        point = functions.make_points(np.array([[*rates, np.log(self.shape)]]), np.zeros(1))
        x, y = np.empty(count), np.empty(count)
        functions.draw(_kernels.family("marshall_olkin"), point, None, key, first, x, y)
        return x, y

    def __repr__(self) -> str:
        if self.is_common:
            return f"RandomCensoring.common(rate={self.x_rate:g}, shape={self.shape:g})"
        return (
            f"RandomCensoring(x_rate={self.x_rate:g}, y_rate={self.y_rate:g}, shape={self.shape:g})"
        )
