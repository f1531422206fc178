"""Spurrier and Weier's load-sharing model."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._families.freund import Freund
from bivlife._families.independent import Independent
from bivlife._kernels.codes import Life
from bivlife._model.distribution import Distribution
from bivlife._model.lifetime import Derived, Lifetime
from bivlife._model.margins.weibull import Weibull
from bivlife._model.model import model_of
from bivlife._model.parameters import ABOVE_ZERO, Parameter
from bivlife._model.points import Points
from bivlife._results.estimator import Estimator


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
        log_scale = self._points.coordinate("scale") + self._points.centre
        return Weibull(self.shape, log_scale - np.log(2) / self.shape)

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


class LoadSharingEstimator(Estimator):
    """Maximum likelihood for `LoadSharing`."""

    family = LoadSharing
