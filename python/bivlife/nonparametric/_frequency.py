"""Relative-frequency estimators, as in Cho (2004) and Cho and Cha (2004)."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.pairs import Pairs, require_pairs
from bivlife._docs import documented
from bivlife._errors import CensoringWarning, DataError, warn
from bivlife._intervals.estimate import Estimate, Request
from bivlife._types import Flags, Floats, as_floats, unwrap
from bivlife.nonparametric._kaplan_meier import first_failure_seen

Method = Literal["wilson", "wald"]


@documented
def series_reliability(
    data: Pairs, t: ArrayLike, level: float = 0.95, *, method: Method = "wilson"
) -> Estimate:
    """The share of units with both recorded times above `t`, as in Cho (2004).

    Parameters
    ----------
    data : Pairs
        Complete or right-censored: one sample or a batch.
    t : array_like
        The mission time. It broadcasts against a batch's samples.
    {level}
    {binomial}

    Returns
    -------
    Estimate
        The share, with a binomial interval.

    Raises
    ------
    DataError
        For intervals, claims or late entry.

    Warns
    -----
    CensoringWarning
        If a unit is censored before `t`: it counts as failed. Use `kaplan_meier` then.

    Examples
    --------
    >>> import bivlife as bl
    >>> bl.nonparametric.series_reliability(bl.Pairs([1, 2, 3, 4], [4, 3, 2, 5]), 1.5).value
    0.75
    """
    _require_whole_lives(data, "series_reliability")
    times = as_floats(t)[..., None]
    if not np.all(times >= 0):
        raise ValueError(f"t must be a time, 0 or more, not {t!r}.")
    first, censored = np.minimum(data.x, data.y), ~first_failure_seen(data)
    # A censored component has outlived its recorded time.
    survived = (first > times) | (censored & (first == times))
    estimate = _proportion(data, survived, level, method)
    _warn_of_hidden(data, censored & ~survived, "outlived t", 'kaplan_meier(data, "series")')
    return estimate


@documented
def stress_strength(data: Pairs, level: float = 0.95, *, method: Method = "wilson") -> Estimate:
    """The share of units with x < y as recorded, as in Cho and Cha (2004).

    Parameters
    ----------
    data : Pairs
        Complete or right-censored: one sample or a batch.
    {level}
    {binomial}

    Returns
    -------
    Estimate
        The share, with a binomial interval.

    Raises
    ------
    DataError
        For intervals, claims or late entry.

    Warns
    -----
    CensoringWarning
        Where censoring hides which component failed first.

    Examples
    --------
    >>> import bivlife as bl
    >>> bl.nonparametric.stress_strength(bl.Pairs([1, 2, 3, 4], [4, 3, 2, 5])).value
    0.75
    """
    _require_whole_lives(data, "stress_strength")
    x_first = (data.x < data.y) | ((data.x == data.y) & data.x_event & ~data.y_event)
    estimate = _proportion(data, x_first, level, method)
    _warn_of_hidden(data, ~first_failure_seen(data), "had X < Y", "a fit's stress_strength()")
    return estimate


def _require_whole_lives(data: Pairs, action: str) -> None:
    require_pairs(data)
    data._require(action, "right-censored")
    if data._truncated:
        raise DataError(
            f"{action} has no meaning with late entry, which leaves out early failures. Use "
            "kaplan_meier or fit a model."
        )


def _units(data: Pairs, chosen: Flags) -> Floats:
    return as_floats(np.sum(chosen if data.weights is None else chosen * data.weights, axis=-1))


def _warn_of_hidden(data: Pairs, hidden: Flags, what: str, instead: str) -> None:
    if (units := _units(data, hidden).max(initial=0)) > 0:
        warn(
            CensoringWarning(
                f"Censoring hides whether as many as {units:g} units of the sample {what}, so "
                f"the relative frequency is biased. Use {instead} instead."
            )
        )


def _proportion(data: Pairs, chosen: Flags, level: float, method: Method) -> Estimate:
    if method not in ("wilson", "wald"):
        raise ValueError(f"method must be 'wilson' or 'wald', not {method!r}.")
    z, n = Request(level).normal_quantile, _units(data, np.ones(data.shape, bool))
    with np.errstate(invalid="ignore", divide="ignore"):
        share = _units(data, chosen) / n
        se = np.sqrt(share * (1 - share) / n)
        if method == "wald":
            lower, upper = share - z * se, share + z * se
        else:
            pull = z * z / (2 * n)
            margin = np.hypot(z * se, pull)
            lower = share**2 / (share + pull + margin)
            upper = 1 - (1 - share) ** 2 / (1 - share + pull + margin)
    return Estimate(*map(unwrap, (share, se, lower, upper)))
