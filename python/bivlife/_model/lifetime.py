"""The law of one time: a margin, a system's life, or one component's given the other's."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from bivlife._kernels.codes import Life, Topic
from bivlife._model.points import Points, Question
from bivlife._text import brief
from bivlife._types import Floats, Immutable, Values, as_floats, unwrap


def log_complement(log_p: Floats) -> Floats:
    """log(1 - p)."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(log_p > -0.7, np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


class Lifetime(Immutable, ABC):
    """The law of one time: a margin, a system's life, or one component's given the other's.

    Arguments broadcast against the parameters.
    """

    @abstractmethod
    def _logsf(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _logcdf(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _log_hazard(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _ppf(self, q: Floats) -> Floats: ...

    @abstractmethod
    def mean(self) -> Values:
        """The expected life."""

    @abstractmethod
    def _logpdf(self, t: Floats) -> Floats: ...

    def logsf(self, t: ArrayLike) -> Values:
        """log P(T > t)."""
        return unwrap(self._logsf(as_floats(t)))

    def sf(self, t: ArrayLike) -> Values:
        """The reliability P(T > t)."""
        return unwrap(np.exp(self.logsf(t)))

    def logcdf(self, t: ArrayLike) -> Values:
        """log P(T <= t)."""
        return unwrap(self._logcdf(as_floats(t)))

    def cdf(self, t: ArrayLike) -> Values:
        """P(T <= t)."""
        return unwrap(np.exp(self.logcdf(t)))

    def logpdf(self, t: ArrayLike) -> Values:
        """The log of `pdf`."""
        return unwrap(self._logpdf(as_floats(t)))

    def pdf(self, t: ArrayLike) -> Values:
        """The density; exactly at an atom, the atom's probability."""
        return unwrap(np.exp(self.logpdf(t)))

    def hazard(self, t: ArrayLike) -> Values:
        """The density over the reliability."""
        with np.errstate(invalid="ignore", over="ignore"):
            return unwrap(np.exp(self._log_hazard(as_floats(t))))

    def ppf(self, q: ArrayLike) -> Values:
        """The time by which the share `q` has failed; `ppf(0.1)` is the B10 life."""
        q = as_floats(q)
        if np.any((q < 0) | (q > 1)):
            raise ValueError("q must lie in [0, 1]; for the B10 life it is 0.1.")
        with np.errstate(divide="ignore", over="ignore"):
            return unwrap(self._ppf(q))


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

    def _logsf(self, t: Floats) -> Floats:
        return self._ask(Topic.SURVIVAL, t, 1)

    def _logcdf(self, t: Floats) -> Floats:
        return self._ask(Topic.SURVIVAL, t, -1)

    def _logpdf(self, t: Floats) -> Floats:
        return self._ask(Topic.DENSITY, t)

    def _log_hazard(self, t: Floats) -> Floats:
        return self._ask(Topic.HAZARD, t)

    def _ppf(self, q: Floats) -> Floats:
        t = np.exp(self._ask(Topic.QUANTILE, q))
        for atom in self._given:
            t = np.where(np.abs(t / atom - 1) < 1e-12, atom, t)
        return t

    def mean(self) -> Values:
        with np.errstate(over="ignore"):
            return unwrap(np.exp(self._ask(Topic.MEAN, np.ones(()))))

    def __repr__(self) -> str:
        given = "".join(f"({brief(unwrap(time))})" for time in self._given)
        return f"{self._joint.distribution!r}.{self._name}{given}"


class Weibull(Lifetime):
    """P(T > t) = exp(-(t / scale)^shape)."""

    shape: Values
    _log_scale: Floats

    def __init__(self, shape: Values, log_scale: Floats) -> None:
        self._set(shape=shape, _log_scale=np.array(log_scale))

    @property
    def scale(self) -> Values:
        return unwrap(np.exp(self._log_scale))

    def _log_ratio(self, t: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(np.maximum(t, 0)) - self._log_scale

    def _logsf(self, t: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return as_floats(-np.exp(self.shape * self._log_ratio(t)))

    def _logcdf(self, t: Floats) -> Floats:
        z = self.shape * self._log_ratio(t)
        return np.where(z < -40, z, log_complement(self._logsf(t)))

    def _log_hazard(self, t: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            growth = (self.shape - 1) * self._log_ratio(t)
        growth = np.where((self.shape == 1) & ~np.isnan(t), 0, growth)
        never = (t < 0) | np.isposinf(self._log_scale)
        return np.where(
            never, -np.inf, np.log(self.shape) + growth - np.where(never, 0, self._log_scale)
        )

    def _logpdf(self, t: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return np.where(np.isposinf(t), -np.inf, self._log_hazard(t) + self._logsf(t))

    def _ppf(self, q: Floats) -> Floats:
        return as_floats(np.exp(self._log_scale + np.log(-np.log1p(-q)) / self.shape))

    def mean(self) -> Values:
        from scipy.special import gammaln

        return unwrap(np.exp(self._log_scale + gammaln(1 + 1 / self.shape)))

    def __repr__(self) -> str:
        return f"Weibull(shape={brief(self.shape)}, scale={brief(self.scale)})"
