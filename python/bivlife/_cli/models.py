"""The options that name the models, their parameters and the censoring, and the plan they make."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Final, Literal

from bivlife._cli import arguments
from bivlife._cli.arguments import Group, Options, add
from bivlife._cli.questions import Interval, Question
from bivlife._data.censoring import Censoring, RandomCensoring
from bivlife._data.pairs import Pairs
from bivlife._data.rounding import Digits, Step
from bivlife._families import ESTIMATORS, USUAL_MODELS
from bivlife._model.distribution import Distribution
from bivlife._model.model import model_of
from bivlife._results.estimator import Estimator


def add_model(group: Group, purpose: str, flag: str = "--model", **settings: Any) -> None:
    add(group, f"{flag} MODEL", purpose, arguments.one_of(ESTIMATORS), **settings)


def add_fix(group: Group) -> None:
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


def estimator_of(model: str, fixed: Mapping[str, float]) -> Estimator:
    _require_known(model, fixed)
    return ESTIMATORS[model]("trust-exact", **fixed)


def distribution_of(options: Options) -> Distribution:
    family = ESTIMATORS[options.model].family
    values = arguments.settings_by_name(options.parameters)
    _require_known(options.model, values)
    declared = inspect.signature(family).parameters.values()
    if missing := [p.name for p in declared if p.default is p.empty and p.name not in values]:
        wanted = " ".join(f"{name}=VALUE" for name in missing)
        raise ValueError(f"The model {options.model} needs parameters. Add {wanted}.")
    return family(**values)


def _require_known(model: str, values: Mapping[str, float]) -> None:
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

    def scheme_of(self, data: Pairs) -> Censoring | None:
        return RandomCensoring.fit(data) if self.censoring == _ESTIMATED else self.censoring

    @classmethod
    def of(cls, options: Options, candidates: Iterable[str] = USUAL_MODELS) -> Plan:
        """For the models that --model names, or else for the best of `candidates`."""
        fixed, several = arguments.settings_by_name(options.fix), options.command == "compare"
        if fixed and not options.model:
            # In a model that lacked it, the ranking would favour those that have it.
            raise ValueError(
                "--fix holds a parameter in every model. Choose the models with --model."
                if several
                else "--fix holds a parameter of one model. Name it with --model."
            )
        compares = several or options.model is None
        names = (options.model or candidates) if compares else [options.model]
        estimators = {name: estimator_of(name, fixed) for name in names}
        scheme, by = (getattr(options, name, None) for name in ("censoring", "by"))
        if scheme == _ESTIMATED and by is not None:
            raise ValueError("With --by, give the rates: --censoring random:X_RATE:Y_RATE.")
        asked = options.questions, Interval.of(options)
        return cls(estimators, compares, *asked, options.step, options.digits, scheme)
