"""Spurrier and Weier's load-sharing model."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._docs import documented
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

    Each has the cumulative hazard H(t) = (t / scale)^shape and the hazard h. After a first failure
    at u, the survivor's age at time t is a = u + load (t - u). The density is::

        h(u) exp(-H(u)) load h(a) exp(-H(a))

    Parameters
    ----------
    shape, scale : array_like
        The Weibull life of either component while both work.
    load : array_like
        Above 1 the survivor is overloaded, below 1 relieved; 1 is independence.

    References
    ----------
    Spurrier, J. D. and Weier, D. R. (1981). Bivariate survival model derived from a Weibull
    distribution. IEEE Transactions on Reliability 30, 194-197.

    Examples
    --------
    >>> import bivlife as bl
    >>> pumps = bl.LoadSharing(shape=2, scale=100, load=[1, 3])
    >>> pumps.parallel.sf(50).round(3)
    array([0.951, 0.827])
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
        """The life of a system that needs both components, min(X, Y), which is Weibull."""
        log_scale = self._points.coordinate("scale") + self._points.centre
        return Weibull(self.shape, log_scale - np.log(2) / self.shape)

    @property
    def parallel(self) -> Lifetime:
        """The life of a system that needs either component, max(X, Y).

        Park, Yoon and Kim's closed forms are Freund's at shape 1, and independence at load 1.
        """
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


@documented
class LoadSharingEstimator(Estimator):
    """Maximum likelihood for `LoadSharing`.

    Parameters
    ----------
    {optimizer}
    {no_margins}
    {no_joins}
    {shared}
    **fixed : float
        Parameters to hold at a known value: any of `shape`, `scale`, `load`. None leaves one free.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.LoadSharing(2, 100, load=3).sample(2000, rng=1)
    >>> fit = bl.LoadSharingEstimator(shape=2).fit(data)
    >>> round(fit.params["load"], 1)
    2.9
    """

    family = LoadSharing
