"""Rank the families on one sample."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import numpy as np

from bivlife._data.pairs import Pairs, require_pairs
from bivlife._data.rounding import Digits, Step, precisions
from bivlife._data.step import joint_failures, recording_precision
from bivlife._errors import DataError
from bivlife._families import ESTIMATORS, USUAL_MODELS
from bivlife._fitting.fitted import Fitted
from bivlife._fitting.single import solve
from bivlife._intervals.estimate import UNKNOWN, Estimate, Request
from bivlife._intervals.function import Function
from bivlife._kernels.codes import Verdict
from bivlife._results.estimator import Estimator, model_to_fit, with_warnings
from bivlife._results.fit import Fit
from bivlife._selection.comparison import Candidate, Comparison, require_distinct_columns
from bivlife._selection.variants import label, variants
from bivlife._types import FrozenMapping

Model = str | Estimator


def compare(
    data: Pairs,
    models: Iterable[Model] | Mapping[str, Model] | None = None,
    *,
    targets: Mapping[str, Function] | None = None,
    step: Step | None = None,
    digits: Digits | None = None,
    level: float = 0.95,
) -> Comparison:
    """Fit several models to one sample, and rank them by AIC.

    Parameters
    ----------
    models
        Names such as `"marshall-olkin"`, or estimators such as `MarshallOlkinEstimator(shape=1)`;
        a mapping gives them names of your own. By default eight families, with Weibull margins and
        all parameters free. `"all"` is every family with each of its margins and joins.
    targets
        Functions of the distribution by name. Each model answers them, with an interval at `level`.
    step, digits
        The precision of the recorded times, as for `Pairs.rounded`. A joint failure has a density
        in one dimension under some models and in two under others, so with any in the data only
        probabilities compare, and the precision is inferred from the times unless it is given.

    >>> from bivlife import datasets
    >>> ranking = compare(datasets.load("series_random_censoring"))
    >>> next(iter(ranking)), ranking.step
    ('marshall-olkin', 0.0001)
    """
    require_pairs(data)
    if len(data.shape) == 2:
        raise DataError(f"The data is a batch of {len(data):,} samples: compare one, as data[0].")
    Request(level)
    if every := isinstance(models, str) and models == "all":
        models = [kind("newton", **each) for n, kind in ESTIMATORS.items() for each in variants(n)]
    estimators, targets = _estimators(models), _checked(targets)
    inferred = step is None and digits is None and bool(joint_failures(data).any())
    if inferred:
        step, digits = recording_precision(data)
    comparable = data
    if step is not None or digits is not None:
        comparable = _rounded(data, step, digits)
        x, y = precisions(step, digits)
        step = step if step is None else (x.step, y.step) if np.ndim(step) else x.step

    fitted = {name: _fit(estimator, comparable) for name, estimator in estimators.items()}
    ranked = _ranked({name: Fit(each) for name, each in fitted.items()}, targets, level)
    if ranked[0].fit is not None:
        with_warnings(fitted[ranked[0].name])
    precision = {"step": step, "digits": digits, "_step_inferred": inferred}
    return Comparison(ranked, data=data, level=level, _fitted=fitted, _abridged=every, **precision)


def _fit(estimator: Estimator, data: Pairs) -> Fitted:
    """It keeps its message where there is no maximum, and does not warn."""
    model, optimizer = model_to_fit(estimator), estimator.optimizer.lower()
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


def _estimators(models: Iterable[Model] | Mapping[str, Model] | None) -> dict[str, Estimator]:
    if isinstance(models, Mapping):
        named = {name: _estimator(model) for name, model in models.items()}
    else:
        named = {}
        listed = [models] if isinstance(models, str | Estimator) else models
        for estimator in map(_estimator, USUAL_MODELS if listed is None else listed):
            if (name := label(model_to_fit(estimator))) in named:
                raise ValueError(f"models lists {name} twice, which would double its weight.")
            named[name] = estimator
    if not named:
        raise ValueError("models is empty. Name at least one, or leave it out for the usual ones.")
    return named


def _estimator(model: object) -> Estimator:
    if isinstance(model, Estimator):
        return model
    if not isinstance(model, str):
        raise TypeError(f"A model is a name or an instance like DowntonEstimator(), not {model!r}.")
    if model not in ESTIMATORS:
        raise ValueError(
            f"There is no model {model!r}. The models are {', '.join(ESTIMATORS)}; "
            'compare(data, "all") tries each with every margin.'
        )
    return ESTIMATORS[model]("newton")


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
    fits: Mapping[str, Fit], targets: Mapping[str, Function], level: float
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
            kendall_tau=fit.distribution.kendall_tau(),
        )
        for name, fit in found.items()
    ]
    # Families that meet at independence tie there, and rounding error must not order them.
    fitted.sort(key=lambda each: round(each.delta_aic, 4))
    unanswered = FrozenMapping(dict.fromkeys(targets, UNKNOWN))
    return fitted + [
        Candidate(name, unanswered, reason=fit.message)
        for name, fit in fits.items()
        if name not in found
    ]


def _answers(fit: Fit, targets: Mapping[str, Function], level: float) -> Mapping[str, Estimate]:
    answers = {name: fit.estimate(function, level) for name, function in targets.items()}
    for name, answer in answers.items():
        if np.ndim(answer.value):
            raise ValueError(f"The target {name!r} must give one number: make a target of each.")
    return FrozenMapping(answers)
