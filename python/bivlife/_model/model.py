"""The one description of a model, which fitting and inference ask."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from bivlife import _kernels
from bivlife._kernels import fitting
from bivlife._kernels.codes import Kind
from bivlife._model.parameters import Parameter
from bivlife._types import Flags, Floats, FrozenMapping, Records, read_only

# Each parameter's value under a hypothesis, or the name of another that it equals.
Hypothesis = Mapping[str, float | str]

# One name for both components, or one for each.
Margins = str | Sequence[str]

# Each has a kernel of its name, and a class in _model/margins.
MARGINS = ("weibull", "lognormal", "loglogistic")
JOINS = ("survival", "cdf")
_WEIBULL = ("weibull", "weibull")

# Every family's model by its class name, under which fits are saved.
MODELS: dict[str, Model] = {}


@dataclass(frozen=True, eq=False)
class Model:
    """A family, with some of its parameters held at given values.

    The family's class declares the parameters. Its kernel says what their coordinates are.
    """

    family: type[Any]
    kernel_name: str
    parameters: tuple[Parameter, ...]
    fixed: Mapping[str, float]
    margins: tuple[str, str] | None = None  # None for a family with one clock.
    joins: str = "survival"

    def holding(self, values: Mapping[str, Any]) -> Model:
        """The same family with these parameters held, and no others; None leaves one free."""
        for name, value in values.items():
            if name not in self.names:
                raise ValueError(
                    f"{self.name} has no parameter {name!r}. It has {', '.join(self.names)}."
                )
            if value is not None and np.ndim(value):
                raise ValueError(f"{name} must be fixed at one number, not {value!r}.")
        given = ((p, values.get(p.name)) for p in self.parameters)
        fixed = {p.name: float(p.checked(value)) for p, value in given if value is not None}
        if not fixed:
            return _variant(self.name, self.margins, self.joins)
        return replace(self, fixed=FrozenMapping(fixed))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(model_of, **self.form), (self.family, dict(self.fixed))

    @property
    def form(self) -> dict[str, Any]:
        """The keywords `margins` and `joins` that make it, without those at their defaults."""
        form: dict[str, Any] = {}
        if self.margins is not None and self.margins != _WEIBULL:
            form["margins"] = self.margins[0] if len(set(self.margins)) == 1 else self.margins
        return form if self.joins == "survival" else form | {"joins": self.joins}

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
        return tuple(name for name in self.names if name not in self.fixed)

    def parameter(self, name: str) -> Parameter:
        return self.parameters[self.names.index(name)]

    @cached_property
    def held(self) -> Floats:
        """The working coordinate of each held parameter, and NaN for each free one."""
        values = ((p, self.fixed.get(p.name, np.nan)) for p in self.parameters)
        return read_only(np.array([p.domain.to_working(np.asarray(value)) for p, value in values]))

    @cached_property
    def free(self) -> Flags:
        return read_only(np.isnan(self.held))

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
        pairs = enumerate(self.coordinates["counterpart"].tolist())
        return {self.names[own]: self.names[other] for own, other in pairs if other < own}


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


def model_of(
    family: Any,
    fixed: Mapping[str, Any] | None = None,
    *,
    margins: Margins | None = None,
    joins: str = "survival",
) -> Model:
    """Of a family's class, or of a subclass of it."""
    plain = next(MODELS[base.__name__] for base in family.__mro__ if base.__name__ in MODELS)
    model = _variant(plain.name, _checked_margins(plain, margins), _checked_joins(plain, joins))
    return model.holding(fixed) if fixed else model
