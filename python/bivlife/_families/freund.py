"""Freund's model, in which a failure changes the survivor's hazard."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._docs import documented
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

    On the clock t^shape all four hazards are constant. The density of (X^shape, Y^shape) is::

        rate1 rate2_after exp(-(rate1 + rate2) x - rate2_after (y - x))   for x <= y
        rate2 rate1_after exp(-(rate1 + rate2) y - rate1_after (x - y))   for x > y

    Parameters
    ----------
    rate1, rate2 : array_like
        The hazards of X and Y while both work.
    rate1_after, rate2_after : array_like
        The hazard of X once Y has failed, and of Y once X has. Unchanged rates are independence.
    shape : array_like, default 1
        The Weibull shape of the clock; 1 is Freund's exponential model.

    References
    ----------
    Freund, J. E. (1961). A bivariate extension of the exponential distribution. Journal of the
    American Statistical Association 56, 971-977.

    Lu, J. C. (1989). Weibull extensions of the Freund and Marshall-Olkin bivariate exponential
    models. IEEE Transactions on Reliability 38, 615-619.

    Examples
    --------
    >>> import bivlife as bl
    >>> pumps = bl.Freund(rate1=1, rate2=0.6, rate1_after=2.2, rate2_after=3, shape=1.5)
    >>> round(pumps.series.sf(0.5), 3)
    0.568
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
        """The life of a system that needs both components, min(X, Y), which is Weibull."""
        return Weibull(self.shape, self._points.centre - self._log_total_rate / self.shape)

    def stress_strength(self) -> Values:
        """The chance that X fails first.

        Returns
        -------
        float or ndarray
            P(X < Y) = rate1 / (rate1 + rate2).

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Freund(1, 3, 2, 6).stress_strength(), 6)
        0.25
        """
        odds = self._points.coordinate("rate1") - self._points.coordinate("rate2")
        with np.errstate(invalid="ignore"):
            return unwrap(np.exp(-np.logaddexp(0, -odds)))

    @documented
    def kendall_tau(self) -> Values:
        """Kendall's rank correlation of X and Y: 4 E[S(X, Y)] - 1, in closed form.

        Returns
        -------
        {tau}

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Freund(1, 3, 2, 6).kendall_tau(), 4)
        0.2
        """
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


@documented
class FreundEstimator(Estimator):
    """Maximum likelihood for `Freund`; pass `shape=1` for the exponential model.

    Parameters
    ----------
    {optimizer}
    {no_margins}
    {no_joins}
    {shared}
    **fixed : float
        Parameters to hold at a known value: any of `rate1`, `rate2`, `rate1_after`, `rate2_after`,
        `shape`. None leaves one free.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.Freund(1, 1, 2, 3).sample(2000, rng=1)
    >>> fit = bl.FreundEstimator(shape=1).fit(data)
    >>> round(fit.params["rate1_after"], 1)
    2.0
    """

    family = Freund
