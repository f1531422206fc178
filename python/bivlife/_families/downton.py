"""Downton's model of accumulated shocks."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.pairs import Pairs, require_pairs
from bivlife._docs import documented
from bivlife._errors import DataError, ExtrapolationWarning, FitError, warn
from bivlife._families.two_margins import PERFECT_DEPENDENCE, WithRho
from bivlife._kernels import moment_estimates
from bivlife._model.parameters import ABOVE_ZERO, Domain, Parameter
from bivlife._model.points import Points
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, as_floats, unwrap

# The working coordinate is -log(1 - rho).
_RHO = Domain(
    0, 1, lambda rho: -np.log1p(-rho), lambda w: -np.expm1(-w), lambda w: np.exp(-w), True
)
# The paper cuts its moment estimate off at 1, where there is no density.
_LARGEST_RHO = 1 - 1e-9


@documented
class Downton(WithRho, kernel="downton"):
    """Two components that fail after the same random number of shocks: shared wear.

    The margins' cumulative hazards u = -log P(X > x) and v = -log P(Y > y) have this density, where
    k = 1 / (1 - rho) and I0 is the modified Bessel function::

        k exp(-k (u + v)) I0(2 k sqrt(rho u v))

    Parameters
    ----------
    {two_margins}
    rho : array_like
        The correlation of u and v, in [0, 1); 0 is independence.
    {margins}

    References
    ----------
    Downton, F. (1970). Bivariate exponential distributions in reliability theory. Journal of the
    Royal Statistical Society B 32, 408-417.

    Davies, K., Mitra, D. and Volterman, W. A bivariate Weibull distribution and its applications in
    reliability.

    Examples
    --------
    >>> import bivlife as bl
    >>> law = bl.Downton(2, 100, 2, 100, rho=0.8)
    >>> round(law.parallel.sf(50), 4)
    0.8756
    """

    rho = Parameter(_RHO, independent=0.0, up=PERFECT_DEPENDENCE)

    @classmethod
    def from_theta(
        cls,
        shape1: ArrayLike,
        theta1: ArrayLike,
        shape2: ArrayLike,
        theta2: ArrayLike,
        rho: ArrayLike,
    ) -> Self:
        """In the form of Davies, Mitra and Volterman, where theta = scale^shape.

        Parameters
        ----------
        shape1, theta1, shape2, theta2 : array_like
            The margins, as in P(X > x) = exp(-x^shape1 / theta1); all above 0.
        rho : array_like
            As in `Downton`.

        Returns
        -------
        Downton
            With Weibull margins.

        Examples
        --------
        >>> import bivlife as bl
        >>> bl.Downton.from_theta(2, 100, 3, 8, rho=0.5)
        Downton(shape1=2, scale1=10, shape2=3, scale2=2, rho=0.5)
        """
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

    @documented
    def kendall_tau(self) -> Values:
        """Kendall's rank correlation of X and Y, 1 - sqrt(1 - rho).

        Returns
        -------
        {tau}

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Downton(1.5, 1, 0.8, 2, rho=0.8).kendall_tau(), 4)
        0.5528
        """
        return unwrap(-np.expm1(-self._points.coordinate("rho") / 2))

    def _log_moment_ratio(self, i: Floats, j: Floats) -> Floats:
        from scipy.special import hyp2f1

        return as_floats(np.log(hyp2f1(-i / self.shape1, -j / self.shape2, 1, self.rho)))


@documented
class DowntonEstimator(Estimator):
    """Maximum likelihood for `Downton`.

    Parameters
    ----------
    {optimizer}
    {margins}
    {no_joins}
    {shared}
    **fixed : float
        Parameters to hold at a known value: any of `shape1`, `scale1`, `shape2`, `scale2`, `rho`.
        None leaves one free.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.Downton(2, 100, 2, 100, rho=0.8).sample(2000, rng=1)
    >>> fit = bl.DowntonEstimator(shared="shape").fit(data)
    >>> round(fit.params["rho"], 1)
    0.8
    """

    family = Downton

    def moments(self, data: Pairs) -> Downton:
        """The moment estimate of Davies, Mitra and Volterman, on Weibull margins.

        Each margin matches its mean and variance. rho matches E[u v] = 1 + rho, within [0, 1).

        Parameters
        ----------
        data : Pairs
            Complete data: one sample or a batch.

        Returns
        -------
        Downton
            With arrays of parameters for a batch.

        Raises
        ------
        DataError
            For censoring or late entry.
        ValueError
            If the estimator holds or shares parameters, or has other margins.
        FitError
            If x or y of a single sample does not vary.

        Warns
        -----
        ExtrapolationWarning
            If the estimate of rho reaches 1, and is cut off just below it.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.Downton(2, 100, 2, 100, rho=0.5).sample(20_000, rng=1)
        >>> round(bl.DowntonEstimator().moments(data).rho, 1)
        0.5
        """
        if self.fixed or self.shared:
            raise ValueError("moments estimates every parameter: call it on DowntonEstimator().")
        if self._model.form:
            raise ValueError("The moment estimate is for Weibull margins. Use fit for others.")
        require_pairs(data)
        data._require("moments", "right-censored")
        if data._truncated or not (data.x_event.all() and data.y_event.all()):
            raise DataError("Censoring and late entry bias the sample's moments. Use fit instead.")
        with np.errstate(invalid="ignore"):
            shares = data._units / data._units.sum(axis=-1, keepdims=True)
        *margins, rho = moment_estimates.downton(data.x, data.y, shares).T
        if len(data.shape) == 1 and np.isnan(rho):
            raise FitError("x or y does not vary, so its shape has no finite estimate.")
        if np.any(rho > _LARGEST_RHO):
            warn(
                ExtrapolationWarning(
                    "The moment estimate of rho reached 1 and is cut off just below it. Use fit "
                    "for strongly dependent pairs."
                )
            )
        found = zip(self._model.parameters, [*margins, rho.clip(0, _LARGEST_RHO)], strict=True)
        working = np.stack([p.domain.to_working(value) for p, value in found], -1)
        return Downton._at(Points(self._model, working, np.zeros(working.shape[:-1])))
