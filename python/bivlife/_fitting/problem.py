"""What is to be fitted, and the table of numbers that a search leaves."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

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
        lower, upper, closed, reach = np.array(fitting.limits(self.family._kernel())).T
        return Limits(lower, upper, closed > 0, reach)

    def new_solution(self, count: int) -> Solution:
        return Solution(fitting.new_records(self.family._kernel(), count))


@dataclass(frozen=True)
class Limits:
    """The ranges of the working coordinates: see Range in cython/model.pxd."""

    lower: Floats
    upper: Floats
    closed: Flags
    reach: Floats


@dataclass(frozen=True)
class Solution:
    """One record for each sample, on the last axis: see Record in cython/fitting.pyx."""

    records: Floats

    @property
    def verdict(self) -> Floats:
        return self.records[..., 0]

    @property
    def culprit(self) -> Floats:
        return self.records[..., 1]

    @property
    def passes(self) -> Floats:
        return self.records[..., 2]

    @property
    def loglik(self) -> Floats:
        return self.records[..., 3]

    @property
    def ties(self) -> Floats:
        return self.records[..., 4]

    @property
    def both_failed(self) -> Floats:
        return self.records[..., 5]

    @property
    def centre(self) -> Floats:
        return self.records[..., 6]

    @property
    def working(self) -> Floats:
        return self.records[..., 7 : 7 + self._size]

    @property
    def covariance(self) -> Floats:
        """Of the working coordinates; 0 for those that are held or on their boundary."""
        size = self._size
        return self.records[..., 7 + size :].reshape(*self.records.shape[:-1], size, size)

    @property
    def _size(self) -> int:
        return int((self.records.shape[-1] - 7) ** 0.5)

    def __getitem__(self, index: int) -> Solution:
        return Solution(self.records[index])
