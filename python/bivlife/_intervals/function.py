"""A user's own function of the distribution, whose derivatives are by differences."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bivlife._intervals.estimate import POSITIVE, PROBABILITY, Link
from bivlife._intervals.quantity import (
    Elements,
    Linearised,
    Quantity,
    Searches,
    sample_of_each,
    standard_errors,
)
from bivlife._model.points import Points
from bivlife._types import Floats, Indices, as_floats

Function = Callable[[Any], Any]

# A larger batch is vectorised over its samples already.
_LARGEST_STACKED = 1 << 10


def require_function(function: object, name: str) -> None:
    if not callable(function):
        raise TypeError(
            f"{name} must be a function of the distribution, such as lambda d: d.series.mean(), "
            f"not {function!r}."
        )


def function_under(function: Function, conditions: Floats | None) -> Function:
    """A function of the family's distribution, as one of what a regression has in its place."""
    if conditions is None:
        return function
    return lambda law: function(law._points.under(conditions).distribution)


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
        if points.centre.size > _LARGEST_STACKED or not len(workings) or not self._takes_arrays:
            values = [as_floats(self._function(points.moved(w).distribution)) for w in workings]
            return np.reshape([np.broadcast_to(v, self.shape) for v in values], (-1, *self.shape))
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
            function, next(u for u in usual if least >= u.lower and most <= u.upper * (1 + 1e-9))
        )

    def under(self, conditions: Floats) -> UserFunction:
        return UserFunction(function_under(self.function, conditions), self.link)

    def value(self, points: Points) -> Floats:
        return as_floats(self.function(points.distribution))

    def delta_method(self, points: Points, covariance: Floats) -> Linearised:
        evaluator, model = _Evaluator(self.function, points), points.model
        deviation = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
        # Beside a held rate the others are in the user's unit of time, and may be of any size.
        largest = points.working.max(axis=-1, where=model.closed, initial=0, keepdims=True)
        step = 3e-4 * np.minimum(deviation, model.coordinates["reach"])
        step = np.where(deviation > 0, step, 1e-6 * np.where(largest > 0, largest, 1))
        stencil, linked = _Stencil(points, step, mixed=False), self.link(evaluator.value)
        gradient, _ = stencil.derivatives(linked, self.link(evaluator.moved(stencil.workings)))
        # The logarithm of what vanishes on a boundary has no slope there, whatever rounding leaves.
        gradient[(deviation == 0) & (np.abs(gradient) > 1e4 / step)] = np.nan
        jets = np.concatenate([linked[..., None], np.clip(gradient, -1e305, 1e305)], axis=-1)
        error = standard_errors(points, jets, covariance)
        return Linearised(evaluator.value, linked, error, gradient)

    def elements(self, points: Points) -> Elements:
        evaluator = _Evaluator(self.function, points)
        samples = sample_of_each(points, evaluator.shape)

        def at(others: Points, chosen: Indices) -> Floats:
            own = np.arange(len(chosen)) if others.shape[1] > 1 else 0
            index = np.unravel_index(chosen, (1, *evaluator.shape))
            return self.link(evaluator(others)[:, :, None][:, own, *index])

        def search(job: Searches) -> Floats:
            profiles, chosen, own, frames, roots, found = job
            profiles.search(own, roots, found)
            while len(going := np.flatnonzero(found["finished"] == 0)):
                part = found[going]
                trials = points.moved(part["working"], frames[going])
                stencil = _Stencil(trials, 2e-3 * part["deviation"], mixed=True)
                values = at(
                    trials.moved(np.vstack([[trials.working], stencil.workings])), chosen[going]
                )
                # So close to the end of the range that is sought, the value has rounded to it.
                unbounded = np.copysign(np.inf, part["root"])
                value = np.where((values == unbounded).any(axis=0), unbounded, values[0])
                derivatives = stencil.derivatives(values[0], values[1:])
                profiles.advance(own[going], part, value, *derivatives)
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


class _Stencil:
    """Steps around points: to either side along each free coordinate, or twice to one side next to
    a boundary. If `mixed`, there is one along each pair of them too."""

    def __init__(self, points: Points, step: Floats, mixed: bool) -> None:
        at, closed, free = points.working, points.model.closed, np.flatnonzero(points.model.free)
        # A logarithm of a coordinate that starts at 0 bends ever more sharply near there.
        ahead = np.where(
            closed & (at > step / 10), np.minimum(step, at * (1e-2 if mixed else 1e-3)), step
        )
        other = np.where(closed & (at < ahead), 2 * ahead, -ahead)
        self._pairs = rows, columns = np.tril_indices(len(free) * mixed, -1)
        axes = np.eye(len(closed))[free].reshape(len(free), *[1] * len(points.shape), len(closed))
        moves = axes * ahead, axes * other, (axes[rows] + axes[columns]) * ahead
        self.workings = at + np.concatenate(moves)
        self._free, self._size, self._steps = (
            free,
            len(closed),
            (ahead[..., free], other[..., free]),
        )

    def derivatives(self, centre: Floats, values: Floats) -> tuple[Floats, Floats]:
        """The gradient and the Hessian, from the values at the points and at the `workings`."""
        free, (rows, columns), (ahead, other) = self._free, self._pairs, self._steps
        gradient = np.zeros((*centre.shape, self._size))
        hessian = np.zeros((*gradient.shape, self._size))
        with np.errstate(all="ignore"):
            changes = np.moveaxis(np.where(values == centre, 0, values - centre), 0, -1)
            finite = np.where(np.isfinite(changes), changes, 0)
            rise, fall = (each.max(-1, initial=0, keepdims=True) for each in (finite, -finite))
            leap = np.maximum(rise, fall)
            changes = np.where(np.abs(changes) < 1e-8 * leap, 0, changes)  # Rounding alone.
            # Near an end of its range the link leaps, and the distance from that end does not.
            side = np.where(
                (leap > 0.1) & (np.abs(centre[..., None]) < 60), np.sign(rise - fall), 0
            )
            changes = np.where(side != 0, side * np.expm1(side * changes), changes)
            first, second, mixed = np.split(changes, [len(free), 2 * len(free)], axis=-1)
            curvature = 2 * (first / ahead - second / other) / (ahead - other)
            gradient[..., free] = (first * other / ahead - second * ahead / other) / (other - ahead)
            cross = mixed - first[..., rows] - first[..., columns]
            cross /= ahead[..., rows] * ahead[..., columns]
            hessian[..., free, free] = curvature
            hessian[..., free[rows], free[columns]] = hessian[..., free[columns], free[rows]] = (
                cross
            )
            outer = (side * gradient)[..., None] * gradient[..., None, :]
            return gradient, hessian - np.where(side[..., None] != 0, outer, 0)
