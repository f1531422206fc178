"""The base of families with a Weibull shape and scale for each margin."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._families.quadrature import integrate, integrate_tail
from bivlife._kernels.codes import Kind
from bivlife._model.distribution import Distribution
from bivlife._model.lifetime import Weibull
from bivlife._model.parameters import ABOVE_ZERO, Parameter
from bivlife._types import Floats, as_floats

PERFECT_DEPENDENCE = "y is an exact power of x, or few pairs have both failures seen"


class WeibullMargins(Distribution):
    """A law of the unit exponentials U = (X / scale1)^shape1 and V = (Y / scale2)^shape2."""

    shape1 = Parameter(ABOVE_ZERO)
    scale1 = Parameter(ABOVE_ZERO)
    shape2 = Parameter(ABOVE_ZERO)
    scale2 = Parameter(ABOVE_ZERO)

    @property
    def marginal_x(self) -> Weibull:
        return Weibull(self.shape1, self._points.coordinate("scale1") + self._points.centre)

    @property
    def marginal_y(self) -> Weibull:
        return Weibull(self.shape2, self._points.coordinate("scale2") + self._points.centre)

    def _log_moment(self, i: Floats, j: Floats) -> Floats:
        from scipy.special import gammaln

        a, b = as_floats(i / self.shape1), as_floats(j / self.shape2)
        log_scales = i * self.marginal_x._log_scale + j * self.marginal_y._log_scale
        log_ratio = np.log(self._moment_ratio(a, b)) if np.any(i * j) else 0
        return as_floats(log_scales + gammaln(1 + a) + gammaln(1 + b) + log_ratio)

    def _ridge(self, u: Floats) -> Floats:
        """The v about which strong dependence gathers the mass."""
        return u

    def _moment_ratio(self, a: Floats, b: Floats) -> Floats:
        """E[U^a V^b] over its value at independence, by quadrature on either side of the ridge.

        It is the integral of S(u, v) u^(a - 1) v^(b - 1) / (Gamma(a) Gamma(b)). An order below 1
        makes that singular at 0, so then only the excess of S over independence is integrated.
        """
        from scipy.special import gammaln

        dependence = self._points.model.of_kind(Kind.ASSOCIATION)
        unit = self._points.moved(self._points.working * dependence, 0).distribution
        shape = np.broadcast_shapes(a.shape, b.shape)
        baseline, reach = np.minimum(a, b) < 1, 1 + (a + b) / 4

        def given(u: Floats) -> Floats:
            log_u_weight, ridge = (a - 1) * np.log(u) - gammaln(a) - gammaln(b), self._ridge(u)

            def integrand(v: Floats) -> Floats:
                log_weight = log_u_weight + (b - 1) * np.log(v)
                joint = np.exp(log_weight + unit.logsf(u, v))
                return as_floats(joint - baseline * np.exp(log_weight - u - v))

            below = integrate(integrand, 0, ridge, u.shape, density=16)
            return below + integrate_tail(integrand, ridge, reach, u.shape, density=16)

        return as_floats(baseline + integrate_tail(given, 0, reach, shape, density=16))


class Copula(WeibullMargins):
    """With one parameter of dependence, theta."""

    def __init__(
        self,
        shape1: ArrayLike,
        scale1: ArrayLike,
        shape2: ArrayLike,
        scale2: ArrayLike,
        theta: ArrayLike,
    ) -> None:
        self._initialise(shape1, scale1, shape2, scale2, theta)
