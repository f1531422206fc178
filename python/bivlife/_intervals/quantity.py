"""What an interval is for: a quantity, with the scale on which its estimate is nearly normal."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bivlife._intervals.estimate import Link
from bivlife._kernels import functions
from bivlife._kernels.codes import Topic
from bivlife._kernels.profiles import Profiles
from bivlife._model.model import Model
from bivlife._model.points import Points, Question, flat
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
    # Each element's, if the quantity is a reliability at several, and so never rises with them.
    times: Floats | None = None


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

    def value(self, points: Points) -> Floats:
        return self.link.inverse(points.ask(self.question, *self.arguments))

    def delta_method(self, points: Points, covariance: Floats) -> Linearised:
        jets = points.ask(self.question, *self.arguments, order=1)
        if points.model.ties:
            jets[..., 1:] = points.model.folded(jets[..., 1:])
        linked, error = jets[..., 0], standard_errors(points, jets, covariance)
        return Linearised(self.link.inverse(linked), linked, error, jets[..., 1:])

    def elements(self, points: Points) -> Elements:
        shape = np.broadcast_shapes(points.shape, *(each.shape for each in self.arguments))
        samples, columns = sample_of_each(points, shape), [flat(a, shape) for a in self.arguments]

        def at(others: Points, chosen: Indices) -> Floats:
            return self._linked(others, *(column[chosen] for column in columns))

        def search(job: Searches) -> Floats:
            arguments = (column[job.chosen] for column in columns)
            job.profiles.search(job.samples, job.roots, job.records, self.question, *arguments)
            return self._value_of(job.records["end"])

        band = self.question.topic == Topic.SURVIVAL and len(samples) > points.centre.size
        return Elements(shape, samples, at, search, columns[0] if band else None)

    def _linked(self, points: Points, *arguments: Floats) -> Floats:
        return points.ask(self.question, *arguments)

    def _value_of(self, answer: Floats) -> Floats:
        return self.link.inverse(answer)


@dataclass(frozen=True, eq=False, kw_only=True)
class ParameterValue(Named):
    """The kernels give its coordinate, or the logarithm of a scale or a rate."""

    model: Model

    @classmethod
    def of(cls, model: Model, name: str) -> ParameterValue:
        question = Question(Topic.PARAMETER, model.names.index(name))
        domain = model.parameter(name).domain
        return cls(question, Link(domain.lower, domain.upper), model=model)

    def value(self, points: Points) -> Floats:
        return as_floats(points.values[self.model.names[self.question.subject]])

    def delta_method(self, points: Points, covariance: Floats) -> Linearised:
        value, linked = self.value(points), self._linked(points)
        gradient = np.eye(len(self.model.names))[self.question.subject]
        with np.errstate(divide="ignore", invalid="ignore"):
            error = points.errors_in_units(covariance, self.question.subject)
            return Linearised(value, linked, error / self.link.slope(linked), gradient)

    def _linked(self, points: Points, *arguments: Floats) -> Floats:
        return self.link(self.value(points))

    def _value_of(self, answer: Floats) -> Floats:
        model, index = self.model, self.question.subject
        with np.errstate(over="ignore"):
            if model.rates[index] or model.scales[index]:
                return np.exp(answer)
            domain = model.parameters[index].domain
            return np.clip(domain.from_working(answer), domain.lower, domain.upper)
