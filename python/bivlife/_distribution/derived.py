"""Lifetimes that follow from a joint law: margins, systems and conditionals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from bivlife._distribution.lifetime import Lifetime, as_floats, brief
from bivlife._distribution.logs import log_complement, log_union
from bivlife._distribution.terms import BOTH_FAILED, X_FAILED, Y_FAILED
from bivlife._types import Floats, Values, unwrap

if TYPE_CHECKING:
    from bivlife._distribution.base import Distribution


class Derived(Lifetime):
    _joint: Distribution
    _name: str

    def __init__(self, joint: Distribution, name: str) -> None:
        self._set(_joint=joint, _name=name)

    def _typical_log_time(self) -> Floats:
        return self._joint._typical_log_time()

    def _log_ties(self, t: Floats) -> Floats:
        """The density of a failure of both at `t`."""
        if not self._joint._joint_failures:
            return as_floats(-np.inf)
        return self._joint._terms(BOTH_FAILED, t, t)

    def __repr__(self) -> str:
        return f"{self._joint!r}.{self._name}"


class Marginal(Derived):
    """One component, whatever happens to the other."""

    def _terms(self, failed: bool, t: Floats, lower: bool = False) -> Floats:
        other = as_floats(np.inf if lower else 0)
        if self._name == "marginal_x":
            return self._joint._terms(X_FAILED * failed, t, other, lower)
        return self._joint._terms(Y_FAILED * failed, other, t, lower)

    def _logsf(self, t: Floats) -> Floats:
        log_sf = self._terms(False, t)
        if np.any(near_one := log_sf > -0.01):
            log_cdf = self._terms(False, np.where(near_one, t, 0), lower=True)
            return np.where(near_one, log_complement(log_cdf), log_sf)
        return log_sf

    def _logcdf(self, t: Floats) -> Floats:
        return self._terms(False, t, lower=True)

    def _logpdf(self, t: Floats) -> Floats:
        return self._terms(True, t)

    def mean(self) -> Values:
        return self._joint.moment(*((1, 0) if self._name == "marginal_x" else (0, 1)))


class Series(Derived):
    """min(X, Y): the system fails with its first component."""

    def _logsf(self, t: Floats) -> Floats:
        return self._joint._logsf(t, t)

    def _logcdf(self, t: Floats) -> Floats:
        log_cdf = log_complement(self._logsf(t))
        return self._joint._redo(log_cdf, log_cdf < -600, "_log_either_failed", t, t)

    def _logpdf(self, t: Floats) -> Floats:
        apart = (self._joint._terms(first, t, t) for first in (X_FAILED, Y_FAILED))
        with np.errstate(invalid="ignore"):
            return as_floats(np.logaddexp(np.logaddexp(*apart), self._log_ties(t)))


class Parallel(Derived):
    """max(X, Y): the system works until both components have failed."""

    def _logsf(self, t: Floats) -> Floats:
        log_sf = self._joint._log_either_survives(t, t)
        return self._joint._redo(log_sf, log_sf > -1e-3, "_log_not_both_failed", t, t)

    def _logcdf(self, t: Floats) -> Floats:
        return self._joint._logcdf(t, t)

    def _logpdf(self, t: Floats) -> Floats:
        log_pdf = self._log_density(t)
        if not np.any(t == 0):
            return log_pdf
        # Near 0 the density is a power of the time; two tiny times show which.
        near, nearer = (self._log_density(as_floats(tiny)) for tiny in (1e-150, 1e-300))
        with np.errstate(invalid="ignore"):
            limit = np.where(np.abs(nearer - near) > 1e-6, (nearer - near) * np.inf, nearer)
        return np.where(t == 0, limit, log_pdf)

    def _log_density(self, t: Floats) -> Floats:
        x_last, y_last = (self._joint._terms(last, t, t, True) for last in (X_FAILED, Y_FAILED))
        return log_union(x_last, y_last, self._log_ties(t))

    def mean(self) -> Values:
        joint = self._joint
        return joint.marginal_x.mean() + joint.marginal_y.mean() - joint.series.mean()


class Conditional(Derived):
    """One component, given that the other failed at a known time."""

    _given: Floats

    def __init__(self, joint: Distribution, name: str, given: ArrayLike) -> None:
        super().__init__(joint, name)
        time = as_floats(given)
        if np.any((time < 0) | np.isinf(time)):
            raise ValueError(f"{name} needs a finite failure time, 0 or more, not {given!r}.")
        # The limit at 0 stands for the law there.
        self._set(_given=np.array(np.maximum(time, 1e-300)))

    def _terms(self, failed: bool, t: Floats, lower: bool = False) -> Floats:
        joint, given, origin = self._joint, self._given, as_floats(0)
        if self._name == "given_x":
            both = joint._terms(X_FAILED | Y_FAILED * failed, given, t, lower)
            margin = joint._terms(X_FAILED, given, origin)
        else:
            both = joint._terms(Y_FAILED | X_FAILED * failed, t, given, lower)
            margin = joint._terms(Y_FAILED, origin, given)
        with np.errstate(invalid="ignore"):
            return both - margin

    def _tail(self, t: Floats, lower: bool) -> Floats:
        """The smaller tail is computed, and the larger is its complement."""
        log_p = self._terms(False, t, lower)
        if np.any(large := log_p > -0.1):
            other = self._terms(False, np.where(large, t, 0), not lower)
            return np.where(large, log_complement(other), log_p)
        return log_p

    def _logsf(self, t: Floats) -> Floats:
        return self._tail(t, lower=False)

    def _logcdf(self, t: Floats) -> Floats:
        return self._tail(t, lower=True)

    def _logpdf(self, t: Floats) -> Floats:
        return self._terms(True, t)

    def _typical_log_time(self) -> Floats:
        return super()._typical_log_time() + 0 * self._given

    def _log_kink(self) -> Floats:
        return np.log(self._given)

    def _time_at(self, log_hazard: Floats) -> Floats:
        log_t = self._log_time_at(log_hazard)
        return np.where(np.abs(log_t - self._log_kink()) < 1e-12, self._given, np.exp(log_t))

    def __repr__(self) -> str:
        return f"{super().__repr__()}({brief(unwrap(self._given))})"
