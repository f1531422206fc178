"""The parallel system under load sharing, where it has a closed form (Park, Yoon and Kim)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bivlife._distribution.derived import Parallel
from bivlife._distribution.lifetime import Weibull, as_floats
from bivlife._distribution.logs import log_complement
from bivlife._types import Floats

if TYPE_CHECKING:
    from bivlife._families.load_sharing import LoadSharing


class _ClosedForm(Parallel):
    _joint: LoadSharing

    def _logpdf(self, t: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return np.where(np.isposinf(t), -np.inf, self._log_hazard(t) + self._logsf(t))


class ExponentialParallel(_ClosedForm):
    """At shape 1 the life is two exponential stages, of rates 2 / scale and load / scale.

    R(t) = exp(-slow t) (1 + slow g), where g = (1 - exp(-(fast - slow) t)) / (fast - slow). Unlike
    the usual difference of two exponentials, this holds its digits near load 2.
    """

    def _stages(self, t: Floats) -> tuple[Floats, Floats]:
        """slow t and slow g."""
        load = np.exp(self._joint._coordinate("load"))
        slow, gap = np.minimum(load, 2), np.abs(load - 2)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            age = np.exp(np.log(np.maximum(t, 0)) - self._typical_log_time())
            return slow * age, slow * np.where(gap == 0, age, -np.expm1(-gap * age) / gap)

    def _plain_logsf(self, t: Floats) -> Floats:
        hazard, reprieve = self._stages(t)
        return np.log1p(np.minimum(reprieve, 1e308)) - hazard

    # Very early, the two terms of log R cancel; the general lower tail then takes over.
    def _logsf(self, t: Floats) -> Floats:
        log_sf = self._plain_logsf(t)
        return self._joint._redo(log_sf, log_sf > -1e-6, "_log_not_both_failed", t, t)

    def _logcdf(self, t: Floats) -> Floats:
        log_sf = self._plain_logsf(t)
        return self._joint._redo(log_complement(log_sf), log_sf > -1e-6, "_log_both_failed", t, t)

    def _log_hazard(self, t: Floats) -> Floats:
        log_fast = np.maximum(self._joint._coordinate("load"), np.log(2)) - self._typical_log_time()
        with np.errstate(divide="ignore", over="ignore"):
            return as_floats(log_fast - np.log1p(1 / self._stages(t)[1]))


class IndependentParallel(_ClosedForm):
    """At load 1 the life is the greater of two Weibull lives: R(t) = 1 - F(t)^2."""

    @property
    def _component(self) -> Weibull:
        return Weibull(self._joint.shape, self._typical_log_time())

    def _logcdf(self, t: Floats) -> Floats:
        return 2 * self._component._logcdf(t)

    def _logsf(self, t: Floats) -> Floats:
        log_sf = self._component._logsf(t)
        late = log_sf + np.log1p(-np.expm1(log_sf))
        return np.where(log_sf < -1, late, log_complement(self._logcdf(t)))

    def _log_hazard(self, t: Floats) -> Floats:
        """2 h F / (1 + F). Towards 0 it tends to 2 shape (t / scale)^(2 shape - 1) / scale."""
        component = self._component
        log_cdf = component._logcdf(t)
        at_zero = Weibull(2 * component.shape, component._log_scale)._log_hazard(t)
        with np.errstate(invalid="ignore"):
            later = np.log(2) + component._log_hazard(t) + log_cdf - np.log1p(np.exp(log_cdf))
        return np.where(t == 0, at_zero, later)
