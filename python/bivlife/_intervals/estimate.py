"""Estimates with intervals, and the options that choose the interval."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, TypedDict, get_args

import numpy as np

from bivlife._docs import documented
from bivlife._errors import BivlifeWarning
from bivlife._parallel import positive_integer
from bivlife._spelling import choice
from bivlife._text import brief, suggestion
from bivlife._types import Floats, Seed, Values, as_floats

Method = Literal["auto", "calibrated", "transformed", "wald", "profile", "adjusted", "bootstrap"]
WALD_TYPE = ("transformed", "wald")
BY_SIMULATION = ("calibrated", "bootstrap")
Information = Literal["observed", "expected", "sandwich"]
Side = Literal["two-sided", "lower", "upper"]
Resample = Literal["model", "pairs"]
_CHOICES = {
    "method": get_args(Method),
    "information": get_args(Information),
    "side": get_args(Side),
}
# Takes each warning about an interval.
Report = Callable[[BivlifeWarning], None]


@documented
class Estimate(NamedTuple):
    """A value, its standard error, and the ends of its interval, as a named tuple.

    Attributes
    ----------
    value : float or ndarray
        The estimate.
    se : float or ndarray
        Its standard error.
    lower, upper : float or ndarray
        The ends. Of a one-sided interval, the other is the end of the quantity's range.

    Examples
    --------
    {a_fit}
    >>> value, se, lower, upper = fit.series_reliability(0.3, side="lower")
    >>> round(value, 2), round(lower, 2), upper
    (0.68, 0.61, 1.0)
    """

    value: Values
    se: Values
    lower: Values
    upper: Values

    def __repr__(self) -> str:
        return f"Estimate({', '.join(f'{k}={brief(v)}' for k, v in self._asdict().items())})"


UNKNOWN = Estimate(math.nan, math.nan, math.nan, math.nan)


def estimate_columns(name: str, estimate: Estimate) -> dict[str, Values]:
    """Its four numbers under the headers that they have in a table."""
    return dict(zip((name, f"{name}_se", f"{name}_lower", f"{name}_upper"), estimate, strict=True))


@dataclass(frozen=True)
class Link:
    """An increasing map of (lower, upper) onto the whole line: a logit, a log or the identity."""

    lower: float = -np.inf
    upper: float = np.inf

    @property
    def _bounded(self) -> tuple[bool, bool]:
        return math.isfinite(self.lower), math.isfinite(self.upper)

    def __call__(self, value: Floats) -> Floats:
        above, below = self._bounded
        if not (above or below):
            return value
        value = np.clip(value, self.lower, self.upper)
        with np.errstate(divide="ignore"):
            return as_floats(
                (np.log(value - self.lower) if above else 0)
                - (np.log(self.upper - value) if below else 0)
            )

    def inverse(self, linked: Floats) -> Floats:
        above, below = self._bounded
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
        above, below = self._bounded
        with np.errstate(over="ignore"):
            if above and below:
                return as_floats((self.upper - self.lower) / (2 + 2 * np.cosh(linked)))
            return np.exp(linked if above else -linked) if above or below else np.ones_like(linked)


PROBABILITY = Link(0.0, 1.0)
POSITIVE = Link(0.0)


class Choices(TypedDict, total=False):
    """The keywords that choose the kind of interval."""

    method: Method
    information: Information
    side: Side
    resample: Resample | None


class Options(Choices, total=False):
    """The keywords that every interval takes besides `level`."""

    replicates: int
    rng: Seed
    workers: int


@lru_cache
def _upper_quantile(tail: float) -> float:
    from statistics import NormalDist

    return -NormalDist().inv_cdf(tail)


@dataclass(frozen=True)
class Request:
    """Which interval is wanted."""

    level: float = 0.95
    method: Method = "auto"
    information: Information = "observed"
    side: Side = "two-sided"
    resample: Resample | None = None
    replicates: int = 2000
    rng: Seed = None
    workers: int = 1

    @classmethod
    def of(cls, level: float, options: Options, has_data: bool) -> Request:
        """Without a method, the one that suits the other options and what the fit has kept."""
        for name in options:
            if name not in Options.__annotations__:
                known = "level", *Options.__annotations__
                raise TypeError(
                    f"Unknown keyword {name!r}. An interval takes {', '.join(known)}."
                    f"{suggestion(name, known)}"
                )
        if "method" not in options and ("information" in options or not has_data):
            options = {**options, "method": "transformed"}
        return cls(level, **options)

    def __post_init__(self) -> None:
        try:
            is_level = bool(0 < self.level < 1)
        except (TypeError, ValueError):  # Not one number, as in confint("theta").
            is_level = False
        if not is_level:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {self.level!r}.")
        for name, choices in _CHOICES.items():
            if (given := getattr(self, name)) not in choices:
                raise ValueError(f"{name} must be one of {choices}, not {given!r}.")
        if self.resample is not None and self.resample not in get_args(Resample):
            raise ValueError(f'resample must be "model" or "pairs", not {self.resample!r}.')
        if self.method != "bootstrap" and self.resample is not None:
            raise ValueError(f'resample needs method="bootstrap", not {self.method!r}.')
        if self.information == "sandwich" and self.method not in WALD_TYPE:
            raise ValueError(
                f"The ends of {choice('method', self.method)} do not rest on a standard error, so "
                f"{choice('information', 'sandwich')} would not make them robust. Leave the method "
                "out, or resample pairs with the bootstrap."
            )
        if self.method not in BY_SIMULATION:
            return
        if positive_integer(self.replicates, "replicates") < self.fewest_replicates:
            raise ValueError(
                f"replicates must be at least {self.fewest_replicates:,} at level {self.level:g}, "
                f"not {self.replicates}."
            )

    @property
    def tail(self) -> float:
        """The chance that one end misses."""
        return (1 - self.level) / 2 if self.side == "two-sided" else 1 - self.level

    @property
    def fewest_replicates(self) -> int:
        """With fewer, even the most extreme replicate is not far enough out."""
        return max(math.ceil(1 / min(self.tail, 1 - self.tail) - 1.001), 2)

    @property
    def normal_quantile(self) -> float:
        return _upper_quantile(self.tail)

    def estimate(
        self, link: Link, value: Floats, se: Floats, lower: Floats, upper: Floats
    ) -> Estimate:
        """A one-sided interval runs to the end of the range on its other side."""
        if self.side == "lower":
            upper = np.where(np.isnan(value), np.nan, link.upper)
        elif self.side == "upper":
            lower = np.where(np.isnan(value), np.nan, link.lower)
        parts = np.asarray(value), np.asarray(se), np.asarray(lower), np.asarray(upper)
        if not any(part.ndim for part in parts):
            return Estimate(*map(float, parts))
        return Estimate(*map(np.array, np.broadcast_arrays(*parts)))
