"""The law of one time: a margin, a system's life, or one component's given the other's."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from bivlife._kernels.codes import Life, Topic
from bivlife._model.points import Points, Question
from bivlife._text import brief
from bivlife._types import Floats, Immutable, Values, as_floats, unwrap


class Lifetime(Immutable, ABC):
    """The law of one time: a margin, a system's life, or one component's given the other's.

    Arguments broadcast against the parameters.
    """

    @abstractmethod
    def _ask(self, topic: Topic, argument: Floats, tail: int = 0) -> Floats:
        """The answer's logarithm. Of SURVIVAL, `tail` 1 is the chance and -1 its complement."""

    def logsf(self, t: ArrayLike) -> Values:
        """log P(T > t)."""
        return unwrap(self._ask(Topic.SURVIVAL, as_floats(t), 1))

    def sf(self, t: ArrayLike) -> Values:
        """The reliability P(T > t)."""
        return unwrap(np.exp(self.logsf(t)))

    def logcdf(self, t: ArrayLike) -> Values:
        """log P(T <= t)."""
        return unwrap(self._ask(Topic.SURVIVAL, as_floats(t), -1))

    def cdf(self, t: ArrayLike) -> Values:
        """P(T <= t)."""
        return unwrap(np.exp(self.logcdf(t)))

    def logpdf(self, t: ArrayLike) -> Values:
        """The log of `pdf`."""
        return unwrap(self._ask(Topic.DENSITY, as_floats(t)))

    def pdf(self, t: ArrayLike) -> Values:
        """The density; exactly at an atom, the atom's probability."""
        return unwrap(np.exp(self.logpdf(t)))

    def hazard(self, t: ArrayLike) -> Values:
        """The density over the reliability."""
        with np.errstate(invalid="ignore", over="ignore"):
            return unwrap(np.exp(self._ask(Topic.HAZARD, as_floats(t))))

    def ppf(self, q: ArrayLike) -> Values:
        """The time by which the share `q` has failed; `ppf(0.1)` is the B10 life."""
        q = as_floats(q)
        if np.any((q < 0) | (q > 1)):
            raise ValueError("q must lie in [0, 1]; for the B10 life it is 0.1.")
        with np.errstate(divide="ignore", over="ignore"):
            return unwrap(np.exp(self._ask(Topic.QUANTILE, q)))

    def mean(self) -> Values:
        """The expected life."""
        with np.errstate(over="ignore"):
            return unwrap(np.exp(self._ask(Topic.MEAN, np.ones(()))))


class Derived(Lifetime):
    """A time that the kernels derive from the joint law. `name` is the attribute that gave it.

    They may be `asked` about other points with the same law of this time.
    """

    _joint: Points
    _name: str
    _life: Life
    _asked: Points
    _given: tuple[Floats, ...]  # The other component's time of failure, or nothing.

    def __init__(
        self, joint: Points, name: str, life: Life, *given: ArrayLike, asked: Points | None = None
    ) -> None:
        times = tuple(map(as_floats, given))
        if any(np.any((time < 0) | np.isinf(time)) for time in times):
            raise ValueError(f"{name} needs a finite failure time, 0 or more, not {given[0]!r}.")
        self._set(_joint=joint, _name=name, _life=life, _asked=asked or joint)
        # The limit at 0 stands for the law there.
        self._set(_given=tuple(np.array(np.maximum(time, 1e-300)) for time in times))

    def _ask(self, topic: Topic, argument: Floats, tail: int = 0) -> Floats:
        return self._asked.ask(Question(topic, self._life), argument, *self._given, tail=tail)

    def ppf(self, q: ArrayLike) -> Values:
        t = super().ppf(q)
        for atom in self._given:
            t = np.where(np.abs(t - atom) < 1e-12 * atom, atom, t)
        return unwrap(t)

    def __repr__(self) -> str:
        given = "".join(f"({brief(unwrap(time))})" for time in self._given)
        return f"{self._joint.distribution!r}.{self._name}{given}"
