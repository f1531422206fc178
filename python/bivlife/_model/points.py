"""A model at values of its parameters: what the kernels are asked about."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bivlife._data.pairs import Pairs
from bivlife._kernels import functions
from bivlife._kernels.codes import Topic
from bivlife._model.model import Model
from bivlife._types import Flags, Floats, Indices, Values, read_only, unwrap


class Question(NamedTuple):
    """See cython/engine/answers.pyx. The subject is a Life, or a parameter's number."""

    topic: Topic
    subject: int = 0
    cohorts: Floats | None = None
    rows: Pairs | None = None


def flat(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    return (array if array.shape == shape else np.broadcast_to(array, shape)).ravel()


@dataclass(frozen=True, eq=False)
class Points:
    """Working coordinates on the last axis, in the unit of time exp(centre).

    A fit chooses a unit near its data, so that its rates stay within the range of a float.
    """

    model: Model
    working: Floats
    centre: Floats
    # Values that need no round trip through the coordinates. By default, those that are held.
    exact: Mapping[str, Values] | None = None

    @classmethod
    def of_values(cls, model: Model, *given: ArrayLike) -> Points:
        values = {p: p.checked(value) for p, value in zip(model.parameters, given, strict=True)}
        try:
            working = np.broadcast_arrays(*(p.domain.to_working(v) for p, v in values.items()))
        except ValueError:
            shapes = {p.name: value.shape for p, value in values.items()}
            raise ValueError(f"The parameters' shapes do not broadcast: {shapes}.") from None
        exact = {p.name: value for p, value in values.items()}
        return cls(model, np.stack(working, axis=-1), np.zeros(working[0].shape), exact)

    @property
    def frame(self) -> NDArray[Any]:
        """What each point's coordinates refer to: here only the unit of time."""
        return self.centre

    def moved(self, working: Floats, frame: ArrayLike | None = None) -> Points:
        """Other points of the model, unchecked; by default in the same frame."""
        if self.model.ties:
            working = working.take(self.model.leaders, axis=-1)
        centres = np.empty(working.shape[:-1])
        centres[...] = self.centre if frame is None else frame
        return Points(self.model, working, centres)

    def __getitem__(self, index: Any) -> Points:
        return Points(self.model, self.working[index], np.asarray(self.centre[index]))

    def __reduce__(self) -> tuple[Any, ...]:
        return Points, (self.model, self.working, self.centre, self.exact)

    def mirrored(self) -> Points:
        """With X and Y exchanged."""
        working = self.working[..., self.model.coordinates["counterpart"]]
        return Points(self.model.mirrored(), working, self.centre)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.centre.shape

    @property
    def known(self) -> Flags:
        """False where a sample had no maximum."""
        return np.asarray(~np.isnan(self.working).any(axis=-1))

    @property
    def distribution(self) -> Any:
        return self.model.family._at(self)

    @property
    def typical(self) -> Points:
        """Those of a usual unit. Without covariates, all units have the same."""
        return self

    def under(self, conditions: Floats | None) -> Points:
        """The family's points under these conditions."""
        shape = self.shape_under(conditions)
        if shape == self.shape:
            return self
        return self.moved(np.broadcast_to(self.working, (*shape, self.working.shape[-1])))

    def shape_under(self, conditions: Floats | None) -> tuple[int, ...]:
        if conditions is None:
            return self.shape
        return np.broadcast_shapes(self.shape, conditions.shape[:-1])

    def conditions_of(self, data: Pairs) -> Floats | None:
        """Those of each of its rows."""
        return None

    def for_rows(self, data: Pairs) -> Points:
        return self.under(self.conditions_of(data))

    def ask_under(
        self, conditions: Floats | None, question: Question, *arguments: Floats, order: int = 0
    ) -> Floats:
        """As `ask`, up to the gradient in these points' own coordinates."""
        return self.under(conditions).ask(question, *arguments, order=order)

    def ask_of_fleet(
        self, conditions: Floats | None, question: Question, *arguments: Floats, order: int = 0
    ) -> Floats:
        """As `ask` for NEW_CLAIM, with a row of conditions for each of its units or cohorts."""
        return self.ask(question, *arguments, order=order)

    def coordinate(self, name: str) -> Floats:
        return self.working[..., self.model.names.index(name)]

    @cached_property
    def unit_factors(self) -> Floats:
        """What takes each parameter from the working unit of time to the user's."""
        model, centre = self.model, self.centre[..., None]
        with np.errstate(over="ignore"):
            if model.clock is None:
                return np.where(model.scales, np.exp(centre), 1.0)
            shape = np.exp(self.working[..., model.clock, None])
            return np.where(model.rates, np.exp(-shape * centre), 1.0)

    @cached_property
    def values(self) -> dict[str, Values]:
        """The parameters in the user's units."""
        exact, values = self.model.fixed if self.exact is None else self.exact, {}
        with np.errstate(over="ignore", invalid="ignore"):
            for index, parameter in enumerate(self.model.parameters):
                working = self.working[..., index]
                if parameter.name in exact:
                    value = np.where(np.isnan(working), np.nan, exact[parameter.name])
                else:
                    value = parameter.domain.from_working(working)
                    value = np.where(value == 0, 0.0, value * self.unit_factors[..., index])
                values[parameter.name] = unwrap(read_only(value))
        return values

    @cached_property
    def _jacobian(self) -> tuple[Floats, Floats]:
        """A parameter changes by its slope times (its coordinate's change + shear * the clock's).

        Kept apart, both stay within a float's range where a covariance of rates would not.
        """
        model = self.model
        slopes, shear = np.empty(self.working.shape), np.zeros(self.working.shape)
        with np.errstate(over="ignore"):
            for index, parameter in enumerate(model.parameters):
                working = self.working[..., index]
                slopes[..., index] = slope = parameter.domain.slope(working)
                if model.rates[index]:
                    shear[..., index] = -parameter.domain.from_working(working) / slope
            if model.clock is not None:
                shear *= (np.exp(self.working[..., model.clock]) * self.centre)[..., None]
            return slopes * self.unit_factors, shear

    def _sheared(self, covariance: Floats, row: int | Indices, column: int | Indices) -> Floats:
        """Entries of the user's parameters' covariance, before the slopes scale them."""
        entry, shear = covariance[..., row, column], self._jacobian[1]
        if self.model.clock is None:
            return entry
        clock = np.full_like(row, self.model.clock)
        with_clock = covariance[..., row, clock] + shear[..., row] * covariance[..., clock, clock]
        entry = entry + shear[..., row] * covariance[..., clock, column]
        return entry + shear[..., column] * with_clock

    def _slopes(self, covariance: Floats, index: int | Indices) -> Floats:
        """NaN for a parameter that is held or on its boundary."""
        return np.where(covariance[..., index, index] == 0, np.nan, self._jacobian[0][..., index])

    def errors_in_units(self, covariance: Floats, index: int | Indices) -> Floats:
        return self._slopes(covariance, index) * np.sqrt(self._sheared(covariance, index, index))

    def covariance_in_units(self, covariance: Floats, chosen: Indices) -> Floats:
        rows, columns = np.meshgrid(chosen, chosen, indexing="ij")
        with np.errstate(over="ignore", invalid="ignore"):
            slopes = self._slopes(covariance, rows) * self._slopes(covariance, columns)
            return slopes * self._sheared(covariance, rows, columns)

    def information_in_units(self, information: Floats) -> Floats:
        (slopes, shear), size = self._jacobian, len(self.model.names)
        clock = np.arange(size) == self.model.clock
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            inverse = (np.eye(size) - shear[..., :, None] * clock) / slopes[..., None, :]
            return np.asarray(np.swapaxes(inverse, -2, -1) @ information @ inverse)

    @cached_property
    def table(self) -> Floats:
        """For the kernels."""
        return functions.make_points(self.working, self.centre)

    def which(self, shape: tuple[int, ...]) -> Indices | None:
        """The row of `table` for each element of an array of `shape`."""
        size = self.centre.size
        return None if size == 1 else flat(np.arange(size).reshape(self.shape), shape)

    def ask(self, question: Question, *arguments: Floats, tail: int = 0, order: int = 0) -> Floats:
        """The answers; on a last axis, each is followed by its derivatives up to `order`."""
        shapes = {self.shape, *(argument.shape for argument in arguments)}
        shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else self.shape
        first, second = [flat(each, shape) for each in arguments] + [None] * (2 - len(arguments))
        found = functions.answers(
            *(self.model.kernel, question, self.table, self.which(shape), first, second),
            *(math.prod(shape), tail, order),
        )
        return found.reshape(shape + found.shape[1:] * (order > 0))

    def terms(self, data: Pairs, scores: bool = False) -> Floats:
        """Each row's log-likelihood; with `scores`, followed by its gradient on a last axis."""
        shape = np.broadcast_shapes(data.shape, self.shape)
        data = data._map(lambda column: np.broadcast_to(column, shape))
        found = functions.terms(self.model.kernel, self.table, self.which(shape), data, scores)
        return found.reshape(shape + found.shape[1:] * scores)
