"""The options that name the models, their parameters and the censoring, and the plan they make."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Final, Literal

from bivlife._cli import arguments
from bivlife._cli.arguments import Group, Options
from bivlife._cli.questions import Interval, Question
from bivlife._data.censoring import Censoring, RandomCensoring
from bivlife._data.pairs import Pairs
from bivlife._data.rounding import Digits, Step
from bivlife._families import ESTIMATORS
from bivlife._model.distribution import Distribution
from bivlife._model.model import model_of
from bivlife._results.estimator import Estimator


def add_model(group: Group, purpose: str, flag: str = "--model", **settings: Any) -> None:
    group.add_argument(
        flag,
        type=arguments.one_of(ESTIMATORS),
        metavar="MODEL",
        help=purpose,
        **settings,
    )


def add_fix(group: Group) -> None:
    group.add_argument(
        "--fix",
        type=arguments.setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="hold a parameter at a known value; may be repeated",
    )


def add_parameters(group: Group) -> None:
    group.add_argument(
        "parameters",
        type=arguments.setting,
        nargs="*",
        metavar="NAME=VALUE",
        help="the model's parameters",
    )


def add_censoring(group: Group) -> None:
    group.add_argument(
        "--censoring",
        type=arguments.scheme,
        metavar="SCHEME",
        help=f"how long each component is watched: {arguments.SCHEMES}",
    )


def parameter_names(model: str) -> list[str]:
    return list(model_of(ESTIMATORS[model].family).names)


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
    family, values = (
        ESTIMATORS[options.model].family,
        arguments.settings_by_name(options.parameters),
    )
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
    group.add_argument(
        "--step",
        type=arguments.one_or_two(arguments.positive),
        help="failure times were recorded to the nearest STEP, or X_STEP:Y_STEP",
    )
    group.add_argument(
        "--digits",
        type=arguments.one_or_two(arguments.whole(1)),
        metavar="N",
        help="or to N significant figures, or X_N:Y_N",
    )


def add_study_design(group: Group) -> None:
    group.add_argument("--by", metavar="COLUMN", help="a result for each label in this column")
    add_precision(group)
    group.add_argument(
        "--censoring",
        type=lambda text: _ESTIMATED if text == _ESTIMATED else arguments.scheme(text),
        metavar="SCHEME",
        help=f"the test plan, for expected information and the bootstrap: {arguments.SCHEMES}; "
        f"'{_ESTIMATED}' alone takes the rates from the data",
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
    def of(cls, options: Options, estimators: Mapping[str, Estimator], *, compares: bool) -> Plan:
        scheme, by = (getattr(options, name, None) for name in ("censoring", "by"))
        if scheme == _ESTIMATED and by is not None:
            raise ValueError("With --by, give the rates: --censoring random:X_RATE:Y_RATE.")
        return cls(
            estimators,
            compares,
            options.questions,
            Interval.of(options),
            options.step,
            options.digits,
            scheme,
        )

    @classmethod
    def of_one_model(cls, options: Options, candidates: Iterable[str]) -> Plan:
        """The model that --model names, or else the best of `candidates`."""
        fixed = arguments.settings_by_name(options.fix)
        if options.model is not None:
            named = {options.model: estimator_of(options.model, fixed)}
            return cls.of(options, named, compares=False)
        if fixed:
            raise ValueError("--fix holds a parameter of one model. Name it with --model.")
        return cls.of(options, {name: ESTIMATORS[name]() for name in candidates}, compares=True)
