"""The one description of a model, which fitting and inference ask."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from bivlife import _kernels
from bivlife._kernels import fitting
from bivlife._kernels.codes import Kind
from bivlife._model.parameters import Parameter
from bivlife._types import Flags, Floats, FrozenMapping, Indices, Records, read_only

# Each parameter's value under a hypothesis, or the name of another that it equals.
Hypothesis = Mapping[str, float | str]

# One name for both components, or one for each.
Margins = str | Sequence[str]
# One of SHAREABLE, both, or neither.
Shared = str | Collection[str] | None

# Each has a kernel of its name, and a class in _model/margins.
MARGINS = ("weibull", "lognormal", "loglogistic")
JOINS = ("survival", "cdf")
SHAREABLE = ("shape", "scale")
_WEIBULL = ("weibull", "weibull")

# Every family's model by its class name, under which fits are saved.
MODELS: dict[str, Model] = {}


@dataclass(frozen=True, eq=False)
class Model:
    """A family, with some of its parameters held at given values or shared by X and Y.

    The family's class declares the parameters. Its kernel says what their coordinates are.
    """

    family: type[Any]
    kernel_name: str
    parameters: tuple[Parameter, ...]
    fixed: Mapping[str, float]
    margins: tuple[str, str] | None = None  # None for a family with one clock.
    joins: str = "survival"
    shared: tuple[str, ...] = ()

    def holding(self, values: Mapping[str, Any], shared: Shared = None) -> Model:
        """The same law with these parameters held and these shared, and no other constraint.

        A value of None leaves its parameter free. To hold one of a shared pair holds both.
        """
        for name, value in values.items():
            if name not in self.names:
                raise ValueError(
                    f"{self.name} has no parameter {name!r}. It has {', '.join(self.names)}."
                )
            if value is not None and np.ndim(value):
                raise ValueError(f"{name} must be fixed at one number, not {value!r}.")
        given = ((p, values.get(p.name)) for p in self.parameters)
        fixed = {p.name: float(p.checked(value)) for p, value in given if value is not None}
        kinds = tuple(kind for kind in _checked_shared(shared) if self._pairs([kind]))
        for pair in self._pairs(kinds).items():
            if len(common := {fixed[name] for name in pair if name in fixed}) > 1:
                raise ValueError(
                    f"{pair[1]} and {pair[0]} are shared, but fixed at different values. Fix one, "
                    "or do not share them."
                )
            fixed |= {name: value for name in pair for value in common}
        if not (fixed or kinds):
            return _variant(self.name, self.margins, self.joins)
        in_order = FrozenMapping({name: fixed[name] for name in self.names if name in fixed})
        return replace(self, fixed=in_order, shared=kinds)

    def _pairs(self, kinds: Collection[str]) -> dict[str, str]:
        """Y's parameters of these kinds, each with that of X. A rate counts as a scale."""
        return {
            self.names[own]: self.names[other]
            for own, other in enumerate(self.coordinates["counterpart"].tolist() if kinds else ())
            if other < own and ("shape" if self.of_kind(Kind.LOG_SHAPE)[own] else "scale") in kinds
        }

    @cached_property
    def ties(self) -> Mapping[str, str]:
        """Each parameter that follows another, with that leader. Neither is held."""
        return {n: leader for n, leader in self._pairs(self.shared).items() if n not in self.fixed}

    @cached_property
    def leaders(self) -> Indices:
        """The coordinate that each one equals, usually itself."""
        found = [self.names.index(self.ties.get(name, name)) for name in self.names]
        return read_only(np.array(found, np.intp))

    def folded(self, slopes: Floats) -> Floats:
        """Derivatives on the last axis, with each follower's moved to its leader."""
        slopes = slopes.copy()
        for follower in map(self.names.index, self.ties):
            with np.errstate(invalid="ignore"):
                slopes[..., self.leaders[follower]] += slopes[..., follower]
            slopes[..., follower] = 0
        return slopes

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(model_of, shared=self.shared, **self.form), (self.family, dict(self.fixed))

    @property
    def form(self) -> dict[str, Any]:
        """The keywords `margins` and `joins` that make it, without those at their defaults."""
        form: dict[str, Any] = {}
        if self.margins is not None and self.margins != _WEIBULL:
            form["margins"] = self.margins[0] if len(set(self.margins)) == 1 else self.margins
        return form if self.joins == "survival" else form | {"joins": self.joins}

    def has_law_of(self, other: Model) -> bool:
        """Whether their parameters mean the same, whichever of them are held or shared."""
        return self.family is other.family and self.form == other.form

    def mirrored(self) -> Model:
        """With the laws of X and Y exchanged."""
        if self.margins is None or self.margins[0] == self.margins[1]:
            return self
        return _variant(self.name, self.margins[::-1], self.joins)

    @property
    def name(self) -> str:
        return self.family.__name__

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def free_names(self) -> tuple[str, ...]:
        return tuple(name for name in self.names if name not in {*self.fixed, *self.ties})

    def parameter(self, name: str) -> Parameter:
        return self.parameters[self.names.index(name)]

    @cached_property
    def held(self) -> Floats:
        """The working coordinate of each held parameter, and NaN for each other one."""
        values = ((p, self.fixed.get(p.name, np.nan)) for p in self.parameters)
        return read_only(np.array([p.domain.to_working(np.asarray(value)) for p, value in values]))

    @cached_property
    def free(self) -> Flags:
        return read_only(np.isin(self.names, self.free_names))

    @cached_property
    def kernel(self) -> object:
        native = self.family._native_margin
        if self.margins is None or (native == "weibull" and not self.form):
            return _kernels.family(self.kernel_name)
        return _kernels.join(self.kernel_name, native, self.margins, self.joins == "cdf")

    @cached_property
    def coordinates(self) -> Records:
        """Their `kind`, `lower`, `upper`, `closed`, `reach` and `counterpart`."""
        return read_only(fitting.describe(self.kernel)[0])

    @cached_property
    def joint_failures(self) -> bool:
        """Whether both components can fail at once."""
        return fitting.describe(self.kernel)[1]

    @cached_property
    def closed(self) -> Flags:
        """The coordinates that can be at the start of their range, which is 0."""
        return read_only(self.coordinates["closed"].astype(bool))

    @cached_property
    def rates(self) -> Flags:
        return read_only(self.of_kind(Kind.PLAIN_RATE) | self.of_kind(Kind.LOG_RATE))

    @cached_property
    def scales(self) -> Flags:
        return read_only(self.of_kind(Kind.LOG_SCALE))

    @cached_property
    def clock(self) -> int | None:
        """The number of the shape on which the rates' unit depends, if there are rates."""
        return int(self.of_kind(Kind.LOG_SHAPE).argmax()) if self.rates.any() else None

    def of_kind(self, kind: Kind) -> Flags:
        return np.asarray(self.coordinates["kind"] == kind)

    @property
    def independence(self) -> Hypothesis:
        return {p.name: p.independent for p in self.parameters if p.independent is not None}

    @property
    def symmetry(self) -> Hypothesis:
        return self._pairs(SHAREABLE)

    def equates(self, name: str, other: str) -> bool:
        """Whether it ties Y's parameter `name` to X's `other`, or holds both at one value."""
        return name in self.ties or self.fixed.get(name, name) == self.fixed.get(other, other)

    @cached_property
    def evenly_matched(self) -> bool:
        """Whether P(X < Y) is 1/2 throughout, so that its computed slopes are rounding alone."""
        return bool(self.family._evenly_matched(self))


@cache
def _variant(name: str, margins: tuple[str, str] | None, joins: str) -> Model:
    plain = MODELS[name]
    if (margins, joins) == (plain.margins, plain.joins):
        return plain
    return replace(plain, margins=margins, joins=joins)


def _checked_margins(plain: Model, margins: Margins | None) -> tuple[str, str] | None:
    if margins is None:
        return plain.margins
    given = tuple(margins) if isinstance(margins, list | tuple) else (margins, margins)
    if len(given) != 2 or not all(isinstance(name, str) and name in MARGINS for name in given):
        raise ValueError(
            f"margins must be one of {', '.join(map(repr, MARGINS))}, or a pair of them for X and "
            f"Y; not {margins!r}."
        )
    if plain.margins is not None:
        return str(given[0]), str(given[1])
    if given != _WEIBULL:
        raise ValueError(
            f"{plain.name} runs on one Weibull clock, and has no margins to choose. For "
            f"{margins!r} margins use a copula, such as Clayton or Gaussian."
        )
    return None


def _checked_joins(plain: Model, joins: str) -> str:
    if not (isinstance(joins, str) and joins in JOINS):
        raise ValueError(f"joins must be 'survival' or 'cdf', not {joins!r}.")
    if joins == "cdf" and not plain.family._reversible:
        able = ", ".join(name for name, model in MODELS.items() if model.family._reversible)
        raise ValueError(f"joins='cdf' is for {able}. Leave it out for {plain.name}.")
    return str(joins)


def _checked_shared(shared: Shared) -> list[str]:
    if shared is None:
        return []
    listed = list(shared) if isinstance(shared, list | tuple | set | frozenset) else [shared]
    if not all(isinstance(kind, str) and kind in SHAREABLE for kind in listed):
        raise ValueError(f'shared must be "shape", "scale" or both in a tuple, not {shared!r}.')
    return [kind for kind in SHAREABLE if kind in listed]


def model_of(
    family: Any,
    fixed: Mapping[str, Any] | None = None,
    *,
    margins: Margins | None = None,
    joins: str = "survival",
    shared: Shared = None,
) -> Model:
    """Of a family's class, or of a subclass of it."""
    plain = next(MODELS[base.__name__] for base in family.__mro__ if base.__name__ in MODELS)
    model = _variant(plain.name, _checked_margins(plain, margins), _checked_joins(plain, joins))
    return model if not fixed and shared is None else model.holding(fixed or {}, shared)
