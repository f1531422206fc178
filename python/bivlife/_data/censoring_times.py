"""Maximum likelihood for Weibull censoring times of one shape and a rate for each component."""

from __future__ import annotations

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._errors import FitError
from bivlife._spelling import spelled
from bivlife._types import Flags, Floats

# Beyond these shapes the search has run away.
_LOG_SHAPES = (-9.0, 12.0)


def _type1() -> str:
    return spelled("TypeI", "--censoring type1:X_LIMIT:Y_LIMIT")


class _Exposure:
    """The time for which one component was at risk of being censored."""

    def __init__(self, t: Floats, failed: Flags, entry: Floats | None, weights: Floats) -> None:
        entry = np.zeros_like(t) if entry is None else entry
        watched = (t > entry) & (weights > 0)
        self.unit = float(t[watched].max(initial=0)) or 1.0
        with np.errstate(divide="ignore"):
            self.log_t, self.log_entry = (np.log(a[watched] / self.unit) for a in (t, entry))
        self.weights, censored = weights[watched], ~failed[watched]
        self.censored = float(self.weights[censored].sum())
        self.log_sum = float(self.weights[censored] @ self.log_t[censored])

    def log_rate(self, shape: float) -> float:
        """The best rate at this shape, in `unit`."""
        unspent = -np.expm1(shape * (self.log_entry - self.log_t))
        return float(
            np.log(self.censored / (self.weights @ (np.exp(shape * self.log_t) * unspent)))
        )

    def profile(self, log_shape: float) -> float:
        shape = np.exp(log_shape)
        return float(self.censored * (log_shape + self.log_rate(shape)) + shape * self.log_sum)

    def rate(self, shape: float) -> float:
        if not self.censored:
            return 0.0
        log_rate = self.log_rate(shape) - shape * np.log(self.unit)
        if abs(log_rate) > 700:
            raise FitError(
                f"At shape {shape:g} the censoring rate is beyond the range of a float. For times "
                f"that hardly vary use {_type1()}; otherwise use a unit of time near the data."
            )
        return float(np.exp(log_rate))


def fit_censoring_times(data: Pairs, shape: float | None) -> tuple[float, float, float]:
    """x_rate, y_rate and shape."""
    x = _Exposure(data.x, data.x_event, data.x_entry, data._units)
    y = _Exposure(data.y, data.y_event, data.y_entry, data._units)
    if shape is None:
        shape = _best_shape([each for each in (x, y) if each.censored])
    return x.rate(shape), y.rate(shape), shape


def _best_shape(exposures: list[_Exposure]) -> float:
    from scipy.optimize import minimize_scalar

    if not exposures:
        return 1.0  # Both rates are 0, so the shape has no effect.
    found = minimize_scalar(
        lambda log_shape: -sum(each.profile(log_shape) for each in exposures),
        bounds=_LOG_SHAPES,
        options={"xatol": 1e-10},
    )
    if not _LOG_SHAPES[0] + 1 < found.x < _LOG_SHAPES[1] - 1:
        raise FitError(
            "The censoring times give no finite estimate of their shape, as when all are at the "
            f"last recorded time. Use {_type1()} for fixed limits{spelled(', or pass shape', '')}."
        )
    return float(np.exp(found.x))
