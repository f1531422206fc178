"""How a sample was recorded, read from the sample, so that simulated ones can be recorded alike."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from bivlife._data.censoring import TypeI
from bivlife._data.joint_survival import joint_survival
from bivlife._data.pairs import Pairs
from bivlife._data.step import recording_step
from bivlife._types import Flags, Floats


@dataclass(frozen=True)
class Scale:
    """The times step * (k + phase), for whole k, to which one component's failures are rounded."""

    step: float
    phase: float

    @classmethod
    def through(cls, failures: Floats, step: float) -> Scale:
        """The scale that holds `failures`, or that starts at 0 if none does."""
        direction = np.exp(2j * np.pi * (failures / step % 1)).sum()
        aligned = abs(direction) > 0.9 * len(failures)
        return cls(step, round(np.angle(direction) / (2 * np.pi), 3) % 1 if aligned else 0.0)

    def read(self, times: Floats, failed: Flags) -> Floats:
        marks = np.maximum(np.rint(times / self.step - self.phase), 0 if self.phase else 1)
        return np.where(failed, (marks + self.phase) * self.step, times)


@dataclass(frozen=True)
class Rounding:
    """The scale of each component; called with unweighted pairs, it rounds their failures."""

    x: Scale
    y: Scale

    def __call__(self, data: Pairs) -> Pairs:
        times = {"x": self.x.read(data.x, data.x_event), "y": self.y.read(data.y, data.y_event)}
        return Pairs._trusted(**times, x_event=data.x_event, y_event=data.y_event)


def as_recorded(data: Pairs) -> tuple[Pairs, Rounding] | None:
    """Unweighted pairs with failures as right-censored ones, and their rounding.

    Intervals of one width are taken as rounding to that step. Any others give None.
    """
    if data.kind == "right-censored":
        steps = [recording_step(data)] * 2
    else:
        # `rounded` leaves a failure exact if the other component is censored at that very time.
        kept = (data.x == data.y) & (data.x_event != data.y_event)
        x_spread = data.x_event & ~(kept & (data.x == data.x_upper))
        y_spread = data.y_event & ~(kept & (data.y == data.y_upper))
        steps = [
            _width(data.x[x_spread], data.x_upper[x_spread]),
            _width(data.y[y_spread], data.y_upper[y_spread]),
        ]
        if np.isnan(steps).any():
            return None
        if math.isclose(steps[0], steps[1], rel_tol=1e-5):
            steps = [steps[0]] * 2
        x = np.where(x_spread, data.x_upper - steps[0] / 2, data.x)
        y = np.where(y_spread, data.y_upper - steps[1] / 2, data.y)
        data = Pairs._trusted(x=x, y=y, x_event=data.x_event, y_event=data.y_event)
        steps = [step or recording_step(data) for step in steps]
    x_scale = Scale.through(data.x[data.x_event], steps[0])
    rounding = Rounding(x_scale, Scale.through(data.y[data.y_event], steps[1]))
    return rounding(data), rounding


def _width(lower: Floats, upper: Floats) -> float:
    """The width that the intervals share, or NaN. One that starts at 0 may be cut short."""
    widths, from_zero = upper - lower, lower == 0
    width = float(widths.max(initial=0))
    alike = np.all(from_zero | (widths >= 0.9999 * width)) and not from_zero.all()
    return width if alike else np.nan


class _Watch:
    """One series of censoring times, each either seen or known to come after a failure."""

    def __init__(self, times: Floats, seen: Flags) -> None:
        self._times, self._seen = times, seen
        ends, none = np.unique(times[seen]), np.zeros(len(times), bool)
        roles_swapped = Pairs._trusted(x=times, y=times, x_event=seen, y_event=none)
        survival = joint_survival(roles_swapped, ends, ends[:0], ends, 0 * ends)[0]
        self._ends, self._falling = np.append(ends, np.inf), -survival
        self._reached = np.append(1, survival)[np.searchsorted(ends, times, "right")]

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        drawn = self._ends[np.searchsorted(self._falling, -self._reached * rng.random(shape))]
        return np.where(self._seen, self._times, drawn)


class ObservedCensoring:
    """The censoring of one unweighted sample.

    A unit keeps a censoring time that was seen. One that a failure hid is drawn from the
    Kaplan-Meier estimate of the censoring times, beyond that failure. Fixed limits so come back as
    they are. The components share their time unless some unit shows that they do not.
    """

    def __init__(self, data: Pairs, rounding: Rounding) -> None:
        # A failure shows that the watch lasted until the earliest time that rounds to it.
        x = np.where(data.x_event, np.maximum(data.x - rounding.x.step / 2, 0), data.x)
        y = np.where(data.y_event, np.maximum(data.y - rounding.y.step / 2, 0), data.y)
        if np.all(data.x_event | (y <= x)) and np.all(data.y_event | (x <= y)):
            self._watches = [_Watch(np.maximum(x, y), ~(data.x_event & data.y_event))]
        else:
            self._watches = [_Watch(x, ~data.x_event), _Watch(y, ~data.y_event)]

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> TypeI:
        """The limits of every unit in a batch of samples of the same size."""
        limits = [watch.draw(shape, rng) for watch in self._watches]
        return TypeI(limits[0], limits[-1])
