"""What a fit and a batch of fits have in common: every name, with floats or arrays for values."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, Unpack, get_args

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.censoring import Censoring
from bivlife._data.pairs import Pairs
from bivlife._distribution.base import Distribution
from bivlife._distribution.lifetime import as_floats
from bivlife._distribution.logs import log_complement
from bivlife._errors import warn
from bivlife._fitting.batch import Samples
from bivlife._fitting.problem import Problem, Solution
from bivlife._fitting.verdicts import Verdict, status_of
from bivlife._inference import delta, hypotheses, information
from bivlife._inference.bootstrap import bootstrap
from bivlife._inference.intervals import Estimate, Options, Report, Request, wald
from bivlife._inference.profile import Profile
from bivlife._inference.quantity import (
    POSITIVE,
    PROBABILITY,
    Function,
    Link,
    Quantity,
    discover_link,
    parameter_quantity,
    require_elementwise,
    require_function,
)
from bivlife._inference.significance import Significance
from bivlife._inference.warranty import warn_of_extrapolation
from bivlife._types import Floats, FrozenMapping, Immutable, Values, read_only, unwrap

System = Literal["series", "parallel"]


def _times(values: ArrayLike, name: str) -> Floats:
    times = as_floats(values)
    if not np.all(times >= 0):
        raise ValueError(f"{name} must be a time, 0 or more, not {values!r}.")
    return times


class Results(Immutable, ABC):
    """Maximum-likelihood estimates, and intervals for them and for what follows from them.

    Every interval takes these keywords:

    level
        The confidence, 0.95 unless given.
    method
        `"transformed"`, the default, is Wald's interval on a log or logit scale, always inside the
        valid range. `"wald"` is the symmetric one. `"profile"` holds the values that a
        likelihood-ratio test accepts, and is right on a boundary too. `"adjusted"` widens it for
        small samples, and is best for dependence. `"bootstrap"` refits samples like the data, and
        gives their bias-corrected percentiles.
    information
        `"observed"`, or `"expected"` under the fit's `censoring`, for the standard error.
    side
        `"two-sided"`, or `"lower"` or `"upper"` for a bound.
    resample
        What the bootstrap draws from: `"model"` or `"pairs"`. By default the model, if the data has
        no weights and is complete or right-censored under a scheme given to `fit`.
    replicates, rng
        The bootstrap's number of samples, 2,000 unless given, and its seed or Generator.
    """

    _data: Pairs | None  # None in a fit that was saved without it.
    _problem: Problem
    _solution: Solution
    _units: Values  # The total weight of each sample.
    censoring: Censoring | None = None

    @property
    @abstractmethod
    def data(self) -> Pairs:
        """What was fitted."""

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
        quantities = [parameter_quantity(problem.family, name) for name in problem.free_names]
        estimates = self._intervals(quantities, request)
        return FrozenMapping(dict(zip(problem.free_names, estimates, strict=True)))

    def profile(self, name: str, values: ArrayLike) -> Values:
        """The greatest log-likelihood with the parameter `name` held at each of `values`."""
        problem = self._problem
        if name not in problem.free_names:
            free = ", ".join(problem.free_names)
            raise ValueError(f"name must be a free parameter ({free}), not {name!r}.")
        parameter = getattr(problem.family, name)
        working = parameter.domain.to_working(parameter.checked(values))
        held = np.tile(problem.held, (*working.shape, 1))
        held[..., problem.family._index(name)] = working
        return unwrap(self._profile().highest(held))

    def test_independence(self) -> Significance:
        """The likelihood-ratio test that X and Y are independent."""
        return hypotheses.independence(self)

    def test_symmetry(self) -> Significance:
        """The likelihood-ratio test that X and Y are alike: their parameters are equal.

        The p-value has the small-sample correction of `method="adjusted"`.
        """
        return hypotheses.symmetry(self)

    def series_reliability(
        self, t: ArrayLike, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The chance that both components outlive `t`."""
        return self._interval(reliability_quantity("series", t), Request(level, **options))

    def parallel_reliability(
        self, t: ArrayLike, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The chance that at least one component outlives `t`."""
        return self._interval(reliability_quantity("parallel", t), Request(level, **options))

    def mean_life(
        self, system: System, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The mean life of the `"series"` or the `"parallel"` system."""
        life = _life(system)
        quantity = Quantity(lambda d: life(d).mean(), POSITIVE)
        return self._interval(quantity, Request(level, **options))

    def b_life(
        self,
        system: System,
        percent: ArrayLike = 10,
        level: float = 0.95,
        **options: Unpack[Options],
    ) -> Estimate:
        """The time by which `percent` of `"series"` or `"parallel"` systems fail: B10 for 10."""
        life, share = _life(system), as_floats(percent) / 100
        if not np.all((share > 0) & (share < 1)):
            raise ValueError(f"percent must lie between 0 and 100 (10 for B10), not {percent!r}.")
        quantity = Quantity(lambda d, q: life(d).ppf(q), POSITIVE, arguments=(share,))
        return self._interval(quantity, Request(level, **options))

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
        limits = _times(x_limit, "x_limit"), _times(y_limit, "y_limit")

        def log_odds(distribution: Distribution, x: Floats, y: Floats) -> Floats:
            log_cdf = distribution._logcdf(x, y)
            return log_cdf - log_complement(log_cdf)

        quantity = Quantity(lambda d, x, y: d.cdf(x, y), PROBABILITY, log_odds, arguments=limits)
        chance = self._interval(quantity, Request(level, **options))
        if self._data is not None:
            warn_of_extrapolation(self._data, *limits, chance)
        return chance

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
        require_function(function, "function")
        if self.distribution._shape:
            require_elementwise(function, self.distribution, "function")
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

    def _one(self, sample: int) -> Results:
        """The fit of one sample."""
        return self

    @cached_property
    def _samples(self) -> Samples:
        return Samples(self.data, np.array([0, len(self.data)], np.intp))

    @cached_property
    def _expected_covariance(self) -> Floats:
        return as_floats(information.expected_covariance(self))

    def _profile(self) -> Profile:
        return Profile(self._problem, self._solution, self._samples)

    def _interval(self, quantity: Quantity, request: Request) -> Estimate:
        return self._intervals([quantity], request)[0]

    def _intervals(
        self, quantities: Sequence[Quantity], request: Request, report: Report = warn
    ) -> list[Estimate]:
        samples = self._solution.loglik.size
        for argument in (each for quantity in quantities for each in quantity.arguments):
            if samples > 1 and argument.shape[-1:] not in ((), (1,), (samples,)):
                raise ValueError(
                    f"An argument of shape {argument.shape} does not broadcast against {samples:,} "
                    "samples. For k values in every sample, give it the shape (k, 1)."
                )
        if request.method == "bootstrap":
            return bootstrap(self, quantities, request, report)
        estimates = [self._wald(quantity, request) for quantity in quantities]
        if request.method in ("profile", "adjusted"):
            profile = self._profile()
            pairs = zip(quantities, estimates, strict=True)
            return [profile.interval(self.distribution, *pair, request, report) for pair in pairs]
        return estimates

    def _wald(self, quantity: Quantity, request: Request) -> Estimate:
        distribution, observed = self.distribution, request.information == "observed"
        covariance = self._solution.covariance if observed else self._expected_covariance
        value, linked = quantity.value(distribution), quantity.on_link(distribution)
        if quantity.parameter is None:
            error = delta.standard_error(quantity.on_link, self._problem, distribution, covariance)
        else:
            errors = self.se if observed else self._standard_errors(covariance)
            with np.errstate(divide="ignore", invalid="ignore"):
                error = errors[quantity.parameter] / quantity.link.slope(linked)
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


def _life(system: System) -> Function:
    if system not in get_args(System):
        raise ValueError(f'system must be "series" or "parallel", not {system!r}.')
    return attrgetter(system)


def reliability_quantity(system: System, t: ArrayLike) -> Quantity:
    life = _life(system)
    return Quantity(
        lambda d, time: life(d).sf(time),
        PROBABILITY,
        lambda d, time: life(d)._log_odds(time),
        arguments=(_times(t, "t"),),
    )
