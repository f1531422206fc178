"""The public interface of a joint distribution."""

from __future__ import annotations

from abc import ABC
from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.censoring import Censoring, Plans, plans_of, require_scheme, stream_keys
from bivlife._data.pairs import Pairs, require_pairs
from bivlife._docs import documented
from bivlife._kernels import expectations
from bivlife._kernels.codes import Life, Topic
from bivlife._model.information import natural_information
from bivlife._model.joint import JointFunctions
from bivlife._model.lifetime import Derived, Lifetime
from bivlife._model.model import MODELS, Margins, Model, model_of
from bivlife._model.parameters import Parameter
from bivlife._model.points import Points, Question
from bivlife._model.remaining import Part, Remaining
from bivlife._model.sampling import draw_pairs
from bivlife._parallel import pool, positive_integer
from bivlife._text import brief
from bivlife._types import Flags, Floats, FrozenMapping, Seed, Values, as_floats, unwrap


class Distribution(JointFunctions, ABC):
    """The joint law of two lifetimes X and Y: the base of every family.

    Build one from a family's parameters, or take `fit.distribution`. It is immutable, and each
    parameter is an attribute. Parameters and arguments broadcast, and scalars give a float.

    Examples
    --------
    >>> import bivlife as bl
    >>> law = bl.Clayton(2, 100, 2, 100, theta=[0, 1, 8])
    >>> law.series.sf(50).round(3)
    array([0.607, 0.638, 0.72 ])
    """

    # With two margins, the one on which the kernel is written, and whether it takes joins="cdf".
    _native_margin: ClassVar[str | None] = None
    _reversible: ClassVar[bool] = False

    def __init_subclass__(cls, kernel: str | None = None) -> None:
        if kernel is not None:
            declared = [value for base in reversed(cls.__mro__) for value in vars(base).values()]
            parameters = tuple(value for value in declared if isinstance(value, Parameter))
            margins = ("weibull", "weibull") if cls._native_margin else None
            MODELS[cls.__name__] = Model(
                cls, kernel, parameters, FrozenMapping({}), margins=margins
            )

    def _initialise(
        self, *given: ArrayLike, margins: Margins | None = None, joins: str = "survival"
    ) -> None:
        model = model_of(type(self), margins=margins, joins=joins)
        self._set(_points=Points.of_values(model, *given))

    @classmethod
    def _at(cls, points: Points) -> Self:
        made = cls.__new__(cls)
        made._set(_points=points)
        return made

    @property
    def params(self) -> Mapping[str, Values]:
        """The parameters by name, in order."""
        return FrozenMapping(self._points.values)

    @property
    def margins(self) -> tuple[str, str] | None:
        """The names of the laws of X and Y; None for a family with one clock."""
        return self._points.model.margins

    @property
    def joins(self) -> str:
        """What a copula joins: `"survival"` or `"cdf"`."""
        return self._points.model.joins

    @property
    def marginal_x(self) -> Lifetime:
        """The law of X."""
        return Derived(self._points, "marginal_x", Life.X_LIFE)

    @property
    def marginal_y(self) -> Lifetime:
        """The law of Y."""
        return Derived(self._points, "marginal_y", Life.Y_LIFE)

    @property
    def series(self) -> Lifetime:
        """The life of a system that needs both components, min(X, Y)."""
        return Derived(self._points, "series", Life.SERIES)

    @property
    def parallel(self) -> Lifetime:
        """The life of a system that needs either component, max(X, Y)."""
        return Derived(self._points, "parallel", Life.PARALLEL)

    def given_x(self, x: ArrayLike) -> Lifetime:
        """The law of Y, given that X failed at `x`.

        Parameters
        ----------
        x : array_like
            A finite time, 0 or more.

        Returns
        -------
        Lifetime
            Of Y, counted from age 0. For what is left of it, see `remaining`.

        Examples
        --------
        >>> import bivlife as bl
        >>> bl.Clayton(2, 100, 2, 100, theta=2).given_x([20, 150]).mean().round(1)
        array([ 52.6, 137.7])
        """
        return Derived(self._points, "given_x", Life.Y_GIVEN_X, x)

    def given_y(self, y: ArrayLike) -> Lifetime:
        """The law of X, given that Y failed at `y`.

        Parameters
        ----------
        y : array_like
            A finite time, 0 or more.

        Returns
        -------
        Lifetime
            Of X, counted from age 0. For what is left of it, see `remaining`.

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Clayton(2, 100, 2, 100, theta=2).given_y(20).sf(50), 3)
        0.495
        """
        return Derived(self._points, "given_y", Life.Y_GIVEN_X, y, asked=self._points.mirrored())

    @documented
    def remaining(self, data: Pairs, system: Part) -> Lifetime:
        """The further life of each row's system, given all that the row records.

        Both components age by the same further time, each from its own recorded time. For a
        system that has failed the life is 0.

        Parameters
        ----------
        data : Pairs
            The units: a censored time is an age at which that component was known to work. Weights
            and ages at entry make no difference.
        {part}

        Returns
        -------
        Lifetime
            Its arguments, and the parameters, broadcast against the rows. A row that this
            distribution rules out has NaN for its answers.

        Raises
        ------
        DataError
            For claims data, which does not give the components' ages.

        Examples
        --------
        A pump whose twin has failed is at more risk than one whose twin still runs.

        >>> import bivlife as bl
        >>> pumps = bl.Pairs([3, 5], [5, 5], x_event=[1, 0], y_event=[0, 0])
        >>> bl.Clayton(2, 10, 2, 10, 2).remaining(pumps, "y").sf(1).round(3)
        array([0.742, 0.922])
        """
        return Remaining(self._points, data, system)

    def stress_strength(self) -> Values:
        """The chance that X fails first, or that a stress X is below a strength Y.

        Returns
        -------
        float or ndarray
            P(X < Y).

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Independent(1, 1, 1, 3).stress_strength(), 6)
        0.75
        """
        if self._points.model.evenly_matched:
            return unwrap(np.where(self._points.known, 0.5, np.nan))
        return unwrap(np.exp(self._ask(Topic.X_FIRST, tail=1)))

    def moment(self, i: ArrayLike, j: ArrayLike) -> Values:
        """A product moment.

        Parameters
        ----------
        i, j : array_like
            The orders: real numbers, 0 or more.

        Returns
        -------
        float or ndarray
            E[X^i Y^j]; `inf` if it does not exist.

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.Downton(1, 1, 1, 1, rho=0.5).moment(1, 1), 6)
        1.5
        """
        i, j = as_floats(i), as_floats(j)
        if not np.all((i >= 0) & (j >= 0) & np.isfinite(i + j)):
            raise ValueError(f"The orders i and j must be finite and 0 or more, not {i} and {j}.")
        with np.errstate(over="ignore"):
            return unwrap(np.exp(self._log_moment(i, j)))

    def correlation(self) -> Values:
        """Pearson's correlation of X and Y.

        Returns
        -------
        float or ndarray
            NaN if either has no finite variance.

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.MarshallOlkin(1, 2, 1).correlation(), 6)
        0.25
        """
        orders = ((1, 0), (0, 1), (1, 1), (2, 0), (0, 2))
        x, y, xy, xx, yy = (self._log_moment(as_floats(i), as_floats(j)) for i, j in orders)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            # In logarithms, since the ratios of a wide law's moments overflow.
            lead, x_lead, y_lead = xy - x - y, xx - 2 * x, yy - 2 * y
            size = np.exp(np.maximum(lead, 0) - (x_lead + y_lead) / 2)
            rest = -np.sign(lead) * np.expm1(-np.abs(lead))
            found = size * rest / np.sqrt(np.expm1(-x_lead) * np.expm1(-y_lead))
        return unwrap(np.where(np.isinf(xx + yy), np.nan, found))

    @documented
    def kendall_tau(self) -> Values:
        """Kendall's rank correlation of X and Y.

        Returns
        -------
        {tau}

        Examples
        --------
        >>> import bivlife as bl
        >>> round(bl.LoadSharing(shape=1, scale=1, load=3).kendall_tau(), 4)
        0.4
        """
        return self._ask(Topic.KENDALL_TAU)

    def loglik_terms(self, data: Pairs) -> Floats:
        """Each row's log-likelihood, before its weight.

        Parameters
        ----------
        data : Pairs
            Of any kind. The parameters broadcast against its rows.

        Returns
        -------
        ndarray
            The log of each row's density or probability, given its survival to any late entry.

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.Pairs([1, 2], [3, 4], y_event=[1, 0])
        >>> bl.Independent(1, 1, 1, 1).loglik_terms(data).round(6)
        array([-4., -6.])
        """
        require_pairs(data)
        return self._points.terms(data)

    def expected_information(self, censoring: Censoring | None = None) -> Floats:
        """Fisher's information in one pair.

        Parameters
        ----------
        censoring : Censoring, optional
            The scheme, if any. Limits that differ by unit give the mean over those units.

        Returns
        -------
        ndarray
            A matrix over all parameters in order, on the last two axes. At the end of a parameter's
            range it is the limit from inside, which may be `inf`.

        Examples
        --------
        >>> import bivlife as bl
        >>> bl.MarshallOlkin(1, 2, 1).expected_information(bl.TypeI(0.5, 0.5)).diagonal().round(3)
        array([0.266, 0.122, 0.28 , 2.677])
        """
        return natural_information(self._points, plans_of(censoring))

    @documented
    def sample(
        self,
        size: int | tuple[int, ...],
        censoring: Censoring | None = None,
        rng: Seed = None,
        *,
        workers: int = 1,
    ) -> Pairs:
        """Draw random pairs. A seed gives the same lifetimes under any censoring.

        Parameters
        ----------
        size : int or (int, int)
            n pairs, or (m, n) for m samples of n. The parameters broadcast to it.
        {censoring}
        {rng}
        {workers}

        Returns
        -------
        Pairs
            Of the shape `size`.

        Examples
        --------
        >>> import bivlife as bl
        >>> bl.Clayton(2, 100, 2, 100, theta=1).sample(50, bl.TypeI(120, 120), rng=1)
        <Pairs: 50 pairs; x 40 failed, 10 censored; y 40 failed, 10 censored>
        """
        require_scheme(censoring)
        sizes = size if isinstance(size, tuple | list) else (size,)
        shape = tuple(positive_integer(length, "size") for length in sizes)
        if len(shape) not in (1, 2):
            raise ValueError(f"size must be n or (m, n), not {size!r}.")
        own = self._points.shape
        spread = zip(reversed(own), reversed(shape), strict=False)
        if len(own) > len(shape) or any(length not in (1, wanted) for length, wanted in spread):
            raise ValueError(f"Parameters of shape {own} do not broadcast to size {shape}.")
        with pool(workers) as threads:
            return draw_pairs(self._points, shape, censoring, stream_keys(rng), threads=threads)

    def __repr__(self) -> str:
        settings = [f"{name}={brief(value)}" for name, value in self._points.values.items()]
        settings += [f"{name}={value!r}" for name, value in self._points.model.form.items()]
        return f"{type(self).__name__}({', '.join(settings)})"

    @classmethod
    def _evenly_matched(cls, model: Model) -> bool:
        """If X and Y are alike, and never fail together."""
        alike = all(model.equates(name, str(other)) for name, other in model.symmetry.items())
        return alike and model.mirrored() is model and not model.joint_failures

    def _log_moment(self, i: Floats, j: Floats) -> Floats:
        return self._points.ask(Question(Topic.MOMENT), i, j)

    def _information(self, plans: Plans, wanted: Flags) -> Floats:
        """In working coordinates. Only the entries between `wanted` parameters need be right."""
        table, kernel = self._points.table, self._points.model.kernel
        found = expectations.expected_information(kernel, table, *plans.for_points(len(table)))
        return found.reshape(*self._points.shape, *found.shape[1:])


def points_of(distribution: Distribution) -> Points:
    return distribution._points
