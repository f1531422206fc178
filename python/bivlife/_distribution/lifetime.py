"""The interface of a one-dimensional lifetime, and the Weibull law."""

from __future__ import annotations

from abc import ABC, abstractmethod
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from bivlife._distribution.logs import log_complement
from bivlife._distribution.quadrature import integrate
from bivlife._types import Floats, Immutable, Values, unwrap


def as_floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)


class Lifetime(Immutable, ABC):
    """The law of one time: a margin, a system's life, or one component's given the other's.

    Arguments broadcast against the parameters. Subclasses give three logarithms; quantiles and the
    mean fall back to root finding and quadrature.
    """

    @abstractmethod
    def _logsf(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _logcdf(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _logpdf(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _typical_log_time(self) -> Floats:
        """Where a search for a quantile starts, in the shape of the parameters."""

    def _log_kink(self) -> Floats | None:
        """The log of a time at which the law jumps or bends."""
        return None

    def logsf(self, t: ArrayLike) -> Values:
        """log P(T > t)."""
        return unwrap(self._logsf(as_floats(t)))

    def sf(self, t: ArrayLike) -> Values:
        """The reliability P(T > t)."""
        return unwrap(np.exp(self.logsf(t)))

    def logcdf(self, t: ArrayLike) -> Values:
        """log P(T <= t)."""
        return unwrap(self._logcdf(as_floats(t)))

    def cdf(self, t: ArrayLike) -> Values:
        """P(T <= t)."""
        return unwrap(np.exp(self.logcdf(t)))

    def logpdf(self, t: ArrayLike) -> Values:
        """The log of `pdf`."""
        return unwrap(self._logpdf(as_floats(t)))

    def pdf(self, t: ArrayLike) -> Values:
        """The density; exactly at an atom, the atom's probability."""
        return unwrap(np.exp(self.logpdf(t)))

    def hazard(self, t: ArrayLike) -> Values:
        """The density over the reliability."""
        with np.errstate(invalid="ignore", over="ignore"):
            return unwrap(np.exp(self._log_hazard(as_floats(t))))

    def ppf(self, q: ArrayLike) -> Values:
        """The time by which the share `q` has failed; `ppf(0.1)` is the B10 life."""
        q = as_floats(q)
        if np.any((q < 0) | (q > 1)):
            raise ValueError("q must lie in [0, 1]; for the B10 life it is 0.1.")
        with np.errstate(divide="ignore", over="ignore"):
            return unwrap(self._time_at(np.log(-np.log1p(-q))))

    def mean(self) -> Values:
        """The expected life."""
        # The reliability is integrated between times where the cumulative hazard is known.
        ends = [self._log_time_at(as_floats(level)) for level in (-12.0, -0.4, 5.0)]
        first = ends[0]
        if (kink := self._log_kink()) is not None:
            ends = list(np.sort(np.broadcast_arrays(*ends, np.clip(kink, first, ends[2])), axis=0))
        with np.errstate(invalid="ignore", over="ignore"):
            total = integrate(self.sf, 0, np.exp(first), first.shape, density=6)
            for lower, upper in pairwise(ends):
                total += integrate(
                    lambda log_t: np.exp(log_t + self._logsf(np.exp(log_t))),
                    lower,
                    upper,
                    first.shape,
                )
        return unwrap(np.where(np.isposinf(ends[-1]), np.inf, total))

    def _log_hazard(self, t: Floats) -> Floats:
        return self._logpdf(t) - self._logsf(t)

    def _log_odds(self, t: ArrayLike) -> Floats:
        """The logit of the reliability, right in both tails."""
        log_sf = self._logsf(as_floats(t))
        near_one = np.any(log_sf > -1e-290)
        return log_sf - (self._logcdf(as_floats(t)) if near_one else log_complement(log_sf))

    def _time_at(self, log_hazard: Floats) -> Floats:
        return np.exp(self._log_time_at(log_hazard))

    def _log_time_at(self, log_hazard: Floats) -> Floats:
        """Newton's method inside a bracket, on Weibull paper, where the law is nearly a line."""
        log_t, target = np.broadcast_arrays(self._typical_log_time(), log_hazard)
        lower, upper = np.full(log_t.shape, -746.0), np.full(log_t.shape, 709.7)
        searching = np.isfinite(target + log_t)
        for iteration in range(200):
            with np.errstate(all="ignore"):
                t = np.exp(log_t)
                log_sf = self._logsf(t)
                miss = np.log(-log_sf) - target
                step = -miss * -log_sf / np.exp(log_t + self._logpdf(t) - log_sf)
            lower, upper = np.where(miss < 0, log_t, lower), np.where(miss >= 0, log_t, upper)
            newton = log_t + np.clip(step, -(2.0**iteration), 2.0**iteration)
            trusted = (newton >= lower) & (newton <= upper) & (iteration < 16 or iteration % 3 > 0)
            log_t = np.where(searching, np.where(trusted, newton, (lower + upper) / 2), log_t)
            searching &= ~(trusted & (np.abs(miss) < 1e-8))
            searching &= upper - lower > 1e-15 * (1 + np.abs(log_t))
            if not searching.any():
                break
        return np.where(np.isfinite(target), np.where(log_t > 709, np.inf, log_t), target + log_t)


class Weibull(Lifetime):
    """P(T > t) = exp(-(t / scale)^shape)."""

    shape: Values
    _log_scale: Floats

    def __init__(self, shape: Values, log_scale: Floats) -> None:
        self._set(shape=shape, _log_scale=np.array(log_scale))

    @property
    def scale(self) -> Values:
        return unwrap(np.exp(self._log_scale))

    def _log_ratio(self, t: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(np.maximum(t, 0)) - self._log_scale

    def _logsf(self, t: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return as_floats(-np.exp(self.shape * self._log_ratio(t)))

    def _logcdf(self, t: Floats) -> Floats:
        z = self.shape * self._log_ratio(t)
        return np.where(z < -40, z, log_complement(self._logsf(t)))

    def _log_hazard(self, t: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            growth = (self.shape - 1) * self._log_ratio(t)
        growth = np.where((self.shape == 1) & ~np.isnan(t), 0, growth)
        never = (t < 0) | np.isposinf(self._log_scale)
        return np.where(
            never, -np.inf, np.log(self.shape) + growth - np.where(never, 0, self._log_scale)
        )

    def _logpdf(self, t: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return np.where(np.isposinf(t), -np.inf, self._log_hazard(t) + self._logsf(t))

    def _typical_log_time(self) -> Floats:
        return self._log_scale

    def _log_time_at(self, log_hazard: Floats) -> Floats:
        return as_floats(self._log_scale + log_hazard / self.shape)

    def mean(self) -> Values:
        from scipy.special import gammaln

        return unwrap(np.exp(self._log_scale + gammaln(1 + 1 / self.shape)))

    def __repr__(self) -> str:
        return f"Weibull(shape={brief(self.shape)}, scale={brief(self.scale)})"


def brief(values: Values) -> str:
    """A parameter's value for a repr."""
    if np.ndim(values) == 0:
        return f"{values:.6g}"
    return np.array2string(values, precision=6, threshold=6, edgeitems=2, separator=", ")
