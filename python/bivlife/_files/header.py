"""Find the header, and the column for each role."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import pairwise

from bivlife._errors import DataError
from bivlife._files.grid import Cell, Layout, Row, is_blank, quoted
from bivlife._files.request import Request

SEARCHED_ROWS = 100

# Only names that state a direction: a "censor" column is coded either way in the wild.
_FLAG_NAMES = {
    "event": ("event", "failed"),
    "censored": ("censored", "suspended"),
    "status": ("status", "state"),
}
_LOOKALIKES = {
    "weights": re.compile(r"weight|counts?|freq(uency)?|qty|quantity|numberinstate"),
    "x_entry": re.compile(r"entry(age|time|x)?"),
    "y_entry": re.compile(r"entry(age|time|y)?"),
}
# East Asian keyboards give full-width brackets.
_UNIT_SUFFIX = re.compile(
    r"[(\[\uff08\uff3b][^()\[\]\uff08\uff09\uff3b\uff3d]*[)\]\uff09\uff3d]\s*$"
)
_NUMERAL = re.compile(r"\d[\d.,]*([eE][+-]?\d+)? ?[*+]?")


def fold(name: str) -> str:
    """The name without letter case, spacing, or the # that NumPy writes before a header."""
    return re.sub(r"^#|[\s_.\-\ufeff\u200b]", "", unicodedata.normalize("NFKC", name).casefold())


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
    return [] if name is None else _matches(names, role if name is ... else name)


def _required(names: Sequence[str], request: Request) -> list[str]:
    """The roles that must be filled: for each component, its time or else its two bounds."""
    if request.numbers:
        return list(request.numbers)
    roles = []
    for side in "xy":
        bounds = [f"{side}_lower", f"{side}_upper"]
        bounded = any(request.named(role) or _lookup(names, role, request) for role in bounds)
        roles += bounds if bounded and not request.named(side) else [side]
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
    columns = [_lookup(names, role, request)[0] for role in _required(names, request)]
    for line, cells in rows:
        if all(column < len(cells) and is_numeral(cells[column]) for column in columns):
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


def _absent(names: Sequence[str], roles: Sequence[str], request: Request, where: str) -> str:
    wanted = [repr(request.columns[role] if request.named(role) else role) for role in roles]
    shown = [quoted(name) for name in names if name]
    listing = ", ".join(shown[:30]) + (", ..." if len(shown) > 30 else "")
    options = " and ".join(map(request.option, roles))
    advice = "Add or rename a column." if request.numbers else f"Choose with {options}."
    return (
        f"{where} has no column {' or '.join(wanted)}, only {listing}. {advice}"
        + request.encoding_advice(*names)
    )


def choose_columns(layout: Layout, request: Request) -> dict[str, int]:
    """The position of the column for each role that the file fills."""
    names = layout.names
    where = f"{layout.line_word} {layout.header_line}" if layout.header_line else "The file"
    required = _required(names, request)
    optional = [] if request.numbers else list(_LOOKALIKES)
    given = [role for role in request.columns if request.named(role)]
    found = {role: _lookup(names, role, request) for role in (*required, *optional, *given)}
    if absent := [role for role in dict.fromkeys(required + given) if not found[role]]:
        raise DataError(_absent(names, absent, request, where))
    if not request.numbers:
        for side in "xy":
            found |= _flag_columns(names, side, request)
    for role, columns in found.items():
        if len(columns) > 1:
            first, second = (f"{quoted(names[at])} (column {at + 1})" for at in columns[:2])
            raise DataError(f"{where}: both {first} and {second} could be {role}. Rename one.")
    chosen = {role: columns[0] for role, columns in found.items() if columns}
    if not request.numbers:
        _require_clear_times(layout, chosen, request)
        _require_nothing_overlooked(layout, chosen, request)
    return chosen


def _passed_over(names: Sequence[str], side: str, request: Request) -> bool:
    """Whether a column x lost its role to another, so that x_event and x_entry are not ours."""
    own = _matches(names, side)
    return request.named(side) and bool(own) and own != _lookup(names, side, request)


def _flag_columns(names: Sequence[str], side: str, request: Request) -> dict[str, list[int]]:
    """Flags named after the component or its column. A note in brackets may reverse them."""
    if not request.open(f"{side}_event", f"{side}_censored"):
        return {}
    stems = [_UNIT_SUFFIX.sub("", names[at]) for at in _lookup(names, side, request)]
    if not _passed_over(names, side, request):
        stems.append(side)
    found = {}
    for kind, words in _FLAG_NAMES.items():
        spellings = [name for s in stems for word in words for name in (s + word, word + s)]
        found[f"{side}_{kind}"] = _folded_matches(names, *spellings)
    if found[f"{side}_event"] or found[f"{side}_censored"]:
        del found[f"{side}_status"]
    return found


def _require_clear_times(layout: Layout, chosen: dict[str, int], request: Request) -> None:
    if "x" in chosen and chosen["x"] == chosen.get("y"):
        raise DataError(
            f"{layout.place(layout.header_line, chosen['x'])} is chosen for both components. "
            f"Give {request.option('x')} and {request.option('y')} a column each."
        )
    for side in "xy":
        entry = f"{side}_entry"
        if entry in chosen and request.open(entry) and _passed_over(layout.names, side, request):
            raise DataError(
                f"{layout.place(layout.header_line, chosen[entry])} may belong to the column "
                f"{side!r}, which was not chosen as {side}. Name the ages at entry with "
                f"{request.option(entry)}, or pass {request.option(entry, None)}."
            )
        times = _lookup(layout.names, side, request)
        if side not in chosen and times and request.open(f"{side}_lower", f"{side}_upper"):
            lower = layout.names[chosen[f"{side}_lower"]]
            raise DataError(
                f"{layout.place(layout.header_line, times[0])}: the file has both times and "
                f"intervals for {side}. Choose {request.option(side, layout.names[times[0]])} "
                f"or {request.option(f'{side}_lower', lower)}."
            )


def _require_nothing_overlooked(layout: Layout, chosen: dict[str, int], request: Request) -> None:
    for role, pattern in _LOOKALIKES.items():
        if role in chosen or not request.open(role):
            continue
        for column, name in enumerate(layout.names):
            if pattern.fullmatch(fold(name)) and column not in chosen.values():
                meaning = "counts of units" if role == "weights" else "ages at late entry"
                raise DataError(
                    f"{layout.place(layout.header_line, column)} may hold {meaning}. Pass "
                    f"{request.option(role, name)} if so, and {request.option(role, None)} if not."
                )
