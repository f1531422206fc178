"""Moment estimates for Downton's model: Davies, Mitra and Volterman, section 3.2."""

from __future__ import annotations

import numpy as np

from bivlife._data.pairs import Pairs, require_pairs
from bivlife._errors import DataError, ExtrapolationWarning, FitError, warn
from bivlife._types import Floats, as_floats

# The paper cuts rho off at 1, where there is no density.
_LARGEST_RHO = 1 - 1e-9


def moment_estimates(data: Pairs) -> tuple[Floats, ...]:
    """The five parameters in order; NaN for a sample of a batch that has none."""
    require_pairs(data)
    data._require("moments", "right-censored")
    if data._truncated or not (data.x_event.all() and data.y_event.all()):
        raise DataError("Censoring and late entry bias the sample's moments. Use fit instead.")
    weights = np.ones(data.shape) if data.weights is None else data.weights
    with np.errstate(invalid="ignore", over="ignore"):
        shares = weights / weights.sum(axis=-1, keepdims=True)
        *x, u = _margin(data.x, shares)
        *y, v = _margin(data.y, shares)
        rho = np.sum(shares * u * v, axis=-1, where=shares != 0) - 1
    if len(data.shape) == 1 and np.isnan(rho):
        raise FitError("x or y does not vary, so its shape has no finite estimate.")
    if np.any(rho > _LARGEST_RHO):
        warn(
            ExtrapolationWarning(
                "The moment estimate of rho reached 1 and is cut off just below it. Use fit for "
                "strongly dependent pairs."
            )
        )
    estimates = *x, *y, np.clip(rho, 0, _LARGEST_RHO)
    return tuple(np.where(np.isnan(rho), np.nan, each) for each in estimates)


def _margin(t: Floats, shares: Floats) -> tuple[Floats, Floats, Floats]:
    """The Weibull shape and scale with the sample's mean and variance, and each time's hazard."""
    from scipy.optimize.elementwise import find_root
    from scipy.special import gammaln

    def excess(log_power: Floats, log_ratio: Floats) -> Floats:
        power = np.exp(log_power)
        return as_floats(gammaln(1 + 2 * power) - 2 * gammaln(1 + power) - log_ratio)

    mean = np.sum(shares * t, axis=-1, keepdims=True)
    log_ratio = np.log1p(np.sum(shares * (t / mean - 1) ** 2, axis=-1, keepdims=True))
    # Beyond a shape of about 1e6, the difference of the gamma functions is rounding error.
    power = np.exp(find_root(excess, (-14.0, 7.0), args=(log_ratio,)).x)
    scale = mean * np.exp(-gammaln(1 + power))
    return 1 / power[..., 0], scale[..., 0], (t / scale) ** (1 / power)
