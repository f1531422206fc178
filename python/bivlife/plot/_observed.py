"""The lifetimes that can be plotted, and what the data alone says of each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._kernels.codes import Life
from bivlife._model.distribution import Distribution
from bivlife._model.lifetime import Lifetime
from bivlife._types import Flags, Floats
from bivlife.nonparametric import kaplan_meier
from bivlife.plot._axis import counted, last_seen, usable
from bivlife.plot._canvas import Key
from bivlife.plot._scene import Scene

Of: TypeAlias = Literal["x", "y", "series", "parallel"]

LIVES = {"x": Life.X_LIFE, "y": Life.Y_LIFE, "series": Life.SERIES, "parallel": Life.PARALLEL}
_MOST_POINTS = 500
_ATTRIBUTES = {"x": "marginal_x", "y": "marginal_y", "series": "series", "parallel": "parallel"}


def life(distribution: Distribution, of: Of) -> Lifetime:
    if of not in _ATTRIBUTES:
        raise ValueError(f"of must be 'x', 'y', 'series' or 'parallel', not {of!r}.")
    found: Lifetime = getattr(distribution, _ATTRIBUTES[of])
    return found


def bounds(data: Pairs, of: Of) -> tuple[Floats, Floats]:
    """The interval that holds each row's life; it ends at `inf` where that is censored."""
    if of in ("x", "y"):
        return getattr(data, of), getattr(data, f"{of}_upper")
    if of == "parallel":
        return np.maximum(data.x, data.y), np.maximum(data.x_upper, data.y_upper)
    lower, upper = np.minimum(data.x, data.y), np.minimum(data.x_upper, data.y_upper)
    return lower, np.where(_watch_ended_early(data), np.inf, upper)


def last_time(data: Pairs, of: Of) -> float:
    """The end of what the data says about this life."""
    return float(usable(np.concatenate(bounds(counted(data), of))).max(initial=0))


def usual_end(scene: Scene, of: Of) -> float:
    """How far a curve runs: to the end of the data, or without any through most of the life."""
    end = 0.0 if scene.data is None else last_time(scene.data, of)
    return end or float(life(scene.fit.distribution, of).ppf(0.9))


@dataclass(frozen=True)
class Observed:
    """A reliability curve: `start_sf` at `start`, `sf` at each of `times`, unknown after `end`."""

    label: str
    times: Floats
    sf: Floats
    end: float
    steps: bool  # Whether it is known between the times too.
    start: float = 0.0
    start_sf: float = 1.0
    variance: Floats | None = None  # Of log(sf).

    def points(self) -> tuple[Floats, Floats]:
        """The times and reliabilities that a paper can show; of a step, its middle."""
        sf = (np.r_[self.start_sf, self.sf][:-1] + self.sf) / 2 if self.steps else self.sf
        inside = (sf > 1e-9) & (sf < 1)
        return self.times[inside], sf[inside]


def spaced(spacing: Floats) -> Flags:
    """Not too many points, at even steps of the monotone `spacing`: sparse tails stay whole."""
    if len(spacing) <= _MOST_POINTS:
        return np.ones(len(spacing), bool)
    step = np.ceil((_MOST_POINTS - 1) * (spacing - spacing[0]) / (spacing[-1] - spacing[0]))
    return np.asarray(np.diff(step, append=np.inf) > 0)


def observe(scene: Scene, of: Of, key: Key) -> Observed | None:
    """The estimate without a model; if there is none, `key` gets a note that says why."""
    scene.introduce(key)
    if (data := scene.data) is None:
        return None
    if obstacle := _obstacle(data, of):
        key.note(f"Fit only: {obstacle}.")
        return None
    if (seen := estimated(data, of, life(scene.fit.distribution, of))) is None:
        key.note("Fit only: the data shows no such failure.")
        return None
    if seen.start > 0:
        key.note(f"Late entry: Kaplan-Meier starts from the fitted value at {seen.start:.4g}.")
    if of in ("x", "y") and _entry(data, "y" if of == "x" else "x").any():
        key.note("Under dependence, the other component's late entry biases it.")
    return seen


def estimated(data: Pairs, of: Of, law: Lifetime | None = None) -> Observed | None:
    """None without a failure. After late entry, the curve starts from the value of `law`."""
    lower, upper = bounds(data, of)
    weights, entry = data._units, _entry(data, of)
    watched = (weights > 0) & (upper > entry)
    lower, upper, weights, entry = (column[watched] for column in (lower, upper, weights, entry))
    if not np.isfinite(upper).any():
        return None
    if data.kind == "intervals":
        times, sf = turnbull(lower, upper, weights)
        return Observed("Turnbull estimate", times, sf, max(lower.max(), *times[-1:], 0), False)

    # Among the first few entrants, one failure would throw the whole curve.
    start = float(np.quantile(entry, 0.05, method="inverted_cdf", weights=weights))
    start_sf = 1.0 if law is None else law.sf(start)
    failed, entry = np.isfinite(upper), np.maximum(entry, start)
    alone = Pairs._trusted(x=lower, y=lower, x_event=failed, weights=weights, x_entry=entry)
    curve = kaplan_meier(alone, "x")
    sf, se, _, _ = curve.reliability(curve.times)
    variance = (se / np.where(sf > 0, sf, np.nan)) ** 2
    return Observed(
        "Kaplan-Meier", curve.times, start_sf * sf, lower.max(), True, start, start_sf, variance
    )


def _obstacle(data: Pairs, of: Of) -> str:
    if data.kind == "claims":
        return "claims do not tell how long the other units lived"
    if data._truncated and data.kind == "intervals":
        return "Kaplan-Meier needs exact times, and Turnbull's estimate allows no late entry"
    if of == "parallel" and (data._truncated or _watch_ended_early(data).any()):
        return "Kaplan-Meier needs both watched from new, and for equally long"
    return ""


def _watch_ended_early(data: Pairs) -> Flags:
    """Where one component was censored and the other was watched for longer."""
    x_last, y_last = last_seen(data, "x"), last_seen(data, "y")
    x_early = ~data.x_event & (data.x <= data.y) & (data.x < y_last)
    return x_early | (~data.y_event & (data.y <= data.x) & (data.y < x_last))


def _entry(data: Pairs, of: Of) -> Floats:
    entry = np.zeros(data.shape)
    for name in of if of in ("x", "y") else "xy":
        if (late := getattr(data, f"{name}_entry")) is not None:
            entry = np.maximum(entry, late)
    return entry


_MOST_CELLS = 200


def turnbull(lower: Floats, upper: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The times that end a cell with failures in it, and the reliability at each.

    Cells lie between the intervals' ends, or between some of them where there are more than a plot
    can show. Each EM step shares every row among its cells in proportion to their probabilities.
    """
    ends = np.unique(np.concatenate([[0], lower, upper[np.isfinite(upper)]]))
    kept = np.unique(np.linspace(0, len(ends) - 1, _MOST_CELLS).round().astype(int))
    cuts = np.append(ends[kept], np.inf)
    size, stop = len(cuts), np.searchsorted(cuts, upper)
    start = np.minimum(np.searchsorted(cuts, lower, side="right"), stop) - 1
    shares = np.bincount(start * size + stop, weights / weights.sum())
    start, stop = np.divmod(np.flatnonzero(shares), size)
    shares = shares[shares > 0]

    mass = np.full(size - 1, 1 / (size - 1))
    for _ in range(20_000):
        cdf = np.append(0, mass.cumsum())
        ratio = shares / (cdf[stop] - cdf[start])
        growth = (np.bincount(start, ratio, size) - np.bincount(stop, ratio, size)).cumsum()[:-1]
        mass *= np.maximum(growth, 0)
        # No cell can grow at the maximum, and this bounds the shortfall in log-likelihood a unit.
        if growth.max() < 1 + 1e-6:
            break
    sf = np.append(mass[::-1].cumsum()[::-1], 0)
    # EM only ever approaches 0 in a cell that should be empty.
    negligible = np.minimum(0.01 * np.minimum(1 - sf[1:-1], sf[:-2]), 0.1 * shares.min())
    shown = (mass[:-1] > negligible) & (growth[:-1] > 0.999)
    # An interval that reaches past the last survivors would draw all of them into its end.
    if np.isinf(upper[lower == lower.max()]).any():
        shown &= cuts[1:-1] <= lower.max()
    return cuts[1:-1][shown], sf[1:-1][shown]
