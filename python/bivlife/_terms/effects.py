"""One term of a design: its coefficients, and its values for rows of covariates."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass
from itertools import compress, product
from typing import Any, NoReturn, TypeAlias

import numpy as np

from bivlife._data.covariates import Covariates, row_error
from bivlife._errors import DataError
from bivlife._tables.factors import Covariate, label
from bivlife._tables.grid import CellError, quoted
from bivlife._terms.functions import FUNCTIONS
from bivlife._terms.parser import MOST, Atom, Term, text_of
from bivlife._terms.terms import Terms, lacking, sources
from bivlife._text import suggestion
from bivlife._types import Flags, Floats, Indices

# The levels of each factor, by its argument and its atom.
Levels: TypeAlias = Mapping[tuple[str, Atom], tuple[str, ...]]


@dataclass(frozen=True)
class Effect:
    """A term is the product of its numbers, within each cell of its factors' levels."""

    argument: str
    term: Term
    # For each channel that the term acts on, the covariate behind each atom.
    channels: Mapping[str, Mapping[Atom, str]]
    factors: Mapping[Atom, tuple[str, ...]]
    # The name of every cell, with the first factor changing fastest; and those with a coefficient.
    cells: tuple[str, ...]
    kept: tuple[int, ...]

    @property
    def name(self) -> str:
        return f"{self.argument}:{text_of(self.term)}"

    @property
    def numeric_variables(self) -> list[str]:
        numbers = [atom for atom in self.term if atom not in self.factors]
        return [names[atom] for names in self.channels.values() for atom in numbers]

    def recipes(self, channel: str) -> list[Hashable]:
        """For each coefficient, what decides its column: equal recipes give equal columns."""
        read = tuple(self.channels[channel].items()), tuple(self.factors.items())
        return [(read, cell) for cell in self.kept]

    def arrays(self, covariates: Covariates, channel: str) -> list[Floats]:
        """A column for each coefficient. A bare covariate is not copied."""
        numbers, cells = self.numbers(covariates, channel), self.cell_of(covariates, channel)
        if not self.factors:
            return [numbers] * len(self.kept)
        return [np.where(cells == cell, numbers, 0.0) for cell in self.kept]

    def cell_of(self, covariates: Covariates, channel: str) -> Indices:
        cells, stride = np.zeros((), np.intp), 1
        for atom, levels in self.factors.items():
            name, column = self._read(covariates, channel, atom)
            if (unseen := (codes := column.codes_among(levels)) < 0).any():
                known = ", ".join(map(quoted, levels[:12])) + ", ..." * (len(levels) > 12)
                close = suggestion(_first(column, unseen), levels) if column.levels else ""
                advice = f"Its levels in the fit were {known}.{close}"
                self._reject(unseen, name, column, "a level that the fit has not seen", advice)
            cells, stride = cells + stride * codes, stride * len(levels)
        return cells

    def numbers(self, covariates: Covariates, channel: str) -> Floats:
        result = None
        for atom in (atom for atom in self.term if atom not in self.factors):
            name, column = self._read(covariates, channel, atom)
            values = column.values
            if column.levels is not None:
                advice = "Give numbers; a factor takes no function."
                text = np.array([not _is_numeral(level) for level in column.levels])[values]
                bad = text if text.any() else ~text
                self._reject(bad, name, column, "which is text", advice)
            with np.errstate(over="ignore"):
                if atom.function:
                    function = FUNCTIONS[atom.function]
                    if not (defined := function.is_defined(values)).all():
                        problem = f"but {atom.function} needs {function.needs}"
                        self._reject(~defined, name, column, problem, "Correct it, or the term.")
                    values = function.apply(values)
                result = values if result is None else result * values
            if result is not column.values and not (finite := np.isfinite(result)).all():
                problem = "which takes the term beyond the range of a float"
                self._reject(~finite, name, column, problem, "Give it in another unit.")
        return np.ones(()) if result is None else result

    def _read(self, covariates: Covariates, channel: str, atom: Atom) -> tuple[str, Covariate]:
        """Where load meant load_x in the fit, other rows may have one load for both."""
        wanted = self.channels[channel][atom]
        for name in (wanted, atom.variable):
            if name in covariates:
                return name, covariates._stored[name]
        raise lacking(f"The term {self.name} needs the covariate {wanted!r}", wanted, covariates)

    def _reject(
        self, bad: Flags, name: str, column: Covariate, problem: str, advice: str
    ) -> NoReturn:
        value = _first(column, bad)
        shown = value if column.levels is None else quoted(value)
        fault = CellError(int(bad.argmax()), f"is {shown}, {problem}", int(np.count_nonzero(bad)))
        raise row_error(f"in the term {self.name}, {name}", name, fault, bad.shape, advice)


def _first(column: Covariate, marked: Flags) -> str:
    value = np.broadcast_to(column.values, marked.shape).flat[marked.argmax()]
    return label(value) if column.levels is None else column.levels[value]


def _is_numeral(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def effects_of(terms: Terms, available: Collection[str], levels: Levels) -> Iterator[Effect]:
    """Each term gets a coefficient for just the cells that add to the terms before it.

    A cell belongs to the set of factors that are off their baselines in it. An earlier term with
    the same numbers spans the cells of every subset of its factors, as the intercept does for no
    numbers and no factors. This is R's coding, but for the cells that R leaves aliased.
    """
    spanned: dict[Any, set[frozenset[Atom]]] = {}
    count = 0
    for argument, term in terms:
        factors = {atom: levels[argument, atom] for atom in term if (argument, atom) in levels}
        size = math.prod(map(len, factors.values()))
        numbers = frozenset(term).difference(factors)
        earlier = spanned.setdefault((argument, numbers), set() if numbers else {frozenset()})
        cells, kept, subsets = list[str](), [], set()
        for backwards in product(*(range(len(each)) for each in reversed(factors.values()))):
            codes = dict(zip(factors, reversed(backwards), strict=True))
            subsets.add(off_baseline := frozenset(compress(codes, codes.values())))
            if off_baseline not in earlier:
                kept.append(len(cells))
            parts = (f"{a}[{factors[a][codes[a]]}]" if a in codes else str(a) for a in term)
            cells.append(":".join([argument, *parts]))
            if count + len(kept) > MOST:
                raise DataError(
                    f"With {argument}:{text_of(term)}, which has {size:,} levels, there are more "
                    f"than {MOST:,} coefficients. Merge levels, or give numbers in place of text."
                )
        earlier |= subsets
        count += len(kept)
        names = {atom: sources(atom.variable, argument, available) for atom in term}
        if any(len(each) == 2 for each in names.values()):
            ends = {"x": 0, "y": -1}
        else:
            ends = {argument: 0}
        channels = {
            channel: {atom: each[end] for atom, each in names.items()}
            for channel, end in ends.items()
        }
        yield Effect(argument, term, channels, factors, tuple(cells), tuple(kept))
