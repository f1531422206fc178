"""A model whose scales, rates or dependence differ by row, through the terms of a design."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bivlife._data.covariates import Covariates
from bivlife._data.pairs import Pairs
from bivlife._kernels.codes import Channel, DependenceLink, Kind
from bivlife._model.model import Hypothesis, Model, Shared
from bivlife._model.parameters import WHOLE_LINE, Parameter
from bivlife._spelling import terms_option
from bivlife._terms import Design, Terms
from bivlife._types import Flags, Floats, FrozenMapping, Indices, Records, read_only

_CHANNELS = {
    "both": Channel.ON_BOTH,
    "x": Channel.ON_X,
    "y": Channel.ON_Y,
    "dependence": Channel.ON_DEPENDENCE,
}


class Structure(NamedTuple):
    """For the kernels: see Design in cython/core/design.pxd."""

    kernel: object
    held: Floats
    leaders: Indices
    channels: Indices
    coefficients: Indices
    places: Indices
    run_ends: Indices
    centred: Indices
    acts: Indices
    link: DependenceLink


def require_channels(base: Model, terms: Terms) -> None:
    """Refuse terms that would act on nothing."""
    for argument in terms.written:
        acted_on = reach_of(base)[_CHANNELS[argument]]
        if argument == "dependence" and not acted_on.any():
            raise ValueError(
                f"{base.name} has no dependence for {terms_option(argument)} to act on. Leave it "
                "out, or choose another family."
            )
        if not acted_on.any():
            raise ValueError(
                f"In {base.name} the two components are alike, so {terms_option(argument)} has "
                f"nothing of its own to act on. Use {terms_option('both')}, or Freund's model."
            )
        if _absent(base, base.held)[acted_on].all():
            name = base.names[acted_on.argmax()]
            raise ValueError(
                f"{name} is fixed at {base.fixed[name]:g}, where no term of "
                f"{terms_option(argument)} can move it. Leave it free, or leave those terms out."
            )


def reach_of(base: Model) -> Flags:
    """For each channel, the coordinates that it acts on."""
    timed, own = base.scales | base.rates, np.arange(len(base.names))
    other = base.coordinates["counterpart"]
    dependence = [name in base.independence for name in base.names]
    return np.array([timed, timed & (other > own), timed & (other < own), dependence])


def _absent(base: Model, held: Floats) -> Flags:
    """The coordinates that are held at 0, which no factor changes."""
    return np.asarray(base.closed & (held == 0))


@dataclass(frozen=True, eq=False, kw_only=True)
class RegressionModel(Model):
    """Its parameters are those of `base` where every term is 0, and then the coefficients."""

    base: Model
    design: Design

    @classmethod
    def of(cls, base: Model, design: Design, fixed: Mapping[str, Any]) -> RegressionModel:
        """`fixed` holds coefficients."""
        coefficients = {name: Parameter(WHOLE_LINE, name) for name in design.names}
        for name, value in fixed.items():
            if name not in coefficients:
                raise ValueError(
                    f"There is no coefficient {name!r} to fix. There are {', '.join(coefficients)}."
                )
            if np.ndim(value):
                raise ValueError(f"{name} must be fixed at one number, not {value!r}.")
        held = {n: float(p.checked(fixed[n])) for n, p in coefficients.items() if n in fixed}
        parameters = *base.parameters, *coefficients.values()
        family = base.family, base.kernel_name, parameters, FrozenMapping({**base.fixed, **held})
        return cls(*family, base.margins, base.joins, base.shared, base=base, design=design)

    def holding(self, values: Mapping[str, Any], shared: Shared = None) -> RegressionModel:
        own = {name: values[name] for name in self.design.names if name in values}
        rest = {name: value for name, value in values.items() if name not in own}
        return self.of(self.base.holding(rest, shared), self.design, own)

    def __reduce__(self) -> tuple[Any, ...]:
        return RegressionModel.of, (self.base, self.design, self.held_coefficients)

    @property
    def held_coefficients(self) -> dict[str, float]:
        return {name: self.fixed[name] for name in self.design.names if name in self.fixed}

    @cached_property
    def coordinates(self) -> Records:
        """A coefficient's range and reach are only nominal: a sample's columns set them."""
        own = [
            (Kind.COEFFICIENT, -np.inf, np.inf, False, 5, index)
            for index in range(len(self.base.names), len(self.names))
        ]
        family = self.base.coordinates
        return read_only(np.concatenate([family, np.array(own, family.dtype)], dtype=family.dtype))

    @property
    def independence(self) -> Hypothesis:
        return {**self.base.independence, **dict.fromkeys(self.terms_of("dependence"), 0.0)}

    @cached_property
    def evenly_matched(self) -> bool:
        return self.base.evenly_matched and not {"x", "y"} & {c for c, _ in self.design.columns}

    def terms_of(self, argument: str) -> list[str]:
        """The names of its coefficients."""
        return [name for name in self.design.names if name.partition(":")[0] == argument]

    @cached_property
    def reach(self) -> Flags:
        """For each column, the coordinates of `base` that it acts on."""
        channels = [_CHANNELS[column.channel] for column in self.design.columns]
        return read_only(reach_of(self.base)[channels])

    @cached_property
    def coefficient_reach(self) -> Flags:
        """The same for each coefficient."""
        return read_only(self.owners.T @ self.reach > 0)

    @cached_property
    def owners(self) -> Floats:
        """A row for each column, with 1 at its coefficient: a product with it sums the columns."""
        own = [column.coefficient for column in self.design.columns]
        return read_only(np.eye(len(self.design.names))[own])

    @cached_property
    def structure(self) -> Structure:
        return self.constrained(self.held, self.leaders)

    def constrained(self, held: Floats, leaders: Indices) -> Structure:
        """With these in place of the model's own."""
        base, columns, reach = self.base, self.design.columns, self.coefficient_reach
        own, ties = held[: len(base.names)], leaders[: len(base.names)]
        # A change of origin moves intercepts, which must then be free, and keep their ties.
        pinned = ~np.isnan(own) & ~_absent(base, own)
        centred = ~(reach & pinned).any(axis=1) & (reach == reach[:, ties]).all(axis=1)
        links = [p.domain.link for p in base.parameters if p.independent is not None]
        channels = np.array([_CHANNELS[column.channel] for column in columns], np.intp)
        places = self._places(centred)
        breaks = (np.diff(channels) != 0) | (np.diff(places) != 1)
        ends = 1 + np.flatnonzero(np.append(breaks, True))
        return Structure(
            *(self.kernel, np.ascontiguousarray(held), leaders),
            channels,
            np.array([column.coefficient for column in columns], np.intp),
            places,
            ends[np.searchsorted(ends, np.arange(len(columns)), "right")],
            centred.astype(np.intp),
            np.asarray((1 << np.arange(len(_CHANNELS))) @ reach_of(base), np.intp),
            links[0] if links else DependenceLink.IDENTITY,
        )

    def _places(self, centred: Flags) -> Indices:
        """Columns whose standardised values are equal too are kept once."""
        owners = [column.coefficient for column in self.design.columns]
        places: dict[Hashable, int] = {}
        frames = [(own,) if owners.count(own) > 1 else centred[own] for own in owners]
        keys = zip(self.design.recipes, frames, strict=True)
        return np.array([places.setdefault(key, len(places)) for key in keys], np.intp)

    def arrays(self, rows: Pairs) -> list[Floats]:
        """The design's columns for one-dimensional `rows`."""
        return [np.ascontiguousarray(each) for each in self.design.arrays(rows.covariates)]

    def conditions(self, covariates: Covariates) -> Floats:
        """The values of the columns on a last axis, after one for the rows."""
        return np.swapaxes(self.design.matrix(covariates), -2, -1)

    def unit_change(self, name: str) -> Floats:
        """Conditions whose effect is this coefficient."""
        owners = [column.coefficient for column in self.design.columns]
        return np.eye(1, len(owners), owners.index(self.design.names.index(name))).ravel()


def free_coefficients(model: Model) -> list[str]:
    names = model.design.names if isinstance(model, RegressionModel) else ()
    return [name for name in names if name not in model.fixed]
