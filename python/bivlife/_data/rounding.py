"""The intervals that rounded failure times stand for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from bivlife._types import Flags, Floats, as_floats

Step: TypeAlias = float | tuple[float, float]
Digits: TypeAlias = int | tuple[int, int]


class Precision(NamedTuple):
    """To the nearest `step` or to `digits` significant figures, whichever is coarser."""

    step: float = 0.0
    digits: int | None = None

    def width(self, times: Floats, *, below: bool = False) -> Any:
        """The spacing of the possible records above each time, or `below` it.

        The two differ at a power of ten: to two figures, 1000 lies between 990 and 1100.
        """
        if self.digits is None:
            return self.step
        with np.errstate(divide="ignore"):
            decade = np.floor(np.log10(times) + (-1e-7 if below else 1e-7))
        return np.maximum(10 ** (decade + 1 - self.digits), self.step)

    def interval(self, times: Floats) -> tuple[Floats, Floats]:
        lower = np.maximum(times - self.width(times, below=True) / 2, 0)
        return lower, times + self.width(times) / 2


def precisions(step: ArrayLike | None, digits: ArrayLike | None) -> tuple[Precision, Precision]:
    """Those of x and y, from the arguments of `Pairs.rounded`."""
    if step is None and digits is None:
        raise TypeError("Give the step to which times were rounded, or their significant digits.")
    steps = as_floats(0 if step is None else step)
    positive = step is None or np.all((steps > 0) & np.isfinite(steps))
    if steps.shape not in ((), (2,)) or not positive:
        raise ValueError(f"step must be a positive number, or one for x and one for y: {step!r}.")
    figures = np.asarray(digits)
    if digits is not None and (
        figures.shape not in ((), (2,)) or not np.isin(figures, range(1, 16)).all()
    ):
        raise ValueError(f"digits must be from 1 to 15, or one for x and one for y: {digits!r}.")
    x, y = map(Precision, *(np.broadcast_to(each, 2).tolist() for each in (steps, figures)))
    return x, y


def widened(
    pairs: Any, x: Precision, y: Precision, limits: Mapping[str, Floats] | None
) -> dict[str, Floats]:
    """The columns of `pairs` that change when its exact failures become intervals.

    None ends after the watch did: at `limits`, or else at the limit that the data shows.
    """
    x_first = (pairs.x == pairs.y) & pairs.x_event & ~pairs.y_event
    y_first = (pairs.x == pairs.y) & pairs.y_event & ~pairs.x_event
    precision, ended_by_partner = {"x": x, "y": y}, {"x": y_first, "y": x_first}
    if limits is None:
        limits = {
            name: _limit(pairs, name, precision[name], ended_by_partner[name]) for name in "xy"
        }
    # A component censored at the other's failure outlived it. An interval around that time would
    # lose the order, and with it the difference between a lone failure and a joint one. But where
    # survivors are watched on, one that is censored at its limit says nothing of the order.
    watched_on = (pairs.x_event & (pairs.y > pairs.x)) | (pairs.y_event & (pairs.x > pairs.y))
    at_limit = (x_first & (pairs.y >= limits["y"])) | (y_first & (pairs.x >= limits["x"]))
    ordered = (x_first | y_first) & (x == y) & ~(at_limit & watched_on.any(axis=-1, keepdims=True))
    made = {}
    for name in "xy":
        times, upper = getattr(pairs, name), getattr(pairs, f"{name}_upper")
        spread = (times == upper) & ~ordered
        low, high = precision[name].interval(times)
        if (entry := getattr(pairs, f"{name}_entry")) is not None:
            low = np.maximum(low, entry)
        high = np.where(low < limits[name], np.minimum(high, limits[name]), high)
        made[name], made[f"_{name}_upper"] = (
            np.where(spread, low, times),
            np.where(spread, high, upper),
        )
    return made


def _limit(pairs: Any, name: str, precision: Precision, ended_by_partner: Flags) -> Floats:
    """The time at which each sample's watch on a component ended for all, or inf.

    That is its last censoring time, if nothing failed later, and it is the only one or is shared.
    """
    times, failed = getattr(pairs, name), getattr(pairs, f"{name}_event")
    counts = pairs._units
    along: dict[str, Any] = {"axis": -1, "keepdims": True}
    if pairs.kind == "claims":
        return np.asarray(times.max(where=~failed, initial=0, **along))
    censored = ~failed & ~ended_by_partner & (counts > 0)
    last = times.max(where=censored, initial=0, **along)
    at_last = censored & (times >= last * (1 - 1e-9))
    shared = (counts.sum(where=at_last, **along) > 1) | (at_last == censored).all(**along)
    latest_failure = times.max(where=failed & (counts > 0), initial=0, **along)
    return np.where(shared & (precision.interval(latest_failure)[0] < last), last, np.inf)
