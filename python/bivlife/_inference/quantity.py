"""A function of the distribution, with the scale on which its estimate is nearly normal."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from bivlife._distribution.base import Distribution
from bivlife._distribution.lifetime import as_floats
from bivlife._fitting.problem import Problem
from bivlife._types import Floats

Function = Callable[[Any], Any]


@dataclass(frozen=True)
class Link:
    """An increasing map of (lower, upper) onto the whole line: a logit, a log or the identity."""

    lower: float = -np.inf
    upper: float = np.inf

    def __call__(self, value: Floats) -> Floats:
        above, below = np.isfinite([self.lower, self.upper])
        if not (above or below):
            return value
        value = np.clip(value, self.lower, self.upper)
        with np.errstate(divide="ignore"):
            return as_floats(
                (np.log(value - self.lower) if above else 0)
                - (np.log(self.upper - value) if below else 0)
            )

    def inverse(self, linked: Floats) -> Floats:
        above, below = np.isfinite([self.lower, self.upper])
        with np.errstate(over="ignore"):
            if above and below:
                return as_floats(self.lower + (self.upper - self.lower) / (1 + np.exp(-linked)))
            if above or below:
                return as_floats(
                    self.lower + np.exp(linked) if above else self.upper - np.exp(-linked)
                )
        return linked

    def slope(self, linked: Floats) -> Floats:
        """The derivative of `inverse`."""
        above, below = np.isfinite([self.lower, self.upper])
        with np.errstate(over="ignore"):
            if above and below:
                return as_floats((self.upper - self.lower) / (2 + 2 * np.cosh(linked)))
            return np.exp(linked if above else -linked) if above or below else np.ones_like(linked)


PROBABILITY = Link(0.0, 1.0)
POSITIVE = Link(0.0)


@dataclass(frozen=True)
class Quantity:
    """`linked` gives link(function) directly, where that keeps digits that the value has lost.

    Both take the distribution and then `arguments`, such as times, and work element by element.
    """

    function: Callable[..., Any]
    link: Link
    linked: Callable[..., Any] | None = None
    parameter: str | None = None  # Its name, if it is one.
    arguments: tuple[Floats, ...] = ()

    def value(self, distribution: Distribution) -> Floats:
        return as_floats(self.function(distribution, *self.arguments))

    def on_link(self, distribution: Distribution) -> Floats:
        if self.linked is not None:
            return as_floats(self.linked(distribution, *self.arguments))
        return self.link(self.value(distribution))


def parameter_quantity(family: type[Distribution], name: str) -> Quantity:
    domain = getattr(family, name).domain
    return Quantity(attrgetter(name), Link(domain.lower, domain.upper), parameter=name)


def _probes(distribution: Distribution) -> Iterator[Distribution]:
    """Members of the family far from `distribution`, in each parameter and in the unit of time."""
    limits, centre = Problem(type(distribution), {}).limits, distribution._centre
    # A rate of 0 would be 0 in every unit of time.
    working = np.where(limits.closed & (distribution._working == 0), 0.1, distribution._working)
    for shift in (-40, 40):
        yield distribution._at(working, centre + shift)
    for index, closed in enumerate(limits.closed):
        at = working[..., index]
        # To either side of the estimate, and of the coordinate's own neutral value.
        ends = (np.minimum(at, 0) - 2, np.maximum(at, 0) + 2)
        for moved in (at / 100, 3 * at + 3) if closed else ends:
            probe = working.copy()
            probe[..., index] = np.clip(moved, limits.lower[index], limits.upper[index])
            yield distribution._at(probe, centre)


def require_function(function: object, name: str) -> None:
    if not callable(function):
        raise TypeError(
            f"{name} must be a function of the distribution, such as lambda d: d.series.mean(), "
            f"not {function!r}."
        )


def require_elementwise(function: Function, batch: Distribution, name: str) -> None:
    """Refuse a function that mixes the samples of a batch, as a mean over its arrays would."""
    fitted = np.flatnonzero(np.isfinite(batch._working).all(axis=-1))
    whole = as_floats(function(batch))
    noise = 1e-9 * np.abs(whole).max(where=np.isfinite(whole), initial=0)
    for index in fitted[[0, -1]] if len(fitted) else ():
        one = slice(index, index + 1)
        alone = as_floats(function(batch._at(batch._working[one], batch._centre[one])))
        together, apart, _ = np.broadcast_arrays(whole, alone, batch._centre)
        if not np.allclose(together[..., index], apart[..., index], 1e-6, noise, equal_nan=True):
            raise ValueError(
                f"{name} mixes the samples. It gets arrays of parameters, one entry a sample, and "
                "must keep that last axis: write (a + b) / 2, or give mean and sum an axis."
            )


def discover_link(function: Function, distribution: Distribution) -> Link:
    """The narrowest usual range that holds `function` at widely different distributions."""
    seen = [as_floats(function(distribution)).ravel()]
    for probe in _probes(distribution):
        with suppress(ArithmeticError, ValueError), np.errstate(all="ignore"):
            seen.append(as_floats(function(probe)).ravel())
    values = np.concatenate(seen)
    least, most = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    usual = (PROBABILITY, POSITIVE, Link(upper=0.0), Link(-1.0, 1.0), Link())
    return next(link for link in usual if least >= link.lower and most <= link.upper * (1 + 1e-9))
