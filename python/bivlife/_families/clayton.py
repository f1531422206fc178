"""Clayton's survival copula."""

import numpy as np

from bivlife._docs import documented
from bivlife._families.two_margins import PERFECT_DEPENDENCE, Copula
from bivlife._model.parameters import Domain, Parameter
from bivlife._results.estimator import Estimator
from bivlife._types import Values

_THETA = Domain(0, np.inf, np.log1p, np.expm1, np.exp, includes_lower=True)


@documented
class Clayton(Copula, kernel="clayton"):
    """Two components that share a gamma frailty, which ties their late failures most.

    With u = -log P(X > x) and v = -log P(Y > y), the cumulative hazards of the margins::

        P(X > x, Y > y) = (exp(theta u) + exp(theta v) - 1)^(-1 / theta)

    Parameters
    ----------
    {two_margins}
    theta : array_like
        0 or more; 0 is independence. One's failure multiplies the other's hazard by 1 + theta.
    {margins}
    {joins}

    References
    ----------
    {archimedean}

    Examples
    --------
    >>> import bivlife as bl
    >>> law = bl.Clayton(2, 100, 2, 100, theta=2)
    >>> round(law.parallel.sf(50), 4)
    0.8979
    """

    _reversible = True

    theta = Parameter(_THETA, independent=0.0, up=PERFECT_DEPENDENCE)

    @documented
    def kendall_tau(self) -> Values:
        """Kendall's rank correlation of X and Y, theta / (theta + 2).

        Returns
        -------
        {tau}

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Clayton(1.5, 1, 0.8, 2, theta=2).kendall_tau(), 4)
        0.5
        """
        return self.theta / (self.theta + 2)


@documented
class ClaytonEstimator(Estimator):
    """Maximum likelihood for `Clayton`.

    Parameters
    ----------
    {optimizer}
    {margins}
    {joins}
    {shared}
    **fixed : float
        Parameters to hold at a known value: any of `shape1`, `scale1`, `shape2`, `scale2`, `theta`.
        None leaves one free.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.Clayton(2, 100, 2, 100, theta=2).sample(2000, rng=1)
    >>> fit = bl.ClaytonEstimator(shared="shape").fit(data)
    >>> round(fit.params["theta"], 1)
    1.9
    """

    family = Clayton
