"""A joint law's density, survival and distribution functions."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from bivlife._docs import documented
from bivlife._kernels.codes import Topic
from bivlife._model.points import Points, Question
from bivlife._types import Immutable, Values, as_floats, unwrap


class JointFunctions(Immutable):
    """The functions of (x, y) that every `Distribution` has."""

    _points: Points

    def _ask(self, topic: Topic, *times: ArrayLike, tail: int = 0) -> Values:
        return unwrap(self._points.ask(Question(topic), *map(as_floats, times), tail=tail))

    @documented
    def logpdf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """The log of `pdf`.

        Parameters
        ----------
        {two_times}

        Returns
        -------
        float or ndarray
            The log density at (x, y).

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Independent(1, 1, 1, 1).logpdf(2, 3), 6)
        -5.0
        """
        return self._ask(Topic.JOINT_DENSITY, x, y)

    @documented
    def pdf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """The joint density; where both can fail at once, at x = y the density of that time.

        Parameters
        ----------
        {two_times}

        Returns
        -------
        float or ndarray
            The density at (x, y).

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Clayton(2, 1, 2, 1, theta=1).pdf(1, 1), 4)
        0.6769
        """
        return unwrap(np.exp(self.logpdf(x, y)))

    @documented
    def logsf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """The log of `sf`, which stays right where that underflows.

        Parameters
        ----------
        {two_times}

        Returns
        -------
        float or ndarray
            log P(X > x, Y > y).

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Gumbel(2, 1, 2, 1, theta=2).logsf(30, 40), 2)
        -1835.76
        """
        return self._ask(Topic.JOINT_SURVIVAL, x, y, tail=1)

    @documented
    def sf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """The joint survival function.

        Parameters
        ----------
        {two_times}

        Returns
        -------
        float or ndarray
            P(X > x, Y > y).

        Examples
        --------
        >>> import bivlife as bl
        >>> bl.Clayton(2, 100, 2, 100, theta=1).sf(50, [0, 50]).round(4)
        array([0.7788, 0.6377])
        """
        return unwrap(np.exp(self.logsf(x, y)))

    @documented
    def logcdf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """The log of `cdf`, which stays right where that underflows.

        Parameters
        ----------
        {two_times}

        Returns
        -------
        float or ndarray
            log P(X <= x, Y <= y).

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Independent(1, 1, 1, 1).logcdf(1e-200, 1e-200), 2)
        -921.03
        """
        return self._ask(Topic.JOINT_FAILURE, x, y, tail=1)

    @documented
    def cdf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """The joint distribution function: the chance of a claim under a warranty of these limits.

        Parameters
        ----------
        {two_times}

        Returns
        -------
        float or ndarray
            P(X <= x, Y <= y).

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Downton(2, 10, 2, 200, rho=0.5).cdf(3, 60), 4)
        0.0136
        """
        return unwrap(np.exp(self.logcdf(x, y)))
