"""Spurrier and Weier's load-sharing model."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._families.quadrature import integrate
from bivlife._kernels.codes import Life
from bivlife._model.distribution import Distribution
from bivlife._model.lifetime import Derived, Lifetime, Weibull, log_complement
from bivlife._model.parameters import ABOVE_ZERO, Parameter
from bivlife._model.points import Points
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, as_floats, unwrap


def _log_scale(points: Points) -> Floats:
    return points.coordinate("scale") + points.centre


class LoadSharing(Distribution, kernel="load_sharing"):
    """Two like components; when one fails, the other ages `load` times as fast.

    After a first failure at u, the survivor's age at time t is u + load (t - u).

    Parameters
    ----------
    shape, scale
        The Weibull life of either component while both work.
    load
        Above 1 the survivor is overloaded, below 1 relieved; 1 is independence.

    >>> round(LoadSharing(shape=1, scale=1, load=3).parallel.sf(0.217907), 5)
    0.9
    """

    shape = Parameter(ABOVE_ZERO)
    scale = Parameter(ABOVE_ZERO)
    load = Parameter(
        ABOVE_ZERO,
        independent=1.0,
        up="many pairs fail at exactly the same time, which calls for the Marshall-Olkin model or "
        "for {rounding}",
        down="no second failure is seen",
    )

    def __init__(self, shape: ArrayLike, scale: ArrayLike, load: ArrayLike) -> None:
        self._initialise(shape, scale, load)

    @property
    def series(self) -> Weibull:
        return Weibull(self.shape, _log_scale(self._points) - np.log(2) / self.shape)

    @property
    def parallel(self) -> Lifetime:
        for name, closed_form in (("shape", _ExponentialParallel), ("load", _IndependentParallel)):
            if not np.any(np.abs(self._points.coordinate(name)) > 0):  # A batch's NaN do not count.
                return closed_form(self._points, "parallel", Life.PARALLEL)
        return super().parallel

    def stress_strength(self) -> Values:
        return unwrap(np.where(np.isnan(self.load), np.nan, 0.5))

    def kendall_tau(self) -> Values:
        """4 E[S(X, Y)] - 1, over the components' total hazard and the first failure's share."""

        def given_share(share: Floats) -> Floats:
            first, second = self._failure_times(share)

            def weighted_survival(tail: Floats) -> Floats:
                hazard = -np.log(tail)
                stretch = hazard ** (1 / self.shape)
                return as_floats(hazard * unit.sf(first * stretch, second * stretch))

            return integrate(weighted_survival, 0, 1, second.shape, density=5)

        unit = self._points.moved(
            self._points.working, -self._points.coordinate("scale")
        ).distribution
        return unwrap(8 * integrate(given_share, 0, 0.5, self._points.shape, density=8) - 1)

    def _failure_times(self, share: Floats) -> tuple[Floats, Floats]:
        """Both times at scale 1, when the ages at failure have hazards `share` and 1 - `share`.

        The two hazards are independent exponentials, so the lesser's share of their sum is uniform
        on (0, 1/2), and the sum is a gamma variable that only stretches both times.
        """
        first, age = share ** (1 / self.shape), (1 - share) ** (1 / self.shape)
        return first, first + (age - first) / self.load

    def _log_moment(self, i: Floats, j: Floats) -> Floats:
        from scipy.special import gammaln

        def either_order(share: Floats) -> Floats:
            first, second = self._failure_times(share)
            return first**i * second**j + second**i * first**j

        shape = np.broadcast_shapes(i.shape, j.shape, self._points.shape)
        log_stretch = (i + j) * _log_scale(self._points) + gammaln(2 + (i + j) / self.shape)
        return as_floats(log_stretch + np.log(integrate(either_order, 0, 0.5, shape)))


class _ExponentialParallel(Derived):
    """At shape 1 the life is two exponential stages, of rates 2 / scale and load / scale.

    R(t) = exp(-slow t) (1 + slow g), where g = (1 - exp(-(fast - slow) t)) / (fast - slow). Unlike
    the usual difference of two exponentials (Park, Yoon and Kim), it keeps its digits at load 2.
    """

    def _stages(self, t: Floats) -> tuple[Floats, Floats]:
        """slow t and slow g."""
        load = np.exp(self._joint.coordinate("load"))
        slow, gap = np.minimum(load, 2), np.abs(load - 2)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            age = np.exp(np.log(np.maximum(t, 0)) - _log_scale(self._joint))
            return slow * age, slow * np.where(gap == 0, age, -np.expm1(-gap * age) / gap)

    def _logsf(self, t: Floats) -> Floats:
        hazard, reprieve = self._stages(t)
        log_sf = np.log1p(np.minimum(reprieve, 1e308)) - hazard
        # Very early the two terms cancel, and the kernels take over. They skip a NaN.
        if np.any(early := log_sf > -1e-6):
            return np.where(early, super()._logsf(np.where(early, t, np.nan)), log_sf)
        return as_floats(log_sf)

    def _log_hazard(self, t: Floats) -> Floats:
        log_fast = np.maximum(self._joint.coordinate("load"), np.log(2)) - _log_scale(self._joint)
        with np.errstate(divide="ignore", over="ignore"):
            return as_floats(log_fast - np.log1p(1 / self._stages(t)[1]))


class _IndependentParallel(Derived):
    """At load 1 the life is the greater of two Weibull lives: R(t) = 1 - F(t)^2."""

    @property
    def _component(self) -> Weibull:
        return Weibull(self._joint.values["shape"], _log_scale(self._joint))

    def _logcdf(self, t: Floats) -> Floats:
        return 2 * self._component._logcdf(t)

    def _logsf(self, t: Floats) -> Floats:
        log_sf = self._component._logsf(t)
        late = log_sf + np.log1p(-np.expm1(log_sf))
        return np.where(log_sf < -1, late, log_complement(self._logcdf(t)))


class LoadSharingEstimator(Estimator):
    """Maximum likelihood for `LoadSharing`."""

    family = LoadSharing
