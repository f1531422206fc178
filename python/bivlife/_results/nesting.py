"""Whether one fit's terms are a special case of another's, by what their columns span."""

from __future__ import annotations

import numpy as np

from bivlife._fitting.fitted import Fitted
from bivlife._model.model import Model
from bivlife._model.regression import RegressionModel, reach_of
from bivlife._types import Floats


def base_of(model: Model) -> Model:
    return model.base if isinstance(model, RegressionModel) else model


def spans(full: Fitted, restricted: Fitted) -> bool:
    """Whether every pattern of effects that `restricted` allows is one of those of `full`.

    So a trend is within the factor of its values, and a term of `both` within one for each side.
    """
    if not any(isinstance(each.model, RegressionModel) for each in (full, restricted)):
        return True
    shock = full.model.joint_failures and restricted.model.joint_failures
    (free, offset), (own, own_offset) = (_effects(each, shock) for each in (full, restricted))
    basis = np.column_stack([_intercepts(base_of(full.model), len(offset) // 4, shock), free])
    wanted = np.column_stack([own, own_offset - offset])
    basis, wanted = (
        each / np.maximum(np.abs(each).max(axis=0), 1e-300) for each in (basis, wanted)
    )
    return bool(np.abs(wanted - basis @ np.linalg.lstsq(basis, wanted)[0]).max() < 1e-8)


def _places(shock: bool) -> Floats:
    """Where an effect on each channel shows: in the time of X, of Y and of a common shock, and in
    the dependence."""
    return np.array([[1, 1, shock, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]], float)


def _effects(fitted: Fitted, shock: bool) -> tuple[Floats, Floats]:
    """A column for each free coefficient, and the held ones' sum; a row for each place and row."""
    model, rows = fitted.model, fitted.samples.rows
    if not isinstance(model, RegressionModel):
        return np.zeros((4 * len(rows), 0)), np.zeros(4 * len(rows))
    owners, size = model.owners, len(model.base.names)
    places = _places(shock)[model.structure.channels]
    columns = np.einsum("cp,cr,ck->prk", places, model.arrays(rows), owners, optimize=True)
    columns, held = columns.reshape(-1, owners.shape[1]), model.held[size:]
    return columns[:, np.isnan(held)], columns @ np.nan_to_num(held)


def _intercepts(base: Model, count: int, shock: bool) -> Floats:
    """The constant effects that free parameters take up."""
    (timed, x, y, dependence), free = reach_of(base), np.isnan(base.held)
    apart = "scale" not in base.shared
    absorbed = [
        (free | ~timed).all(),
        x.any() and apart and free[x].all(),
        y.any() and apart and free[y].all(),
        free[dependence].all(),
    ]
    return np.repeat(_places(shock)[np.array(absorbed)].T, count, axis=0)
