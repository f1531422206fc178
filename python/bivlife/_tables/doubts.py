"""Unused columns that look like flags, counts or ages at entry, by their names and their values."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np

from bivlife._errors import DataError
from bivlife._spelling import option
from bivlife._tables.flags import Likeness, flag_likeness
from bivlife._tables.grid import Block, CellError, Cells, Layout, as_list
from bivlife._tables.header import FLAG_PARTS, fold, words_of
from bivlife._tables.numbers import Notation, parse_numbers
from bivlife._tables.request import Request, flag_options, role_of
from bivlife._types import Flags, Floats

FLAG_NAME = re.compile(r"event|cens|zensi|status|state$|fail|susp|delta|dead|died|surviv")
# Names that say so outright, and words that only suggest it.
_COUNT_NAME = re.compile(r"weight|counts?|freq(uency)?|qty|quantity|numberinstate")
_ENTRY_NAME = re.compile(r"entry(age|time|x|y)?")
_WEIGHT_WORD = r"w|wts?|wgt|weights?"
_COUNT_WORD = re.compile(
    rf"{_WEIGHT_WORD}|n|num|number|counts?|cnt|freq|frequency|qty|quantity|units|pcs|pieces"
    r"|multiplicity|copies|anzahl|menge|stück|nombre|quantité|cantidad|aantal"
)
_COUNTED_WORD = re.compile(r"of|in|no|per|row|case|total|state|pairs|systems|items|obs|sample")
_ENTRY_WORD = re.compile(r"t?(entry|enter|start).*|.*entry|l?trunc.*|t0|burn|burnin|eintritt.*")
_ID_WORD = re.compile(r"id|serial|sn|vin|no|nr|unit|year|month|model|lot|batch|code|price|zip")
# So many rows show what a column is not, which is all that need be known of most.
_FIRST_ROWS = 1000


class UnusedColumns:
    """Keeps what the blocks show of each, until it can be nothing that matters."""

    def __init__(
        self,
        layout: Layout,
        request: Request,
        chosen: Mapping[str, int],
        sides: Sequence[str],
        covariates: Iterable[int],
    ) -> None:
        self._layout, self._request, self._chosen, self._sides = layout, request, chosen, sides
        self._columns = sorted(set(range(len(layout.names))) - {*chosen.values(), *covariates})
        unflagged = any(self._lacks(*(role_of(s, part) for part in FLAG_PARTS)) for s in sides)
        self._flags = dict.fromkeys(self._columns if unflagged else (), Likeness.BLANK)
        self._numbers: dict[int, list[Floats]] = {}
        self._with_digits: set[int] = set()
        self._followed: list[int] | None = None

    def _lacks(self, *roles: str) -> bool:
        """Whether the table fills none of `roles`, and the caller has not said so."""
        return self._request.open(*roles) and not any(role in self._chosen for role in roles)

    def add(self, block: Block, notation: Notation | None) -> None:
        for column in list(self._flags):
            likeness = flag_likeness(block.cells(column, _FIRST_ROWS))
            if likeness < Likeness.NONE and len(block.lines) > _FIRST_ROWS:
                likeness = flag_likeness(block.cells(column))
            self._flags[column] = max(self._flags[column], likeness)
            if likeness == Likeness.NONE:
                del self._flags[column]
        if self._followed is None:
            self._followed = []
            for column in self._columns:
                cells = block.cells(column, _FIRST_ROWS)
                values = _numbers(cells, notation)
                name = self._layout.names[column]
                if _names_counts(name) or _names_entry(name) or _mostly_ones(values):
                    self._followed.append(column)
                    if any(re.search(r"\d", str(cell)) for cell in as_list(cells)):
                        self._with_digits.add(column)
                self._numbers[column] = [] if column in self._followed else [values]
        for column in self._followed:
            self._numbers[column].append(_numbers(block.cells(column), notation))

    def doubt_flags(self, side: str, *, shown_otherwise: bool, is_interval: bool) -> None:
        """For a side without flags. It may have `shown_otherwise` that some are censored."""
        layout, request = self._layout, self._request
        if not request.open(*(role_of(side, part) for part in FLAG_PARTS)):
            return
        by_name = [at for at in self._columns if FLAG_NAME.search(fold(layout.names[at]))]
        by_values = [at for at, likeness in self._flags.items() if likeness > Likeness.BLANK]
        plain = [at for at in by_values if self._flags[at] == Likeness.FLAGS]
        # A column that was named for the other component may be the status of the whole unit.
        shared = [
            column
            for role, column in self._chosen.items()
            if role[2:] in FLAG_PARTS
            and request.named(role)
            and not fold(layout.names[column]).startswith(role[0])
        ]
        strong = sorted({*by_name, *plain}, key=lambda at: (at not in by_values, at)) + shared
        if shown_otherwise:
            strong, by_values = [], [at for at in by_values if at in by_name]
        elif is_interval:
            strong = []
        if not (suspects := strong or by_values):
            return
        name = layout.names[suspects[0]]
        ignore = f"Give it a name, or ignore it with {option(role_of(side, 'event'), None)}."
        message = (
            f"{layout.heading(suspects[0])} may hold censoring flags{side and f' for {side}'}. "
            + (flag_options(side, name) if name else ignore)
        )
        if any(FLAG_NAME.search(layout.names[at].lower()) for at in set(strong) - set(shared)):
            raise DataError(message)  # Even in a frame.
        layout.doubt(message, strong=bool(strong))

    def doubt_counts(self, all_failed: Flags) -> None:
        if not self._lacks("weights"):
            return
        for column in self._followed or ():
            name, values = self._layout.names[column], np.concatenate(self._numbers[column])
            known = values[~np.isnan(values)]
            outright = bool(_COUNT_NAME.fullmatch(fold(name))) and column in self._with_digits
            if (values == 1).all():
                continue
            if _names_counts(name) and len(known) > len(values) / 2:
                is_weight = any(re.fullmatch(_WEIGHT_WORD, word) for word in words_of(name))
                is_index = len(known) > 2 and (np.diff(known) == 1).all()
                likely = known.min() >= 0 and (is_weight or _are_whole(known)) and not is_index
            else:
                # Failures come one by one, and survivors in a few large groups.
                likely = (
                    _mostly_ones(values)
                    and values.max() >= 10
                    and not all_failed.flat[values.argmax()]
                    and values[all_failed.flat[: len(values)]].max(initial=0) < values.max() / 3
                )
            if outright or likely:
                self._ask(column, "counts of units", ["weights"], strong=outright)

    def doubt_entries(self, last_times: Mapping[str, Floats]) -> None:
        """`last_times` has, for each side, the latest age at which a row can have entered."""
        for column, parts in self._numbers.items():
            name, values = self._layout.names[column], np.concatenate(parts)
            outright = bool(_ENTRY_NAME.fullmatch(fold(name))) and column in self._with_digits
            hinted = {*words_of(name), fold(name).removeprefix("entry")}.intersection(self._sides)
            roles, known = [], ~np.isnan(values)
            for side in sorted(hinted) or self._sides:
                if not self._lacks(role_of(side, "entry")) or (values == 0).all():
                    continue
                ages, times = values[known], last_times[side].flat[: len(values)][known]
                if not len(ages):
                    likely = outright
                elif _names_entry(name):
                    likely = bool(ages.any() and np.mean((ages >= 0) & (ages <= times)) > 0.5)
                else:
                    likely = _always_earlier(ages, times)
                roles += [role_of(side, "entry")] * likely
            # Under a name that says nothing, only what precedes both times is suspect.
            if roles and (_names_entry(name) or len(roles) == len(hinted or self._sides)):
                self._ask(column, "ages at late entry", roles, strong=outright)

    def doubt_quantities(self) -> None:
        """Before taking each row of sales for one unit."""
        for column, parts in self._numbers.items() if self._lacks("sales_quantity") else ():
            values, words = np.concatenate(parts), words_of(self._layout.names[column])
            values = values[~np.isnan(values)]
            if (
                (values != 1).any()
                and _are_whole(values)
                and not any(map(_ID_WORD.fullmatch, words))
            ):
                self._ask(column, "counts of units", ["sales_quantity"], strong=True)

    def _ask(self, column: int, meaning: str, roles: Sequence[str], *, strong: bool) -> None:
        name = self._layout.names[column]
        yes, no = (" with ".join(option(role, each) for role in roles) for each in (name, None))
        way = f"Pass {yes} if so, and" if name else "Give it a name if so, and pass"
        message = f"{self._layout.heading(column)} may hold {meaning}. {way} {no} if not."
        self._layout.doubt(message, strong=strong)


def _numbers(cells: Cells, notation: Notation | None) -> Floats:
    """NaN throughout, unless they are numbers and gaps."""
    with suppress(CellError):
        notation = Notation(notation.decimal if notation else ".", grouped=True)
        values = parse_numbers(cells, notation, marks=False, gaps=True, count_faults=False)[0]
        if values.ndim == 1:
            return values
    return np.full(len(cells), np.nan)


def _names_counts(name: str) -> bool:
    words = [word for word in words_of(name) if not _COUNTED_WORD.fullmatch(word)]
    by_words = bool(words) and all(map(_COUNT_WORD.fullmatch, words))
    return by_words or bool(_COUNT_NAME.fullmatch(fold(name)))


def _names_entry(name: str) -> bool:
    return any(map(_ENTRY_WORD.fullmatch, [*words_of(name), fold(name)]))


def _are_whole(values: Floats) -> bool:
    return bool((values == np.floor(values)).all())


def _mostly_ones(values: Floats) -> bool:
    return bool(values.min() == 1 and np.mean(values == 1) >= 0.4 and _are_whole(values))


def _always_earlier(ages: Floats, times: Floats) -> bool:
    """Whether no age is past its own row's time, though by chance ten or more would be."""
    if ages.min() < 0 or (ages > times).any() or np.mean(ages == times) > 0.1:
        return False
    return bool(np.searchsorted(np.sort(times), ages).sum() >= 10 * len(times))
