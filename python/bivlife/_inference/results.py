"""What a fit and a batch of fits have in common: every name, with floats or arrays for values."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from operator import attrgetter
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.censoring import Censoring
from bivlife._distribution.base import Distribution
from bivlife._distribution.lifetime import as_floats
from bivlife._distribution.logs import log_complement
from bivlife._fitting.problem import Problem, Solution
from bivlife._fitting.verdicts import Verdict, status_of
from bivlife._inference import delta
from bivlife._inference.intervals import Estimate, Options, Request, wald
from bivlife._inference.quantity import (
    PROBABILITY,
    Function,
    Link,
    Quantity,
    discover_link,
    parameter_quantity,
)
from bivlife._types import Floats, FrozenMapping, Immutable, Values, read_only, unwrap


def _times(values: ArrayLike, name: str) -> Floats:
    times = as_floats(values)
    if not np.all(times >= 0):
        raise ValueError(f"{name} must be a time, 0 or more, not {values!r}.")
    return times


class Results(Immutable):
    """Maximum-likelihood estimates, and intervals for them and for what follows from them.

    Every interval takes these keywords:

    level
        The confidence, 0.95 unless given.
    method
        `"transformed"`, the default, is Wald's interval on a log or logit scale, always inside the
        valid range. `"wald"` is the symmetric one.
    side
        `"two-sided"`, or `"lower"` or `"upper"` for a bound.
    """

    _problem: Problem
    _solution: Solution
    _units: Values  # The total weight of each sample.
    censoring: Censoring | None = None

    @cached_property
    def distribution(self) -> Any:
        """The fitted member of the family."""
        solution, fixed = self._solution, self._problem.fixed
        found = np.where(solution.verdict <= Verdict.BOUNDARY, 1, np.nan)
        exact = {name: value * found for name, value in fixed.items()}
        return self._problem.family._at(solution.working, solution.centre, exact)

    @property
    def params(self) -> Mapping[str, Values]:
        """Every parameter by name, the fixed ones too."""
        return FrozenMapping(self.distribution._values)

    @property
    def fixed(self) -> Mapping[str, float]:
        """The parameters that were held, by name."""
        return FrozenMapping(self._problem.fixed)

    @cached_property
    def se(self) -> Mapping[str, Values]:
        """The free parameters' standard errors, by observed information; NaN on a boundary."""
        return FrozenMapping(self._standard_errors(self._solution.covariance))

    @cached_property
    def cov(self) -> Floats:
        """The covariance of the free parameters, in order; NaN for one on its boundary."""
        slopes, covariance = self._natural(self._solution.covariance)
        with np.errstate(over="ignore", invalid="ignore"):
            return read_only(slopes[..., :, None] * slopes[..., None, :] * covariance)

    @property
    def loglik(self) -> Values:
        """The log-likelihood at the maximum, with all its constants."""
        return unwrap(self._solution.loglik.copy())

    @property
    def aic(self) -> Values:
        return 2 * len(self._problem.free_names) - 2 * self.loglik

    @property
    def bic(self) -> Values:
        """With the number of pairs, weights counted, as the sample size."""
        with np.errstate(divide="ignore"):
            return unwrap(np.log(self._units) * len(self._problem.free_names) - 2 * self.loglik)

    @property
    def status(self) -> Values:
        """`"converged"`, `"boundary"`, `"no_maximum"` or `"failed"`."""
        return status_of(self._solution)

    def confint(self, level: float = 0.95, **options: Unpack[Options]) -> Mapping[str, Estimate]:
        """An interval for each free parameter, by name."""
        request, problem = Request(level, **options), self._problem
        quantities = {name: parameter_quantity(problem.family, name) for name in problem.free_names}
        return FrozenMapping({name: self._interval(q, request) for name, q in quantities.items()})

    def series_reliability(
        self, t: ArrayLike, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The chance that both components outlive `t`."""
        return self._interval(_reliability("series", t), Request(level, **options))

    def parallel_reliability(
        self, t: ArrayLike, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The chance that at least one component outlives `t`."""
        return self._interval(_reliability("parallel", t), Request(level, **options))

    def stress_strength(self, level: float = 0.95, **options: Unpack[Options]) -> Estimate:
        """P(X < Y), the chance that X fails first."""
        quantity = Quantity(lambda d: d.stress_strength(), PROBABILITY)
        return self._interval(quantity, Request(level, **options))

    def warranty_probability(
        self,
        x_limit: ArrayLike,
        y_limit: ArrayLike,
        level: float = 0.95,
        **options: Unpack[Options],
    ) -> Estimate:
        """The chance of a failure within both limits, P(X <= x_limit, Y <= y_limit)."""
        x, y = _times(x_limit, "x_limit"), _times(y_limit, "y_limit")

        def log_odds(distribution: Distribution) -> Floats:
            log_cdf = distribution._logcdf(x, y)
            return log_cdf - log_complement(log_cdf)

        quantity = Quantity(lambda d: d.cdf(x, y), PROBABILITY, log_odds)
        return self._interval(quantity, Request(level, **options))

    def estimate(
        self,
        function: Function,
        level: float = 0.95,
        *,
        bounds: tuple[float, float] | None = None,
        **options: Unpack[Options],
    ) -> Estimate:
        """Any smooth `function` of the distribution, such as `lambda d: d.parallel.mean()`.

        `bounds` is the range of its values, such as (0, 1) or (0, inf). Without it, the range is
        found by trying the function on widely different members of the family.
        """
        request = Request(level, **options)
        if bounds is None:
            return self._interval(Quantity(function, self._link_of(function)), request)
        value = as_floats(function(self.distribution))
        if not bounds[0] < bounds[1] or np.any((value < bounds[0]) | (value > bounds[1])):
            raise ValueError(f"bounds must be (lower, upper) around the estimate, not {bounds!r}.")
        return self._interval(Quantity(function, Link(*bounds)), request)

    def _link_of(self, function: Function) -> Link:
        distribution = self.distribution
        if distribution._shape:
            first = np.argmax(self._solution.verdict <= Verdict.BOUNDARY)
            one = slice(first, first + 1)
            distribution = distribution._at(distribution._working[one], distribution._centre[one])
        return discover_link(function, distribution)

    def _interval(self, quantity: Quantity, request: Request) -> Estimate:
        distribution, covariance = self.distribution, self._solution.covariance
        value, linked = quantity.value(distribution), quantity.on_link(distribution)
        if quantity.parameter is None:
            error = delta.standard_error(quantity.on_link, self._problem, distribution, covariance)
        else:
            with np.errstate(divide="ignore", invalid="ignore"):
                error = self.se[quantity.parameter] / quantity.link.slope(linked)
        return wald(request, quantity.link, value, linked, error)

    def _natural(self, covariance: Floats) -> tuple[Floats, Floats]:
        """The free parameters' covariance as slopes and a matrix, each within a float's range."""
        law, free = self.distribution, np.flatnonzero(self._problem.free)
        on_boundary = np.diagonal(covariance, axis1=-2, axis2=-1) == 0
        slopes, shear = np.empty(law._working.shape), np.zeros(law._working.shape)
        for index, parameter in enumerate(law._parameters):
            working = law._working[..., index]
            slope = parameter.domain.slope(working)
            with np.errstate(over="ignore"):
                slopes[..., index] = slope * law._unit_factor(parameter)
            if parameter.domain.unit == "rate":  # In the user's unit it moves with the shape too.
                relative = parameter.domain.from_working(working) / slope
                shear[..., index] = -relative * law.shape * law._centre
        if shear.any():
            shape = law._index("shape")
            covariance = covariance + shear[..., :, None] * covariance[..., None, shape, :]
            covariance = covariance + shear[..., None, :] * covariance[..., :, shape, None]
        slopes[on_boundary] = np.nan
        return slopes[..., free], covariance[..., free[:, None], free]

    def _standard_errors(self, covariance: Floats) -> dict[str, Values]:
        slopes, covariance = self._natural(covariance)
        errors = read_only(slopes * np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1)))
        return {name: unwrap(errors[..., i]) for i, name in enumerate(self._problem.free_names)}


def _reliability(system: str, t: ArrayLike) -> Quantity:
    time, life = _times(t, "t"), attrgetter(system)
    return Quantity(lambda d: life(d).sf(time), PROBABILITY, lambda d: life(d)._log_odds(time))
