"""Freund's model, in which a failure changes the survivor's hazard."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._model.distribution import Distribution
from bivlife._model.margins.weibull import Weibull
from bivlife._model.parameters import ABOVE_ZERO, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, as_floats, unwrap


def _rate_after(own: str, other: str, before: str) -> Parameter:
    return Parameter(
        ABOVE_ZERO,
        independent=before,
        up=f"{own} is never seen to outlive a failure of {other}",
        down=f"{own} is never seen to fail after {other}",
    )


class Freund(Distribution, kernel="freund"):
    """Two unlike components; when one fails, the other's hazard jumps to a new level.

    On the clock t^shape all four hazards are constant. For x <= y the density of
    (X^shape, Y^shape) is rate1 rate2_after exp(-(rate1 + rate2) x - rate2_after (y - x)).

    Parameters
    ----------
    rate1, rate2
        The hazards of X and Y while both work.
    rate1_after, rate2_after
        The hazard of X once Y has failed, and of Y once X has. Unchanged rates are independence.
    shape
        The Weibull shape of the clock; 1 is Freund's exponential model.

    >>> round(Freund(1, 3, 2, 6).stress_strength(), 6)
    0.25
    """

    rate1 = Parameter(ABOVE_ZERO, down="x is never seen to fail first")
    rate2 = Parameter(ABOVE_ZERO, down="y is never seen to fail first")
    rate1_after = _rate_after("x", "y", "rate1")
    rate2_after = _rate_after("y", "x", "rate2")
    shape = Parameter(ABOVE_ZERO)

    def __init__(
        self,
        rate1: ArrayLike,
        rate2: ArrayLike,
        rate1_after: ArrayLike,
        rate2_after: ArrayLike,
        shape: ArrayLike = 1.0,
    ) -> None:
        self._initialise(rate1, rate2, rate1_after, rate2_after, shape)

    @property
    def series(self) -> Weibull:
        return Weibull(self.shape, self._points.centre - self._log_total_rate / self.shape)

    def stress_strength(self) -> Values:
        odds = self._points.coordinate("rate1") - self._points.coordinate("rate2")
        with np.errstate(invalid="ignore"):
            return unwrap(np.exp(-np.logaddexp(0, -odds)))

    def kendall_tau(self) -> Values:
        """4 E[S(X, Y)] - 1, in closed form for either order of failure."""
        first1, first2, after1, after2 = map(self._relative, self._points.model.names[:4])
        x_first = first1 * (after2 - first2) / (1 + after2)
        return unwrap(x_first + first2 * (after1 - first1) / (1 + after1))

    @property
    def _log_total_rate(self) -> Floats:
        with np.errstate(invalid="ignore"):
            return as_floats(np.logaddexp.reduce(self._points.working[..., :2], axis=-1))

    def _relative(self, name: str) -> Floats:
        """A rate over that of the first failure."""
        return as_floats(np.exp(self._points.coordinate(name) - self._log_total_rate))


class FreundEstimator(Estimator):
    """Maximum likelihood for `Freund`; pass `shape=1` for the exponential model."""

    family = Freund
