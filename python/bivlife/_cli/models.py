"""The options that name a model, its parameters and the censoring."""

import inspect
from collections.abc import Mapping
from typing import Any

from bivlife._cli import arguments
from bivlife._cli.arguments import Group, Options
from bivlife._distribution.base import Distribution
from bivlife._families import ESTIMATORS
from bivlife._inference.estimator import Estimator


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
    return [parameter.name for parameter in ESTIMATORS[model].family._parameters]


def with_two_scales() -> list[str]:
    """The models that never compare x with y, so that the two may have different units."""
    return [
        model
        for model, kind in ESTIMATORS.items()
        if sum(parameter.domain.unit == "time" for parameter in kind.family._parameters) == 2
    ]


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
