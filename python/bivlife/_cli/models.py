"""The options that name the models, their parameters and the censoring, and the plan they make."""

from __future__ import annotations

import inspect
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Final, Literal

from bivlife._cli import arguments
from bivlife._cli.arguments import Group, Options, add
from bivlife._cli.questions import Interval, Question
from bivlife._cli.terms import Effects, is_coefficient
from bivlife._data.censoring import Censoring, RandomCensoring
from bivlife._data.pairs import Pairs
from bivlife._data.rounding import Digits, Step
from bivlife._families import ESTIMATORS, USUAL_MODELS
from bivlife._model.distribution import Distribution
from bivlife._model.model import JOINS, MARGINS, SHAREABLE, model_of
from bivlife._model.naming import qualifiers
from bivlife._results.estimator import Estimator, model_to_fit
from bivlife._results.regression import Regression
from bivlife._selection.variants import keywords_of, label, variants


def add_model(group: Group, purpose: str, flag: str = "--model", **settings: Any) -> None:
    add(group, f"{flag} MODEL", purpose, arguments.one_of(ESTIMATORS), **settings)


def add_variant(group: Group, prefix: str = "", of: str = "") -> None:
    purpose = f"the margins{of}: {', '.join(MARGINS)}; or X_MARGIN:Y_MARGIN"
    add(group, f"--{prefix}margins MARGIN", purpose, arguments.margins)
    purpose = f"what the copula{of} joins: survival, or cdf for dependence in the other tail"
    add(group, f"--{prefix}joins WHAT", purpose, arguments.one_of(JOINS))


def add_constraints(group: Group) -> None:
    purpose = "one parameter for two like components: shape, scale or shape:scale"
    add(group, "--shared WHAT", purpose, arguments.some_of(SHAREABLE), action="extend", default=[])
    purpose = "hold a parameter at a known value; may be repeated"
    add(group, "--fix NAME=VALUE", purpose, arguments.setting, action="append", default=[])


def add_parameters(group: Group) -> None:
    add(group, "parameters NAME=VALUE", "the model's parameters", arguments.setting, nargs="*")


def add_censoring(group: Group) -> None:
    purpose = f"how long each component is watched: {arguments.SCHEMES}"
    add(group, "--censoring SCHEME", purpose, arguments.scheme)


def parameter_names(model: str) -> Sequence[str]:
    return model_of(ESTIMATORS[model].family).names


def with_two_scales() -> list[str]:
    """The models that never compare x with y, so that the two may have different units."""
    return [model for model, kind in ESTIMATORS.items() if model_of(kind.family).scales.sum() == 2]


def list_of_models() -> str:
    """For the help."""
    width = max(map(len, ESTIMATORS))
    lines = (f"  {model:{width}}  {' '.join(parameter_names(model))}" for model in ESTIMATORS)
    return "\n".join(["models and their parameters:", *lines])


def variant_in(options: Options, prefix: str = "") -> dict[str, Any]:
    """Those of --margins and --joins that were given."""
    given = {name: getattr(options, prefix + name) for name in ("margins", "joins")}
    return {name: value for name, value in given.items() if value is not None}


def takes(model: str, variant: Iterable[str]) -> bool:
    return set(variant) <= set(keywords_of(model))


def _fixed_parameters(options: Options) -> list[tuple[str, float]]:
    """Without the coefficients, in a command that takes terms."""
    return [each for each in options.fix if not ("at" in options and is_coefficient(each[0]))]


def estimator_of(
    model: str, variant: Mapping[str, Any], options: Options, optimizer: str = "trust-exact"
) -> Estimator:
    fixed = arguments.settings_by_name(_fixed_parameters(options))
    _require_known(model, fixed)
    variant = _checked_variant(model, variant)
    return ESTIMATORS[model](optimizer, shared=options.shared, **{**variant, **fixed})


def distribution_of(options: Options) -> Distribution:
    family = ESTIMATORS[options.model].family
    values = arguments.settings_by_name(options.parameters)
    _require_known(options.model, values)
    declared = inspect.signature(family).parameters.values()
    if missing := [p.name for p in declared if p.default is p.empty and p.name not in values]:
        wanted = " ".join(f"{name}=VALUE" for name in missing)
        raise ValueError(f"The model {options.model} needs parameters. Add {wanted}.")
    return family(**values, **_checked_variant(options.model, variant_in(options)))


def _checked_variant(model: str, variant: Mapping[str, Any]) -> dict[str, Any]:
    """A model without some choice may still be given its default."""
    for name, value in variant.items():
        if not (takes(model, [name]) or value in ("survival", ("weibull", "weibull"))):
            others = ", ".join(each for each in ESTIMATORS if takes(each, [name]))
            raise ValueError(f"The model {model} has no choice of {name}. These have: {others}.")
    return {name: value for name, value in variant.items() if takes(model, [name])}


def _require_known(model: str, values: Iterable[str]) -> None:
    names = parameter_names(model)
    for name in values:
        if name not in names:
            raise ValueError(
                f"The model {model} has no parameter {name!r}. It has {', '.join(names)}."
            )


_ESTIMATED: Final = "random"


def add_precision(group: Group) -> None:
    purpose = "failure times were recorded to the nearest STEP, or X_STEP:Y_STEP"
    add(group, "--step STEP", purpose, arguments.one_or_two(arguments.positive))
    purpose = "or to N significant figures, or X_N:Y_N"
    add(group, "--digits N", purpose, arguments.one_or_two(arguments.whole(1)))


def add_study_design(group: Group) -> None:
    add(group, "--by COLUMN", "a result for each label in this column")
    add_precision(group)
    add(
        group,
        "--censoring SCHEME",
        f"the test plan, for expected information and the bootstrap: {arguments.SCHEMES}; "
        f"'{_ESTIMATED}' alone takes the rates from the data",
        lambda text: _ESTIMATED if text == _ESTIMATED else arguments.scheme(text),
    )


@dataclass(frozen=True)
class Plan:
    """What to do with the data. It is made first, so that a slip shows before a long read."""

    estimators: Mapping[str, Estimator]
    compares: bool
    questions: Sequence[Question]
    interval: Interval
    step: Step | None
    digits: Digits | None
    censoring: Censoring | Literal["random"] | None
    searches: bool  # Every margin and join is tried.
    effects: Effects

    def for_data(self, data: Pairs) -> Plan:
        """With each question under each of the conditions."""
        effects = self.effects.for_data(data.covariates)
        asked = [each._replace(at=at) for at in effects.settings or [()] for each in self.questions]
        return replace(self, effects=effects, questions=asked)

    @property
    def fitter(self) -> Estimator | Regression:
        """Of a plan with one model."""
        (estimator,) = self.estimators.values()
        return self.effects.applied_to(estimator)

    @cached_property
    def varied(self) -> bool:
        """Whether some model is more than its family's name says."""
        return any(qualifiers(model_to_fit(each)) for each in self.estimators.values())

    def scheme_of(self, data: Pairs) -> Censoring | None:
        return RandomCensoring.fit(data) if self.censoring == _ESTIMATED else self.censoring

    @classmethod
    def of(cls, options: Options, suitable: Collection[str] = ESTIMATORS) -> Plan:
        """For the models that --model names, or else for the best of those that are `suitable`."""
        several = options.command == "compare"
        effects = Effects.of(options)
        if _fixed_parameters(options) and not options.model:
            # In a model that lacked it, the ranking would favour those that have it.
            raise ValueError(
                "--fix holds a parameter in every model. Choose the models with --model."
                if several
                else "--fix holds a parameter of one model. Name it with --model."
            )
        compares = several or options.model is None
        searches, given = several and options.all, variant_in(options)
        if options.model is None:
            offered = ESTIMATORS if searches or given else USUAL_MODELS
            names = [name for name in offered if name in suitable and takes(name, given)]
        else:
            names = options.model if several else [options.model]
        # A search has so many fits that SciPy's overhead would be most of its time.
        chosen = (
            estimator_of(name, each | given, options, "newton" if searches else "trust-exact")
            for name in names
            for each in (variants(name, alike=bool(options.shared)) if searches else [{}])
        )
        estimators = {label(model_to_fit(each), with_fixed=False): each for each in chosen}
        scheme, by = (getattr(options, name, None) for name in ("censoring", "by"))
        if scheme == _ESTIMATED and by is not None:
            raise ValueError("With --by, give the rates: --censoring random:X_RATE:Y_RATE.")
        asked = options.questions, Interval.of(options)
        if not compares:
            effects.applied_to(*estimators.values())  # It refuses terms that act on nothing.
        return cls(
            estimators, compares, *asked, options.step, options.digits, scheme, searches, effects
        )
