"""The delta method, by central differences in the working coordinates."""

import numpy as np

from bivlife._distribution.base import Distribution
from bivlife._fitting.problem import Problem
from bivlife._inference.quantity import Function
from bivlife._types import Floats


def gradient(
    function: Function, problem: Problem, distribution: Distribution, covariance: Floats
) -> Floats:
    """The derivatives in the free coordinates, on the last axis.

    On a boundary a derivative is one-sided, and NaN where the function is a logarithm of 0.
    """
    working, limits = distribution._working, problem.limits
    # Beside a held rate the others are in the user's unit of time, and may be of any size.
    largest = working[..., limits.closed].max(axis=-1, initial=0)
    nudge = 1e-6 * np.where(largest > 0, largest, 1)
    slopes = []
    for index in np.flatnonzero(problem.free):
        at, deviation = working[..., index], np.sqrt(covariance[..., index, index])
        step = np.where(deviation > 0, 3e-4 * np.minimum(deviation, limits.reach[index]), nudge)
        ends = at - step, at + step
        if limits.closed[index]:  # A logarithm of this parameter bends ever more sharply near 0.
            step = np.where(at > 0, np.minimum(step, 1e-3 * at), step)
            ends = np.maximum(at - step, 0), at + step
        values = []
        for end in ends:
            moved = working.copy()
            moved[..., index] = end
            values.append(function(distribution._at(moved, distribution._centre, problem.fixed)))
        with np.errstate(invalid="ignore", over="ignore"):
            rise = np.where(values[1] == values[0], 0, values[1] - values[0])
            leaps = (np.abs(rise) > 10) & (np.abs(values[1]) < 60)
            rise = np.where((deviation == 0) & leaps, np.nan, rise)
            slopes.append(np.clip(rise / (ends[1] - ends[0]), -1e305, 1e305))
    return np.stack(slopes, axis=-1) if slopes else np.zeros((*working.shape[:-1], 0))


def standard_error(
    function: Function, problem: Problem, distribution: Distribution, covariance: Floats
) -> Floats:
    """A parameter on its boundary counts as held; NaN if `function` depends on no other."""
    slopes = gradient(function, problem, distribution, covariance)
    covariance = covariance[..., problem.free, :][..., problem.free]
    on_boundary = np.diagonal(covariance, axis1=-2, axis2=-1) == 0
    moving = np.where(on_boundary, 0, slopes)
    # Scaled, so that the square of a huge or tiny slope stays in range.
    size = np.abs(moving).max(axis=-1, initial=0)
    with np.errstate(invalid="ignore", over="ignore"):
        moving = moving / np.where(size > 0, size, 1)[..., None]
        error = size * np.sqrt(np.einsum("...i,...ij,...j->...", moving, covariance, moving))
    # Rounding alone can give the others a slope.
    negligible = 1e-7 * np.minimum(np.abs(slopes * on_boundary).max(axis=-1, initial=0), 1)
    return np.where(error >= negligible, error, np.nan)
