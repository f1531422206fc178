"""The families with each of their margins and joins, and the names that tell them apart."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import product
from typing import Any

from bivlife._families import ESTIMATORS
from bivlife._model.model import JOINS, MARGINS, Model, model_of
from bivlife._model.naming import qualifiers


def keywords_of(family: str) -> tuple[str, ...]:
    """Which of `margins` and `joins` it has a choice of."""
    law = ESTIMATORS[family].family
    return ("margins",) * bool(model_of(law).margins) + ("joins",) * law._reversible


def pairs_of_margins(alike: bool) -> list[tuple[str, str]]:
    """Components that are `alike` have one kind of margin."""
    return [(x, y) for x, y in product(MARGINS, repeat=2) if x == y or not alike]


def variants(family: str, alike: bool = False) -> Iterator[dict[str, Any]]:
    """Each choice of its keywords."""
    choices: dict[str, Collection[Any]] = {"margins": pairs_of_margins(alike), "joins": JOINS}
    taken = keywords_of(family)
    for values in product(*(choices[name] for name in taken)):
        yield dict(zip(taken, values, strict=True))


def family_name(model: Model) -> str:
    names = {kind.family: name for name, kind in ESTIMATORS.items()}
    return names.get(model.family, model.name)


def label(model: Model, with_fixed: bool = True, more: Iterable[str] = ()) -> str:
    """Such as `joe(lognormal:weibull, joins=cdf, shape1=2)`, with `more` in the brackets."""
    parts = qualifiers(model)
    parts += [f"{name}={value:g}" for name, value in model.fixed.items() if with_fixed]
    parts += more
    return family_name(model) + f"({', '.join(parts)})" * bool(parts)
