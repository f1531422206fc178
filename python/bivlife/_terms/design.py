"""Terms with the levels and ranges of the data that was fitted."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from bivlife._data.covariates import Covariates
from bivlife._errors import DataError
from bivlife._spelling import terms_option
from bivlife._tables.factors import Covariate, label, merged_levels
from bivlife._tables.grid import quoted
from bivlife._terms.conditions import conditions_of
from bivlife._terms.effects import Effect, Levels, effects_of
from bivlife._terms.functions import AS_FACTOR
from bivlife._terms.terms import Terms, sources
from bivlife._types import Flags, Floats, Immutable

# So many rows show of most columns that they have more than two values.
_FIRST_ROWS = 32


class Column(NamedTuple):
    """A row of the matrix acts on `channel`, times the coefficient at that place in `names`."""

    channel: str
    coefficient: int


class _Ranges(Mapping[str, tuple[float, float]]):
    """Those of these columns. Each is found when first asked for, as fitting needs none."""

    def __init__(self, columns: Mapping[str, Floats]) -> None:
        self._columns, self._found = columns, dict[str, tuple[float, float]]()

    def __getitem__(self, name: str) -> tuple[float, float]:
        if name not in self._found:
            self._found[name] = float(self._columns[name].min()), float(self._columns[name].max())
        return self._found[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class Design(Immutable):
    """What turns covariates into the columns of a regression, the same way each time.

    A term of `both` that differs between the components has its "x" columns and then its "y"
    columns, with the same coefficients.
    """

    terms: Terms
    names: tuple[str, ...]
    columns: tuple[Column, ...]
    recipes: tuple[Hashable, ...]  # Equal for columns that hold the same values.
    variables: tuple[str, ...]
    _effects: tuple[Effect, ...]
    _levels: Levels
    # The least and the greatest value of each covariate that is used as a number.
    _ranges: Mapping[str, tuple[float, float]]

    def __init__(
        self,
        terms: Terms,
        available: Collection[str],
        levels: Levels,
        ranges: Mapping[str, tuple[float, float]],
    ) -> None:
        effects = tuple(effects_of(terms, available, levels))
        names: list[str] = []
        columns = []
        for effect in effects:
            places = range(len(names), len(names) + len(effect.kept))
            columns += [Column(channel, place) for channel in effect.channels for place in places]
            names += [effect.cells[cell] for cell in effect.kept]
        variables = tuple(terms.columns_needed(available))
        self._set(terms=terms, names=tuple(names), columns=tuple(columns), variables=variables)
        recipes = (each for e in effects for channel in e.channels for each in e.recipes(channel))
        self._set(recipes=tuple(recipes), _effects=effects, _levels=levels, _ranges=ranges)

    @classmethod
    def learn(cls, terms: Terms, covariates: Covariates, *, one_clock: bool) -> Design:
        """With `one_clock`, a term of `both` must be the same for the two components."""
        levels, numbers = {}, {}
        for argument, atom in dict.fromkeys((name, atom) for name, term in terms for atom in term):
            names = sources(atom.variable, argument, covariates)
            if one_clock and len(names) == 2:
                raise DataError(
                    f"{atom.variable} differs between the components, as {' and '.join(names)}, "
                    f"but in this family {terms_option('both')} acts on one clock for the pair. "
                    "Give it one value a pair, or choose a family with two margins."
                )
            stored = {name: covariates._stored[name] for name in names}
            is_text = [each.levels is not None for each in stored.values()]
            if atom.function == AS_FACTOR or (all(is_text) and not atom.function):
                levels[argument, atom] = found = _levels_in(list(stored.values()))
                if len(found) < 2:
                    raise DataError(
                        f"The factor {argument}:{atom} has the single level {quoted(found[0])}, so "
                        "there is nothing to compare it with. Leave it out."
                    )
                continue
            for name, (values, text) in stored.items():
                if text is None:
                    numbers[name] = values
        design = cls(terms, covariates, levels, _Ranges(numbers))
        for effect in design._effects:
            if len(effect.factors) > 1:
                _require_every_cell(effect, covariates)
            if any(name not in numbers for name in effect.numeric_variables):
                for channel in effect.channels:
                    effect.numbers(covariates, channel)  # It names the row with text.
        return design

    def arrays(self, covariates: Covariates) -> list[Floats]:
        """The values of each column. Those with equal recipes are one array."""
        made: dict[Hashable, Floats] = {}
        for effect in self._effects:
            for channel in effect.channels:
                if not made.keys() >= {*(recipes := effect.recipes(channel))}:
                    made |= zip(recipes, effect.arrays(covariates, channel), strict=True)
        return [made[recipe] for recipe in self.recipes]

    def matrix(self, covariates: Covariates) -> Floats:
        """(columns, n); or (samples, columns, n) if a covariate that it reads varies by sample."""
        if not self.columns:
            return np.empty((0, covariates.rows))
        return np.stack(np.broadcast_arrays(*self.arrays(covariates)), axis=-2)

    def conditions(self, table: Any = None, **values: Any) -> tuple[Covariates, tuple[int, ...]]:
        """Flat rows for `matrix` from a table or keywords, and the shape that answers take."""
        return conditions_of(self.variables, table, values)

    def extrapolation(self, covariates: Covariates) -> list[str]:
        """A sentence for each side on which a covariate leaves the range that was fitted."""
        sentences = []
        for variable, (least, greatest) in self._ranges.items():
            name = variable if variable in covariates else variable[:-2]
            if name not in covariates or (column := covariates._stored[name]).levels is not None:
                continue
            values = column.values
            for side, value, beyond in (
                ("below", values.min(), values < least),
                ("above", values.max(), values > greatest),
            ):
                if not (count := int(np.count_nonzero(beyond))):
                    continue
                shown, low, high = _told_apart(value, least, greatest)
                tested = f"{low} that was" if low == high else f"{low} to {high} that were"
                rows = f" (the furthest of {count:,} such rows)" * (count > 1)
                sentences.append(
                    f"{variable} = {shown}{rows} is {side} the {tested} tested, so the answer "
                    "rests on the form of its term, which the data cannot check there."
                )
        return sentences

    def groups(self, covariates: Covariates) -> Iterator[tuple[str, str, Flags]]:
        """The label, channel and rows of each group whose level the coefficients can move alone.

        These are the cells of a term of factors, and the values of a column that has just two. A
        group with other rows for X than for Y comes twice under one label: for "x", then for "y".
        """
        for effect in self._effects:
            cells = {channel: effect.cell_of(covariates, channel) for channel in effect.channels}
            if not effect.numeric_variables:
                for cell, name in enumerate(effect.cells):
                    yield from ((name, channel, each == cell) for channel, each in cells.items())
                continue
            numbers = {channel: effect.numbers(covariates, channel) for channel in cells}
            for cell in effect.kept:
                columns = {
                    channel: np.where(cells[channel] == cell, each, 0) if effect.factors else each
                    for channel, each in numbers.items()
                }
                for value in _two_values(list(columns.values())):
                    name = f"{effect.cells[cell]} = {label(value)}"
                    yield from ((name, channel, each == value) for channel, each in columns.items())

    def to_json(self) -> dict[str, Any]:
        return {
            "terms": self.terms.written,
            "variables": list(self.variables),
            "levels": {f"{name}:{atom}": list(each) for (name, atom), each in self._levels.items()},
            "ranges": {name: list(ends) for name, ends in self._ranges.items()},
            "names": list(self.names),
        }

    @classmethod
    def from_json(cls, saved: Any) -> Design:
        """Raises ValueError for anything that `to_json` cannot have given."""
        try:
            terms, levels = Terms.parse(**saved["terms"]), {}
            for argument, atom in ((name, atom) for name, term in terms for atom in term):
                key = f"{argument}:{atom}"
                if atom.function == AS_FACTOR or (key in saved["levels"] and not atom.function):
                    levels[argument, atom] = found = tuple(map(str, saved["levels"][key]))
                    if not len(found) == len(set(found)) > 1:
                        raise ValueError(f"{key} needs two or more distinct levels")
            variables, ranges = list(map(str, saved["variables"])), {}
            for effect in effects_of(terms, variables, levels):
                for name in effect.numeric_variables:
                    least, greatest = ends = saved["ranges"][name]
                    if bool in map(type, ends) or not -math.inf < least <= greatest < math.inf:
                        raise ValueError(f"the range of {name} is not one")
                    ranges[name] = float(least), float(greatest)
            design = cls(terms, variables, levels, ranges)
        except (KeyError, TypeError, OverflowError) as error:
            raise ValueError(f"the design has a missing or misplaced part: {error}") from None
        if design.to_json() != saved:
            raise ValueError("the design's parts do not agree with its terms")
        return design

    def __eq__(self, other: object) -> bool:
        return self.to_json() == other.to_json() if isinstance(other, Design) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.names)

    def __repr__(self) -> str:
        return f"<Design: {', '.join(self.names) or 'no terms'}>"


def _levels_in(columns: list[Covariate]) -> tuple[str, ...]:
    """Those that occur in any of `columns`, in order."""
    if all(each.levels is None for each in columns):
        columns = [Covariate(np.concatenate([each.values.ravel() for each in columns]))]
    orders, present = [], set()
    for codes, levels in map(Covariate.as_factor, columns):
        orders.append(order := levels or ())
        present |= {order[code] for code in np.flatnonzero(np.bincount(codes.ravel()))}
    return tuple(level for level in merged_levels(orders) if level in present)


def _require_every_cell(effect: Effect, covariates: Covariates) -> None:
    counts = sum(
        np.bincount(effect.cell_of(covariates, channel).ravel(), minlength=len(effect.cells))
        for channel in effect.channels
    )
    if not np.all(counts):
        raise DataError(
            f"No row has {effect.cells[np.argmin(counts)]}, so the interaction {effect.name} "
            "cannot be estimated. Leave it out, or make one factor of the combinations that occur."
        )


def _two_values(columns: list[Floats]) -> tuple[float, ...]:
    """The values that `columns` take, if there are just two."""
    if len(set(columns[0].flat[:_FIRST_ROWS].tolist())) > 2:
        return ()
    low, high = min(each.min() for each in columns), max(each.max() for each in columns)
    only = low < high and all(((each == low) | (each == high)).all() for each in columns)
    return (low, high) if only else ()


def _told_apart(*numbers: float) -> list[str]:
    """To six digits, or as many more as it takes."""
    forms = ([f"{number:.{digits}g}" for number in numbers] for digits in range(6, 18))
    return next(shown for shown in forms if len(set(shown)) == len(set(numbers)))
