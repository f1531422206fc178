"""The terms of a regression as written, and the columns that their names mean."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from bivlife._errors import DataError
from bivlife._spelling import spelled, terms_option
from bivlife._terms.parser import Term, parse, text_of
from bivlife._text import suggestion

ARGUMENTS = ("both", "x", "y", "dependence")
Written: TypeAlias = str | Sequence[str] | None


@dataclass(frozen=True, repr=False)
class Terms:
    """Iterating gives each term with its argument, in the order of the coefficients."""

    entries: tuple[tuple[str, Term], ...] = ()

    @classmethod
    def parse(
        cls, both: Written = None, x: Written = None, y: Written = None, dependence: Written = None
    ) -> Terms:
        entries: list[tuple[str, Term]] = []
        for argument, written in zip(ARGUMENTS, (both, x, y, dependence), strict=True):
            pieces = [] if written is None else [written] if isinstance(written, str) else written
            # A set has no order for the coefficients, and a frame only seems to be its names.
            is_list = isinstance(pieces, Sequence) or getattr(pieces, "ndim", 0) == 1
            if not (is_list and all(isinstance(piece, str) for piece in pieces)):
                raise TypeError(
                    f"{argument} must be terms such as 'log(load) + site', or a list of them, "
                    f"not {type(written).__name__}. The values belong in Pairs(covariates=...)."
                )
            entries += [(argument, term) for term in parse(map(str, pieces), argument)]
        return cls(tuple(entries))

    def __iter__(self) -> Iterator[tuple[str, Term]]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __repr__(self) -> str:
        return f"Terms({', '.join(f'{name}={text!r}' for name, text in self.written.items())})"

    @property
    def written(self) -> dict[str, str]:
        """Each argument that has terms, written out with + and : alone."""
        return {
            argument: " + ".join(text_of(term) for own, term in self if own == argument)
            for argument in dict(self.entries)
        }

    def columns_needed(self, available: Collection[str]) -> list[str]:
        """Those of `available` that the terms read. A DataError names one that is lacking."""
        needed = (
            name
            for argument, term in self
            for atom in term
            for name in sources(atom.variable, argument, available)
        )
        return list(dict.fromkeys(needed))


def sources(variable: str, argument: str, available: Collection[str]) -> tuple[str, ...]:
    """The column that `variable` means under `argument`; under both, perhaps X's and Y's."""
    if variable in available:
        return (variable,)
    sides = {side: f"{variable}_{side}" for side in "xy"}
    wanted = tuple(name for side, name in sides.items() if argument in (side, "both"))
    if wanted and all(name in available for name in wanted):
        return wanted
    problem = f"{terms_option(argument)} needs the covariate {variable!r}"
    if not (present := [name for name in sides.values() if name in available]):
        raise lacking(problem, variable, available)
    if wanted:
        absent = next(name for name in wanted if name not in available)
        raise DataError(f"{problem} or {absent!r}, but there is only {present[0]!r}. Add it.")
    raise DataError(
        f"{problem} as one value for the pair, but there is only {' and '.join(present)}. Name "
        "one of those, or add a column such as their mean."
    )


def lacking(problem: str, variable: str, available: Collection[str]) -> DataError:
    names = list(available)
    listing = ", ".join(map(repr, names[:30])) + ", ..." * (len(names) > 30)
    keep = spelled(" Name it in covariates= where the pairs are made.", "")
    advice = suggestion(variable, names) or keep
    error = DataError(
        f"{problem}, but the data has {f'only {listing}' if names else 'none'}.{advice}"
    )
    error.column = variable
    return error
