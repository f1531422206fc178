"""The public interface of a joint distribution."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.censoring import Censoring, Watches, require_scheme, stream_keys
from bivlife._data.pairs import Pairs
from bivlife._distribution import expectation
from bivlife._distribution.derived import Conditional, Marginal, Parallel, Series
from bivlife._distribution.lifetime import Lifetime, as_floats, brief
from bivlife._distribution.logs import log_complement, log_union
from bivlife._distribution.parameters import Parameter
from bivlife._distribution.sampling import draw_pairs
from bivlife._distribution.terms import BOTH_FAILED, NONE_FAILED, Terms
from bivlife._kernels import functions, information
from bivlife._parallel import pool, positive_integer
from bivlife._types import Flags, Floats, FrozenMapping, Seed, Values, unwrap


class Distribution(Terms, ABC):
    """The joint law of two lifetimes X and Y. Parameters and arguments broadcast."""

    # Every family by its class name, for what is saved under that name.
    _families: ClassVar[dict[str, type[Distribution]]] = {}
    # What makes X and Y independent: a parameter's value, or the name of another that it equals.
    _independence: ClassVar[Mapping[str, float | str]]
    # Above this, the kernel's log S has lost digits to rounding near S = 1.
    _logsf_reliable_below: ClassVar[float] = -0.01

    def __init_subclass__(cls, kernel: str | None = None) -> None:
        declared = [value for base in reversed(cls.__mro__) for value in vars(base).values()]
        cls._parameters = tuple(value for value in declared if isinstance(value, Parameter))
        if kernel is not None:
            cls._kernel_name = kernel
            cls._families[cls.__name__] = cls

    @property
    def params(self) -> Mapping[str, Values]:
        """The parameters by name, in order."""
        return FrozenMapping(self._values)

    def logpdf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """The log of `pdf`."""
        return unwrap(self._terms(BOTH_FAILED, as_floats(x), as_floats(y)))

    def pdf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """The joint density; where both can fail at once, at x = y the density of that time."""
        return unwrap(np.exp(self.logpdf(x, y)))

    def logsf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """log P(X > x, Y > y)."""
        return unwrap(self._logsf(as_floats(x), as_floats(y)))

    def sf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """P(X > x, Y > y)."""
        return unwrap(np.exp(self.logsf(x, y)))

    def logcdf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """log P(X <= x, Y <= y)."""
        return unwrap(self._logcdf(as_floats(x), as_floats(y)))

    def cdf(self, x: ArrayLike, y: ArrayLike) -> Values:
        """P(X <= x, Y <= y), the chance of a claim under a warranty with these limits."""
        return unwrap(np.exp(self.logcdf(x, y)))

    @property
    def marginal_x(self) -> Lifetime:
        """The law of X."""
        return Marginal(self, "marginal_x")

    @property
    def marginal_y(self) -> Lifetime:
        """The law of Y."""
        return Marginal(self, "marginal_y")

    @property
    def series(self) -> Lifetime:
        """The life of a system that needs both components, min(X, Y)."""
        return Series(self, "series")

    @property
    def parallel(self) -> Lifetime:
        """The life of a system that needs either component, max(X, Y)."""
        return Parallel(self, "parallel")

    def given_x(self, x: ArrayLike) -> Lifetime:
        """The law of Y, given that X failed at `x`."""
        return Conditional(self, "given_x", x)

    def given_y(self, y: ArrayLike) -> Lifetime:
        """The law of X, given that Y failed at `y`."""
        return Conditional(self, "given_y", y)

    def stress_strength(self) -> Values:
        """P(X < Y), the chance that X fails first."""
        log_p = functions.log_stress_strength(self._kernel(), self._points).reshape(self._shape)
        return unwrap(np.exp(np.minimum(log_p, 0)))

    def moment(self, i: ArrayLike, j: ArrayLike) -> Values:
        """E[X^i Y^j], for orders of 0 or more."""
        i, j = as_floats(i), as_floats(j)
        if not np.all((i >= 0) & (j >= 0) & np.isfinite(i + j)):
            raise ValueError(f"The orders i and j must be finite and 0 or more, not {i} and {j}.")
        with np.errstate(over="ignore"):
            return unwrap(np.exp(self._log_moment(i, j)))

    def correlation(self) -> Values:
        """Pearson's correlation of X and Y."""
        orders = ((1, 0), (0, 1), (1, 1), (2, 0), (0, 2))
        x, y, xy, xx, yy = (self._log_moment(as_floats(i), as_floats(j)) for i, j in orders)
        return unwrap(np.expm1(xy - x - y) / np.sqrt(np.expm1(xx - 2 * x) * np.expm1(yy - 2 * y)))

    @abstractmethod
    def kendall_tau(self) -> Values:
        """Kendall's rank correlation of X and Y."""

    def expected_information(self, censoring: Censoring | None = None) -> Floats:
        """Fisher's information in one pair, over all parameters in order, on the last two axes.

        Limits that differ by unit give the mean over those units. At the end of a parameter's
        range it is the limit from inside, which may be `inf`.
        """
        return expectation.natural_information(self, expectation.watches_of(censoring))

    def sample(
        self,
        size: int | tuple[int, ...],
        censoring: Censoring | None = None,
        rng: Seed = None,
        *,
        workers: int = 1,
    ) -> Pairs:
        """Draw n pairs, or (m, n) for m samples of n. `rng` is a seed or a NumPy Generator.

        A seed gives the same lifetimes with any censoring and any number of `workers`.
        """
        require_scheme(censoring)
        sizes = size if isinstance(size, tuple | list) else (size,)
        shape = tuple(positive_integer(length, "size") for length in sizes)
        if len(shape) not in (1, 2):
            raise ValueError(f"size must be n or (m, n), not {size!r}.")
        spread = zip(reversed(self._shape), reversed(shape), strict=False)
        if len(self._shape) > len(shape) or any(own not in (1, wanted) for own, wanted in spread):
            raise ValueError(f"Parameters of shape {self._shape} do not broadcast to size {shape}.")
        with pool(workers) as threads:
            return draw_pairs(self, shape, censoring, stream_keys(rng), threads=threads)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={brief(value)}" for name, value in self._values.items())
        return f"{type(self).__name__}({values})"

    @abstractmethod
    def _log_moment(self, i: Floats, j: Floats) -> Floats: ...

    def _information(self, watches: Watches, wanted: Flags) -> Floats:
        """In working coordinates. Only the entries between `wanted` parameters need be right."""
        found = information.expected_information(self._kernel(), *expectation.design(self, watches))
        return found.reshape(*self._shape, *found.shape[1:])

    def _typical_log_time(self) -> Floats:
        return self.marginal_x._typical_log_time()

    def _logsf(self, x: Floats, y: Floats) -> Floats:
        log_sf = self._terms(NONE_FAILED, x, y)
        return self._redo(log_sf, log_sf > self._logsf_reliable_below, "_log_neither_failed", x, y)

    def _logcdf(self, x: Floats, y: Floats) -> Floats:
        log_outside = self._log_either_survives(x, y)
        log_cdf = log_complement(log_outside)
        return self._redo(log_cdf, log_outside > -0.05, "_log_both_failed", x, y)

    def _log_both_failed(self, x: Floats, y: Floats) -> Floats:
        return self._terms(NONE_FAILED, x, y, lower=True)

    def _log_not_both_failed(self, x: Floats, y: Floats) -> Floats:
        return log_complement(self._log_both_failed(x, y))

    def _log_either_survives(self, x: Floats, y: Floats) -> Floats:
        both = self._terms(NONE_FAILED, x, y)
        return log_union(self.marginal_x._logsf(x), self.marginal_y._logsf(y), both)

    def _log_either_failed(self, x: Floats, y: Floats) -> Floats:
        both = self._log_both_failed(x, y)
        return log_union(self.marginal_x._logcdf(x), self.marginal_y._logcdf(y), both)

    def _log_neither_failed(self, x: Floats, y: Floats) -> Floats:
        return log_complement(self._log_either_failed(x, y))
