"""The Kaplan-Meier estimate of a margin or of the series life."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.pairs import Pairs, require_pairs
from bivlife._data.round_off import merged
from bivlife._docs import documented
from bivlife._errors import CensoringWarning, DataError, warn
from bivlife._intervals.estimate import Estimate, Request
from bivlife._types import Flags, Floats, Immutable, Values, as_floats, unwrap


class _Tail:
    """The total weight of the times from any `t` on."""

    def __init__(self, times: Floats, weights: Floats) -> None:
        order = np.argsort(times)
        self._times, self._totals = times[order], np.append(0, weights[order[::-1]].cumsum())[::-1]

    def __call__(self, t: Floats) -> Floats:
        return as_floats(self._totals[np.searchsorted(self._times, t)])


class KaplanMeier(Immutable):
    """The reliability curve that `kaplan_meier` gives.

    Past the last time that a unit was watched it is NaN, unless it has reached 0.

    Attributes
    ----------
    times : ndarray
        The distinct failure times, at which it steps down.

    Examples
    --------
    >>> import bivlife as bl
    >>> bl.nonparametric.kaplan_meier(bl.datasets.load("parallel_type1"), "y")
    <KaplanMeier of y: 28 failure times, watched up to 9.5>
    """

    times: Floats
    _of: str
    _end: float
    _exits: _Tail
    _entries: _Tail
    # Rows tell exactly when nobody is left; sums of fractional weights do not.
    _rows: tuple[_Tail, _Tail]
    _changes: Floats  # The ages, after the earliest entry, at which a unit enters or leaves.
    # Before the first failure time, then from each one on.
    _log_sf: Floats
    _greenwood: Floats  # The variance of _log_sf.

    def __init__(self, of: str, t: Floats, failed: Flags, entry: Floats, weights: Floats) -> None:
        times, step = np.unique(t[failed], return_inverse=True)
        self._set(times=times, _of=of, _end=float(t.max()))
        self._set(_exits=_Tail(t, weights), _entries=_Tail(entry, weights))
        self._set(_rows=(_Tail(t, np.ones_like(t)), _Tail(entry, np.ones_like(t))))
        self._set(_changes=np.union1d(t, entry)[1:])
        failures, at_risk = np.bincount(step, weights[failed]), self._at_risk(times)
        all_fail = self._rows_at_risk(times) == np.bincount(step)
        hazard = np.where(all_fail, 1, np.minimum(failures / at_risk, 1))
        with np.errstate(divide="ignore"):
            self._set(
                _log_sf=np.append(0, np.log1p(-hazard).cumsum()),
                _greenwood=np.append(0, (hazard / (at_risk * (1 - hazard))).cumsum()),
            )

    @documented
    def sf(self, t: ArrayLike) -> Values:
        """The estimate of P(T > t).

        Parameters
        ----------
        {times}

        Returns
        -------
        float or ndarray
            The curve at `t`, after any step there.

        Examples
        --------
        >>> import bivlife as bl
        >>> curve = bl.nonparametric.kaplan_meier(bl.Pairs([1, 2, 3, 4], [5, 5, 5, 5]), "x")
        >>> curve.sf([0.5, 2, 9])
        array([1. , 0.5, 0. ])
        """
        t = as_floats(t)
        value = np.exp(self._log_sf[np.searchsorted(self.times, t, side="right")])
        return unwrap(np.where((t <= self._end) | ((t > 0) & (value == 0)), value, np.nan))

    @documented
    def reliability(self, t: ArrayLike, level: float = 0.95) -> Estimate:
        """P(T > t) with Greenwood's standard error, and an interval on the log(-log) scale.

        Before the first failure the lower end is the binomial bound for the fewest units watched
        so far, or that at the first failure if it is higher. After an age at which no unit was
        watched it is 0. Once the curve is 0, the upper end stays what it was before.

        Parameters
        ----------
        {times}
        {level}

        Returns
        -------
        Estimate
            The curve at `t`, with a two-sided pointwise interval.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.datasets.load("series_random_censoring")
        >>> found = bl.nonparametric.kaplan_meier(data, "series").reliability(0.3)
        >>> round(found.lower, 3), round(found.value, 3), round(found.upper, 3)
        (0.416, 0.618, 0.767)
        """
        z, t = Request(level).normal_quantile, as_floats(t)
        value, step = as_floats(self.sf(t)), np.searchsorted(self.times, t, side="right")
        step = np.minimum(step, np.count_nonzero(self._log_sf > -np.inf) - 1)
        deviation, fewest = np.sqrt(self._greenwood), self._fewest_watched(t)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            stretch = np.exp(z * deviation / -self._log_sf)
            lowers, uppers = np.exp(self._log_sf * stretch), np.exp(self._log_sf / stretch)
            unfailed = np.where(t > 0, ((1 - level) / 2) ** (1 / fewest), 1)
        unfailed = np.fmax(unfailed, lowers[:2][-1])
        lower, upper = np.where(step == 0, unfailed, lowers[step]), np.where(step, uppers[step], 1)
        lower = np.where((value == 0) | (fewest == 0), 0, lower)
        parts = value, value * deviation[step], lower, upper
        return Estimate(*(unwrap(np.where(np.isnan(value), np.nan, part)) for part in parts))

    def _rows_at_risk(self, t: Floats) -> Floats:
        return self._rows[0](t) - self._rows[1](t)

    def _at_risk(self, t: Floats) -> Floats:
        return np.maximum(self._exits(t) - self._entries(t), 0)

    def _fewest_watched(self, t: Floats) -> Floats:
        """At any age from the earliest entry to `t`. The number is least just before it changes."""
        ages = self._changes
        fewest = np.minimum.accumulate(np.where(self._rows_at_risk(ages), self._at_risk(ages), 0))
        return as_floats(fewest[np.minimum(np.searchsorted(ages, t), len(ages) - 1)])

    def __repr__(self) -> str:
        return (
            f"<KaplanMeier of {self._of}: {len(self.times):,} failure times, "
            f"watched up to {self._end:g}>"
        )


def require_one_sample(data: Pairs, action: str) -> None:
    """Refuse all but one sample of exact or right-censored times."""
    require_pairs(data)
    data._require(action, "right-censored")
    if len(data.shape) == 2:
        raise DataError(f"{action} takes one sample, not a batch of {len(data):,}: pass data[i].")


def first_failure_seen(data: Pairs) -> Flags:
    """Where min(x, y) is the series life itself, and not a bound on it."""
    return (data.x_event & (data.x <= data.y)) | (data.y_event & (data.y <= data.x))


def kaplan_meier(data: Pairs, of: Literal["x", "y", "series"]) -> KaplanMeier:
    """The product-limit estimate of one component's reliability, or of the series system's.

    It allows for censoring, weights and late entry. If every unit entered late, the curve is
    conditional on survival to the earliest entry.

    Parameters
    ----------
    data : Pairs
        One complete or right-censored sample.
    of : {"x", "y", "series"}
        The life: X, Y or min(X, Y).

    Returns
    -------
    KaplanMeier
        A curve with `times`, `sf(t)` and `reliability(t)`.

    Raises
    ------
    DataError
        For a batch, intervals or claims.

    Warns
    -----
    CensoringWarning
        For a component whose partner entered late, which biases its curve under dependence.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.Pairs([1, 2, 3, 4], [5, 5, 5, 5], x_event=[1, 0, 1, 0])
    >>> curve = bl.nonparametric.kaplan_meier(data, "x")
    >>> curve.times, curve.sf(curve.times)
    (array([1., 3.]), array([0.75 , 0.375]))
    """
    require_one_sample(data, "kaplan_meier")
    x_entry, y_entry = (
        np.zeros(data.shape) if entry is None else entry for entry in (data.x_entry, data.y_entry)
    )
    if of == "series":
        t, failed = np.minimum(data.x, data.y), first_failure_seen(data)
        entry = np.maximum(x_entry, y_entry)
    elif of in ("x", "y"):
        t, failed = getattr(data, of), getattr(data, f"{of}_event")
        entry, other_entry = (x_entry, y_entry) if of == "x" else (y_entry, x_entry)
        if other_entry.any():
            warn(
                CensoringWarning(
                    f"Units were seen only if the other component survived to its entry, so this "
                    f"curve of {of} is biased if the two are dependent. The series curve and a "
                    "fitted model are not."
                )
            )
    else:
        raise ValueError(f"of must be 'x', 'y' or 'series', not {of!r}.")
    weights = np.ones(data.shape) if data.weights is None else data.weights
    t, entry = merged(t, entry)
    watched = (t > entry) & (weights > 0)
    if not watched.any():
        raise DataError(f"No unit's {of} life was watched for any time. Check the entry times.")
    return KaplanMeier(of, t[watched], failed[watched], entry[watched], weights[watched])
