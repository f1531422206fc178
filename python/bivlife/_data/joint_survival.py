"""Dabrowska's estimate of joint survival from right-censored pairs, on a grid of times."""

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._kernels import product_limit
from bivlife._types import Flags, Floats, Indices


def joint_survival(data: Pairs, x_grid: Floats, y_grid: Floats, x: Floats, y: Floats) -> Floats:
    """The estimate at the flat points (x, y), one row a sample; a batch has no weights.

    A failure counts at the first grid time not before it, so the estimate is exact if the grids
    hold every failure time.
    """
    x_steps, y_steps = np.searchsorted(x_grid, x, "right"), np.searchsorted(y_grid, y, "right")
    order = np.argsort(x_steps)
    weights = np.ones(data.shape[-1]) if data.weights is None else data.weights / data.weights.max()
    codes = _codes(x_grid, data.x, data.x_event), _codes(y_grid, data.y, data.y_event)
    found = product_limit.joint_survival(*codes, weights, x_steps[order], y_steps[order])
    found[:, order] = found.copy()
    return found


def _codes(grid: Floats, times: Floats, failed: Flags) -> Indices:
    # A censored component has outlived its own time, and a failed one only the float before it.
    outlived = np.where(failed, np.nextafter(times, 0), times)
    return np.atleast_2d(2 * np.searchsorted(grid, outlived, "right") + failed)
