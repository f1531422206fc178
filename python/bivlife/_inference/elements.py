"""Evaluate each element of an estimated array at parameters of its own."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bivlife._distribution.base import Distribution
from bivlife._fitting.problem import Problem
from bivlife._inference.quantity import Quantity
from bivlife._types import Floats, Indices


class Elements:
    """The values of a quantity at a fit, or at a batch of fits, by their flat index.

    `samples` gives each element's sample and `linked` its estimate on the link's scale.
    """

    def __init__(self, quantity: Quantity, problem: Problem, fitted: Distribution) -> None:
        self.quantity, self._problem, self._batch = quantity, problem, fitted._shape
        linked = quantity.on_link(fitted)
        self.shape = np.broadcast_shapes(linked.shape, fitted._shape)
        self.linked = np.broadcast_to(linked, self.shape).ravel()
        positions = np.arange(fitted._centre.size).reshape(fitted._shape)
        self.samples = np.broadcast_to(positions, self.shape).ravel()
        self._takes_arrays = bool(quantity.arguments) or self._broadcasts(fitted)

    def at(self, working: Floats, centre: Floats, elements: Indices) -> Floats:
        """Linked values of shape (points, elements), to which `centre` broadcasts.

        `working` has the same two axes, then the parameters. Its second may have length 1.
        """
        quantity, centre = self.quantity, np.broadcast_to(centre, working.shape[:-1])
        index = np.unravel_index(elements, self.shape) if self.shape else ()
        with np.errstate(all="ignore"):
            if quantity.arguments:
                own = tuple(np.broadcast_to(a, self.shape)[index] for a in quantity.arguments)
                values = replace(quantity, arguments=own).on_link(self._law(working, centre, 0))
                return np.broadcast_to(values, (len(working), len(elements)))
            evaluate = self._together if self._takes_arrays else self._one_by_one
            values = evaluate(working, centre)
        table = np.broadcast_to(values, (len(working), len(elements), *self.shape))
        return np.asarray(np.moveaxis(table, 0, -1)[np.arange(len(elements)), *index].T)

    def _law(self, working: Floats, centre: Floats, new_axes: int) -> Distribution:
        shape = centre.shape + (1,) * new_axes
        problem = self._problem
        return problem.family._at(working.reshape(*shape, -1), centre.reshape(shape), problem.fixed)

    def _together(self, working: Floats, centre: Floats) -> Floats:
        return self.quantity.on_link(self._law(working, centre, len(self.shape)))

    def _one_by_one(self, working: Floats, centre: Floats) -> Floats:
        values = np.empty(centre.shape + self.shape)
        for point in np.ndindex(centre.shape):
            law = self._law(working[point], np.asarray(centre[point]), len(self._batch))
            values[point] = self.quantity.on_link(law)
        return values

    def _broadcasts(self, fitted: Distribution) -> bool:
        """Whether the function, which may be written for scalars, is right on arrays too."""
        points = fitted._working.reshape(fitted._centre.size, -1)
        first = np.argmax(np.isfinite(points).all(axis=-1))
        working = points[first] * (1 + np.arange(2).reshape(2, 1, 1) / 64 * self._problem.free)
        centre = np.full((2, 1), fitted._centre.flat[first])
        with suppress(TypeError, ValueError, IndexError), np.errstate(all="ignore"):
            together, apart = self._together(working, centre), self._one_by_one(working, centre)
            return np.allclose(np.broadcast_to(together, apart.shape), apart, 1e-6, 0, True)
        return False
