"""Expected information between the kernels' working coordinates and the user's parameters."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bivlife._data.censoring import Censoring, TypeI, Watches, require_scheme
from bivlife._types import Flags, Floats, Indices

if TYPE_CHECKING:
    from bivlife._distribution.base import Distribution

# A boundary is approached from these distances, to tell a finite limit from an infinite one.
_NEAR, _LESS_NEAR = 1e-10, 1e-7


def watches_of(censoring: Censoring | None) -> Watches:
    require_scheme(censoring)
    return (censoring or TypeI(np.inf, np.inf))._watches()


def design(law: Distribution, watches: Watches) -> tuple[Floats, Floats, Indices]:
    """The arguments of a kernel: see Design in cython/watch.pxd."""
    spans = np.broadcast_to(watches.spans, (len(law._points), 2))
    return law._points, watches.table, np.ascontiguousarray(spans)


def _on_boundary(law: Distribution) -> Flags:
    return np.asarray((law._working == 0) & [p.domain.includes_lower for p in law._parameters])


def _inside(law: Distribution, distance: float) -> Distribution:
    """Off the boundary: events that cannot happen on it still carry information in the limit."""
    rates = np.array([p.domain.unit == "rate" and p.domain.includes_lower for p in law._parameters])
    size = np.where(rates, np.sum(law._working, axis=-1, where=rates, keepdims=True), 1)
    return law._at(np.where(_on_boundary(law), distance * size, law._working), law._centre)


def working_information(law: Distribution, watches: Watches, wanted: Flags) -> Floats:
    """Per pair. It is NaN for parameters that are NaN, and where the quadrature fails."""
    known = np.asarray(~np.isnan(law._working).any(axis=-1))
    found = np.full((*law._working.shape, len(wanted)), np.nan)
    if len(watches.spans) > 1:
        watches = watches._replace(spans=watches.spans[known.ravel()])
    if known.any():
        found[known] = _inside(law._where(known), _NEAR)._information(watches, wanted)
    return found


def natural_information(law: Distribution, watches: Watches) -> Floats:
    """Per pair, in the user's parameters and unit of time."""
    every = np.ones(len(law._parameters), bool)
    working = working_information(law, watches, every)
    lost = np.asarray(np.isnan(working).any(axis=(-2, -1)) & ~np.isnan(law._working).any(axis=-1))
    if np.any(lost):
        raise ArithmeticError(
            f"The expected information of {law._where(lost)!r} is beyond the quadrature's reach. "
            "Use less extreme parameters, or the observed information."
        )
    slopes = _working_slopes(_inside(law, _NEAR))
    with np.errstate(over="ignore", invalid="ignore"):
        natural = np.swapaxes(slopes, -2, -1) @ working @ slopes
    boundary = _on_boundary(law)
    if np.any(edge := np.asarray(boundary.any(axis=-1))):
        further = working.copy()
        further[edge] = _inside(law._where(edge), _LESS_NEAR)._information(watches, every)
        grows = np.einsum("...ii->...i", working > 1.01 * further)
        np.einsum("...ii->...i", natural)[boundary & grows] = np.inf
    return natural


def _working_slopes(law: Distribution) -> Floats:
    """The derivative of each working coordinate (row) in each of the user's parameters."""
    slopes = np.zeros((*law._working.shape, len(law._parameters)))
    for index, parameter in enumerate(law._parameters):
        domain, working = parameter.domain, law._working[..., index]
        with np.errstate(divide="ignore", over="ignore"):
            slopes[..., index, index] = 1 / (domain.slope(working) * law._unit_factor(parameter))
        if domain.unit == "rate":  # Its unit is a power of the shape.
            relative = domain.from_working(working) / domain.slope(working)
            slopes[..., index, law._index("shape")] = relative * law._centre
    return slopes
