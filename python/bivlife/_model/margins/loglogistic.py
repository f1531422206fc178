"""The log-logistic margin."""

import numpy as np

from bivlife._model.margins.base import Margin
from bivlife._types import Floats, Values, as_floats


class Loglogistic(Margin):
    """A log-logistic life, whose scale is the median.

    Its reliability is::

        P(T > t) = 1 / (1 + (t / scale)^shape)

    Attributes
    ----------
    shape : float or ndarray
        The life has a mean only if it is above 1, and a variance only above 2.

    Examples
    --------
    >>> import bivlife as bl
    >>> bl.Clayton(2, 100, 3, 150, theta=1, margins="loglogistic").marginal_y
    Loglogistic(shape=3, scale=150)
    """

    title = "log-logistic"

    def _log_sf(self, z: Floats) -> Floats:
        return -np.logaddexp(0, z)

    def _score(self, share: Floats) -> Floats:
        return np.log(share) - np.log1p(-share)

    def _log_growth(self, log_ratio: Floats) -> Floats:
        power = np.where(log_ratio > 0, -log_ratio, self._log_power(log_ratio))
        return power + self._log_sf(-self.shape * np.abs(log_ratio))

    def _log_moment(self, order: Values) -> Floats:
        from scipy.special import gammaln

        return as_floats(np.where(order >= 1, np.inf, gammaln(1 + order) + gammaln(1 - order)))
