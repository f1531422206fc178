"""What is to be fitted, and the table of numbers that a search leaves."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bivlife._distribution.base import Distribution
from bivlife._kernels import fitting
from bivlife._types import Flags, Floats


@dataclass(frozen=True)
class Problem:
    """A family, with some of its parameters held at given values."""

    family: type[Distribution]
    fixed: Mapping[str, float]

    @cached_property
    def held(self) -> Floats:
        """The working coordinate of each held parameter, and NaN for each free one."""
        values = ((p, self.fixed.get(p.name, np.nan)) for p in self.family._parameters)
        return np.array([p.domain.to_working(np.asarray(value)) for p, value in values])

    @cached_property
    def free(self) -> Flags:
        return np.isnan(self.held)

    @cached_property
    def free_names(self) -> tuple[str, ...]:
        return tuple(p.name for p in self.family._parameters if p.name not in self.fixed)

    @cached_property
    def limits(self) -> Limits:
        table = self.coordinates
        return Limits(table["lower"], table["upper"], table["closed"] > 0, table["reach"])

    @cached_property
    def coordinates(self) -> NDArray[np.void]:
        return fitting.describe(self.family._kernel())[0]

    def new_solution(self, count: int) -> Solution:
        return Solution(np.zeros(count, fitting.record_type(len(self.held))))


@dataclass(frozen=True)
class Limits:
    """The ranges of the working coordinates: see Range in cython/model.pxd."""

    lower: Floats
    upper: Floats
    closed: Flags
    reach: Floats


@dataclass(frozen=True)
class Solution:
    """One record for each sample: see Outcome in cython/solve/newton.pxd."""

    records: NDArray[np.void]

    def __getattr__(self, field: str) -> Any:
        if field.startswith("_") or field == "records":
            raise AttributeError(field)
        return self.records[field]

    def __getitem__(self, index: int) -> Solution:
        return Solution(self.records[index, ...])
