"""Two independent lifetimes."""

import numpy as np
from numpy.typing import ArrayLike

from bivlife._docs import documented
from bivlife._families.two_margins import TwoMargins
from bivlife._model.model import Margins
from bivlife._results.estimator import Estimator
from bivlife._types import Floats, Values, unwrap


@documented
class Independent(TwoMargins, kernel="independent"):
    """Two components that do not affect each other: the baseline for the other models.

    The joint survival is the product of the margins::

        P(X > x, Y > y) = P(X > x) P(Y > y)

    Parameters
    ----------
    {two_margins}
    {margins}

    Examples
    --------
    >>> import bivlife as bl
    >>> law = bl.Independent(2, 100, 2, 100)
    >>> round(law.parallel.sf(50), 4)
    0.9511
    """

    _radial = True

    def __init__(
        self,
        shape1: ArrayLike,
        scale1: ArrayLike,
        shape2: ArrayLike,
        scale2: ArrayLike,
        *,
        margins: Margins = "weibull",
    ) -> None:
        self._initialise(shape1, scale1, shape2, scale2, margins=margins)

    @documented
    def kendall_tau(self) -> Values:
        """Kendall's rank correlation of X and Y, which is 0.

        Returns
        -------
        {tau}

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Independent(2, 100, 2, 100).kendall_tau(), 4)
        0.0
        """
        return unwrap(np.where(self._points.known, 0.0, np.nan))

    def _log_moment(self, i: Floats, j: Floats) -> Floats:
        return self._log_moment_if_independent(i, j)


@documented
class IndependentEstimator(Estimator):
    """Maximum likelihood for `Independent`.

    Parameters
    ----------
    {optimizer}
    {margins}
    {no_joins}
    {shared}
    **fixed : float
        Parameters to hold at a known value: any of `shape1`, `scale1`, `shape2`, `scale2`. None
        leaves one free.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.Independent(2, 100, 3, 100).sample(2000, rng=1)
    >>> fit = bl.IndependentEstimator().fit(data)
    >>> round(fit.params["shape2"], 1)
    2.9
    """

    family = Independent
