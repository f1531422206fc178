"""The log-likelihood of one sample, in fixed chunks so that threads do not change its value."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._distribution.base import Distribution
from bivlife._kernels import fitting
from bivlife._parallel import in_order
from bivlife._types import Floats, Indices

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Likelihood:
    """Calling it gives the value, gradient and packed Hessian in working coordinates."""

    def __init__(
        self,
        family: type[Distribution],
        data: Pairs,
        chunk: int | None = None,
        threads: Executor | None = None,
    ) -> None:
        count = data.x.size
        size = chunk or count
        rooms = np.empty((-(-count // size), fitting.space_for(data, size)))

        def prepare(index: int) -> fitting.Prepared:
            rows = min(size, count - index * size)
            return fitting.Prepared(family._kernel(), data, index * size, rows, rooms[index])

        self._threads = threads if len(rooms) > 1 else None
        self._known: dict[tuple[bytes, float], Floats] = {}
        self.chunks = list(in_order(prepare, range(len(rooms)), self._threads))
        totals = zip(*(chunk.totals for chunk in self.chunks), strict=True)
        self.ties, self.both_failed, self.failures = map(sum, totals)
        # See Objective in cython/newton.pxd. The looser one saves a pass over a large sample, and
        # costs the standard errors a relative 1e-4, less than their own sampling error.
        self.tolerance = 2e-8 if count > 200_000 else 1e-9

    def __call__(self, working: Floats, centre: float) -> Floats:
        # SciPy asks for the value, gradient and Hessian of a point in separate calls.
        key = working.tobytes(), centre
        if key not in self._known:
            if len(self._known) > 64:
                self._known.clear()
            point = np.ascontiguousarray(working)
            parts = in_order(
                lambda chunk: chunk.evaluate(point, centre), self.chunks, self._threads
            )
            with np.errstate(invalid="ignore", over="ignore"):
                self._known[key] = sum(parts, start=next(parts))
        return self._known[key]


@cache
def _hessian_positions(size: int) -> Indices:
    row, column = np.indices((size, size))
    high, low = np.maximum(row, column), np.minimum(row, column)
    return np.asarray(1 + size + high * (high + 1) // 2 + low)


def unpack(jets: Floats, size: int) -> tuple[Floats, Floats, Floats]:
    """The value, gradient and Hessian of `size` parameters, from the first axis of `jets`."""
    return jets[0], jets[1 : 1 + size], jets[_hessian_positions(size)]
