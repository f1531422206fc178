"""How a sample was recorded, read from the sample, so that simulated ones can be recorded alike."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from bivlife._data.censoring import TypeI
from bivlife._data.joint_survival import joint_survival
from bivlife._data.pairs import Pairs
from bivlife._data.rounding import Precision, widened
from bivlife._data.step import recording_precision
from bivlife._types import Flags, Floats


@dataclass(frozen=True)
class Scale:
    """The times to which one component's failures are rounded: (k + phase) steps, for whole k."""

    precision: Precision
    phase: float

    @classmethod
    def through(cls, failures: Floats, precision: Precision) -> Scale:
        """The scale that holds `failures`, or that starts at 0 if none does."""
        direction = np.exp(2j * np.pi * (failures / precision.step % 1)).sum()
        aligned = precision.digits is None and abs(direction) > 0.9 * len(failures)
        return cls(precision, round(np.angle(direction) / (2 * np.pi), 3) % 1 if aligned else 0.0)

    def read(self, times: Floats, failed: Flags, positive: bool = True) -> Floats:
        """An exact time must be `positive`; the middle of an interval need not be."""
        step, width = self.precision.step, self.precision.width(times)
        marks = np.rint(times / width - self.phase)
        marks = np.maximum(marks, 0 if self.phase else 1) if positive else marks
        # In whole steps, so that a power of ten is the same float from above and from below.
        return np.where(failed, (marks + self.phase) * np.rint(width / step) * step, times)


@dataclass(frozen=True)
class Rounding:
    """The scale of each component; called with unweighted pairs, it rounds their failures."""

    x: Scale
    y: Scale

    def __call__(self, data: Pairs) -> Pairs:
        times = {"x": self.x.read(data.x, data.x_event), "y": self.y.read(data.y, data.y_event)}
        return _at_times(data, times)

    def to_intervals(self, data: Pairs) -> Pairs:
        """Each failure as the interval of the times that round as it does."""
        x, y = self.x.read(data.x, data.x_event, False), self.y.read(data.y, data.y_event, False)
        read = data._with(x=x, y=y)
        return read._with(**widened(read, self.x.precision, self.y.precision, None))

    def apart(self, data: Pairs) -> Flags:
        """Where x and y differ by more than rounding can explain."""
        widths = self.x.precision.width(data.x), self.y.precision.width(data.y)
        return np.asarray(np.abs(data.x - data.y) > 0.51 * np.maximum(*widths))


def _at_times(data: Pairs, times: dict[str, Floats]) -> Pairs:
    """The same units and flags, right-censored and unweighted."""
    return Pairs._trusted(
        **times, x_event=data.x_event, y_event=data.y_event, _covariates=data._covariates
    )


def as_recorded(data: Pairs) -> tuple[Pairs, Rounding] | None:
    """Unweighted pairs with failures as right-censored ones, and their rounding.

    Intervals that `rounded` can have made are taken as that rounding. Any others give None.
    """
    declared: dict[str, Precision | None] = {"x": None, "y": None}
    if data.kind == "intervals":
        # `rounded` leaves a failure exact if the other component is censored at that very time.
        kept, times = (data.x == data.y) & (data.x_event != data.y_event), {}
        for name in "xy":
            if (found := _before_widening(data, name, kept)) is None:
                return None
            times[name], declared[name] = found
        data = _at_times(data, times)
    x, y = (each or recording_precision(data) for each in declared.values())
    if x.digits == y.digits and (x.digits or math.isclose(x.step, y.step, rel_tol=1e-5)):
        x = y = min(x, y)
    rounding = Rounding(
        Scale.through(data.x[data.x_event], x), Scale.through(data.y[data.y_event], y)
    )
    return rounding(data), rounding


def _before_widening(data: Pairs, name: str, kept: Flags) -> tuple[Floats, Precision | None] | None:
    """One component's times, and the precision that makes its intervals of them."""
    times, upper, failed = (getattr(data, name + part) for part in ("", "_upper", "_event"))
    exact, times = times == upper, times.copy()
    spread = failed & ~exact
    low, high = times[spread], upper[spread]
    if exact.any() and not low.any() and np.all(high <= times[exact].min()):
        times[spread] = high / 2  # Exact times, but for failures on the first day.
        return times, None
    if not low.any() or np.any(exact & ~kept):
        return None
    # The watch may have ended inside the last interval, and 0 may lie inside the first.
    cut = (high == times[~failed].max(initial=0)) & (low > 0)
    width = (high - low).max()
    for widths in (width, 10 ** np.rint(np.log10(high - low))):
        middles = np.where(cut, low + widths / 2, high - widths / 2)
        precision = Precision(float(width))
        if np.ndim(widths):
            if middles.min() <= 0:
                break
            spans = np.floor(np.log10(middles) + 1e-7) - np.rint(np.log10(widths))
            precision = Precision(float(widths.min()), int(spans.max()) + 1)
        below, above = precision.interval(middles)
        slack = 1e-4 * (above - below)
        ends_fit = np.where(cut, above > high - slack, np.abs(above - high) < slack)
        if np.all(ends_fit & ((np.abs(below - low) < slack) | (low == 0))):
            times[spread] = middles
            return times, precision
    return None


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

    def __init__(self, data: Pairs, rounding: Rounding, competing: bool = False) -> None:
        # A failure shows that the watch lasted until the earliest time that rounds to it.
        x = np.where(data.x_event, rounding.x.precision.interval(data.x)[0], data.x)
        y = np.where(data.y_event, rounding.y.precision.interval(data.y)[0], data.y)
        if competing:  # The watch would have lasted beyond the failure that ended it.
            self._watches = [_Watch(np.minimum(x, y), ~(data.x_event | data.y_event))]
        elif np.all(data.x_event | (y <= x)) and np.all(data.y_event | (x <= y)):
            self._watches = [_Watch(np.maximum(x, y), ~(data.x_event & data.y_event))]
        else:
            self._watches = [_Watch(x, ~data.x_event), _Watch(y, ~data.y_event)]

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> TypeI:
        """The limits of every unit in a batch of samples of the same size."""
        limits = [watch.draw(shape, rng) for watch in self._watches]
        return TypeI(limits[0], limits[-1])
