"""What a fit and a batch of fits have in common: the estimates, their intervals and tests."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from bivlife._data.censoring import Censoring
from bivlife._data.pairs import Pairs
from bivlife._docs import documented
from bivlife._errors import warn
from bivlife._fitting.fitted import Fitted
from bivlife._intervals import intervals
from bivlife._intervals.estimate import (
    Estimate,
    Options,
    Report,
    Request,
)
from bivlife._intervals.profile import highest
from bivlife._intervals.quantity import ParameterValue
from bivlife._results import conditions, effects, hypotheses
from bivlife._results.effects import Coefficient, Component
from bivlife._results.hypotheses import Significance
from bivlife._types import Floats, FrozenMapping, Immutable, Values, read_only, unwrap


class Results(Immutable):
    """Maximum-likelihood estimates, their intervals and their tests."""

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
        """Akaike's criterion: twice the number of free parameters, less twice `loglik`."""
        return 2 * len(self._fitted.model.free_names) - 2 * self.loglik

    @property
    def bic(self) -> Values:
        """The Bayesian criterion, with the number of pairs, weights counted, as the sample size."""
        with np.errstate(divide="ignore"):
            penalty = np.log(self._fitted.units) * len(self._fitted.model.free_names)
        return unwrap(penalty - 2 * self.loglik)

    @property
    def status(self) -> Values:
        """`"converged"`, `"boundary"`, `"no_maximum"` or `"failed"`."""
        return self._fitted.solution.status

    @documented
    def confint(self, level: float = 0.95, **options: Unpack[Options]) -> Mapping[str, Estimate]:
        """An interval for each free parameter.

        Parameters
        ----------
        {interval}

        Returns
        -------
        mapping of str to Estimate
            By name. Of a shared pair it lists the first.

        Warns
        -----
        {doubt}

        Examples
        --------
        {a_fit}
        >>> rate3 = fit.confint()["rate3"]
        >>> round(rate3.lower, 1), round(rate3.upper, 1)
        (0.6, 2.2)
        """
        return parameter_intervals(self._fitted, request_for(self, level, options))

    @documented
    def profile(self, name: str, values: ArrayLike) -> Values:
        """The profile log-likelihood of one parameter.

        Parameters
        ----------
        name : str
            A free parameter.
        values : array_like
            The values at which to hold it.

        Returns
        -------
        float or ndarray
            The greatest log-likelihood over the other parameters, at each value.

        Examples
        --------
        {a_fit}
        >>> (fit.profile("rate3", [0.5, 2]) - fit.loglik).round(2)
        array([-2.77, -1.2 ])
        """
        model = self._fitted.model
        if name not in model.free_names:
            free = ", ".join(model.free_names)
            raise ValueError(f"name must be a free parameter ({free}), not {name!r}.")
        parameter = model.parameter(name)
        working = parameter.domain.to_working(parameter.checked(values))
        held = np.tile(model.held, (*working.shape, 1))
        held[..., model.names.index(name)] = working
        return unwrap(highest(self._fitted, held))

    @documented
    def at(self, table: Any = None, /, **values: Any) -> Self:
        """The same fit of a regression, whose answers are for these values of its covariates.

        Parameters
        ----------
        table : data frame, mapping or Pairs, optional
            Columns of covariates. Answers then have a value for each row; in a batch, a row of
            values for each.
        **values : array_like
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
        {a_regression}
        >>> fit.at(temp_c=[80, 100], supplier="A").parallel_reliability(1000).value.round(2)
        array([0.99, 0.62])
        """
        return type(self)(conditions.at(self._fitted, table, values))

    @documented
    def coefficients(
        self, level: float = 0.95, **options: Unpack[Options]
    ) -> Mapping[str, Coefficient]:
        """Each free coefficient of a regression, with its interval, time ratio and p-value.

        Parameters
        ----------
        {interval}

        Returns
        -------
        mapping of str to Coefficient
            By name; empty for a fit without terms.

        Warns
        -----
        {doubt}

        Examples
        --------
        {a_regression}
        >>> energy = fit.coefficients()["both:arrhenius(temp_c)"]
        >>> round(energy.lower, 2), round(energy.upper, 2)
        (0.59, 0.74)
        """
        return effects.coefficients(self._fitted, request_for(self, level, options))

    @documented
    def hazard_ratios(
        self, level: float = 0.95, **options: Unpack[Options]
    ) -> Mapping[str, Estimate]:
        """The factor exp(-shape * coefficient) by which one more unit of a term raises the hazard.

        Parameters
        ----------
        {interval}

        Returns
        -------
        Mapping of str to Estimate
            For the terms that act on Weibull lives, by the coefficient's name. Where X and Y have
            shapes of their own, a term of `both` has two, whose names end in `" (x)"` and `" (y)"`.

        Warns
        -----
        {doubt}

        Examples
        --------
        {a_regression}
        >>> round(fit.hazard_ratios()["both:supplier[B] (x)"].value, 1)
        1.8
        """
        return effects.hazard_ratios(self._fitted, request_for(self, level, options))

    @documented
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
        use, test : mapping or data frame
            The covariates, as `at` takes them.
        component : {"x", "y"}, optional
            It is needed if the change stretches the two lives by different factors.
        {interval}

        Returns
        -------
        Estimate
            The ratio of the two scales of time. Terms of the dependence play no part in it.

        Raises
        ------
        ValueError
            For a fit without terms, or without a `component` that is needed.

        Warns
        -----
        ExtrapolationWarning
            For a value outside the range of the data.

        Examples
        --------
        {a_regression}
        >>> use, test = {"temp_c": 80, "supplier": "A"}, {"temp_c": 100, "supplier": "A"}
        >>> round(fit.acceleration_factor(use, test).value, 1)
        3.2
        """
        request = request_for(self, level, options)
        ends = (conditions.conditions_of(self._fitted, each, {}) for each in (use, test))
        return effects.acceleration_factor(
            self._fitted, next(ends) - next(ends), component, request
        )

    @documented
    def test_independence(self) -> Significance:
        """The likelihood-ratio test that X and Y are independent.

        Where independence is the end of a parameter's range, the p-value allows for that.

        Returns
        -------
        Significance
            A small p-value speaks for dependence.

        Raises
        ------
        ValueError
            If the model assumes independence, or a held parameter rules it out.

        Examples
        --------
        {a_fit}
        >>> fit.test_independence().pvalue < 0.001
        True
        """
        return hypotheses.independence(self._fitted)

    @documented
    def test_symmetry(self) -> Significance:
        """The likelihood-ratio test that X and Y are alike: their parameters are equal.

        The p-value has the small-sample correction of `method="adjusted"`.

        Returns
        -------
        Significance
            A small p-value says that they differ.

        Raises
        ------
        ValueError
            If the model assumes that they are alike, or rules it out.

        Examples
        --------
        {a_fit}
        >>> round(fit.test_symmetry().pvalue, 2)
        0.8
        """
        return hypotheses.symmetry(self._fitted)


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
    """Test a fit against another, to the same data, that contains it.

    Parameters
    ----------
    restricted : Fit or Fits
        Of the same family with more parameters fixed or shared or with fewer terms, or of the
        independent model that the family of `full` reduces to.
    full : Fit or Fits
        The wider model.

    Returns
    -------
    Significance
        A small p-value speaks against `restricted`. It allows for a parameter that is held at the
        end of its range. Batches of fits give arrays.

    Raises
    ------
    ValueError
        If the data differ, or the models are not nested. For those, use `compare`.

    Warns
    -----
    IntervalWarning
        If `restricted` has the higher likelihood. The result is then NaN.

    Examples
    --------
    >>> import bivlife as bl
    >>> data = bl.datasets.load("series_random_censoring")
    >>> exponential, weibull = (bl.MarshallOlkinEstimator(shape=s).fit(data) for s in (1, None))
    >>> bl.likelihood_ratio_test(exponential, weibull).pvalue < 0.001
    True
    """
    for name, given in (("restricted", restricted), ("full", full)):
        if not isinstance(given, Results):
            raise TypeError(f"{name} must be a Fit or Fits, not {type(given).__name__}.")
    return hypotheses.nested(restricted._fitted, full._fitted)
