"""What a fit or a batch of fits says about reliabilities and lives."""

from __future__ import annotations

from typing import Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from bivlife._docs import documented
from bivlife._intervals import intervals
from bivlife._intervals.estimate import (
    POSITIVE,
    PROBABILITY,
    Estimate,
    Link,
    Options,
)
from bivlife._intervals.function import (
    Function,
    UserFunction,
    function_under,
    require_elementwise,
    require_function,
)
from bivlife._intervals.quantity import Named, Quantity
from bivlife._kernels.codes import Life, Topic
from bivlife._model.points import Question
from bivlife._results.forecast import warn_of_extrapolation
from bivlife._results.results import Results, request_for
from bivlife._types import Floats, as_floats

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


class Answers(Results):
    """What follows from the estimates, each with its interval."""

    @documented
    def series_reliability(
        self, t: ArrayLike, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The chance that both components outlive `t`.

        Parameters
        ----------
        {times}
        {interval}

        Returns
        -------
        Estimate
            Of P(X > t, Y > t). For several times, the intervals hold at each singly.

        Warns
        -----
        {doubt}

        Examples
        --------
        {a_fit}
        >>> found = fit.series_reliability(0.3)
        >>> round(found.lower, 2), round(found.value, 2), round(found.upper, 2)
        (0.6, 0.68, 0.77)
        """
        return self._answer(reliability("series", t), level, options)

    @documented
    def parallel_reliability(
        self, t: ArrayLike, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The chance that at least one component outlives `t`.

        Parameters
        ----------
        {times}
        {interval}

        Returns
        -------
        Estimate
            Of P(max(X, Y) > t). For several times, the intervals hold at each singly.

        Warns
        -----
        {doubt}

        Examples
        --------
        {a_fit}
        >>> fit.parallel_reliability([0.1, 0.3], side="lower").lower.round(2)
        array([0.98, 0.82])
        """
        return self._answer(reliability("parallel", t), level, options)

    @documented
    def hazard(
        self, t: ArrayLike, system: System, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The rate at which systems that still work at `t` fail.

        Parameters
        ----------
        {times}
        {system}
        {interval}

        Returns
        -------
        Estimate
            In failures per unit of time.

        Warns
        -----
        {doubt}

        Examples
        --------
        {a_fit}
        >>> round(fit.hazard(0.3, "series").value, 2)
        2.55
        """
        quantity = Named(_about(system, Topic.HAZARD), POSITIVE, (_times(t, "t"),))
        return self._answer(quantity, level, options)

    @documented
    def mean_life(
        self, system: System, level: float = 0.95, **options: Unpack[Options]
    ) -> Estimate:
        """The mean life of a system.

        Parameters
        ----------
        {system}
        {interval}

        Returns
        -------
        Estimate
            The value or its upper end is `inf` where the mean does not, or may not, exist.

        Warns
        -----
        {doubt}

        Examples
        --------
        {a_fit}
        >>> round(fit.mean_life("parallel").value, 2)
        0.64
        """
        return self._answer(Named(_about(system, Topic.MEAN), POSITIVE), level, options)

    @documented
    def b_life(
        self,
        system: System,
        percent: ArrayLike = 10,
        level: float = 0.95,
        **options: Unpack[Options],
    ) -> Estimate:
        """The time by which a given percentage of systems fail.

        Parameters
        ----------
        {system}
        percent : array_like, default 10
            Between 0 and 100: 10 for the B10 life, 50 for the median.
        {interval}

        Returns
        -------
        Estimate
            In the data's unit of time.

        Warns
        -----
        {doubt}

        Examples
        --------
        {a_fit}
        >>> round(fit.b_life("parallel", 10, side="lower").lower, 2)
        0.22
        """
        question, share = _about(system, Topic.QUANTILE), shares_of(percent)
        return self._answer(Named(question, POSITIVE, (share,)), level, options)

    @documented
    def stress_strength(self, level: float = 0.95, **options: Unpack[Options]) -> Estimate:
        """The chance that X fails first, or that a stress X is below a strength Y.

        Parameters
        ----------
        {interval}

        Returns
        -------
        Estimate
            Of P(X < Y).

        Warns
        -----
        {doubt}

        Examples
        --------
        >>> import bivlife as bl
        >>> data = bl.Clayton(2, 100, 2, 300, theta=1).sample(500, rng=1)
        >>> round(bl.ClaytonEstimator().fit(data).stress_strength(side="lower").lower, 2)
        0.93
        """
        if self._fitted.model.evenly_matched:
            return self.estimate(lambda d: d.stress_strength(), level, bounds=(0, 1), **options)
        return self._answer(Named(Question(Topic.X_FIRST), PROBABILITY), level, options)

    @documented
    def warranty_probability(
        self,
        x_limit: ArrayLike,
        y_limit: ArrayLike,
        level: float = 0.95,
        **options: Unpack[Options],
    ) -> Estimate:
        """The chance of a failure within both limits of a two-dimensional warranty.

        Parameters
        ----------
        x_limit, y_limit : array_like
            The limits of age and of usage; `inf` for none.
        {interval}

        Returns
        -------
        Estimate
            Of P(X <= x_limit, Y <= y_limit).

        Warns
        -----
        ExtrapolationWarning
            For limits beyond those of claims data, where it leaves the chance poorly determined.
        {doubt}

        Examples
        --------
        {a_fit}
        >>> round(fit.warranty_probability(0.3, 0.5).value, 2)
        0.16
        """
        limits = _times(x_limit, "x_limit"), _times(y_limit, "y_limit")
        quantity = Named(Question(Topic.JOINT_FAILURE), PROBABILITY, limits)
        chance = self._answer(quantity, level, options)
        warn_of_extrapolation(self._fitted.given, *limits, chance)
        return chance

    @documented
    def estimate(
        self,
        function: Function,
        level: float = 0.95,
        *,
        bounds: tuple[float, float] | None = None,
        **options: Unpack[Options],
    ) -> Estimate:
        """Any smooth function of the distribution, with its interval.

        Parameters
        ----------
        function : callable
            It takes a `Distribution`, whose parameters may be arrays, and gives a value for each of
            its members.
        bounds : (float, float), optional
            The range of its values, such as (0, 1) or (0, inf). Without it, the range is found by
            trying the function on widely different members of the family.
        {interval}

        Returns
        -------
        Estimate
            Of `function(fit.distribution)`.

        Warns
        -----
        {doubt}

        Examples
        --------
        {a_fit}
        >>> tau = fit.estimate(lambda d: d.kendall_tau(), bounds=(0, 1))
        >>> round(tau.lower, 2), round(tau.upper, 2)
        (0.14, 0.51)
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
