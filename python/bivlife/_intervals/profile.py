"""Maxima of the likelihood under constraints, and the profile intervals that follow from them.

An end of an interval is the extreme of the quantity over the region where the log-likelihood is
within root^2 / 2 of its maximum: see cython/solve/constrained.pyx. The methods differ in the root.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from bivlife._errors import IntervalWarning
from bivlife._fitting.fitted import Fitted
from bivlife._intervals.estimate import Estimate, Report, Request
from bivlife._intervals.quantity import Elements, Linearised, Quantity, Searches
from bivlife._kernels.profiles import Correction, Profiles, search_type
from bivlife._model.points import Points
from bivlife._types import Floats, Indices

# The normal quantile that a root is worth, from an element, its constrained maximum, the root and
# the end.
Judge = Callable[[Elements, int, Points, float, float], float]

_search_type = cache(search_type)
_SEARCHES_AT_ONCE = 1 << 11
_CORRECTIONS = {"auto": Correction.MODIFIED, "calibrated": Correction.SIMULATED}


def highest(fitted: Fitted, held: Floats, leaders: Indices | None = None) -> Floats:
    """The greatest log-likelihood with coordinates held; their rows broadcast with the samples.

    NaN marks a free coordinate. Coordinate k equals coordinate leaders[k], by default the model's.
    """
    size, found = held.shape[-1], np.asarray(fitted.solution.found)
    shape = np.broadcast_shapes(found.shape, held.shape[:-1])
    samples = np.broadcast_to(np.arange(found.size).reshape(found.shape), shape)
    found, held = np.broadcast_to(found, shape), np.broadcast_to(held, (*shape, size))
    logliks, leaders = np.full(shape, np.nan), fitted.model.leaders if leaders is None else leaders
    logliks[found] = fitted.highest(samples[found], held[found], leaders)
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
    fitted: Fitted,
    elements: Elements,
    chosen: Indices,
    roots: Floats,
    *,
    samples: Indices | None = None,
    profiles: Profiles | None = None,
    judge: Judge | None = None,
) -> tuple[Floats, Points]:
    """Where the signed root of the likelihood ratio reaches `roots`, for the chosen elements.

    Gives the quantity there, NaN if the search broke down, and the likeliest point at which it has
    that value. With `samples`, the elements are those of another fit, and are asked of these.
    """
    size, profiles = len(fitted.model.names), profiles or fitted.profiles()
    own = elements.samples[chosen] if samples is None else samples
    ends, working = np.empty(len(chosen)), np.empty((len(chosen), size))
    frames = fitted.points.frame.ravel()[own]
    for first in range(0, len(chosen), _SEARCHES_AT_ONCE):
        part = slice(first, first + _SEARCHES_AT_ONCE)
        searches = np.zeros(len(chosen[part]), _search_type(size))
        job = Searches(profiles, chosen[part], own[part], frames[part], roots[part], searches)
        ends[part] = elements.search(job)
        while judge and len(waiting := np.flatnonzero(searches["waiting"])):
            paused, at = searches[waiting], first + waiting
            points = fitted.points.moved(paused["working"], frames[at])
            worths = [
                judge(elements, chosen[i], points[k], paused["root"][k], ends[i])
                for k, i in enumerate(at)
            ]
            profiles.retarget(own[at], paused, np.array(worths))
            searches[waiting] = paused
            ends[part] = elements.search(job)
        working[part] = searches["working"]
    return ends, fitted.points.moved(working, frames)


def worths_of(fitted: Fitted, elements: Elements, chosen: Indices, roots: Floats) -> Floats:
    """The normal quantiles that the default method takes the sizes of these signed roots for."""
    profiles, own = fitted.profiles(Correction.SIMULATED), elements.samples[chosen]
    searches = np.zeros(len(chosen), _search_type(len(fitted.model.names)))
    frames = fitted.points.frame.ravel()[own]
    elements.search(Searches(profiles, chosen, own, frames, roots, searches))
    return profiles.worths(own, searches)


def profiles_for(fitted: Fitted, request: Request) -> Profiles:
    return fitted.profiles(_CORRECTIONS.get(request.method, Correction.PLAIN))


def profile_intervals(
    fitted: Fitted,
    profiles: Profiles,
    quantities: Sequence[Quantity],
    linear: Sequence[Linearised],
    request: Request,
    report: Report,
    judge: Judge | None = None,
) -> list[Estimate]:
    """The profile's ends, with the values and errors of the delta method."""
    found, lost = [], 0
    signs = np.array([-(request.side != "upper"), request.side != "lower"])
    stretch = np.sqrt(inflation(fitted, 1)) if request.method == "adjusted" else 1
    sizes = request.normal_quantile * stretch * fitted.solution.found * fitted.model.free.any()
    for quantity, each in zip(quantities, linear, strict=True):
        value, se = each.value, each.standard_error(quantity.link)
        elements, values = quantity.elements(fitted.points), np.reshape(value, (-1, 1))
        roots, ends = np.ravel(sizes)[elements.samples, None] * signs, values.repeat(2, axis=1)
        sought = ~np.isnan(ends) & (np.abs(roots) > 0)
        ends[sought] = constrained_maxima(
            fitted, elements, sought.nonzero()[0], roots[sought], profiles=profiles, judge=judge
        )[0]
        lost += int(np.count_nonzero(np.isnan(ends) & sought))
        # An end that has not moved has only made a round trip through the link.
        with np.errstate(invalid="ignore"):
            unmoved = np.abs(ends - values) <= 4e-16 * np.abs(ends) * (np.abs(ends) < 0.9)
        ends = np.where(unmoved, values, ends)
        if request.method in _CORRECTIONS and elements.band is not None:
            _keep_falling(ends, *elements.band)
        found.append(
            request.estimate(quantity.link, value, se, *ends.T.reshape(2, *elements.shape))
        )
    if lost:
        report(
            IntervalWarning(
                f"The search for {lost:,} of the profile's ends did not settle, and they are "
                "NaN. The quantity may not be smooth, or the data may say too little about it."
            )
        )
    return found


def _keep_falling(ends: Floats, times: Floats, curves: Indices) -> None:
    """Each time has a root of its own, which can make a flat band rise a little: widen it there."""
    order = np.lexsort((times, curves)).reshape(curves.max(initial=0) + 1, -1)
    for side, along, widest in ((0, order, np.fmin), (1, order[:, ::-1], np.fmax)):
        own = ends[along, side]
        ends[along, side] = np.where(np.isnan(own), own, widest.accumulate(own, axis=1))
