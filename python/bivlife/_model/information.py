"""Expected information, from the kernels' working coordinates to the user's parameters."""

from __future__ import annotations

import numpy as np

from bivlife._data.censoring import Plans
from bivlife._model.points import Points
from bivlife._types import Flags, Floats

# A boundary is approached from these distances, to tell a finite limit from an infinite one.
_NEAR, _LESS_NEAR = 1e-10, 1e-7


def _on_boundary(points: Points) -> Flags:
    return np.asarray((points.working == 0) & points.model.closed)


def _inside(points: Points, distance: float) -> Points:
    """Off the boundary: events that cannot happen on it still carry information in the limit."""
    rates = points.model.rates & points.model.closed
    size = np.where(rates, np.sum(points.working, axis=-1, where=rates, keepdims=True), 1)
    return points.moved(np.where(_on_boundary(points), distance * size, points.working))


def working_information(points: Points, plans: Plans, wanted: Flags) -> Floats:
    """Per pair. It is NaN for parameters that are NaN, and where the quadrature fails."""
    known, found = points.known, np.full((*points.working.shape, len(wanted)), np.nan)
    if len(plans.spans) > 1:
        plans = plans._replace(spans=plans.spans[known.ravel()])
    if known.any():
        found[known] = _inside(points[known], _NEAR).distribution._information(plans, wanted)
    return found


def natural_information(points: Points, plans: Plans) -> Floats:
    """Per pair, in the user's parameters and unit of time."""
    every = np.ones(len(points.model.names), bool)
    working = working_information(points, plans, every)
    if np.any(lost := np.asarray(np.isnan(working).any(axis=(-2, -1)) & points.known)):
        culprit = (points[lost] if points.shape else points).distribution
        raise ArithmeticError(
            f"The expected information of {culprit!r} is beyond the quadrature's reach. "
            "Use less extreme parameters, or the observed information."
        )
    natural, boundary = _inside(points, _NEAR).information_in_units(working), _on_boundary(points)
    if np.any(edge := np.asarray(boundary.any(axis=-1))):
        further = working.copy()
        further[edge] = _inside(points[edge], _LESS_NEAR).distribution._information(plans, every)
        grows = np.einsum("...ii->...i", working > 1.01 * further)
        np.einsum("...ii->...i", natural)[boundary & grows] = np.inf
    return natural


def covariance_per_pair(points: Points, plans: Plans, moving: Flags) -> Floats:
    """Of the estimates of the `moving` coordinates, each with those that follow it."""
    model = points.model
    information = working_information(points, plans, np.isnan(model.held))
    return invert(model.folded(np.swapaxes(model.folded(information), -2, -1)), moving)


def invert(information: Floats, moving: Flags) -> Floats:
    """The inverse over the `moving` coordinates and 0 elsewhere; NaN where it is singular."""
    block, identity = moving[..., :, None] & moving[..., None, :], np.eye(moving.shape[-1])
    information = np.where(block, information, identity)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        size = np.sqrt(np.diagonal(information, axis1=-2, axis2=-1))
        sizes = size[..., :, None] * size[..., None, :]
        scaled = information / sizes
        finite = np.isfinite(scaled).all(axis=(-2, -1), keepdims=True)
        values, vectors = np.linalg.eigh(np.where(finite, scaled, 0))
        values = np.where(values > 1e-11, values, np.nan)
        inverse = (vectors / values[..., None, :]) @ np.swapaxes(vectors, -2, -1) / sizes
    return np.where(block, inverse, 0)
