"""Marshall and Olkin's common-shock model."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.censoring import Censoring, Plans, plans_of
from bivlife._data.counts import FailureCounts
from bivlife._docs import documented
from bivlife._kernels import expectations
from bivlife._model.distribution import Distribution
from bivlife._model.margins.weibull import Weibull
from bivlife._model.parameters import ABOVE_ZERO, FROM_ZERO, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Flags, Floats, Values, as_floats, unwrap

# The shocks that can have caused a failure of each kind, D1 to D5.
_CAUSES = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]], float)


class MarshallOlkin(Distribution, kernel="marshall_olkin"):
    """Three independent shocks: one kills X, one kills Y, and a common one kills both at once.

    It is the only family here in which X = Y has a positive chance::

        P(X > x, Y > y) = exp(-rate1 x^shape - rate2 y^shape - rate3 max(x, y)^shape)

    Parameters
    ----------
    rate1, rate2 : array_like
        The rates of the shocks to X alone and to Y alone, per unit of time^shape.
    rate3 : array_like
        The rate of the common shock; 0 is independence.
    shape : array_like, default 1
        The Weibull shape of all three; 1 is the exponential model.

    References
    ----------
    Marshall, A. W. and Olkin, I. (1967). A multivariate exponential distribution. Journal of the
    American Statistical Association 62, 30-44.

    Lu, J. C. (1989). Weibull extensions of the Freund and Marshall-Olkin bivariate exponential
    models. IEEE Transactions on Reliability 38, 615-619.

    Examples
    --------
    >>> import bivlife as bl
    >>> shocks = bl.MarshallOlkin(rate1=1, rate2=2, rate3=1)
    >>> round(shocks.parallel.sf(0.5), 4)
    0.4557
    """

    rate1 = Parameter(FROM_ZERO)
    rate2 = Parameter(FROM_ZERO)
    rate3 = Parameter(FROM_ZERO, independent=0.0)
    shape = Parameter(ABOVE_ZERO)

    def __init__(
        self, rate1: ArrayLike, rate2: ArrayLike, rate3: ArrayLike, shape: ArrayLike = 1.0
    ) -> None:
        self._initialise(rate1, rate2, rate3, shape)
        for name in ("rate1", "rate2"):
            if np.any(self.params[name] + self.rate3 == 0):
                raise ValueError(f"{name} and rate3 are both 0, so one component never fails.")

    @property
    def _rates(self) -> Floats:
        """In the working unit of time, on the first axis."""
        return np.moveaxis(self._points.working[..., :3], -1, 0)

    def _first_of(self, *causes: int) -> Weibull:
        with np.errstate(divide="ignore"):
            log_rate = np.log(sum(self._rates[shock] for shock in causes))
        return Weibull(self.shape, self._points.centre - log_rate / self.shape)

    @property
    def marginal_x(self) -> Weibull:
        """The law of X, which is Weibull."""
        return self._first_of(0, 2)

    @property
    def marginal_y(self) -> Weibull:
        """The law of Y, which is Weibull."""
        return self._first_of(1, 2)

    @property
    def series(self) -> Weibull:
        """The life of a system that needs both components, min(X, Y), which is Weibull."""
        return self._first_of(0, 1, 2)

    def stress_strength(self) -> Values:
        """The chance that X fails first, and alone.

        Returns
        -------
        float or ndarray
            P(X < Y) = rate1 / (rate1 + rate2 + rate3).

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.MarshallOlkin(1, 2, 1).stress_strength(), 6)
        0.25
        """
        return unwrap(self._rates[0] / sum(self._rates))

    @documented
    def kendall_tau(self) -> Values:
        """Kendall's rank correlation of X and Y, rate3 / (rate1 + rate2 + rate3).

        Returns
        -------
        {tau}

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.MarshallOlkin(1, 2, 1).kendall_tau(), 4)
        0.25
        """
        return unwrap(self._rates[2] / sum(self._rates))

    @documented
    def expected_counts(self, censoring: Censoring | None = None) -> FailureCounts:
        """The mean of `failure_counts` for one pair.

        Parameters
        ----------
        {censoring}

        Returns
        -------
        FailureCounts
            The chance of each of `D1` to `D7`. `D6` and `D7` are what the failures leave of 1, so a
            tiny one has no digits of its own.

        Examples
        --------
        >>> import bivlife as bl
        >>> counts = bl.MarshallOlkin(1, 2, 1).expected_counts(bl.RandomCensoring(0.5, 0.5))
        >>> [round(each, 4) for each in counts], round(counts.D6, 4)
        ([0.2, 0.4, 0.2, 0.4, 0.2571], 0.2)
        """
        counts = self._counts(plans_of(censoring))
        d1, d2, d3, d4, d5 = np.moveaxis(counts, -1, 0)
        return FailureCounts._of(counts, *np.maximum([1 - d1 - d3 - d4, 1 - d2 - d3 - d5], 0))

    def _counts(self, plans: Plans) -> Floats:
        table = self._points.table
        counts = expectations.expected_counts(table, *plans.for_points(len(table)))
        return counts.reshape(*self._points.shape, 5)

    def _information(self, plans: Plans, wanted: Flags) -> Floats:
        """Among the rates it is the sum of D a a' / factor^2, where a marks a factor's causes."""
        if wanted[self._points.model.clock]:
            found = super()._information(plans, wanted)
        else:
            found = np.zeros((*self._points.shape, 4, 4))
        factors = self._points.working[..., :3] @ _CAUSES.T
        weights = self._counts(plans) / factors / factors
        found[..., :3, :3] = np.einsum("...k,ki,kj->...ij", weights, _CAUSES, _CAUSES)
        return found

    def _log_moment(self, i: Floats, j: Floats) -> Floats:
        """The integral of i j x^(i-1) y^(j-1) S on either side of the diagonal, in closed form."""
        from scipy.special import betainc, betaln, gammaln, hyp2f1, xlogy

        own_x, own_y, common = self._rates
        a, b, total = i / self.shape, j / self.shape, own_x + own_y + common

        def log_side(p: Floats, q: Floats, own: Floats, rest: Floats) -> Floats:
            # The component of order p and rate `own` is the earlier. The side's share of two
            # independent gamma variables is a beta probability, which vanishes as own^p. Where
            # that would underflow, its hypergeometric series has the power taken out.
            x = own / total
            share = betainc(p, q, x)
            series = xlogy(q, 1 - x) + np.log(hyp2f1(p + q, 1, p + 1, x) / p) - betaln(p, q)
            over_own = np.where(
                share > 1e-200, np.log(share) - xlogy(p, own), series - xlogy(p, total)
            )
            return np.where(q == 0, -np.inf, np.where(p == 0, 0, over_own) - xlogy(q, rest))

        with np.errstate(divide="ignore", invalid="ignore"):
            sides = log_side(a, b, own_x, own_y + common), log_side(b, a, own_y, own_x + common)
            log_sum = np.where(a + b == 0, 0, np.logaddexp(*sides))
        return as_floats((i + j) * self._points.centre + gammaln(1 + a) + gammaln(1 + b) + log_sum)


@documented
class MarshallOlkinEstimator(Estimator):
    """Maximum likelihood for `MarshallOlkin`; pass `shape=1` for the exponential model.

    Parameters
    ----------
    {optimizer}
    {no_margins}
    {no_joins}
    {shared}
    **fixed : float
        Parameters to hold at a known value: any of `rate1`, `rate2`, `rate3`, `shape`. None leaves
        one free.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.MarshallOlkin(1, 2, 1).sample(2000, rng=1)
    >>> fit = bl.MarshallOlkinEstimator(shape=1).fit(data)
    >>> round(fit.params["rate3"], 1)
    1.0
    """

    family = MarshallOlkin
