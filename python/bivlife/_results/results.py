"""What a fit and a batch of fits have in common: every name, with floats or arrays for values."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any, Literal, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.censoring import Censoring
from bivlife._data.pairs import Pairs
from bivlife._errors import warn
from bivlife._fitting.fitted import Fitted
from bivlife._intervals import intervals
from bivlife._intervals.estimate import (
    POSITIVE,
    PROBABILITY,
    Estimate,
    Link,
    Options,
    Report,
    Request,
)
from bivlife._intervals.function import (
    Function,
    UserFunction,
    function_under,
    require_elementwise,
    require_function,
)
from bivlife._intervals.profile import highest
from bivlife._intervals.quantity import Named, ParameterValue, Quantity
from bivlife._kernels.codes import Life, Topic
from bivlife._model.points import Question
from bivlife._results import conditions, effects, hypotheses
from bivlife._results.effects import Coefficient, Component
from bivlife._results.forecast import warn_of_extrapolation
from bivlife._results.hypotheses import Significance
from bivlife._types import Floats, FrozenMapping, Immutable, Values, as_floats, read_only, unwrap

System = Literal["series", "parallel"]


def _times(values: ArrayLike, name: str) -> Floats:
    times = as_floats(values)
    if not (times >= 0).all():
        raise ValueError(f"{name} must be a time, 0 or more, not {values!r}.")
    return times


def shares_of(percent: ArrayLike) -> Floats:
    share = as_floats(percent) / 100
    if not np.all((share > 0) & (share < 1)):
        raise ValueError(f"percent must lie between 0 and 100 (10 for B10), not {percent!r}.")
    return as_floats(share)


def _about(system: System, topic: Topic) -> Question:
    if system not in ("series", "parallel"):
        raise ValueError(f'system must be "series" or "parallel", not {system!r}.')
    return Question(topic, Life.SERIES if system == "series" else Life.PARALLEL)


class Results(Immutable):
    """Maximum-likelihood estimates, and intervals for them and for what follows from them.

    Every interval takes these keywords:

    level
        The confidence, 0.95 unless given.
    method
        `"auto"`, the default, holds the values that a likelihood-ratio test accepts, corrected so
        that each side holds its level in few data and on a boundary. `"calibrated"` corrects it by
        simulation instead. `"profile"` does not correct it, and `"adjusted"` only widens it for
        small samples. `"transformed"` is Wald's interval on a log or logit scale, and `"wald"` the
        symmetric one. `"bootstrap"` gives bias-corrected percentiles of refitted samples.
    information
        For the standard error: `"observed"`, `"expected"` under the fit's `censoring`, or
        `"sandwich"`, which is robust by pair to a wrong model. Given without a method, it chooses
        `"transformed"`; so does a fit that was saved without its data.
    side
        `"two-sided"`, or `"lower"` or `"upper"` for a bound.
    resample
        What the bootstrap draws from: `"model"` or `"pairs"`. By default the model, if the data has
        no weights and is complete or right-censored under a scheme given to `fit`.
    replicates, rng
        The number of samples that `"calibrated"` or `"bootstrap"` draws, 2,000 unless given, and
        their seed or Generator.
    workers
        Threads for `"calibrated"`, which do not change the result; -1 for one a processor.
    """

    _fitted: Fitted

    def __init__(self, fitted: Fitted) -> None:
        self._set(_fitted=fitted)

    @property
    def data(self) -> Pairs:
        """What was fitted, as it was given."""
        return self._fitted.data

    @property
    def censoring(self) -> Censoring | None:
        """The scheme that was named when fitting."""
        return self._fitted.censoring

    @cached_property
    def distribution(self) -> Any:
        """The fitted member of the family; for a regression, under the conditions of `at`."""
        return self._fitted.law.distribution

    @property
    def params(self) -> Mapping[str, Values]:
        """Every parameter by name, the fixed and the shared ones too."""
        return FrozenMapping(self._fitted.points.values)

    @property
    def fixed(self) -> Mapping[str, float]:
        """The parameters that were held, by name."""
        return self._fitted.model.fixed

    @property
    def shared(self) -> tuple[str, ...]:
        """Which of `"shape"` and `"scale"` were made one parameter for X and Y."""
        return self._fitted.model.shared

    @cached_property
    def se(self) -> Mapping[str, Values]:
        """The free parameters' standard errors, by observed information; NaN on a boundary."""
        fitted, model = self._fitted, self._fitted.model
        free = np.flatnonzero(model.free)
        errors = read_only(fitted.points.errors_in_units(fitted.solution.covariance, free))
        return FrozenMapping({n: unwrap(errors[..., k]) for k, n in enumerate(model.free_names)})

    @cached_property
    def cov(self) -> Floats:
        """The covariance of the free parameters, in order; NaN for one on its boundary."""
        working, free = self._fitted.solution.covariance, np.flatnonzero(self._fitted.model.free)
        return read_only(self._fitted.points.covariance_in_units(working, free))

    @property
    def loglik(self) -> Values:
        """The log-likelihood at the maximum, with all its constants."""
        return unwrap(self._fitted.solution.loglik.copy())

    @property
    def aic(self) -> Values:
        return 2 * len(self._fitted.model.free_names) - 2 * self.loglik

    @property
    def bic(self) -> Values:
        """With the number of pairs, weights counted, as the sample size."""
        with np.errstate(divide="ignore"):
            penalty = np.log(self._fitted.units) * len(self._fitted.model.free_names)
        return unwrap(penalty - 2 * self.loglik)

    @property
    def status(self) -> Values:
        """`"converged"`, `"boundary"`, `"no_maximum"` or `"failed"`."""
        return self._fitted.solution.status

    def confint(self, level: float = 0.95, **options: Unpack[Options]) -> Mapping[str, Estimate]:
        """An interval for each free parameter, by name."""
        return parameter_intervals(self._fitted, request_for(self, level, options))

    def profile(self, name: str, values: ArrayLike) -> Values:
        """The greatest log-likelihood with the parameter `name` held at each of `values`."""
        model = self._fitted.model
        if name not in model.free_names:
            free = ", ".join(model.free_names)
            raise ValueError(f"name must be a free parameter ({free}), not {name!r}.")
        parameter = model.parameter(name)
        working = parameter.domain.to_working(parameter.checked(values))
        held = np.tile(model.held, (*working.shape, 1))
        held[..., model.names.index(name)] = working
        return unwrap(highest(self._fitted, held))

    def at(self, table: Any = None, /, **values: Any) -> Self:
        """The same fit of a regression, whose answers are for these values of its covariates.

        Parameters
        ----------
        table
            A frame, a mapping of columns or a `Pairs`. Answers then have a value for each row; in a
            batch, a row of values for each.
        **values
            Covariates by name, before those of the table. Arrays broadcast against each other and
            against a question's own arguments. `load=1` stands for `load_x` and `load_y`.

        Returns
        -------
        Fit or Fits
            Its `distribution`, reliabilities, lives and plots are those under the conditions.

        Raises
        ------
        DataError
            For a covariate that is missing or unknown, or a level that was not in the data.

        Warns
        -----
        ExtrapolationWarning
            For a value outside the range of the data.

        Examples
        --------
        >>> import numpy as np
        >>> import bivlife as bl
        >>> load = np.repeat([1.0, 2.0, 4.0], 400)
        >>> pairs = bl.Clayton(2, 1000 / load, 2, 1000 / load, 1).sample(1200, rng=1)
        >>> data = bl.Pairs(pairs.x, pairs.y, covariates={"load": load})
        >>> fit = bl.Regression(bl.ClaytonEstimator(), both="log(load)").fit(data)
        >>> fit.at(load=[1, 2]).parallel_reliability(500).value.round(1)
        array([0.9, 0.5])
        """
        return type(self)(conditions.at(self._fitted, table, values))

    def coefficients(
        self, level: float = 0.95, **options: Unpack[Options]
    ) -> Mapping[str, Coefficient]:
        """Each free coefficient of a regression, with its interval, time ratio and p-value.

        Returns
        -------
        Mapping of str to Coefficient
            Empty for a fit without terms.
        """
        return effects.coefficients(self._fitted, request_for(self, level, options))

    def hazard_ratios(
        self, level: float = 0.95, **options: Unpack[Options]
    ) -> Mapping[str, Estimate]:
        """The factor exp(-shape * coefficient) by which one more unit of a term raises the hazard.

        Returns
        -------
        Mapping of str to Estimate
            For the terms that act on Weibull lives, by the coefficient's name. Where X and Y have
            shapes of their own, a term of `both` has two, whose names end in `" (x)"` and `" (y)"`.
        """
        return effects.hazard_ratios(self._fitted, request_for(self, level, options))

    def acceleration_factor(
        self,
        use: Any,
        test: Any,
        level: float = 0.95,
        *,
        component: Component | None = None,
        **options: Unpack[Options],
    ) -> Estimate:
        """How many times as long a life is under the conditions `use` as under `test`.

        Parameters
        ----------
        use, test
            Mappings of covariates, or tables, as `at` takes them.
        component
            `"x"` or `"y"`. It is needed if the change stretches the two lives by different factors.

        Returns
        -------
        Estimate
            The ratio of the two scales of time. Terms of the dependence play no part in it.
        """
        request = request_for(self, level, options)
        ends = (conditions.conditions_of(self._fitted, each, {}) for each in (use, test))
        return effects.acceleration_factor(
            self._fitted, next(ends) - next(ends), component, request
        )

    def test_independence(self) -> Significance:
        """The likelihood-ratio test that X and Y are independent."""
        return hypotheses.independence(self._fitted)

    def test_symmetry(self) -> Significance:
        """The likelihood-ratio test that X and Y are alike: their parameters are equal.

        The p-value has the small-sample correction of `method="adjusted"`.
        """
        return hypotheses.symmetry(self._fitted)

    def series_reliability(
        self, t: ArrayLike, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The chance that both components outlive `t`."""
        return self._answer(reliability("series", t), level, options)

    def parallel_reliability(
        self, t: ArrayLike, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The chance that at least one component outlives `t`."""
        return self._answer(reliability("parallel", t), level, options)

    def hazard(
        self, t: ArrayLike, system: System, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The rate at which `"series"` or `"parallel"` systems that still work at `t` fail."""
        quantity = Named(_about(system, Topic.HAZARD), POSITIVE, (_times(t, "t"),))
        return self._answer(quantity, level, options)

    def mean_life(
        self, system: System, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The mean life of the `"series"` or the `"parallel"` system."""
        return self._answer(Named(_about(system, Topic.MEAN), POSITIVE), level, options)

    def b_life(
        self,
        system: System,
        percent: ArrayLike = 10,
        level: float = 0.95,
        **options: Unpack[Options],
    ) -> Estimate:
        """The time by which `percent` of `"series"` or `"parallel"` systems fail: B10 for 10."""
        question, share = _about(system, Topic.QUANTILE), shares_of(percent)
        return self._answer(Named(question, POSITIVE, (share,)), level, options)

    def stress_strength(self, level: float = 0.95, **options: Unpack[Options]) -> Estimate:
        """P(X < Y), the chance that X fails first."""
        if self._fitted.model.evenly_matched:
            return self.estimate(lambda d: d.stress_strength(), level, bounds=(0, 1), **options)
        return self._answer(Named(Question(Topic.X_FIRST), PROBABILITY), level, options)

    def warranty_probability(
        self,
        x_limit: ArrayLike,
        y_limit: ArrayLike,
        level: float = 0.95,
        **options: Unpack[Options],
    ) -> Estimate:
        """The chance of a failure within both limits, P(X <= x_limit, Y <= y_limit)."""
        limits = _times(x_limit, "x_limit"), _times(y_limit, "y_limit")
        quantity = Named(Question(Topic.JOINT_FAILURE), PROBABILITY, limits)
        chance = self._answer(quantity, level, options)
        warn_of_extrapolation(self._fitted.given, *limits, chance)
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
        request, fitted = request_for(self, level, options), self._fitted
        require_function(function, "function")
        law = fitted.law
        if fitted.points.shape:
            require_elementwise(
                function_under(function, fitted.conditions), fitted.points, "function"
            )
        if bounds is None:
            quantity: Quantity = UserFunction.of(function, law)
        else:
            quantity = UserFunction(function, Link(*bounds))
            value = quantity.value(law)
            if not bounds[0] < bounds[1] or np.any((value < bounds[0]) | (value > bounds[1])):
                raise ValueError(
                    f"bounds must be (lower, upper) around the estimate, not {bounds!r}."
                )
        return intervals(self._fitted, [quantity], request)[0]

    def _answer(self, quantity: Named, level: float, options: Options) -> Estimate:
        request, samples = request_for(self, level, options), self._fitted.solution.records.size
        for argument in quantity.arguments:
            if samples > 1 and argument.shape[-1:] not in ((), (1,), (samples,)):
                raise ValueError(
                    f"An argument of shape {argument.shape} does not broadcast against {samples:,} "
                    "samples. For k values in every sample, give it the shape (k, 1)."
                )
        return intervals(self._fitted, [quantity], request)[0]


def reliability(system: System, t: ArrayLike) -> Named:
    return Named(_about(system, Topic.SURVIVAL), PROBABILITY, (_times(t, "t"),))


def fitted_of(results: Results) -> Fitted:
    return results._fitted


def request_for(results: Results, level: float, options: Options) -> Request:
    return Request.of(level, options, has_data=results._fitted.given is not None)


def parameter_intervals(
    fitted: Fitted, request: Request, report: Report = warn, names: Collection[str] = ()
) -> Mapping[str, Estimate]:
    """By default, of every free parameter."""
    names = names or fitted.model.free_names
    quantities = [ParameterValue.of(fitted.model, name) for name in names]
    estimates = intervals(fitted, quantities, request, report)
    return FrozenMapping(dict(zip(names, estimates, strict=True)))


def likelihood_ratio_test(restricted: Results, full: Results) -> Significance:
    """Test the fit `restricted` against `full`, a fit to the same data that contains it.

    `restricted` is of the same family with more parameters fixed or shared or with fewer terms, or
    is the independent model that the family of `full` reduces to. Batches of fits give arrays.

    >>> from bivlife import MarshallOlkinEstimator, datasets
    >>> data = datasets.load("series_random_censoring")
    >>> exponential, weibull = (MarshallOlkinEstimator(shape=s).fit(data) for s in (1, None))
    >>> likelihood_ratio_test(exponential, weibull).pvalue < 0.001
    True
    """
    for name, given in (("restricted", restricted), ("full", full)):
        if not isinstance(given, Results):
            raise TypeError(f"{name} must be a Fit or Fits, not {type(given).__name__}.")
    return hypotheses.nested(restricted._fitted, full._fitted)
