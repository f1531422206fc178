"""The values of the covariates under which a fit answers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._errors import DataError, DataWarning, ExtrapolationWarning, warn
from bivlife._fitting.fitted import Fitted
from bivlife._intervals.estimate import Report
from bivlife._model.regression import RegressionModel
from bivlife._tables.factors import label
from bivlife._terms import Design, Terms
from bivlife._types import Floats, read_only

_NO_TERMS = Design(Terms(), (), {}, {})


def at(fitted: Fitted, table: Any, values: Mapping[str, Any], report: Report = warn) -> Fitted:
    """With the values of the design's columns, on a last axis. It reports extrapolation."""
    model = fitted.model
    design = model.design if isinstance(model, RegressionModel) else _NO_TERMS
    # So that the same conditions can be put to models with fewer terms.
    known = () if fitted.given is None else fitted.given.covariates
    idle = {name for name in values if {name, f"{name}_x"} & {*known}}
    idle -= {*design.variables, *(name[:-2] for name in design.variables)}
    used = {name: value for name, value in values.items() if name not in idle}
    covariates, shape = design.conditions(table, **used)
    whole = np.broadcast_shapes(shape, *(np.shape(values[name]) for name in idle))
    conditions = design.matrix(covariates).T.reshape(*shape, len(design.columns))
    conditions = np.broadcast_to(conditions, (*whole, len(design.columns)))
    samples = fitted.solution.records.size
    if fitted.points.shape and whole and not values:
        conditions = conditions[..., None, :]
    elif samples > 1 and whole[-1:] not in ((), (1,), (samples,)):
        raise DataError(
            f"Conditions of shape {whole} do not broadcast against {samples:,} samples. For k of "
            "them in every sample, give a table, or arrays of the shape (k, 1)."
        )
    for sentence in design.extrapolation(covariates):
        report(ExtrapolationWarning(sentence))
    setting = (
        {name: covariates[name].item() for name in covariates} if covariates.rows == 1 else None
    )
    return replace(fitted, conditions=read_only(conditions.copy()), setting=setting)


def conditions_of(fitted: Fitted, table: Any, values: Mapping[str, Any]) -> Floats:
    return np.asarray(at(fitted, table, values).conditions)


def of_fleet(fitted: Fitted, shape: tuple[int, ...], rows: Pairs | None) -> Floats | None:
    """Those of each unit or cohort: from the covariates of its row, or else from `at`."""
    model, chosen = fitted.model, fitted.conditions
    if not isinstance(model, RegressionModel):
        return None
    variables = model.design.variables
    spellings = {*variables, *(name[:-2] for name in variables if name.endswith(("_x", "_y")))}
    if rows is not None and spellings & {*rows.covariates}:
        found = model.conditions(rows.covariates)
        for sentence in model.design.extrapolation(rows.covariates):
            warn(ExtrapolationWarning(sentence))
        if chosen is not None and not (_fits(chosen, shape) and (chosen == found).all()):
            warn(
                DataWarning(
                    "These units have covariates of their own, which are used in place of those "
                    "of at(). To put them under other conditions, give them without covariates."
                )
            )
    elif chosen is None:
        raise DataError(
            f"The forecast of a regression needs each unit's {', '.join(variables)}. Give the "
            f"units with their covariates, or use fit.at({variables[0]}=...)."
        )
    elif _fits(chosen, shape):
        found = chosen
    else:
        raise DataError(
            f"at() gave conditions of shape {chosen.shape[:-1]}, but the fleet has the shape "
            f"{shape}. Give one set for all its rows or cohorts, or one for each."
        )
    return np.ascontiguousarray(np.broadcast_to(found, (*shape, found.shape[-1])))


def _fits(conditions: Floats, shape: tuple[int, ...]) -> bool:
    sizes = zip(conditions.shape[-2::-1], shape[::-1], strict=False)
    return conditions.ndim <= len(shape) + 1 and all(own in (1, size) for own, size in sizes)


def singly(fitted: Fitted, subject: str) -> Fitted:
    """With its conditions as one set, though a table of one row gave them."""
    if (conditions := fitted.conditions) is None:
        return fitted
    if (count := math.prod(conditions.shape[:-1])) > 1:
        raise ValueError(
            f"{subject} takes one set of conditions, not {count:,}. Give each covariate one value, "
            "and repeat the call for the others."
        )
    return replace(fitted, conditions=conditions.reshape(conditions.shape[-1]))


def setting_in_words(setting: Mapping[str, float | str]) -> str:
    """Such as `temp_c = 50, supplier = B`."""
    return ", ".join(f"{name} = {label(value)}" for name, value in setting.items())
