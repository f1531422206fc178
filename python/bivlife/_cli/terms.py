"""The options that give a regression's terms, and the conditions under which it answers."""

from __future__ import annotations

import argparse
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from bivlife._cli.arguments import Options, Parser, add, settings_by_name
from bivlife._data.covariates import Covariates
from bivlife._errors import DataError
from bivlife._results.estimator import Estimator
from bivlife._results.regression import Regression
from bivlife._spelling import terms_option
from bivlife._tables.factors import label
from bivlife._terms import Design, Terms
from bivlife._terms.functions import FUNCTIONS
from bivlife._text import suggestion
from bivlife._types import Indices

# A value for each covariate: as it was typed, until the data shows which are numbers.
Setting: TypeAlias = tuple[tuple[str, float | str], ...]

_PURPOSES = {
    "both": "terms that stretch both lives alike; a positive coefficient lengthens them",
    "x": "terms that stretch the life of x alone",
    "y": "the same for y",
    "dependence": "terms that change the dependence",
}
_ANY_FLAG = "--both, --x-terms, --y-terms or --dependence"


def add_terms(parser: Parser, *, at: bool = True) -> None:
    """Without `at`, the command answers under each row's own covariates."""
    group = parser.add_argument_group(
        "covariates",
        "TERMS are columns joined by +, with : and * for interactions. Text and\n"
        f"C(column) are factors. The functions are {', '.join(FUNCTIONS)}.\n"
        "A coefficient is held by its name, as in --fix 'both:log(load)=-3'.",
    )
    for argument, purpose in _PURPOSES.items():
        add(
            group,
            f"{terms_option(argument)} TERMS",
            purpose,
            action="append",
            dest=f"{argument}_terms",
        )
    if not at:
        parser.set_defaults(at=None)
        return
    purpose = "answer at these values, one for each covariate; repeat --at for other conditions"
    add(group, "--at NAME=VALUE", purpose, _assignment, action="append", nargs="+")


def _assignment(text: str) -> tuple[str, str]:
    name, _, value = map(str.strip, text.partition("="))
    if not (name and value):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, such as temp_c=50, not {text!r}")
    return name, value


def is_coefficient(name: str) -> bool:
    return ":" in name


def as_typed(setting: Setting) -> str:
    return " ".join(f"{name}={label(value)}" for name, value in setting)


@dataclass(frozen=True)
class Effects:
    """The terms, the coefficients that are held, and the conditions of the answers."""

    terms: Terms = field(default_factory=Terms)
    fixed: Mapping[str, float] = field(default_factory=dict)
    settings: Sequence[Setting] = ()

    @classmethod
    def of(cls, options: Options) -> Effects:
        if "at" not in options:  # The command takes no terms.
            return cls()
        terms = Terms.parse(*(getattr(options, f"{name}_terms") for name in _PURPOSES))
        fixed = settings_by_name([each for each in options.fix if is_coefficient(each[0])])
        settings = [tuple(each) for each in options.at or ()]
        effects = cls(terms, fixed, settings)
        if not terms and (fixed or settings):
            given = "--at" if settings else f"--fix {next(iter(fixed))}"
            raise ValueError(f"{given} is for a fit with terms, which {_ANY_FLAG} give.")
        if terms and options.questions and not settings:
            example = " ".join(f"{name}=VALUE" for name in effects._variables)
            raise ValueError(f"The answers depend on the covariates. Add --at {example}.")
        for setting in settings:
            effects._check_names(setting)
        return effects

    @property
    def _variables(self) -> dict[str, set[str]]:
        """With the arguments that use each."""
        found: dict[str, set[str]] = {}
        for argument, term in self.terms:
            for atom in term:
                found.setdefault(atom.variable, set()).add(argument)
        return found

    @property
    def to_read(self) -> dict[str, Any]:
        """For a `Request`."""
        used = self._variables
        sides = {name: min(each) for name, each in used.items() if each in ({"x"}, {"y"})}
        return {"covariates": list(used), "one_sided": sides}

    def _check_names(self, setting: Setting) -> None:
        names, variables = [name for name, _ in setting], self._variables
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"One --at has {name} twice. Repeat --at for each condition.")
            if _stem(name) not in map(_stem, variables):
                raise ValueError(
                    f"--at names {name!r}, but the terms have only {', '.join(variables)}."
                    + suggestion(name, variables)
                )
        if absent := [name for name in variables if _stem(name) not in map(_stem, names)]:
            whole = " ".join([as_typed(setting), *(f"{name}=VALUE" for name in absent)])
            raise ValueError(f"Each --at needs a value of every covariate, as in --at {whole}.")

    def for_data(self, covariates: Covariates) -> Effects:
        """With numbers for the covariates that are numbers. It finds the faults of every family."""
        if not self.terms:
            return self
        design = Design.learn(self.terms, covariates, one_clock=False)
        design.matrix(covariates)
        settings = []
        for setting in self.settings:
            try:
                values = {name: _value(name, str(text), covariates) for name, text in setting}
                design.matrix(design.conditions(None, **values)[0])
            except DataError as error:
                raise ValueError(f"--at {as_typed(setting)}: {error}") from None
            settings.append(tuple(values.items()))
        return replace(self, settings=list(dict.fromkeys(settings)))

    def applied_to(self, estimator: Estimator) -> Estimator | Regression:
        return Regression(estimator, **self.keywords) if self.terms else estimator

    @property
    def keywords(self) -> dict[str, Any]:
        return {**self.terms.written, "fixed": self.fixed}

    def untested_in_groups(self, covariates: Covariates, groups: Indices) -> list[str]:
        """A batch warns only of what the whole file did not test."""
        sentences, total = [], groups.max() + 1
        for name, value in dict.fromkeys(each for setting in self.settings for each in setting):
            columns = _columns_behind(name, covariates)
            if isinstance(value, str) or not columns:
                continue
            values = np.array([covariates[each] for each in columns])
            below, above = (
                np.bincount(groups, each.any(axis=0)) > 0
                for each in (values <= value, values >= value)
            )
            if below.any() and above.any() and (count := total - np.count_nonzero(below & above)):
                sentences.append(
                    f"{name} = {value:g} is outside what was tested in {count:,} of the {total:,} "
                    "groups, so their answers rest on the form of its term."
                )
        return sentences


def _stem(name: str) -> str:
    return name[:-2] if name.endswith(("_x", "_y")) else name


def _columns_behind(name: str, covariates: Covariates) -> list[str]:
    return [name] if name in covariates else [n for n in covariates if _stem(n) == name]


def _value(name: str, text: str, covariates: Covariates) -> float | str:
    columns = _columns_behind(name, covariates)
    if not columns or any(each in covariates.levels for each in columns):
        return text
    try:
        if math.isfinite(value := float({"true": "1", "false": "0"}.get(text.lower(), text))):
            return value
    except ValueError:
        pass
    raise DataError(f"{name} is a number, such as 12.5, and not {text!r}.")
