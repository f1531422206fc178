"""Find the header, and the column for each role."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from bivlife._errors import DataError
from bivlife._spelling import option
from bivlife._tables.grid import Cell, Layout, Row, is_blank, quoted
from bivlife._tables.request import (
    LONG,
    WIDE,
    WIDE_ROLES,
    Request,
    encoding_advice,
    role_of,
)
from bivlife._text import suggestion

SEARCHED_ROWS = 100

# Only names that state a direction: a "censor" column is coded either way in the wild.
_FLAG_NAMES = {
    "event": ("event", "failed"),
    "censored": ("censored", "suspended"),
    "status": ("status", "state"),
}
FLAG_PARTS = tuple(_FLAG_NAMES)
# East Asian keyboards give full-width brackets.
_UNIT_SUFFIX = re.compile(
    r"[(\[\uff08\uff3b][^()\[\]\uff08\uff09\uff3b\uff3d]*[)\]\uff09\uff3d]\s*$"
)
_NUMERAL = re.compile(r"\d[\d.,]*([eE][+-]?\d+)? ?[*+]?")
_TIME = re.compile(rf"{_NUMERAL.pattern}|\d+[-/:][\d\-/:. T]+")


@lru_cache(1 << 12)
def fold(name: str) -> str:
    """The name without letter case, spacing, or the # that NumPy writes before a header."""
    return re.sub(r"^#|[\s_.\-\ufeff\u200b]", "", unicodedata.normalize("NFKC", name).casefold())


def words_of(name: str) -> list[str]:
    """The words of a name in lower case, without a unit in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _UNIT_SUFFIX.sub("", name))
    return re.findall(r"[^\W_]+", spaced.casefold())


def is_numeral(cell: Cell) -> bool:
    return _NUMERAL.fullmatch(str(cell).strip()) is not None


def names_of(cells: Sequence[Cell]) -> list[str]:
    return [str(cell).strip() for cell in cells]


def _distinct_names(cells: Sequence[Cell]) -> list[str]:
    return list(set(names_of(cells)) - {""})


def _matches(names: Sequence[str], wanted: str) -> list[int]:
    """The columns called `wanted`: exactly, or else loosely, or else but for a unit."""
    if exact := [index for index, name in enumerate(names) if name == wanted]:
        return exact
    return _folded_matches(names, wanted) or _folded_matches(
        [_UNIT_SUFFIX.sub("", name) for name in names], wanted
    )


def _folded_matches(names: Sequence[str], *wanted: str) -> list[int]:
    keys = set(map(fold, wanted)) - {""}
    return [index for index, name in enumerate(names) if fold(name) in keys]


def _lookup(names: Sequence[str], role: str, request: Request) -> list[int]:
    name = request.columns.get(role, ...)
    wanted = request.aliases.get(role, [role]) if name is ... else [] if name is None else [name]
    return next(filter(None, (_matches(names, each) for each in wanted)), [])


def sides_of(names: Sequence[str], request: Request) -> tuple[str, ...]:
    """A table is long if the options say so, or if it has a long one's names and no x."""
    if not request.has_pairs:
        return ()
    if request.holds == "claims" or any(map(request.named, WIDE_ROLES)):
        return WIDE
    if request.labels is not None or any(map(request.named, request.long)):
        return LONG
    has_x = _matches(names, "x") or _matches(names, "x_lower")
    has_id = request.named("id") or _matches(names, "id")
    return LONG if not has_x and has_id and _matches(names, "component") else WIDE


def _required(names: Sequence[str], request: Request) -> list[str]:
    """The roles that must be filled: for each side, its time or else its two bounds."""
    if not (sides := sides_of(names, request)):
        return list(request.numbers) or ["sales_date"]
    roles = ["id", "component"] if sides == LONG else []
    for side in sides:
        time, bounds = role_of(side), [role_of(side, "lower"), role_of(side, "upper")]
        bounded = any(request.named(role) or _lookup(names, role, request) for role in bounds)
        roles += bounds if bounded and not request.named(time) else [time]
    return roles


def _missing(names: Sequence[str], request: Request) -> list[str]:
    return [role for role in _required(names, request) if not _lookup(names, role, request)]


def find_header(rows: Sequence[Row], request: Request) -> int | None:
    """The position of the first row that names the required columns."""
    for position, (_, cells) in enumerate(rows):
        if not _missing(_distinct_names(cells), request):
            return position
    return None


def require_no_data_above(rows: Sequence[Row], layout: Layout, request: Request) -> None:
    """Titles above the header are skipped, which must never lose a row of data."""
    names = layout.names
    roles = [role for role in _required(names, request) if role not in ("id", "component")]
    columns = [_lookup(names, role, request)[0] for role in roles]
    for line, cells in rows:
        if all(at < len(cells) and _TIME.fullmatch(str(cells[at]).strip()) for at in columns):
            raise DataError(
                f"{layout.place(line, columns[0])}: there are numbers above the header. "
                "Move them below it, or remove them."
            )


def no_header(rows: Iterable[Row], request: Request, line_word: str, advice: str = "") -> DataError:
    """The error for a file without a header, about the row that comes closest to one."""

    def closeness(rows: tuple[Row, Row]) -> tuple[int, int, int]:
        (_, cells), (_, below) = rows
        names = _distinct_names(cells)
        found = len(_required(names, request)) - len(_missing(names, request))
        numbers_below = sum(map(is_numeral, below)) if not any(map(is_numeral, cells)) else 0
        return found, numbers_below, sum(map(bool, names_of(cells)))

    filled = [row for row in rows if not is_blank(row[1])]
    if not filled:
        return DataError("The file holds no table. It needs a header and at least one row.")
    (line, cells), _ = max(pairwise([*filled, (0, [])]), key=closeness)
    names = names_of(cells)
    if all(is_numeral(name) for name in names if name):
        example = ", ".join(_required(names, request))
        return DataError(f"{line_word} {line} holds numbers. Add a header above it: {example}.")
    problem = _absent(names, _missing(names, request), request, f"{line_word} {line}")
    return DataError(problem + (advice if len(names) == 1 else ""))


def _listing(names: Sequence[str]) -> str:
    shown = [quoted(name) for name in names if name]
    return ", ".join(shown[:30]) + (", ..." if len(shown) > 30 else "")


def _absent(names: Sequence[str], roles: Sequence[str], request: Request, where: str) -> str:
    wanted = [repr(request.columns[role] if request.named(role) else role) for role in roles]
    options = " and ".join(map(option, roles))
    advice = "Add or rename a column." if request.numbers else f"Choose with {options}."
    return (
        f"{where} has no column {' or '.join(wanted)}, only {_listing(names)}. {advice}"
        + encoding_advice(*names)
    )


def choose_columns(layout: Layout, request: Request) -> dict[str, int]:
    """The position of the column for each role that the table fills."""
    names, sides = layout.names, sides_of(layout.names, request)
    required = _required(names, request)
    optional = ["sales_quantity"] if request.holds == "sales" else []
    if sides:
        optional = ["weights", *(role_of(side, "entry") for side in sides)]
        optional += ["id"] * request.identified
    if sides and request.unit is not None:
        optional += ["start", *(role_of(side, "start") for side in sides)]
    given = [role for role in request.columns if request.named(role)]
    found = {role: _lookup(names, role, request) for role in (*required, *optional, *given)}
    if absent := [role for role in dict.fromkeys(required + given) if not found[role]]:
        raise DataError(_absent(names, absent, request, _header_place(layout)))
    if sides and isinstance(request.as_of, str):
        found["as_of"] = _matches(names, request.as_of)
    taken = {column for role in required for column in found[role]}
    covariates = set(choose_covariates(layout, request).values())
    for side in sides:
        for role, columns in _flag_columns(names, side, request).items():
            # With dates, the column "failed" may be the time itself; and "state" may be a place.
            others = taken | covariates if role == role_of(side, "status") else taken
            found[role] = [column for column in columns if column not in others]
    chosen = _one_each(layout, found)
    if chosen.get("weights") in covariates and request.open("weights"):
        raise DataError(
            f"{layout.heading(chosen['weights'])} is a covariate, but has the name of the counts "
            f"of units. Pass {option('weights', None)}, or "
            f"{option('weights', names[chosen['weights']])} if it is both."
        )
    _require_two_components(layout, chosen)
    for side in sides:
        _require_clear_times(layout, chosen, side, request)
    return chosen


def choose_covariates(layout: Layout, request: Request) -> dict[str, int]:
    """The position of each. Where no column is called load, it stands for load_x and load_y.

    In a long table, load_x comes from the column load.
    """
    names, chosen = layout.names, dict[str, int]()
    for wanted in request.covariates:
        found = {wanted: _matches(names, wanted)}
        if not found[wanted]:
            sided = (f"{wanted}_{side}" for side in request.one_sided.get(wanted, WIDE))
            found = {name: _matches(names, name) for name in sided}
        if (
            not any(found.values())
            and wanted[-2:] in ("_x", "_y")
            and sides_of(names, request) == LONG
        ):
            found = {wanted[:-2]: _matches(names, wanted[:-2])}
        if not any(found.values()):
            raise DataError(
                f"{_header_place(layout)} has no column {wanted!r} for a covariate, only "
                f"{_listing(names)}.{suggestion(wanted, names)}{encoding_advice(*names)}"
            )
        chosen |= _one_each(layout, found)
    return chosen


def _header_place(layout: Layout) -> str:
    whole = "The frame" if layout.is_frame else "The file"
    return f"{layout.line_word} {layout.header_line}" if layout.header_line else whole


def _one_each(layout: Layout, found: dict[str, list[int]]) -> dict[str, int]:
    for role, columns in found.items():
        if len(columns) > 1:
            first, second = (f"{quoted(layout.names[at])} (column {at + 1})" for at in columns[:2])
            raise DataError(
                f"{_header_place(layout)}: both {first} and {second} could be {role}. Rename one."
            )
    return {role: columns[0] for role, columns in found.items() if columns}


def _passed_over(names: Sequence[str], side: str, request: Request) -> bool:
    """Whether a column x lost its role to another, so that x_event and x_entry are not ours."""
    own = _matches(names, side)
    return request.named(side) and bool(own) and own != _lookup(names, side, request)


def _flag_columns(names: Sequence[str], side: str, request: Request) -> dict[str, list[int]]:
    """Flags named after the component or its column. A note in brackets may reverse them."""
    event, censored, status = (role_of(side, part) for part in FLAG_PARTS)
    if not request.open(event, censored):
        return {}
    stems = [_UNIT_SUFFIX.sub("", names[at]) for at in _lookup(names, role_of(side), request)]
    if not _passed_over(names, side, request):
        stems.append(side)
    found = {}
    for part, words in _FLAG_NAMES.items():
        spellings = [name for s in stems for word in words for name in (s + word, word + s)]
        found[role_of(side, part)] = _folded_matches(names, *spellings)
    if found[event] or found[censored]:
        del found[status]
    return found


def _require_two_components(layout: Layout, chosen: dict[str, int]) -> None:
    """One column of times is right for competing risks, where the flags tell x from y."""
    x_flags, y_flags = ({chosen.get(role_of(s, part)) for part in FLAG_PARTS} for s in WIDE)
    if "x" in chosen and chosen["x"] == chosen.get("y") and x_flags == y_flags:
        layout.doubt(
            f"{layout.heading(chosen['x'])} is chosen for both components. "
            f"Give {option('x')} and {option('y')} a column each."
        )


def _require_clear_times(
    layout: Layout, chosen: dict[str, int], side: str, request: Request
) -> None:
    time, lower, upper, entry = (role_of(side, part) for part in ("", "lower", "upper", "entry"))
    if entry in chosen and request.open(entry) and _passed_over(layout.names, side, request):
        raise DataError(
            f"{layout.heading(chosen[entry])} may belong to the column {side!r}, which was not "
            f"chosen as {side}. Name the ages at entry with {option(entry)}, or pass "
            f"{option(entry, None)}."
        )
    times = _lookup(layout.names, time, request)
    if time not in chosen and times and request.open(lower, upper):
        raise DataError(
            f"{layout.heading(times[0])}: the table has both times and intervals for {time}. "
            f"Choose {option(time, layout.names[times[0]])} or "
            f"{option(lower, layout.names[chosen[lower]])}."
        )
