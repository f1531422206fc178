"""Estimates with intervals, and the options that choose the interval."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypedDict, get_args

import numpy as np

from bivlife._distribution.lifetime import brief
from bivlife._errors import BivlifeWarning
from bivlife._inference.quantity import Link
from bivlife._parallel import positive_integer
from bivlife._types import Floats, Seed, Values, unwrap

Method = Literal["transformed", "wald", "profile", "adjusted", "bootstrap"]
Information = Literal["observed", "expected"]
Side = Literal["two-sided", "lower", "upper"]
Resample = Literal["model", "pairs"]
# Takes each warning about an interval.
Report = Callable[[BivlifeWarning], None]


class Estimate(NamedTuple):
    """A value, its standard error, and the ends of its confidence interval."""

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


@dataclass(frozen=True)
class Request:
    """Which interval is wanted."""

    level: float = 0.95
    method: Method = "transformed"
    information: Information = "observed"
    side: Side = "two-sided"
    resample: Resample | None = None
    replicates: int = 2000
    rng: Seed = None

    def __post_init__(self) -> None:
        if not 0 < self.level < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {self.level!r}.")
        for name, choices in (("method", Method), ("information", Information), ("side", Side)):
            if (given := getattr(self, name)) not in get_args(choices):
                raise ValueError(f"{name} must be one of {get_args(choices)}, not {given!r}.")
        if self.resample not in (None, *get_args(Resample)):
            raise ValueError(f'resample must be "model" or "pairs", not {self.resample!r}.')
        if self.method != "bootstrap":
            if self.resample is not None:
                raise ValueError(f'resample needs method="bootstrap", not {self.method!r}.')
        elif positive_integer(self.replicates, "replicates") < self.fewest_replicates:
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
        from statistics import NormalDist

        return -NormalDist().inv_cdf(self.tail)

    def estimate(
        self, link: Link, value: Floats, se: Floats, lower: Floats, upper: Floats
    ) -> Estimate:
        """A one-sided interval runs to the end of the range on its other side."""
        if self.side == "lower":
            upper = np.where(np.isnan(value), np.nan, link.upper)
        elif self.side == "upper":
            lower = np.where(np.isnan(value), np.nan, link.lower)
        return Estimate(
            *(unwrap(np.array(a)) for a in np.broadcast_arrays(value, se, lower, upper))
        )


def wald(
    request: Request, link: Link, value: Floats, linked: Floats, linked_se: Floats
) -> Estimate:
    """The symmetric interval, or the one that is symmetric on the link's scale."""
    with np.errstate(invalid="ignore"):
        se = link.slope(linked) * linked_se
        if request.method == "wald":
            lower, upper = (value + sign * request.normal_quantile * se for sign in (-1, 1))
        else:
            margin = request.normal_quantile * linked_se
            ends = (link.inverse(linked + sign * margin) for sign in (-1, 1))
            lower, upper = (np.where(margin == 0, value, end) for end in ends)
    return request.estimate(link, value, se, lower, upper)
