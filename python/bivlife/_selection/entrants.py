"""The models that enter a comparison, and those that cannot take its terms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from bivlife._data.pairs import Pairs
from bivlife._errors import DataError
from bivlife._families import ESTIMATORS, USUAL_MODELS
from bivlife._model.model import Model
from bivlife._model.regression import RegressionModel, require_channels
from bivlife._results.estimator import Estimator, model_to_fit
from bivlife._results.regression import Regression
from bivlife._selection.variants import label, variants
from bivlife._terms import Design, Terms

Named: TypeAlias = str | Estimator | Regression
Models: TypeAlias = Iterable[Named] | Mapping[str, Named] | Named | None


class Entrant(NamedTuple):
    model: Model
    optimizer: str


def has_terms(entrant: Entrant) -> bool:
    return isinstance(entrant.model, RegressionModel)


def is_every(models: Models) -> bool:
    return isinstance(models, str) and models == "all"


def entrants_of(
    models: Models, terms: Terms, fixed: Mapping[str, float] | None, data: Pairs
) -> tuple[dict[str, Entrant], dict[str, str]]:
    """By name, those to fit and the reasons of the others. A fault in the data is an error."""
    entrants, refusals = {}, {}
    for name, fitter in _by_name(models).items():
        if isinstance(fitter, Estimator):
            try:
                require_channels(model_to_fit(fitter), terms)
            except ValueError as error:
                refusals[name] = str(error)
                continue
        regression = (
            Regression(fitter, **terms.written, fixed=fixed)
            if isinstance(fitter, Estimator)
            else fitter
        )
        try:
            entrants[name] = Entrant(regression._model_for(data), fitter.optimizer.lower())
        except DataError as error:
            if not _suits_two_margins(regression._terms, data):
                raise
            refusals[name] = str(error)
    return entrants, refusals


def _suits_two_margins(terms: Terms, data: Pairs) -> bool:
    try:
        Design.learn(terms, data.covariates, one_clock=False)
    except DataError:
        return False
    return True


def _by_name(models: Models) -> dict[str, Estimator | Regression]:
    if is_every(models):
        models = [kind("newton", **each) for n, kind in ESTIMATORS.items() for each in variants(n)]
    if isinstance(models, Mapping):
        named = {name: _fitter(model) for name, model in models.items()}
    else:
        named = {}
        listed = [models] if isinstance(models, str | Estimator | Regression) else models
        for fitter in map(_fitter, USUAL_MODELS if listed is None else listed):
            if (name := _label(fitter)) in named:
                raise ValueError(f"models lists {name} twice, which would double its weight.")
            named[name] = fitter
    if not named:
        raise ValueError("models is empty. Name at least one, or leave it out for the usual ones.")
    return named


def _label(fitter: Estimator | Regression) -> str:
    if isinstance(fitter, Estimator):
        return label(model_to_fit(fitter))
    own = [f"{argument}={terms}" for argument, terms in fitter.terms.items()] or ["no terms"]
    own += [f"{name}={value:g}" for name, value in fitter._fixed.items()]
    return label(model_to_fit(fitter.estimator), more=own)


def _fitter(model: object) -> Estimator | Regression:
    if isinstance(model, Estimator | Regression):
        return model
    if not isinstance(model, str):
        raise TypeError(f"A model is a name or an instance like DowntonEstimator(), not {model!r}.")
    if model not in ESTIMATORS:
        raise ValueError(
            f"There is no model {model!r}. The models are {', '.join(ESTIMATORS)}; "
            'compare(data, "all") tries each with every margin.'
        )
    return ESTIMATORS[model]("newton")
