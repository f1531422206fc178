"""The Weibull margin."""

import numpy as np

from bivlife._model.margins.base import Margin
from bivlife._types import Floats, Values, as_floats


class Weibull(Margin):
    """A Weibull life.

    Its reliability is::

        P(T > t) = exp(-(t / scale)^shape)

    Attributes
    ----------
    shape : float or ndarray
        The hazard rises for a shape above 1, and falls below.

    Examples
    --------
    >>> import bivlife as bl
    >>> bl.Clayton(2, 100, 3, 150, theta=1).marginal_x
    Weibull(shape=2, scale=100)
    """

    title = "Weibull"
    symmetric = False

    def _log_sf(self, z: Floats) -> Floats:
        return -np.exp(z)

    def _log_cdf(self, z: Floats) -> Floats:
        log_sf = self._log_sf(z)
        early = np.where(z < -40, z, np.log(-np.expm1(log_sf)))
        return np.where(log_sf > -0.7, early, np.log1p(-np.exp(log_sf)))

    def _score(self, share: Floats) -> Floats:
        return np.log(-np.log1p(-share))

    def _log_growth(self, log_ratio: Floats) -> Floats:
        return self._log_power(log_ratio)

    def _log_moment(self, order: Values) -> Floats:
        from scipy.special import gammaln

        return as_floats(gammaln(1 + order))
