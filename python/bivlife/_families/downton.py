"""Downton's model of accumulated shocks."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.pairs import Pairs
from bivlife._families.downton_moments import moment_estimates
from bivlife._families.weibull_margins import PERFECT_DEPENDENCE, WeibullMargins
from bivlife._model.parameters import ABOVE_ZERO, Domain, Parameter
from bivlife._model.points import Points
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, as_floats, unwrap

# The working coordinate is -log(1 - rho).
_RHO = Domain(
    0, 1, lambda rho: -np.log1p(-rho), lambda w: -np.expm1(-w), lambda w: np.exp(-w), True
)


class Downton(WeibullMargins, kernel="downton"):
    """Two components that fail after the same random number of shocks: shared wear.

    With u = (x / scale1)^shape1, v = (y / scale2)^shape2 and k = 1 / (1 - rho), the density of
    (u, v) is k exp(-k (u + v)) I0(2 k sqrt(rho u v)).

    Parameters
    ----------
    shape1, scale1, shape2, scale2
        The Weibull margins of X and Y.
    rho
        The correlation of u and v, in [0, 1); 0 is independence.

    >>> Downton(1.5, 1, 0.8, 2, rho=0.75).kendall_tau()
    0.5
    """

    rho = Parameter(_RHO, independent=0.0, up=PERFECT_DEPENDENCE)

    def __init__(
        self,
        shape1: ArrayLike,
        scale1: ArrayLike,
        shape2: ArrayLike,
        scale2: ArrayLike,
        rho: ArrayLike,
    ) -> None:
        self._initialise(shape1, scale1, shape2, scale2, rho)

    @classmethod
    def from_theta(
        cls,
        shape1: ArrayLike,
        theta1: ArrayLike,
        shape2: ArrayLike,
        theta2: ArrayLike,
        rho: ArrayLike,
    ) -> Self:
        """In the form of Davies, Mitra and Volterman, where theta = scale^shape."""
        given = {"shape1": shape1, "theta1": theta1, "shape2": shape2, "theta2": theta2}
        a, b, c, d = (Parameter(ABOVE_ZERO, name).checked(value) for name, value in given.items())
        return cls(a, b ** (1 / a), c, d ** (1 / c), rho)

    @property
    def theta1(self) -> Values:
        """scale1^shape1."""
        return unwrap(np.power(self.scale1, self.shape1))

    @property
    def theta2(self) -> Values:
        """scale2^shape2."""
        return unwrap(np.power(self.scale2, self.shape2))

    def kendall_tau(self) -> Values:
        """1 - sqrt(1 - rho), the sum of the density's Laguerre series."""
        return unwrap(-np.expm1(-self._points.coordinate("rho") / 2))

    def _moment_ratio(self, a: Floats, b: Floats) -> Floats:
        from scipy.special import hyp2f1

        return as_floats(hyp2f1(-a, -b, 1, self.rho))


class DowntonEstimator(Estimator):
    """Maximum likelihood for `Downton`."""

    family = Downton

    def moments(self, data: Pairs) -> Downton:
        """The moment estimate from complete data, or arrays of them from a batch.

        Each margin matches its mean and variance. rho matches E[u v] = 1 + rho, within [0, 1).
        """
        if self.fixed:
            raise ValueError("moments estimates every parameter: call it on DowntonEstimator().")
        found = zip(self._model.parameters, moment_estimates(data), strict=True)
        working = np.stack([p.domain.to_working(value) for p, value in found], -1)
        return Downton._at(Points(self._model, working, np.zeros(working.shape[:-1])))
