"""Samples like the data, drawn from a model or from the data's own units, and their fits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from bivlife._data.censoring import Censoring, TypeI, stream_keys
from bivlife._data.pairs import Pairs
from bivlife._data.recording import ObservedCensoring, Rounding, as_recorded
from bivlife._errors import DataError
from bivlife._fitting.batch import Samples, solve_many
from bivlife._fitting.fitted import Fitted
from bivlife._fitting.solution import Solution
from bivlife._model.model import Model
from bivlife._model.points import Points
from bivlife._model.sampling import draw_pairs
from bivlife._spelling import spelled
from bivlife._types import Indices, Seed

_ROWS_A_BATCH = 1 << 16
_NOT_DRAWN = "_x_upper", "_y_upper", "x_entry", "y_entry"


def why_not_simulated(data: Pairs, censoring: Censoring | None) -> str | None:
    """What keeps a model from giving samples that are observed as `data` was, if anything."""
    if data.kind != "right-censored":
        return f"{data.kind} data does not say how each unit would have been observed"
    if data._truncated:
        return "data with late entry does not say how each unit would have been observed"
    if censoring is None and data._count(~(data.x_event & data.y_event)):
        where = spelled("in fit(data, censoring=...)", "with --censoring")
        return f"the data is censored and its scheme unknown: name it {where}"
    return None


def simulated(
    points: Points, data: Pairs, censoring: Censoring | None, count: int, rng: Seed
) -> Iterator[Pairs]:
    """Batches that hold `count` samples from `points` in all, each of as many units as `data`."""
    if reason := why_not_simulated(data, censoring):
        raise DataError(f"Samples cannot be drawn from the model, because {reason}.")
    if censoring is not None:
        censoring._require_origin_of(data)
    units, keys = whole_units(data), stream_keys(rng)
    if isinstance(censoring, TypeI) and data.weights is not None:
        limits = censoring._limits(0, 0, len(data), data.shape)
        censoring = TypeI(*(np.repeat(t, units) if np.ndim(t) else t for t in limits))
    size = int(units.sum())
    covariates = data._covariates and data._covariates._map(lambda c: c.repeat(units), data.shape)
    conditions = points.conditions_of(data)
    laws = points.under(conditions if conditions is None else conditions.repeat(units, axis=0))
    for first, samples in _batches(count, size):
        drawn = draw_pairs(laws, (samples, size), censoring, keys, first * size)
        yield drawn._with(_covariates=covariates) if covariates else drawn


@dataclass(frozen=True, eq=False)
class Observation:
    """How one sample was censored and rounded: by the fit's scheme, or else as the data shows."""

    fitted: Fitted
    recorded: Pairs  # One row a unit, with the failure times as they were written down.
    rounding: Rounding

    @classmethod
    def of(cls, fitted: Fitted, action: str, instead: str) -> Observation:
        data, found = fitted.data, None
        if data.kind == "claims":
            obstacle = "for claims data, where a unit without a claim may have passed either limit"
        elif data._truncated:
            obstacle = "with late entry, where the pairs were not watched from age 0"
        else:
            obstacle = "for intervals of unequal width, which hide when units were inspected"
            units = data[np.repeat(np.arange(len(data)), whole_units(data))]
            found = as_recorded(units._with(weights=None))
        if found is None:
            raise DataError(
                f"{action} has no meaning {obstacle}: no such samples can be drawn. {instead}"
            )
        return cls(fitted, *found)

    @cached_property
    def competing(self) -> bool:
        """Whether the first failure ends the watch on the other component, more often than not."""
        data, apart = self.recorded, self.rounding.apart(self.recorded)
        watched_on = np.where(data.x < data.y, data.x_event, data.y_event) & apart
        ended = (data.x_event != data.y_event) & ~apart
        return bool(np.count_nonzero(ended) > np.count_nonzero(watched_on))

    def censored(self, points: Points, count: int, rng: np.random.Generator) -> Iterator[Pairs]:
        """Batches that hold `count` samples from `points` in all, with exact failure times."""
        if (scheme := self.fitted.censoring) is not None:
            # The rows as given, to which the scheme's own limits may belong.
            rows = self.fitted.data._with(**dict.fromkeys(_NOT_DRAWN))
            yield from simulated(points, rows, scheme, count, rng)
            return
        observed = ObservedCensoring(self.recorded, self.rounding, self.competing)
        units = Pairs(*np.ones((2, len(self.recorded))), covariates=self.recorded._covariates)
        for batch in simulated(points, units, None, count, rng):
            limits = observed.draw(batch.shape, rng)
            if self.competing:
                limits = TypeI(*[np.minimum(limits.x_limit, np.minimum(batch.x, batch.y))] * 2)
            yield batch.censor(limits)

    def samples(self, points: Points, count: int, rng: np.random.Generator) -> Iterator[Pairs]:
        """The same, as intervals if the data is."""
        batches = self.censored(points, count, rng)
        rounded = self.fitted.data.kind == "intervals"
        return map(self.rounding.to_intervals, batches) if rounded else batches


def resampled(data: Pairs, count: int, rng: Seed) -> Iterator[Pairs]:
    """Batches that hold `count` samples in all, each of the data's units drawn with replacement."""
    units, generator = whole_units(data), np.random.default_rng(rng)
    for _, samples in _batches(count, len(data)):
        if data.weights is None:
            yield data[generator.integers(len(data), size=(samples, len(data)))]
        else:
            weights = generator.multinomial(units.sum(), units / units.sum(), samples)
            copies = data._map(partial(np.broadcast_to, shape=weights.shape))
            yield copies._with(weights=weights.astype(float))


def refit(model: Model, batches: Iterable[Pairs]) -> Solution:
    """The fits of all the samples, in order; NaN for one without a maximum."""
    solutions = (solve_many(model, Samples.of(batch)) for batch in batches)
    return Solution(model, np.concatenate([solution.records for solution in solutions]))


def whole_units(data: Pairs) -> Indices:
    """How many units each row stands for."""
    if data.weights is None:
        return np.ones(len(data), np.intp)
    if np.any(data.weights % 1):
        raise DataError(
            "Drawing samples like the data needs weights that count units, and these are not all "
            "whole numbers. Round them, or use a method that draws no samples."
        )
    return data.weights.astype(np.intp)


def _batches(count: int, rows: int) -> Iterator[tuple[int, int]]:
    """Each batch's first sample and its number of samples."""
    size = max(_ROWS_A_BATCH // rows, 1)
    return ((first, min(size, count - first)) for first in range(0, count, size))
