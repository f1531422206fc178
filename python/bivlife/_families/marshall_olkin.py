"""Marshall and Olkin's common-shock model."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.censoring import Censoring, Watches
from bivlife._data.counts import FailureCounts
from bivlife._distribution import expectation
from bivlife._distribution.base import Distribution
from bivlife._distribution.lifetime import Weibull, as_floats
from bivlife._distribution.parameters import POSITIVE, RATE, Parameter
from bivlife._inference.estimator import Estimator
from bivlife._kernels import shocks
from bivlife._types import Flags, Floats, FrozenMapping, Values, unwrap

# The shocks that can have caused a failure of each kind, D1 to D5.
_CAUSES = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]], float)


class MarshallOlkin(Distribution, kernel="marshall_olkin"):
    """Three independent shocks: one kills X, one kills Y, and a common one kills both at once.

    P(X > x, Y > y) = exp(-rate1 x^shape - rate2 y^shape - rate3 max(x, y)^shape).

    Parameters
    ----------
    rate1, rate2
        The rates of the shocks to X alone and to Y alone.
    rate3
        The rate of the common shock; 0 is independence.
    shape
        The Weibull shape of all three; 1 is the exponential model.

    >>> MarshallOlkin(1, 2, 1).stress_strength()
    0.25
    """

    rate1 = Parameter(RATE)
    rate2 = Parameter(RATE)
    rate3 = Parameter(RATE)
    shape = Parameter(POSITIVE)

    _joint_failures = True
    _independence = FrozenMapping({"rate3": 0.0})
    _logsf_reliable_below = 0.0

    def __init__(
        self, rate1: ArrayLike, rate2: ArrayLike, rate3: ArrayLike, shape: ArrayLike = 1.0
    ) -> None:
        self._initialise(rate1, rate2, rate3, shape)
        for name in ("rate1", "rate2"):
            if np.any(self._values[name] + self.rate3 == 0):
                raise ValueError(f"{name} and rate3 are both 0, so one component never fails.")

    @property
    def _rates(self) -> tuple[Floats, Floats, Floats]:
        """In the working unit of time."""
        return self._working[..., 0], self._working[..., 1], self._working[..., 2]

    def _first_of(self, *causes: int) -> Weibull:
        with np.errstate(divide="ignore"):
            log_rate = np.log(sum(self._rates[shock] for shock in causes))
        return Weibull(self.shape, self._centre - log_rate / self.shape)

    @property
    def marginal_x(self) -> Weibull:
        return self._first_of(0, 2)

    @property
    def marginal_y(self) -> Weibull:
        return self._first_of(1, 2)

    @property
    def series(self) -> Weibull:
        return self._first_of(0, 1, 2)

    def stress_strength(self) -> Values:
        return unwrap(self._rates[0] / sum(self._rates))

    def kendall_tau(self) -> Values:
        return unwrap(self._rates[2] / sum(self._rates))

    def expected_counts(self, censoring: Censoring | None = None) -> FailureCounts:
        """The mean of `failure_counts` for one pair.

        >>> MarshallOlkin(1, 2, 1).expected_counts()
        FailureCounts(D1=0.25, D2=0.5, D3=0.25, D4=0.5, D5=0.25)
        """
        counts = self._counts(expectation.watches_of(censoring))
        return FailureCounts(*map(unwrap, np.moveaxis(counts, -1, 0)))

    def _counts(self, watches: Watches) -> Floats:
        return shocks.expected_counts(*expectation.design(self, watches)).reshape(*self._shape, 5)

    def _information(self, watches: Watches, wanted: Flags) -> Floats:
        """Among the rates it is the sum of D a a' / factor^2, where a marks a factor's causes."""
        if wanted[self._index("shape")]:
            found = super()._information(watches, wanted)
        else:
            found = np.zeros((*self._shape, 4, 4))
        factors = self._working[..., :3] @ _CAUSES.T
        weights = self._counts(watches) / factors / factors
        found[..., :3, :3] = np.einsum("...k,ki,kj->...ij", weights, _CAUSES, _CAUSES)
        return found

    def _typical_log_time(self) -> Floats:
        return self.series._typical_log_time()

    def _log_moment(self, i: Floats, j: Floats) -> Floats:
        """The integral of i j x^(i-1) y^(j-1) S on either side of the diagonal, in closed form."""
        from scipy.special import betainc, gammaln, xlogy

        own_x, own_y, common = self._rates
        a, b, total = i / self.shape, j / self.shape, own_x + own_y + common

        def log_side(p: Floats, q: Floats, own: Floats, rest: Floats) -> Floats:
            # The component of order p and rate `own` is the earlier. The side's share of two
            # independent gamma variables is a beta probability, which vanishes as own^p.
            own = np.maximum(own, 1e-17 * total)
            share = np.where(q == 0, 0, np.where(p == 0, 1, betainc(p, q, own / total)))
            return as_floats(np.log(share) - xlogy(p, own) - xlogy(q, rest))

        with np.errstate(divide="ignore", invalid="ignore"):
            sides = log_side(a, b, own_x, own_y + common), log_side(b, a, own_y, own_x + common)
            log_sum = np.where(a + b == 0, 0, np.logaddexp(*sides))
        return as_floats((i + j) * self._centre + gammaln(1 + a) + gammaln(1 + b) + log_sum)


class MarshallOlkinEstimator(Estimator):
    """Maximum likelihood for `MarshallOlkin`; pass `shape=1` for the exponential model."""

    family = MarshallOlkin
