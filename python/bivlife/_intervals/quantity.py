"""What an interval is for: a quantity, with the scale on which its estimate is nearly normal."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bivlife._intervals.estimate import Link
from bivlife._kernels import functions
from bivlife._kernels.codes import Topic
from bivlife._kernels.profiles import Profiles
from bivlife._model.model import Model
from bivlife._model.points import Points, Question, flat
from bivlife._model.regression import RegressionModel
from bivlife._types import Floats, Indices, Records, as_floats


class Searches(NamedTuple):
    """For the ends of profiles. Each has an element, a sample with its frame, and a root."""

    profiles: Profiles
    chosen: Indices
    samples: Indices
    frames: NDArray[Any]
    roots: Floats
    records: Records


@dataclass(frozen=True, eq=False)
class Elements:
    """A quantity's values at a fit, or at a batch of fits, by their flat index."""

    shape: tuple[int, ...]
    samples: Indices  # Each element's.
    # Its linked values at other points, whose axes are (any number, the chosen elements or 1).
    at: Callable[[Points, Indices], Floats]
    # Runs them until each has finished or is waiting, and gives their ends.
    search: Callable[[Searches], Floats]
    # For reliabilities at several times, which never rise with them: each element's time and curve.
    band: tuple[Floats, Indices] | None = None


class Linearised(NamedTuple):
    value: Floats
    # On the link's scale. A parameter on its boundary counts as held, and the error is NaN if no
    # other matters.
    linked: Floats
    error: Floats
    gradient: Floats  # Not 0 for the coordinates that matter.

    def standard_error(self, link: Link) -> Floats:
        """On the quantity's own scale."""
        with np.errstate(invalid="ignore"):
            return link.slope(self.linked) * self.error


class Quantity(ABC):
    link: Link

    @abstractmethod
    def under(self, conditions: Floats) -> Quantity:
        """The same where a regression's columns have these values, unless it has its own."""

    @abstractmethod
    def value(self, points: Points) -> Floats: ...

    @abstractmethod
    def delta_method(self, points: Points, covariance: Floats) -> Linearised: ...

    @abstractmethod
    def elements(self, points: Points) -> Elements: ...


def standard_errors(points: Points, jets: Floats, covariance: Floats) -> Floats:
    """From values that are followed by their gradients on the last axis."""
    shape, rows = jets.shape[:-1], jets.reshape(-1, jets.shape[-1])
    errors = functions.standard_errors(rows, covariance, points.which(shape), points.model.held)
    return errors.reshape(shape)


def sample_of_each(points: Points, shape: tuple[int, ...]) -> Indices:
    return flat(np.arange(points.centre.size).reshape(points.shape), shape)


@dataclass(frozen=True, eq=False)
class Named(Quantity):
    """An answer of the kernels, which come on the link's scale and with exact derivatives."""

    question: Question
    link: Link
    arguments: tuple[Floats, ...] = ()
    conditions: Floats | None = None

    def under(self, conditions: Floats) -> Named:
        return replace(self, conditions=conditions) if self.conditions is None else self

    def value(self, points: Points) -> Floats:
        return self.link.inverse(self._linked(points, self.conditions, *self.arguments))

    def delta_method(self, points: Points, covariance: Floats) -> Linearised:
        jets = self._ask(points, self.conditions, *self.arguments, order=1)
        if points.model.ties:
            jets[..., 1:] = points.model.folded(jets[..., 1:])
        linked, error = jets[..., 0], standard_errors(points, jets, covariance)
        return Linearised(self.link.inverse(linked), linked, error, jets[..., 1:])

    def elements(self, points: Points) -> Elements:
        laws, conditions = points.shape_under(self.conditions), self.conditions
        shape = np.broadcast_shapes(laws, *(each.shape for each in self.arguments))
        samples, columns = sample_of_each(points, shape), [flat(a, shape) for a in self.arguments]
        if conditions is not None:
            conditions = np.broadcast_to(conditions, (*shape, conditions.shape[-1]))
            conditions = conditions.reshape(len(samples), conditions.shape[-1])

        def of(chosen: Indices) -> tuple[Floats | None, list[Floats]]:
            own = None if conditions is None else np.ascontiguousarray(conditions[chosen])
            return own, [column[chosen] for column in columns]

        def at(others: Points, chosen: Indices) -> Floats:
            own, arguments = of(chosen)
            return self._linked(others, own, *arguments)

        def search(job: Searches) -> Floats:
            own, arguments = of(job.chosen)
            self._search(job, own, *arguments)
            return self._value_of(job.records["end"])

        band = None
        if self.question.topic == Topic.SURVIVAL and shape != laws:
            band = columns[0], flat(np.arange(math.prod(laws)).reshape(laws), shape)
        return Elements(shape, samples, at, search, band)

    def _ask(
        self, points: Points, conditions: Floats | None, *arguments: Floats, order: int = 0
    ) -> Floats:
        return points.ask_under(conditions, self.question, *arguments, order=order)

    def _search(self, job: Searches, conditions: Floats | None, *arguments: Floats) -> None:
        job.profiles.search(
            job.samples, job.roots, job.records, self.question, *arguments, conditions=conditions
        )

    def _linked(self, points: Points, conditions: Floats | None, *arguments: Floats) -> Floats:
        return self._ask(points, conditions, *arguments)

    def _value_of(self, answer: Floats) -> Floats:
        return self.link.inverse(answer)


@dataclass(frozen=True, eq=False, kw_only=True)
class MeanChance(Named):
    """Over a fleet. Under a regression, `of_each` has the conditions of each unit or cohort."""

    of_each: Floats | None

    def under(self, conditions: Floats) -> Named:
        return self

    def _ask(
        self, points: Points, conditions: Floats | None, *arguments: Floats, order: int = 0
    ) -> Floats:
        return points.ask_of_fleet(self.of_each, self.question, *arguments, order=order)

    def _search(self, job: Searches, conditions: Floats | None, *arguments: Floats) -> None:
        super()._search(job, self.of_each, *arguments)


@dataclass(frozen=True, eq=False, kw_only=True)
class ParameterValue(Named):
    """The kernels give its coordinate, or the logarithm of a scale or a rate."""

    model: Model
    index: int

    @classmethod
    def of(cls, model: Model, name: str) -> ParameterValue:
        index, domain, conditions = model.names.index(name), model.parameter(name).domain, None
        question = Question(Topic.PARAMETER, index)
        if isinstance(model, RegressionModel) and name in model.design.names:
            question, conditions = Question(Topic.EFFECT, -1), model.unit_change(name)
        elif isinstance(model, RegressionModel):
            conditions = np.zeros(len(model.design.columns))
        link = Link(domain.lower, domain.upper)
        return cls(question, link, conditions=conditions, model=model, index=index)

    def under(self, conditions: Floats) -> Named:
        return self

    def value(self, points: Points) -> Floats:
        return as_floats(points.values[self.model.names[self.index]])

    def delta_method(self, points: Points, covariance: Floats) -> Linearised:
        value, linked = self.value(points), self._linked(points, None)
        gradient = np.eye(len(self.model.names))[self.index]
        with np.errstate(divide="ignore", invalid="ignore"):
            error = points.errors_in_units(covariance, self.index)
            return Linearised(value, linked, error / self.link.slope(linked), gradient)

    def _linked(self, points: Points, conditions: Floats | None, *arguments: Floats) -> Floats:
        return self.link(self.value(points))

    def _value_of(self, answer: Floats) -> Floats:
        model, index = self.model, self.index
        with np.errstate(over="ignore"):
            if model.rates[index] or model.scales[index]:
                return np.exp(answer)
            domain = model.parameters[index].domain
            return np.clip(domain.from_working(answer), domain.lower, domain.upper)
