"""Spurrier and Weier's load-sharing model."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._families.freund import Freund
from bivlife._families.independent import Independent
from bivlife._families.quadrature import integrate
from bivlife._kernels.codes import Life
from bivlife._model.distribution import Distribution
from bivlife._model.lifetime import Derived, Lifetime, Weibull
from bivlife._model.model import model_of
from bivlife._model.parameters import ABOVE_ZERO, Parameter
from bivlife._model.points import Points
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, as_floats, unwrap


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
        return Weibull(self.shape, self._log_scale - np.log(2) / self.shape)

    @property
    def parallel(self) -> Lifetime:
        """Park, Yoon and Kim's closed forms are Freund's at shape 1, and independence at load 1."""
        shape, scale, load = np.moveaxis(self._points.working, -1, 0)
        if not np.any(np.abs(shape) > 0):  # A batch's NaN do not count.
            family: type[Distribution] = Freund
            working = [-scale, -scale, load - scale, load - scale, shape]
        elif not np.any(np.abs(load) > 0):
            family, working = Independent, [shape, scale, shape, scale]
        else:
            return super().parallel
        same = Points(model_of(family), np.stack(working, axis=-1), self._points.centre)
        return Derived(self._points, "parallel", Life.PARALLEL, asked=same)

    @property
    def _log_scale(self) -> Floats:
        return self._points.coordinate("scale") + self._points.centre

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
        log_stretch = (i + j) * self._log_scale + gammaln(2 + (i + j) / self.shape)
        return as_floats(log_stretch + np.log(integrate(either_order, 0, 0.5, shape)))


class LoadSharingEstimator(Estimator):
    """Maximum likelihood for `LoadSharing`."""

    family = LoadSharing
