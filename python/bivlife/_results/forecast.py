"""Forecasts of claims or failures in a fleet, and the warning that they rest on too little."""

from __future__ import annotations

from bisect import bisect_left
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.columns import non_negative, reject
from bivlife._data.pairs import Pairs
from bivlife._docs import documented
from bivlife._errors import DataError, ExtrapolationWarning, FitError, warn
from bivlife._fitting.fitted import Fitted
from bivlife._intervals import intervals
from bivlife._intervals.estimate import PROBABILITY, Estimate, Request
from bivlife._intervals.quantity import MeanChance, Named
from bivlife._kernels import functions
from bivlife._kernels.codes import Topic
from bivlife._model.points import Question
from bivlife._results.conditions import of_fleet
from bivlife._spelling import spelled
from bivlife._types import Floats, as_floats

# With this relative standard error, a 95% interval spans a factor of 3.
_VAGUE = 0.28
# More cohorts than this are pooled by their chances, in steps of the log odds.
_MOST_COHORTS, _STEP = 2000, 0.01


@documented
class Forecast(NamedTuple):
    """Further first claims, or failures of systems in service, as a named tuple.

    A prediction interval holds both the uncertainty of the fit and the luck of the fleet. For
    several horizons, each `Estimate` holds arrays.

    Attributes
    ----------
    units : float
        The number of units that can still claim or fail.
    probability : Estimate
        The mean chance that one does, with a confidence interval.
    claims, cost : Estimate
        The number that do and its cost, with prediction intervals.

    Examples
    --------
    {a_fit}
    >>> units, probability, claims, cost = fit.forecast(0.3, 0.3, units=1000, cost=50)
    >>> units, round(claims.value), round(cost.value, -2)
    (1000.0, 122, 6100.0)
    """

    units: float
    probability: Estimate
    claims: Estimate
    cost: Estimate


class Fleet(NamedTuple):
    """Cohorts on the last axis. Each pair of limits has x and y on the first."""

    units: Floats
    limits: Floats
    reached: Floats
    beyond: Floats
    conditions: Floats | None = None  # Under a regression, a row for each cohort.

    def chance(self, first: ArrayLike, end: ArrayLike) -> Named:
        """Of a claim that counts, given none so far: the mean over those cohorts' units."""
        cohorts = functions.make_cohorts(self.units, self.limits, self.reached, self.beyond)
        question, between = Question(Topic.NEW_CLAIM, cohorts=cohorts), (first, end)
        return MeanChance(
            question, PROBABILITY, tuple(map(as_floats, between)), of_each=self.conditions
        )


def _limit_pair(pair: tuple[ArrayLike, ArrayLike] | None, name: str) -> dict[str, Floats]:
    try:
        x, y = (0, 0) if pair is None else pair
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a pair of limits, (x, y), not {pair!r}.") from None
    given = {f"{name}[0]": x, f"{name}[1]": y}
    return {label: non_negative(limit, label, infinite=True) for label, limit in given.items()}


def fleet_of(
    fitted: Fitted,
    x_limit: ArrayLike,
    y_limit: ArrayLike,
    units: ArrayLike | None,
    reached: tuple[ArrayLike, ArrayLike] | None,
    beyond: tuple[ArrayLike, ArrayLike] | None,
) -> Fleet:
    if not fitted.solution.found:
        raise FitError(fitted.solution.message)
    cohorts = None
    if units is None:
        if reached is not None:
            raise TypeError("reached needs units, the number without a claim in each cohort.")
        data = fitted.data
        if data._unclaimed is None:
            raise DataError(
                f"{data.kind.capitalize()} data names no fleet to forecast for. Pass units=, and "
                "reached=(x, y) unless they are new."
            )
        cohorts = data[data._unclaimed]
        units, reached = cohorts.weights, (cohorts.x, cohorts.y)
    counts = np.atleast_1d(non_negative(np.asanyarray(units), "units"))
    if counts.ndim > 1 or not counts.any():
        raise DataError(
            "The fleet needs units without a claim: one count, or one for each cohort. "
            f"To forecast for new units, pass {spelled('units=', '--new-units')}."
        )
    limits = {
        "x_limit": non_negative(x_limit, "x_limit", infinite=True),
        "y_limit": non_negative(y_limit, "y_limit", infinite=True),
        **_limit_pair(reached, "reached"),
        **_limit_pair(beyond, "beyond"),
    }
    for name, limit in limits.items():
        if limit.shape not in ((), counts.shape):
            raise DataError(
                f"{name} has shape {limit.shape}, but the fleet has {len(counts):,} cohort(s). "
                "Give one limit for all, or one for each."
            )
    table = np.array([np.broadcast_to(limit, counts.shape) for limit in limits.values()])
    advice = "Give the age that the cohort has reached."
    reject(np.isinf(table[2:4]).all(axis=0), "reached", "is infinite twice", advice, table[2])
    conditions, kept = of_fleet(fitted, counts.shape, cohorts), counts > 0
    own_limits, own_reached, own_beyond = table[:, kept].reshape(3, 2, -1)
    conditions = None if conditions is None else conditions[kept]
    return Fleet(counts[kept], own_limits, own_reached, own_beyond, conditions)


def _count_quantile(units: Floats, chances: Floats, bound: float, z: float, share: float) -> float:
    """A quantile of a sum of binomial counts whose log odds have one normal error.

    The error is as wide as puts the mean chance at `bound` at `z` standard deviations. Given the
    error, the sum is taken as the one binomial count of the same mean and variance.
    """
    from scipy.optimize import brentq
    from scipy.special import betainc, expit, logit, ndtr

    total, log_odds = units.sum(), logit(chances)

    def excess(shift: float) -> float:
        return float(units @ expit(log_odds + shift) / total - bound)

    if not excess(-50) < 0 < excess(50):
        # Wald's bound may lie outside [0, 1], but no count lies outside the fleet.
        return float(np.clip(np.round(bound * total), 0, total))
    spread = abs(brentq(excess, -50, 50) / z) if z else 0
    knots, errors = np.linspace(-6, 6, 49), np.linspace(-6, 6, 1201)
    shifted = (expit(log_odds + spread * knot) for knot in knots)
    moments = np.log(np.maximum([(units @ q, units @ q**2) for q in shifted], 1e-300))
    mean, squares = (np.exp(np.interp(errors, knots, moment)) for moment in moments.T)
    chance = np.minimum(squares / mean, 1)
    trials, weights = mean / chance, np.exp(-(errors**2) / 2)

    def roughly(count: int) -> float:
        scores = (count + 0.5 - mean) / np.sqrt(mean * (1 - chance) + 1e-300)
        return float(np.average(ndtr(scores), weights=weights))

    @cache
    def at_most(count: int) -> float:
        above = betainc(count + 1, np.maximum(trials - count, 1e-300), chance)
        return float(1 - np.average(np.where(trials > count, above, 0), weights=weights))

    # The exact law is costly, and the normal one mostly gives the count or its neighbour.
    counts = range(int(total) + 1)
    guess, reach = bisect_left(counts, share, key=roughly), 1
    while True:
        low, high = max(guess - reach, 0), min(guess + reach, len(counts))
        found = bisect_left(counts, share, low, high, key=at_most)
        if (found > low or low == 0) and (found < high or high == len(counts)):
            return float(min(found, total))
        reach *= 3


def _pooled(units: Floats, chances: Floats) -> tuple[Floats, Floats]:
    if len(units) <= _MOST_COHORTS:
        return units, chances
    cohort = ((np.clip(PROBABILITY(chances), -750, 40) + 750) / _STEP).astype(np.intp)
    sizes, expected = np.bincount(cohort, units), np.bincount(cohort, units * chances)
    return as_floats(sizes[sizes > 0]), expected[sizes > 0] / sizes[sizes > 0]


def predict(units: Floats, chances: Floats, probability: Estimate, request: Request) -> Estimate:
    """The count among cohorts with these chances, whose mean has the interval `probability`."""
    units, chances = _pooled(units, chances)
    total, z = float(units.sum()), request.normal_quantile
    lower, upper = 0.0, total
    if request.side != "upper":
        lower = _count_quantile(units, chances, probability.lower, z, request.tail)
    if request.side != "lower":
        upper = _count_quantile(units, chances, probability.upper, z, 1 - request.tail)
    se = np.hypot(total * probability.se, np.sqrt(units @ (chances * (1 - chances))))
    return Estimate(total * probability.value, float(se), lower, upper)


def require_cost(cost: Any, of: str) -> float:
    if np.ndim(cost) or not 0 < cost < np.inf:
        raise ValueError(f"cost must be one positive number, the cost of {of}, not {cost!r}.")
    return float(cost)


def forecast(fitted: Fitted, fleet: Fleet, cost: float, request: Request) -> Forecast:
    cost = require_cost(cost, "a claim")
    cohorts = np.arange(len(fleet.units))
    (probability,) = intervals(fitted, [fleet.chance(0, len(cohorts))], request)
    warn_of_extrapolation(fitted.given, fleet.limits[0], fleet.limits[1], probability)
    chances = fleet.chance(cohorts, cohorts + 1).value(fitted.points)
    claims = predict(fleet.units, chances, probability, request)
    costs = Estimate(*(cost * number for number in claims))
    return Forecast(float(fleet.units.sum()), probability, claims, costs)


def warn_of_extrapolation(
    data: Pairs | None, x_limit: Floats, y_limit: Floats, chance: Estimate
) -> None:
    """Warn if `chance` is of a claim beyond all that claims data covers, and is vague."""
    if data is None or data.kind != "claims":
        return
    outside = (x_limit > data.x.max()) | (y_limit > data.y.max())
    if np.any(outside & (chance.se > _VAGUE * np.minimum(chance.value, 1 - chance.value))):
        warn(
            ExtrapolationWarning(
                "These limits lie beyond those of the data, and its claims leave the chance of a "
                "claim there poorly determined. Go by the interval rather than the estimate, "
                "compare other models, or fix parameters that are known from earlier products."
            )
        )
