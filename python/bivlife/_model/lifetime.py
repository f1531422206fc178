"""The law of one time: a margin, a system's life, or one component's given the other's."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from bivlife._docs import documented
from bivlife._kernels.codes import Life, Topic
from bivlife._model.points import Points, Question
from bivlife._text import brief
from bivlife._types import Floats, Immutable, Values, as_floats, unwrap


class Lifetime(Immutable, ABC):
    """The law of one time T: a margin, a system's life, or one component's given the other's.

    A `Distribution` gives these. Arguments broadcast against its parameters, and scalars give a
    float.

    Examples
    --------
    >>> import bivlife as bl
    >>> life = bl.Clayton(2, 100, 2, 100, theta=1).parallel
    >>> round(life.sf(50), 4), round(life.mean(), 1)
    (0.9199, 105.8)
    """

    @abstractmethod
    def _ask(self, topic: Topic, argument: Floats, tail: int = 0) -> Floats:
        """The answer's logarithm. Of SURVIVAL, `tail` 1 is the chance and -1 its complement."""

    @documented
    def logsf(self, t: ArrayLike) -> Values:
        """The log of the reliability, which stays right where `sf` underflows.

        Parameters
        ----------
        {times}

        Returns
        -------
        float or ndarray
            log P(T > t).

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Independent(1, 1, 1, 1).series.logsf(1000), 6)
        -2000.0
        """
        return unwrap(self._ask(Topic.SURVIVAL, as_floats(t), 1))

    @documented
    def sf(self, t: ArrayLike) -> Values:
        """The reliability, or survival function.

        Parameters
        ----------
        {times}

        Returns
        -------
        float or ndarray
            P(T > t).

        Examples
        --------
        >>> import bivlife as bl
        >>> bl.Independent(1, 1, 1, 1).parallel.sf([1, 2]).round(4)
        array([0.6004, 0.2524])
        """
        return unwrap(np.exp(self.logsf(t)))

    @documented
    def logcdf(self, t: ArrayLike) -> Values:
        """The log of the chance of failure, which stays right where `cdf` underflows.

        Parameters
        ----------
        {times}

        Returns
        -------
        float or ndarray
            log P(T <= t).

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Independent(2, 1, 2, 1).marginal_x.logcdf(1e-200), 2)
        -921.03
        """
        return unwrap(self._ask(Topic.SURVIVAL, as_floats(t), -1))

    @documented
    def cdf(self, t: ArrayLike) -> Values:
        """The chance of failure by `t`.

        Parameters
        ----------
        {times}

        Returns
        -------
        float or ndarray
            P(T <= t).

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Independent(2, 100, 2, 100).marginal_x.cdf(100), 3)
        0.632
        """
        return unwrap(np.exp(self.logcdf(t)))

    @documented
    def logpdf(self, t: ArrayLike) -> Values:
        """The log of `pdf`.

        Parameters
        ----------
        {times}

        Returns
        -------
        float or ndarray
            The log density at `t`.

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Independent(1, 1, 1, 1).marginal_x.logpdf(3), 6)
        -3.0
        """
        return unwrap(self._ask(Topic.DENSITY, as_floats(t)))

    @documented
    def pdf(self, t: ArrayLike) -> Values:
        """The density; exactly at an atom, the atom's probability.

        Parameters
        ----------
        {times}

        Returns
        -------
        float or ndarray
            The density at `t`, per unit of time.

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Independent(1, 1, 1, 1).series.pdf(1), 4)
        0.2707
        """
        return unwrap(np.exp(self.logpdf(t)))

    @documented
    def hazard(self, t: ArrayLike) -> Values:
        """The rate of failure of what still works at `t`.

        Parameters
        ----------
        {times}

        Returns
        -------
        float or ndarray
            The density over the reliability.

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.MarshallOlkin(1, 2, 1).series.hazard(0.5), 6)
        4.0
        """
        with np.errstate(invalid="ignore", over="ignore"):
            return unwrap(np.exp(self._ask(Topic.HAZARD, as_floats(t))))

    def ppf(self, q: ArrayLike) -> Values:
        """The time by which the share `q` has failed; `ppf(0.1)` is the B10 life.

        Parameters
        ----------
        q : array_like
            Shares, from 0 to 1.

        Returns
        -------
        float or ndarray
            The quantiles: the inverse of `cdf`.

        Examples
        --------
        >>> import bivlife as bl
        >>> bl.Clayton(2, 100, 2, 100, theta=1).parallel.ppf([0.1, 0.5]).round(1)
        array([ 53.6, 101.1])
        """
        q = as_floats(q)
        if np.any((q < 0) | (q > 1)):
            raise ValueError("q must lie in [0, 1]; for the B10 life it is 0.1.")
        with np.errstate(divide="ignore", over="ignore"):
            return unwrap(np.exp(self._ask(Topic.QUANTILE, q)))

    def mean(self) -> Values:
        """The expected life.

        Returns
        -------
        float or ndarray
            E[T]; `inf` if it does not exist.

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Independent(1, 1, 1, 1).parallel.mean(), 6)
        1.5
        """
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
