"""Columns for data from the field: weights, late entry, inspections and claims."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.columns import lifetimes, non_negative, open_ended, reject, require_same_shape
from bivlife._data.covariates import Covariates, covariates_of
from bivlife._data.round_off import mend_ties
from bivlife._errors import DataError
from bivlife._tables.factors import Covariate, merged_levels
from bivlife._types import Flags, Floats


def weights_and_entries(
    x: Floats,
    y: Floats,
    weights: ArrayLike | None,
    x_entry: ArrayLike | None,
    y_entry: ArrayLike | None,
) -> dict[str, Any]:
    """The optional columns, checked against the times `x` and `y`."""
    optional = {"weights": weights, "x_entry": x_entry, "y_entry": y_entry}
    given = {name: non_negative(raw, name) for name, raw in optional.items() if raw is not None}
    given = {
        name: np.full(x.shape, each) if each.ndim == 0 else each for name, each in given.items()
    }
    require_same_shape({"x": x, **given})
    if "weights" in given and not given["weights"].any():
        raise DataError("weights are all 0, which leaves no rows. Give at least one pair a weight.")
    for name, times in (("x", x), ("y", y)):
        if (entry := given.get(f"{name}_entry")) is not None:
            advice = "Entry and exit are both ages of the component, not dates or durations."
            reject(entry > times, f"{name}_entry", f"is later than {name}", advice, entry)
    return given


def _interval(lower: ArrayLike, upper: ArrayLike, name: str) -> dict[str, Any]:
    low, no_low = open_ended(lower, f"{name}_lower", 0)
    high, no_high = open_ended(upper, f"{name}_upper", np.inf)
    require_same_shape({f"{name}_lower": low, f"{name}_upper": high})
    advice = "Give at least one: a survivor's lower end is the time at which it was last seen."
    missing = np.asarray(np.nan)
    reject(no_low & no_high, f"{name}_lower", f"and {name}_upper are missing", advice, missing)
    advice = "The order is x_lower, x_upper, y_lower, y_upper; a survivor's upper end is inf."
    reject(high < low, f"{name}_upper", f"is below {name}_lower", advice, high)
    advice = "Give the time of the first inspection that found it failed."
    reject(high == 0, f"{name}_upper", "has a failure at time 0", advice, high)
    return {name: low, f"_{name}_upper": high, f"{name}_event": np.isfinite(high)}


def intervals(
    weights: ArrayLike | None,
    x_lower: ArrayLike,
    x_upper: ArrayLike,
    y_lower: ArrayLike,
    y_upper: ArrayLike,
    x_entry: ArrayLike | None,
    y_entry: ArrayLike | None,
) -> dict[str, Any]:
    """The columns of interval-censored pairs."""
    made = _interval(x_lower, x_upper, "x") | _interval(y_lower, y_upper, "y")
    require_same_shape({"x_lower": made["x"], "y_lower": made["y"]})
    made |= weights_and_entries(made["_x_upper"], made["_y_upper"], weights, x_entry, y_entry)
    for name in "xy":
        if (entry := made.get(f"{name}_entry")) is not None:
            lower, upper = made[name], made[f"_{name}_upper"]
            advice = "A component must be working when it comes under watch."
            no_room = (entry == upper) & (lower < upper)
            reject(no_room, f"{name}_entry", f"equals {name}_upper", advice, entry)
            made[name] = np.maximum(lower, entry)
    if all(np.all((made[n] == made[f"_{n}_upper"]) | ~made[f"{n}_event"]) for n in "xy"):
        del made["_x_upper"], made["_y_upper"]
        mend_ties(made["x"], made["y"])
    return made


def _greatest_y_limit(x: Floats, x_limits: Floats, y_limits: Floats) -> Floats:
    """For each claim, among the cohorts that have reached its `x`."""
    order = np.argsort(-np.concatenate([x_limits, x], axis=-1), axis=-1, kind="stable")
    limits = np.concatenate([y_limits, np.zeros(x.shape)], axis=-1)
    greatest = np.maximum.accumulate(np.take_along_axis(limits, order, -1), axis=-1)
    np.put_along_axis(limits, order, greatest, -1)
    return limits[..., x_limits.shape[-1] :]


def _claim(lower: ArrayLike, upper: ArrayLike | None, name: str) -> tuple[Floats, Floats]:
    """The ends of the intervals in which claims lie."""
    if upper is None:
        times = lifetimes(lower, None, name)[0]
        return times, times
    made = _interval(lower, upper, name)
    advice = "A claim lies within the warranty: give its limit, if nothing closer is known."
    reject(~made[f"{name}_event"], f"{name}_upper", "is open", advice, made[f"_{name}_upper"])
    return made[name], made[f"_{name}_upper"]


def claims(
    unclaimed: ArrayLike,
    x: ArrayLike,
    y: ArrayLike,
    x_limit: ArrayLike,
    y_limit: ArrayLike,
    x_upper: ArrayLike | None,
    y_upper: ArrayLike | None,
) -> dict[str, Any]:
    """The columns of warranty data: a row for each claim, then a weighted row for each cohort."""
    (x, x_end), (y, y_end) = _claim(x, x_upper, "x"), _claim(y, y_upper, "y")
    require_same_shape({"x": x, "y": y})
    cohort = {
        "unclaimed": non_negative(unclaimed, "unclaimed"),
        "x_limit": non_negative(x_limit, "x_limit", infinite=True),
        "y_limit": non_negative(y_limit, "y_limit", infinite=True),
    }
    try:
        shape = np.broadcast_shapes(*(c.shape for c in cohort.values()), (*x.shape[:-1], 1))
        if len(shape) != x.ndim:
            raise ValueError
    except ValueError:
        sizes = ", ".join(f"{name} {column.shape}" for name, column in cohort.items())
        raise DataError(f"Unequal lengths: {sizes}. Give each one entry a cohort.") from None
    counts, x_limits, y_limits = (np.broadcast_to(column, shape) for column in cohort.values())
    unlimited = np.isinf(x_limits) & np.isinf(y_limits)
    advice = "Give the age that the cohort has reached as its x_limit."
    reject(unlimited, "x_limit", "and y_limit are both infinite", advice, x_limits)

    too_old = x > x_limits.max(axis=-1, keepdims=True)
    advice = "Check the units of the limits, and leave out claims that were paid as goodwill."
    reject(too_old, "x", "is beyond x_limit", advice, x)
    y_reach = _greatest_y_limit(x, x_limits, y_limits)
    reject(y > y_reach, "y", "is beyond y_limit", advice, y)

    def joined(of_claims: ArrayLike, of_cohorts: ArrayLike) -> Any:
        parts = np.broadcast_to(of_claims, x.shape), np.broadcast_to(of_cohorts, shape)
        return np.ascontiguousarray(np.concatenate(parts, axis=-1))

    claimed = joined(True, False)
    made = {
        "x": joined(x, x_limits),
        "y": joined(y, y_limits),
        "x_event": claimed,
        "y_event": claimed,
        "weights": joined(1.0, counts),
        "_unclaimed": ~claimed,
    }
    if (x < x_end).any() or (y < y_end).any():
        made["_x_upper"] = joined(np.minimum(x_end, x_limits.max(axis=-1, keepdims=True)), np.inf)
        made["_y_upper"] = joined(np.minimum(y_end, y_reach), np.inf)
    return made


def claim_covariates(of_claims: Any, of_cohorts: Any, unclaimed: Flags) -> Covariates | None:
    """Those of the claims and then those of the cohorts, whose rows `unclaimed` marks."""
    if of_claims is None and of_cohorts is None:
        return None
    *samples, rows = unclaimed.shape
    first_cohort = int(unclaimed.argmax())
    claims, cohorts = (
        found._stored if (found := covariates_of(table, (*samples, size), row)) else {}
        for table, size, row in (
            (of_claims, first_cohort, "claim"),
            (of_cohorts, rows - first_cohort, "cohort"),
        )
    )
    if alone := [name for name in claims | cohorts if (name in claims) != (name in cohorts)]:
        raise DataError(
            f"The covariate {alone[0]!r} is not in {'cohort_' * (alone[0] in claims)}covariates. "
            "Give it for the claims and for the units without one, in a cohort for each value."
        )
    joined = {name: _end_to_end(name, claims[name], cohorts[name]) for name in claims}
    return Covariates(joined, rows) if joined else None


def _end_to_end(name: str, claims: Covariate, cohorts: Covariate) -> Covariate:
    if claims.levels is None and cohorts.levels is None:
        levels, parts = None, [claims.values, cohorts.values]
    elif claims.levels is None or cohorts.levels is None:
        raise DataError(
            f"The covariate {name!r} is numbers for one of the claims and the cohorts, and text "
            "or categories for the other. Give both alike."
        )
    else:
        levels = merged_levels([claims.levels, cohorts.levels])
        parts = [claims.codes_among(levels), cohorts.codes_among(levels)]
    samples = max((part.shape[:-1] for part in parts), key=len)
    parts = [np.broadcast_to(part, (*samples, part.shape[-1])) for part in parts]
    return Covariate(np.ascontiguousarray(np.concatenate(parts, axis=-1)), levels)
