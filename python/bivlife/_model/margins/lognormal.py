"""The lognormal margin."""

import numpy as np

from bivlife._model.margins.base import Margin
from bivlife._types import Floats, Values, as_floats, unwrap


class Lognormal(Margin):
    """A lognormal life: log T has the mean log(scale) and the standard deviation 1 / shape.

    With the standard normal distribution function Phi::

        P(T > t) = 1 - Phi(shape log(t / scale))

    Attributes
    ----------
    shape : float or ndarray
        The inverse of `sigma`.

    Examples
    --------
    >>> import bivlife as bl
    >>> bl.Clayton(2, 100, 3, 150, theta=1, margins="lognormal").marginal_x.sigma
    0.5
    """

    title = "lognormal"

    @property
    def mu(self) -> Values:
        """The mean of log T."""
        return unwrap(self._log_scale)

    @property
    def sigma(self) -> Values:
        """The standard deviation of log T."""
        return 1 / self.shape

    def _log_sf(self, z: Floats) -> Floats:
        from scipy.special import log_ndtr

        return as_floats(log_ndtr(-z))

    def _score(self, share: Floats) -> Floats:
        from scipy.special import ndtri

        return as_floats(ndtri(share))

    def _log_growth(self, log_ratio: Floats) -> Floats:
        from scipy.special import erfcx

        z = self.shape * log_ratio
        # The scaled tail overflows early on, and the plain quotient cancels late.
        log_ratio_to_peak = np.where(
            z < 0, -z * z / 2 - self._log_sf(z), -np.log(erfcx(z / np.sqrt(2)) / 2)
        )
        return np.where(np.isinf(z), -np.inf, log_ratio_to_peak - np.log(2 * np.pi) / 2 - log_ratio)

    def _log_moment(self, order: Values) -> Floats:
        return as_floats(order * order / 2)
