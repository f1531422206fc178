"""A regression at values of its unknowns, and the family's points that follow under conditions."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bivlife._data.pairs import Pairs
from bivlife._kernels import in_service
from bivlife._kernels.codes import Topic
from bivlife._kernels.regression import Rows
from bivlife._model.points import Points, Question
from bivlife._model.regression import RegressionModel
from bivlife._spelling import spelled
from bivlife._types import Floats, Indices, Values, unwrap


@dataclass(frozen=True, eq=False)
class RegressionPoints(Points):
    """Conditions are the values of the design's columns, on a last axis; the others broadcast.

    The coordinates refer to standardised columns, so that a calendar year is as good as any other:
    see cython/core/design.pxd.
    """

    model: RegressionModel
    # On its last two axes, the coefficients' origins and then their units.
    standard: Floats = field(kw_only=True)

    @property
    def frame(self) -> NDArray[Any]:
        fields = [("centre", float), ("standard", float, self.standard.shape[-2:])]
        frame = np.empty(self.shape, fields)
        frame["centre"], frame["standard"] = self.centre, self.standard
        return frame

    def moved(self, working: Floats, frame: ArrayLike | None = None) -> RegressionPoints:
        frames = np.broadcast_to(self.frame if frame is None else frame, working.shape[:-1])
        working = working.take(self.model.leaders, axis=-1)
        centre, standard = frames["centre"].copy(), frames["standard"].copy()
        return RegressionPoints(self.model, working, centre, standard=standard)

    def __getitem__(self, index: Any) -> RegressionPoints:
        centre, standard = np.asarray(self.centre[index]), self.standard[index]
        return RegressionPoints(self.model, self.working[index], centre, standard=standard)

    def __reduce__(self) -> tuple[Any, ...]:
        made = partial(RegressionPoints, standard=self.standard)
        return made, (self.model, self.working, self.centre)

    @property
    def distribution(self) -> Any:
        """There is none without conditions, so a function of it must first choose some."""
        return self

    @property
    def _points(self) -> RegressionPoints:
        return self

    @property
    def typical(self) -> Points:
        """The family where the covariates are at their origins, usually the failures' means."""
        size = len(self.model.base.names)
        return Points(self.model.base.holding({}), self.working[..., :size], self.centre)

    def _rows(self, conditions: Floats | None, shape: tuple[int, ...]) -> Rows:
        if conditions is None:
            example = ", ".join(f"{name}=..." for name in self.model.design.variables)
            raise ValueError(
                "The answer of a regression depends on its covariates. Name their values first, "
                f"{spelled(f'as in fit.at({example})', 'with --at')}."
            )
        columns = np.broadcast_to(conditions, (*shape, conditions.shape[-1]))
        arrays = self.working, self.centre, self.standard, np.moveaxis(columns, -1, 0)
        working, centre, standard, matrix = map(np.ascontiguousarray, arrays)
        which, count = self.which(shape), math.prod(shape)
        return Rows(self.model.structure, working, centre, standard, which, matrix, count)

    def under(self, conditions: Floats | None) -> Points:
        base, shape = self.model.base, self.shape_under(conditions)
        working, centre = self._rows(conditions, shape).points()
        unmoved = np.compress(~self.model.reach.any(axis=0), base.names)
        exact = {name: value for name, value in base.fixed.items() if name in unmoved}
        # Rows keep no constraint that their covariates may break.
        model = base.holding({}, base.shared if self.model.evenly_matched else None)
        return Points(model, working.reshape(*shape, -1), centre.reshape(shape), exact)

    def conditions_of(self, data: Pairs) -> Floats:
        return self.model.conditions(data.covariates)

    def pulled_back(self, jets: Floats, conditions: Floats | None) -> Floats:
        """From values and their gradients in the family's coordinates, those in the unknowns."""
        found = self._rows(conditions, jets.shape[:-1]).gradients(np.ascontiguousarray(jets))
        return found.reshape(*jets.shape[:-1], -1)

    def ask_under(
        self, conditions: Floats | None, question: Question, *arguments: Floats, order: int = 0
    ) -> Floats:
        if question.topic == Topic.EFFECT and conditions is not None:
            jets = self._effect(conditions, question.subject)
            return jets if order else jets[..., 0]
        found = self.under(conditions).ask(question, *arguments, order=order)
        return self.pulled_back(found, conditions) if order else found

    def ask_of_fleet(
        self, conditions: Floats | None, question: Question, *arguments: Floats, order: int = 0
    ) -> Floats:
        assert conditions is not None
        shape = np.broadcast_shapes(self.shape, *(each.shape for each in arguments))
        table = np.zeros((*shape, 2))
        for index, argument in enumerate(arguments):
            table[..., index] = argument
        working, centre, standard = map(
            np.ascontiguousarray, (self.working, self.centre, self.standard)
        )
        found = in_service.mean_chances(
            *(self.model.structure, working, centre, standard, self.which(shape), question),
            *(conditions, table.reshape(-1, 2), order),
        )
        return found.reshape(shape + found.shape[1:] * (order > 0))

    def _effect(self, changes: Floats, shape: int) -> Floats:
        """As effect_of in cython/engine/regressed.pyx, with the gradient alone."""
        model, size = self.model, len(self.model.base.names)
        slopes = changes @ model.owners / self.standard[..., 1, :]
        if shape >= 0:
            slopes = -np.exp(self.working[..., shape, None]) * slopes
        jets = np.zeros((*slopes.shape[:-1], 1 + len(model.names)))
        jets[..., 0] = (slopes * self.working[..., size:]).sum(axis=-1)
        jets[..., 1 + size :] = slopes
        if shape >= 0:
            jets[..., 1 + shape] = jets[..., 0]
        return jets

    @cached_property
    def _at_zero(self) -> Points:
        """The model's parameters as plain coordinates: the family's where the terms are 0."""
        size, family = len(self.model.base.names), self.under(np.zeros(len(self.model.reach)))
        coefficients = self.working[..., size:] / self.standard[..., 1, :]
        working = np.concatenate([family.working, coefficients], axis=-1)
        return Points(self.model, working, family.centre)

    def _covariance_at_zero(self, covariance: Floats) -> Floats:
        size, total = len(self.model.base.names), len(self.model.names)
        identity = np.eye(size, 1 + size, 1).reshape(size, *[1] * len(self.shape), -1)
        jets = np.broadcast_to(identity, (size, *self.shape, 1 + size))
        family = self.pulled_back(jets, np.zeros(len(self.model.reach)))[..., 1:]
        own = np.eye(total)[size:] / self.standard[..., 1, :, None]
        jacobian = np.concatenate([np.moveaxis(family, 0, -2), own], axis=-2)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray(jacobian @ covariance @ np.swapaxes(jacobian, -2, -1))

    @cached_property
    def values(self) -> dict[str, Values]:
        """Terms of the dependence are NaN at independence, if that is the end of its range."""
        model, values = self.model, dict(self._at_zero.values)
        vanished = model.base.closed & (self.working[..., : len(model.base.names)] == 0)
        for name in model.terms_of("dependence"):
            moot = vanished[..., model.coefficient_reach[model.design.names.index(name)]]
            if name not in model.fixed and moot.any():
                values[name] = unwrap(np.where(moot.any(axis=-1), np.nan, values[name]))
        return values

    def errors_in_units(self, covariance: Floats, index: int | Indices) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            return self._at_zero.errors_in_units(self._covariance_at_zero(covariance), index)

    def covariance_in_units(self, covariance: Floats, chosen: Indices) -> Floats:
        return self._at_zero.covariance_in_units(self._covariance_at_zero(covariance), chosen)
