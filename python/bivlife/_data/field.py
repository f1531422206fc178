"""Columns for data from the field: weights, late entry, inspections, rounding and claims."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.columns import lifetimes, non_negative, reject, require_same_shape
from bivlife._errors import DataError
from bivlife._types import Floats

if TYPE_CHECKING:
    from bivlife._data.pairs import Pairs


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
    require_same_shape({"x": x, **given})
    if "weights" in given and not given["weights"].any():
        raise DataError("weights are all 0, which leaves no rows. Give at least one pair a weight.")
    for name, times in (("x", x), ("y", y)):
        if (entry := given.get(f"{name}_entry")) is not None:
            advice = "Entry and exit are both ages of the component, not dates or durations."
            reject(entry > times, f"{name}_entry", f"is later than {name}", advice, entry)
    return given


def _interval(lower: ArrayLike, upper: ArrayLike, name: str) -> dict[str, Any]:
    low = non_negative(lower, f"{name}_lower")
    high = non_negative(upper, f"{name}_upper", infinite=True)
    require_same_shape({f"{name}_lower": low, f"{name}_upper": high})
    advice = "The order is x_lower, x_upper, y_lower, y_upper; a survivor's upper end is inf."
    reject(high < low, f"{name}_upper", f"is below {name}_lower", advice, high)
    advice = "Give the time of the first inspection that found it failed."
    reject(high == 0, f"{name}_upper", "has a failure at time 0", advice, high)
    return {name: low, f"_{name}_upper": high, f"{name}_event": np.isfinite(high)}


def intervals(
    x_lower: ArrayLike,
    x_upper: ArrayLike,
    y_lower: ArrayLike,
    y_upper: ArrayLike,
    weights: ArrayLike | None,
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
    return made


def rounded(pairs: Pairs, step: float | tuple[float, float]) -> dict[str, Any]:
    """The columns that change when exact failures widen to intervals of `step`."""
    steps = np.asarray(step, dtype=float)
    if steps.shape not in ((), (2,)) or not np.all((steps > 0) & np.isfinite(steps)):
        raise ValueError(f"step must be a positive number, or one for x and one for y: {step!r}.")
    widths, made = np.broadcast_to(steps, 2), {}
    # A component censored at the other's failure outlived it. An interval around that time would
    # lose the order, and with it the difference between a lone failure and a joint one.
    ordered = (pairs.x == pairs.y) & (pairs.x_event != pairs.y_event) & (widths[0] == widths[1])
    for name, width in zip("xy", widths, strict=True):
        lower, upper = getattr(pairs, name), getattr(pairs, f"{name}_upper")
        entry = getattr(pairs, f"{name}_entry")
        half = np.where((lower == upper) & ~ordered, width / 2, 0)
        made[name] = np.maximum(lower - half, 0 if entry is None else entry)
        upper = upper + half
        if (cohorts := pairs._unclaimed) is not None:
            limit = lower.max(axis=-1, where=cohorts, initial=0, keepdims=True)
            upper = np.where(cohorts | (limit == 0), upper, np.minimum(upper, limit))
        made[f"_{name}_upper"] = upper
    return made


def _greatest_y_limit(x: Floats, x_limits: Floats, y_limits: Floats) -> Floats:
    """For each claim, among the cohorts that have reached its `x`."""
    order = np.argsort(-np.concatenate([x_limits, x], axis=-1), axis=-1, kind="stable")
    limits = np.concatenate([y_limits, np.zeros(x.shape)], axis=-1)
    greatest = np.maximum.accumulate(np.take_along_axis(limits, order, -1), axis=-1)
    np.put_along_axis(limits, order, greatest, -1)
    return limits[..., x_limits.shape[-1] :]


def claims(
    x: ArrayLike, y: ArrayLike, unclaimed: ArrayLike, x_limit: ArrayLike, y_limit: ArrayLike
) -> dict[str, Any]:
    """The columns of warranty data: a row for each claim, then a weighted row for each cohort."""
    (x, _), (y, _) = lifetimes(x, None, "x"), lifetimes(y, None, "y")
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
    reject(y > _greatest_y_limit(x, x_limits, y_limits), "y", "is beyond y_limit", advice, y)

    def joined(of_claims: ArrayLike, of_cohorts: ArrayLike) -> Any:
        parts = np.broadcast_to(of_claims, x.shape), np.broadcast_to(of_cohorts, shape)
        return np.ascontiguousarray(np.concatenate(parts, axis=-1))

    claimed = joined(True, False)
    return {
        "x": joined(x, x_limits),
        "y": joined(y, y_limits),
        "x_event": claimed,
        "y_event": claimed,
        "weights": joined(1.0, counts),
        "_unclaimed": ~claimed,
    }
