"""Rank the families on one sample."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from bivlife._data.pairs import Pairs, require_pairs
from bivlife._data.rounding import Digits, Step, precisions
from bivlife._data.step import joint_failures, recording_precision
from bivlife._docs import documented
from bivlife._errors import BivlifeWarning, DataError, warn
from bivlife._fitting.fitted import Fitted
from bivlife._fitting.single import solve
from bivlife._intervals.estimate import UNKNOWN, Estimate, Request
from bivlife._intervals.function import Function
from bivlife._kernels.codes import Verdict
from bivlife._model.regression import RegressionModel
from bivlife._results import conditions
from bivlife._results.estimator import with_warnings
from bivlife._results.fit import Fit
from bivlife._results.results import fitted_of
from bivlife._selection.comparison import Candidate, Comparison, require_distinct_columns
from bivlife._selection.entrants import Entrant, Models, entrants_of, has_terms, is_every
from bivlife._terms.terms import Terms, Written
from bivlife._types import FrozenMapping


@documented
def compare(
    data: Pairs,
    models: Models = None,
    *,
    both: Written = None,
    x: Written = None,
    y: Written = None,
    dependence: Written = None,
    fixed: Mapping[str, float] | None = None,
    at: Any = None,
    targets: Mapping[str, Function] | None = None,
    step: Step | None = None,
    digits: Digits | None = None,
    level: float = 0.95,
) -> Comparison:
    """Fit several models to one sample, and rank them by AIC.

    A joint failure has a density in one dimension under some models and in two under others. So
    with any in the data only probabilities compare, and the precision of the times is inferred from
    them unless `step` or `digits` gives it.

    Parameters
    ----------
    data : Pairs
        One sample of any kind.
    models : "all", sequence or mapping, optional
        Names such as `"marshall-olkin"`, or estimators such as `MarshallOlkinEstimator(shape=1)`; a
        mapping gives them names of your own. By default eight families, with Weibull margins and
        all parameters free. `"all"` is every family with each of its margins and joins. A
        `Regression` keeps its own terms, so that different terms can be ranked.
    both, x, y, dependence : str or sequence of str, optional
        Terms for every other model, as in `Regression`. A family that cannot take them is listed
        with its reason.
    fixed : mapping of str to float, optional
        Coefficients of those terms to hold, by name.
    at : mapping or data frame, optional
        One value of each covariate, as a mapping or a row of a table. The targets, Kendall's tau
        and each candidate's `fit` are under these conditions.
    targets : mapping of str to callable, optional
        Functions of the distribution by name. Each model answers them, with an interval at `level`.
    {precision}
    {level}

    Returns
    -------
    Comparison
        Each model's `Candidate`, best first. One that cannot be fitted has a reason, and raises
        nothing.

    Examples
    --------
    >>> import bivlife as bl
    >>> ranking = bl.compare(bl.datasets.load("series_random_censoring"))
    >>> next(iter(ranking)), ranking.step
    ('marshall-olkin', 0.0001)
    """
    require_pairs(data)
    if len(data.shape) == 2:
        raise DataError(f"The data is a batch of {len(data):,} samples: compare one, as data[0].")
    Request(level)
    terms, targets = Terms.parse(both, x, y, dependence), _checked(targets)
    entrants, refusals = entrants_of(models, terms, fixed, data)
    _require_conditions(at, targets, bool(terms) or any(map(has_terms, entrants.values())))
    inferred = step is None and digits is None and bool(joint_failures(data).any())
    if inferred:
        step, digits = recording_precision(data)
    comparable = data
    if step is not None or digits is not None:
        comparable = _rounded(data, step, digits)
        steps = [each.step for each in precisions(step, digits)]
        step = step if step is None else (steps[0], steps[1]) if np.ndim(step) else steps[0]

    fitted = {name: _fit(entrant, comparable) for name, entrant in entrants.items()}
    asked = fitted if at is None else _under(fitted, at)
    ranked = _ranked({name: Fit(each) for name, each in asked.items()}, refusals, targets, level)
    if ranked[0].fit is not None:
        with_warnings(fitted[ranked[0].name])
    precision = {"step": step, "digits": digits, "_step_inferred": inferred}
    inner = {"_fitted": fitted, "_abridged": is_every(models), "_terms": terms}
    return Comparison(ranked, data=data, level=level, **inner, **precision)


def _require_conditions(at: Any, targets: Mapping[str, Function], regressed: bool) -> None:
    if at is not None and not regressed:
        raise ValueError("at gives the covariates of terms, and no model has any. Add both=.")
    if at is None and regressed and targets:
        raise ValueError(
            "The targets of a regression depend on its covariates. Give their values, as in "
            'at={"temp_c": 50}.'
        )


def _under(fitted: Mapping[str, Fitted], at: Any) -> dict[str, Fitted]:
    """Each warning comes once, not once a model."""
    table, values = (None, at) if isinstance(at, Mapping) else (at, {})
    troubles: list[BivlifeWarning] = []
    found = {
        name: conditions.singly(conditions.at(each, table, values, troubles.append), "compare")
        for name, each in fitted.items()
    }
    for warning in {str(each): each for each in troubles}.values():
        warn(warning)
    return found


def _fit(entrant: Entrant, data: Pairs) -> Fitted:
    """It keeps its message where there is no maximum, and does not warn."""
    model, optimizer = entrant
    solution = solve(model, data, optimizer)
    if solution.verdict == Verdict.FAILED and optimizer == "newton":
        solution = solve(model, data, "trust-exact")
    return Fitted(solution, data)


def _rounded(data: Pairs, step: Step | None, digits: Digits | None) -> Pairs:
    rounded = data.rounded(step, digits=digits)
    if joint_failures(rounded).any():
        raise ValueError(
            f"A step of {step!r} is lost in the digits of these times. Give the precision to which "
            "they were recorded, or leave the step out to have it inferred."
        )
    return rounded


def _checked(targets: Mapping[str, Function] | None) -> Mapping[str, Function]:
    if targets is None:
        return {}
    if not isinstance(targets, Mapping) or not all(map(callable, targets.values())):
        raise TypeError(
            'targets must map names to functions, as {"R": lambda d: d.series.sf(2)}, '
            f"not {targets!r}."
        )
    require_distinct_columns(targets)
    return targets


def _ranked(
    fits: Mapping[str, Fit],
    refusals: Mapping[str, str],
    targets: Mapping[str, Function],
    level: float,
) -> list[Candidate]:
    found = {name: fit for name, fit in fits.items() if not math.isnan(fit.loglik)}
    lowest = min((fit.aic for fit in found.values()), default=math.nan)
    total = sum(math.exp((lowest - fit.aic) / 2) for fit in found.values())
    fitted = [
        Candidate(
            name,
            _answers(fit, targets, level),
            fit,
            loglik=fit.loglik,
            aic=fit.aic,
            delta_aic=fit.aic - lowest,
            bic=fit.bic,
            weight=math.exp((lowest - fit.aic) / 2) / total,
            kendall_tau=_kendall_tau(fitted_of(fit)),
        )
        for name, fit in found.items()
    ]
    # Families that meet at independence tie there, and rounding error must not order them.
    fitted.sort(key=lambda each: round(each.delta_aic, 4))
    unanswered = FrozenMapping(dict.fromkeys(targets, UNKNOWN))
    reasons = {name: fit.message for name, fit in fits.items() if name not in found} | {**refusals}
    return fitted + [Candidate(name, unanswered, reason=each) for name, each in reasons.items()]


def _kendall_tau(fitted: Fitted) -> float:
    """NaN if it depends on conditions that were not given."""
    model = fitted.model
    if fitted.conditions is not None or not isinstance(model, RegressionModel):
        return float(fitted.law.distribution.kendall_tau())
    # Ranks outlast a stretch of either margin, or of the one clock.
    harmless = {"both"} if model.margins is None else {"both", "x", "y"}
    if model.design.terms.written.keys() - harmless:
        return math.nan
    return float(fitted.points.typical.distribution.kendall_tau())


def _answers(fit: Fit, targets: Mapping[str, Function], level: float) -> Mapping[str, Estimate]:
    answers = {name: fit.estimate(function, level) for name, function in targets.items()}
    for name, answer in answers.items():
        if np.ndim(answer.value):
            raise ValueError(f"The target {name!r} must give one number: make a target of each.")
    return FrozenMapping(answers)
