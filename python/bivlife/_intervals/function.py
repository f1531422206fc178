"""A user's own function of the distribution, whose derivatives are by differences."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bivlife._intervals.estimate import POSITIVE, PROBABILITY, Link
from bivlife._intervals.quantity import Elements, Quantity, sample_of_each, standard_errors
from bivlife._kernels.profiles import Profiles
from bivlife._model.points import Points
from bivlife._types import Floats, Indices, Records, as_floats

Function = Callable[[Any], Any]

# A larger batch is vectorised over its samples already.
_LARGEST_STACKED = 1 << 10
_PROFILE_STEP = 2e-3  # Of the differences, in deviations.


def require_function(function: object, name: str) -> None:
    if not callable(function):
        raise TypeError(
            f"{name} must be a function of the distribution, such as lambda d: d.series.mean(), "
            f"not {function!r}."
        )


def require_elementwise(function: Function, batch: Points, name: str) -> None:
    """Refuse a function that mixes the samples of a batch, as a mean over its arrays would."""
    fitted, whole = np.flatnonzero(batch.known), as_floats(function(batch.distribution))
    noise = 1e-9 * np.abs(whole).max(where=np.isfinite(whole), initial=0)
    for index in fitted[[0, -1]] if len(fitted) else ():
        alone = as_floats(function(batch[index : index + 1].distribution))
        together, apart, _ = np.broadcast_arrays(whole, alone, batch.centre)
        if not np.allclose(together[..., index], apart[..., index], 1e-6, noise, equal_nan=True):
            raise ValueError(
                f"{name} mixes the samples. It gets arrays of parameters, one entry a sample, and "
                "must keep that last axis: write (a + b) / 2, or give mean and sum an axis."
            )


class _Evaluator:
    """A function near `points`: at many others in one call, unless it is written for scalars."""

    def __init__(self, function: Function, points: Points) -> None:
        self._function, self._points = function, points
        value = as_floats(function(points.distribution))
        self.shape = np.broadcast_shapes(value.shape, points.shape)
        self.value = np.broadcast_to(value, self.shape)

    def __call__(self, others: Points) -> Floats:
        """Each of `others` takes the place of all samples. The value's own axes come last."""
        with np.errstate(all="ignore"):
            return self._together(others) if self._takes_arrays else self._one_by_one(others)

    def moved(self, workings: Floats) -> Floats:
        """At each of the coordinates on the first axis, which are otherwise like the points'."""
        points = self._points
        if points.centre.size > _LARGEST_STACKED or not self._takes_arrays:
            values = [as_floats(self._function(points.moved(w).distribution)) for w in workings]
            return np.array([np.broadcast_to(value, self.shape) for value in values])
        axes = (1,) * (len(self.shape) - len(points.shape))
        stacked = points.moved(workings.reshape(len(workings), *axes, *workings.shape[1:]))
        value = as_floats(self._function(stacked.distribution))
        return np.broadcast_to(value, (len(workings), *self.shape))

    def _together(self, others: Points) -> Floats:
        spread = others[(slice(None),) * len(others.shape) + (None,) * len(self.shape)]
        value = as_floats(self._function(spread.distribution))
        return np.broadcast_to(value, others.shape + self.shape)

    def _one_by_one(self, others: Points) -> Floats:
        values, axes = np.empty(others.shape + self.shape), (None,) * len(self._points.shape)
        for index in np.ndindex(others.shape):
            values[index] = self._function(others[index + axes].distribution)
        return values

    @cached_property
    def _takes_arrays(self) -> bool:
        one = _first_known(self._points)
        two = one.moved(one.working.ravel() * (1 + np.array([[0], [1 / 64]]) * one.model.free))
        with suppress(TypeError, ValueError, IndexError), np.errstate(all="ignore"):
            return bool(np.allclose(self._together(two), self._one_by_one(two), 1e-9, 0, True))
        return False


def _first_known(points: Points) -> Points:
    first = int(np.argmax(points.known))
    return points[first : first + 1] if len(points.shape) == 1 else points


@dataclass(frozen=True, eq=False)
class UserFunction(Quantity):
    function: Function
    link: Link

    @classmethod
    def of(cls, function: Function, points: Points) -> UserFunction:
        """With the narrowest usual range that holds it at widely different distributions."""
        seen, points = [], _first_known(points)
        for probe in _probes(points):
            with suppress(ArithmeticError, ValueError), np.errstate(all="ignore"):
                seen.append(as_floats(function(probe.distribution)).ravel())
        values = np.concatenate([as_floats(function(points.distribution)).ravel(), *seen])
        least, most = (
            np.fmin.reduce(values, initial=np.inf),
            np.fmax.reduce(values, initial=-np.inf),
        )
        usual = (PROBABILITY, POSITIVE, Link(upper=0.0), Link(-1.0, 1.0), Link())
        return cls(
            function, next(u for u in usual if least >= u.lower and most <= u.upper * 1.000000001)
        )

    def value(self, points: Points) -> Floats:
        return as_floats(self.function(points.distribution))

    def delta_method(self, points: Points, covariance: Floats) -> tuple[Floats, Floats, Floats]:
        """By central differences; on a boundary, by one-sided ones."""
        evaluator, model, at = _Evaluator(self.function, points), points.model, points.working
        deviation = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
        # Beside a held rate the others are in the user's unit of time, and may be of any size.
        largest = at.max(axis=-1, where=model.closed, initial=0, keepdims=True)
        step = 3e-4 * np.minimum(deviation, model.coordinates["reach"])
        step = np.where(deviation > 0, step, 1e-6 * np.where(largest > 0, largest, 1))
        # A logarithm of a coordinate that starts at 0 bends ever more sharply near there.
        step = np.where(model.closed & (at > 0), np.minimum(step, 1e-3 * at), step)
        ends = np.where(model.closed, np.maximum(at - step, 0), at - step), at + step
        axes = np.eye(len(model.free), dtype=bool)[model.free]
        moved = [np.where(axis, end, at) for axis in axes for end in ends]
        jets = np.zeros((*evaluator.shape, 1 + len(model.free)))
        jets[..., 0] = linked = self.link(evaluator.value)
        if moved:
            values = np.moveaxis(self.link(evaluator.moved(np.array(moved))), 0, -1)
            below, above = values[..., ::2], values[..., 1::2]
            with np.errstate(invalid="ignore", over="ignore"):
                rise = np.where(above == below, 0, above - below)
                # The logarithm of what vanishes on the boundary has no slope there.
                leaps = (np.abs(rise) > 10) & (np.abs(above) < 60)
                rise = np.where((deviation[..., model.free] == 0) & leaps, np.nan, rise)
                slopes = rise / (ends[1] - ends[0])[..., model.free]
            jets[..., 1:][..., model.free] = np.clip(slopes, -1e305, 1e305)
        return evaluator.value, linked, standard_errors(points, jets, covariance)

    def elements(self, points: Points) -> Elements:
        evaluator = _Evaluator(self.function, points)
        samples = sample_of_each(points, evaluator.shape)

        def at(others: Points, chosen: Indices) -> Floats:
            table = evaluator(others).reshape(*others.shape, -1)
            own = np.arange(len(chosen)) if others.shape[1] > 1 else 0
            return self.link(table[:, own, chosen])

        def search(profiles: Profiles, chosen: Indices, roots: Floats, found: Records) -> Floats:
            profiles.search(samples[chosen], roots, found)
            while len(going := np.flatnonzero(found["finished"] == 0)):
                part, own = found[going], samples[chosen[going]]
                trials = points.moved(part["working"], points.centre.ravel()[own])
                jets = _differences(at, chosen[going], trials, part)
                profiles.advance(own, part, *map(np.ascontiguousarray, jets))
                found[going] = part
            return self.link.inverse(found["end"])

        return Elements(evaluator.shape, samples, at, search)


def _probes(points: Points) -> list[Points]:
    """Members of the family far from `points`, in each parameter and in the unit of time."""
    model, ranges = points.model.holding({}), points.model.coordinates
    # A rate of 0 would be 0 in every unit of time.
    at = np.where(model.closed & (points.working == 0), 0.1, points.working)
    # To either side of the estimate, and of the coordinate's own neutral value.
    below = np.where(model.closed, at / 100, np.minimum(at, 0) - 2)
    above = np.where(model.closed, 3 * at + 3, np.maximum(at, 0) + 2)
    ends = np.clip([below, above], ranges["lower"], ranges["upper"])
    moved = (np.where(axis, end, at) for axis in np.eye(len(ranges), dtype=bool) for end in ends)
    shifted = [Points(model, at, np.asarray(points.centre + shift)) for shift in (-40, 40)]
    return shifted + [Points(model, working, points.centre) for working in moved]


def _differences(
    linked: Callable[[Points, Indices], Floats], chosen: Indices, trials: Points, searches: Records
) -> tuple[Floats, Floats, Floats]:
    """The value, gradient and Hessian at each search's trial; one-sided next to a boundary."""
    at, closed, free = trials.working, trials.model.closed, np.flatnonzero(trials.model.free)
    ahead = _PROFILE_STEP * searches["deviation"]
    ahead = np.where(closed & (at > ahead / 10), np.minimum(ahead, at / 100), ahead)
    other = np.where(closed & (at < ahead), 2 * ahead, -ahead)
    axes, (rows, columns) = np.eye(at.shape[1])[free, None], np.tril_indices(len(free), -1)
    moves = [0 * ahead[None], axes * ahead, axes * other, (axes[rows] + axes[columns]) * ahead]
    values = linked(trials.moved(at + np.concatenate(moves)), chosen)
    ahead, other = ahead.T[free], other.T[free]
    gradient, hessian = np.zeros(at.shape), np.zeros((*at.shape, at.shape[1]))
    with np.errstate(all="ignore"):
        changes = np.where(values[1:] == values[0], 0, values[1:] - values[0])
        # Near an end of its range the link leaps, and the distance from that end does not.
        leap = changes[np.abs(changes).argmax(axis=0), np.arange(len(at))]
        changes = np.where(np.abs(changes) < 1e-8 * np.abs(leap), 0, changes)  # Rounding alone.
        side = np.where((np.abs(leap) > 0.1) & (np.abs(values[0]) < 60), np.sign(leap), 0)
        changes = np.where(side != 0, side * np.expm1(side * changes), changes)
        first, second, mixed = np.split(changes, [len(free), 2 * len(free)])
        curvature = 2 * (first / ahead - second / other) / (ahead - other)
        cross = (mixed - first[rows] - first[columns]) / (ahead[rows] * ahead[columns])
        gradient[:, free] = (first / ahead - curvature * ahead / 2).T
        hessian[:, free, free] = curvature.T
        hessian[:, free[rows], free[columns]] = hessian[:, free[columns], free[rows]] = cross.T
        bent = side[:, None, None] * gradient[:, :, None] * gradient[:, None, :]
        hessian -= np.where(side[:, None, None] != 0, bent, 0)
    # So close to the end of the range that is sought, the value has rounded to it.
    unbounded = np.copysign(np.inf, searches["root"])
    return np.where((values == unbounded).any(axis=0), unbounded, values[0]), gradient, hessian
