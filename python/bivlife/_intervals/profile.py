"""Maxima of the likelihood under constraints, and the profile intervals that follow from them.

An end of an interval is the extreme of the quantity over the region where the log-likelihood is
within root^2 / 2 of its maximum: see cython/solve/constrained.pyx.
"""

from __future__ import annotations

import numpy as np

from bivlife._errors import IntervalWarning
from bivlife._fitting.fitted import Fitted
from bivlife._intervals.estimate import Estimate, Report, Request
from bivlife._intervals.quantity import Elements, Quantity
from bivlife._kernels.profiles import search_type
from bivlife._model.points import Points
from bivlife._types import Floats, Indices

_SEARCHES_AT_ONCE = 1 << 11


def highest(fitted: Fitted, held: Floats, leaders: Indices | None = None) -> Floats:
    """The greatest log-likelihood with coordinates held; their rows broadcast with the samples.

    NaN marks a free coordinate. Coordinate k equals coordinate leaders[k].
    """
    size, found = held.shape[-1], np.asarray(fitted.solution.found)
    shape = np.broadcast_shapes(found.shape, held.shape[:-1])
    samples = np.broadcast_to(np.arange(found.size).reshape(found.shape), shape)
    found, held = np.broadcast_to(found, shape), np.broadcast_to(held, (*shape, size))
    logliks, leaders = np.full(shape, np.nan), np.arange(size) if leaders is None else leaders
    logliks[found] = fitted.profiles().highest(samples[found], held[found], leaders)
    return logliks


def inflation(fitted: Fitted, freedom: int) -> Floats:
    """About how much a likelihood ratio exceeds chi-squared in each of these samples.

    It is Bartlett's factor for a normal linear model of as many parameters and observations, two to
    a pair.
    """
    with np.errstate(divide="ignore"):
        excess = (len(fitted.model.free_names) - freedom / 2) / (2 * np.asarray(fitted.units))
    return np.asarray(1 + excess)


def constrained_maxima(
    fitted: Fitted, elements: Elements, chosen: Indices, roots: Floats
) -> tuple[Floats, Points]:
    """Where the signed root of the likelihood ratio reaches `roots`, for the chosen elements.

    Gives the quantity there, NaN if the search broke down, and the likeliest point at which it has
    that value. `Points.terms` has the rows' scores at such a point.
    """
    size, profiles = len(fitted.model.names), fitted.profiles()
    ends, working = np.empty(len(chosen)), np.empty((len(chosen), size))
    for first in range(0, len(chosen), _SEARCHES_AT_ONCE):
        part = slice(first, first + _SEARCHES_AT_ONCE)
        searches = np.zeros(len(chosen[part]), search_type(size))
        ends[part] = elements.search(profiles, chosen[part], roots[part], searches)
        working[part] = searches["working"]
    return ends, fitted.points.moved(
        working, fitted.points.centre.ravel()[elements.samples[chosen]]
    )


def profile_interval(
    fitted: Fitted, quantity: Quantity, wald: Estimate, request: Request, report: Report
) -> Estimate:
    """`wald`, with the profile's ends in place of its own."""
    elements, value = quantity.elements(fitted.points), np.ravel(wald.value)
    signs = np.array([request.side != "upper", request.side != "lower"]) * [-1, 1]
    stretch = np.sqrt(inflation(fitted, 1)) if request.method == "adjusted" else 1
    roots = np.broadcast_to(request.normal_quantile * stretch, fitted.points.shape).ravel()
    roots = roots[elements.samples, None] * signs
    ends = np.repeat(value[:, None], 2, axis=1)
    sought = ~np.isnan(ends) & (roots != 0) & fitted.model.free.any()
    sought &= np.ravel(fitted.solution.found)[elements.samples, None]
    ends[sought] = constrained_maxima(fitted, elements, sought.nonzero()[0], roots[sought])[0]
    if lost := np.count_nonzero(np.isnan(ends) & sought):
        report(
            IntervalWarning(
                f"The search for {lost:,} of the profile's ends did not settle, and they are "
                "NaN. The quantity may not be smooth, or the data may say too little about it."
            )
        )
    # An end that has not moved has only made a round trip through the link.
    with np.errstate(invalid="ignore"):
        unmoved = np.abs(ends - value[:, None]) <= 4e-16 * np.abs(ends) * (np.abs(ends) < 0.9)
    lower, upper = np.where(unmoved, value[:, None], ends).T.reshape(2, *elements.shape)
    return request.estimate(quantity.link, wald.value, wald.se, lower, upper)
