"""What a signed root is worth, by its rank among those of samples from the constrained maximum.

The samples are drawn where the quantity equals the end in question, and the end moves until the
rank is right: the hybrid resampling of Chuang and Lai, or Feldman and Cousins' construction.
"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._fitting.batch import Samples, solve_many
from bivlife._fitting.fitted import Fitted
from bivlife._fitting.replicates import Observation
from bivlife._intervals.estimate import Request
from bivlife._intervals.profile import constrained_maxima
from bivlife._intervals.quantity import Elements
from bivlife._kernels.profiles import Correction
from bivlife._model.points import Points
from bivlife._parallel import in_order
from bivlife._spelling import choice

_SAMPLES_A_TASK = 256
# Roots this close are one to the search. They count as longer, so that a count's bound is exact.
_TIE = 0.005


@dataclass(eq=False)
class Calibration:
    """Every end of one sample has the same random numbers, so that they move smoothly together."""

    fitted: Fitted
    request: Request
    threads: Executor | None
    # The least share of a simulation's samples that gave an end.
    usable: float = 1.0
    _observations: dict[int, Observation] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._seed = int(np.random.default_rng(self.request.rng).integers(2**63))

    def __call__(
        self, elements: Elements, element: int, point: Points, root: float, end: float
    ) -> float:
        from scipy.special import ndtri

        batches = self._batches(int(elements.samples[element]), point)
        task = partial(self._count, elements, element, root - np.sign(root) * _TIE, end)
        longer, usable = np.sum(list(in_order(task, batches, self.threads)), axis=0)
        self.usable = min(self.usable, usable / self.request.replicates)
        return float(-ndtri(min((longer + 1) / (usable + 1), 0.999)))

    def _batches(self, sample: int, point: Points) -> Iterator[Pairs]:
        if sample not in self._observations:
            action, instead = choice("method", "calibrated"), "Use the default method instead."
            observation = Observation.of(self.fitted.one(sample), action, instead)
            self._observations = {sample: observation}
        generator = np.random.default_rng([self._seed, sample])
        for batch in self._observations[sample].samples(point, self.request.replicates, generator):
            yield from (
                batch[first : first + _SAMPLES_A_TASK]
                for first in range(0, len(batch), _SAMPLES_A_TASK)
            )

    def _count(
        self, elements: Elements, element: int, root: float, end: float, batch: Pairs
    ) -> tuple[int, int]:
        """The samples whose root at `end` is longer than `root`, and all that have one.

        It is longer if their own end, for the same root, falls short.
        """
        samples = Samples.of(batch)
        refits = Fitted(solve_many(self.fitted.model, samples), batch, None, samples)
        doubtful = found = np.flatnonzero(refits.solution.found)
        for correction in (Correction.HASTY, Correction.PLAIN):
            chosen, roots = np.full(len(doubtful), element), np.full(len(doubtful), root)
            profiles = refits.profiles(correction)
            ends, _ = constrained_maxima(
                refits, elements, chosen, roots, samples=doubtful, profiles=profiles
            )
            doubtful = doubtful[~(ends > end if root > 0 else ends < end)]
        lost = int(np.count_nonzero(np.isnan(ends)))
        return len(doubtful) - lost, len(found) - lost
