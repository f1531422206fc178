"""The log-likelihood of one sample, in fixed chunks so that threads do not change its value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._kernels import fitting
from bivlife._model.model import Model
from bivlife._parallel import in_runs
from bivlife._types import Floats

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Chunk(Protocol):
    def evaluate(self, working: Floats, centre: float) -> Floats: ...


class Likelihood:
    """Calling it gives the value, gradient and packed Hessian in working coordinates."""

    failures: float

    def __init__(
        self,
        model: Model,
        data: Pairs,
        chunk: int | None = None,
        threads: Executor | None = None,
    ) -> None:
        count = data.x.size
        size = chunk or count
        spaces = np.empty((-(-count // size), fitting.space_for(data, size)))

        def prepare(index: int) -> fitting.Prepared:
            rows = min(size, count - index * size)
            return fitting.Prepared(
                model.kernel, data, index * size, rows, spaces[index], model.held, model.leaders
            )

        self.chunks = list(in_runs(prepare, range(len(spaces)), threads if chunk else None))
        self._sum_over(self.chunks, count > 200_000, threads)
        totals = zip(*(chunk.totals for chunk in self.chunks), strict=True)
        self.ties, self.both_failed, self.failures = map(sum, totals)

    def _sum_over(self, parts: Sequence[Chunk], large: bool, threads: Executor | None) -> None:
        self._parts, self._threads = parts, threads if len(parts) > 1 else None
        self._known: dict[tuple[bytes, float], Floats] = {}
        # See Objective in cython/solve/newton.pxd. The looser one saves a pass over a large sample,
        # and costs the standard errors a relative 1e-4, less than their own sampling error.
        self.tolerance = 2e-8 if large else 1e-9

    def __call__(self, working: Floats, centre: float) -> Floats:
        # SciPy asks for the value, gradient and Hessian of a point in separate calls.
        key = working.tobytes(), centre
        if key not in self._known:
            if len(self._known) > 64:
                self._known.clear()
            point = np.ascontiguousarray(working)
            parts = in_runs(lambda chunk: chunk.evaluate(point, centre), self._parts, self._threads)
            with np.errstate(invalid="ignore", over="ignore"):
                self._known[key] = sum(parts, start=next(parts))
        return self._known[key]
