"""What the caller asked for: a column for each role, and how the cells are written."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from bivlife._durations import length_of
from bivlife._errors import DataError
from bivlife._spelling import option
from bivlife._types import ColumnName

# A wide table has the sides x and y. A long one has a single side, whose roles have no prefix.
WIDE, LONG = ("x", "y"), ("",)
TIME_PARTS = ("", "lower", "upper", "entry")
DATE_ORDERS = ("dmy", "mdy", "ymd")
_PARTS = ("", "event", "censored", "lower", "upper", "entry")


def role_of(side: str, part: str = "") -> str:
    """`x_event` in a wide table and `event` in a long one; without a part, `x` and `time`."""
    return f"{side}_{part}" if side and part else side or part or "time"


WIDE_ROLES = tuple(role_of(side, part) for part in (*_PARTS, "start") for side in WIDE)
LONG_ROLES = ("id", "component", *(role_of("", part) for part in _PARTS))
ROLES = (*WIDE_ROLES, *LONG_ROLES, "weights", "start")
SALES_ROLES = ("sales_date", "sales_quantity")


@dataclass(frozen=True)
class Request:
    """The options of `read`, and those that the command adds."""

    columns: Mapping[str, ColumnName]
    covariates: Sequence[str] = ()
    # Those that stand for only one side's column, as load for load_x, with that side.
    one_sided: Mapping[str, str] = field(default_factory=dict)
    labels: Sequence[object] | None = None
    unit: str | None = None
    as_of: object = None
    date_order: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    # In claims, y is a usage: never a date, and unknown for a unit without a claim.
    holds: Literal["pairs", "claims", "sales"] = "pairs"
    # The roles of a table of plain numbers, which has no pairs.
    numbers: Sequence[str] = ()
    # Names that a role's column may have, if not the role's own.
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # To what x and y were rounded, which makes sense of a failure at 0.
    steps: tuple[float, float] | None = None
    # Whether a wide table may have an id too, which then does not show that the table is long.
    identified: bool = False

    @classmethod
    def of(cls, **options: Any) -> Request:
        settings = {
            each.name: options.pop(each.name) for each in fields(cls) if each.name in options
        }
        if settings.get("delimiter") in ("tab", r"\t"):
            settings["delimiter"] = "\t"
        settings["covariates"] = _names(settings.get("covariates"))
        return cls(options, **settings)

    def __post_init__(self) -> None:
        for role, name in self.columns.items():
            if role not in (*ROLES, *SALES_ROLES, "by"):
                raise TypeError(f"Unknown option {role!r}. The columns are {', '.join(ROLES)}.")
            if not (isinstance(name, str) or name is None or name is ...):
                raise TypeError(f"{role} must be the name of a column, not {name!r}.")
        if self.decimal not in (None, ".", ","):
            raise DataError(f"The decimal mark must be chosen with {decimal_options()}.")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise DataError(f"Give one character, as in {option('delimiter', ';')}.")
        if self.date_order not in (None, *DATE_ORDERS):
            raise ValueError(f"{option('date_order')} must be one of {', '.join(DATE_ORDERS)}.")
        if self.labels is not None and (isinstance(self.labels, str) or len(self.labels) != 2):
            raise ValueError(f"labels must be one for x and one for y, not {self.labels!r}.")
        if self.unit is not None:
            length_of(self.unit)
        rivals = [
            (role_of(side, one), role_of(side, other))
            for one, other in (("event", "censored"), ("", "lower"), ("", "upper"))
            for side in (*WIDE, *LONG)
        ]
        rivals += [(wide, long) for wide in filter(self.named, WIDE_ROLES) for long in self.long]
        for one, other in rivals:
            if self.named(one) and self.named(other):
                raise DataError(f"Give {option(one)} or {option(other)}, not both.")

    @property
    def long(self) -> Sequence[str]:
        """The roles that only a long table has."""
        return [role for role in LONG_ROLES if not (role == "id" and self.identified)]

    @property
    def has_pairs(self) -> bool:
        return not self.numbers and self.holds != "sales"

    def named(self, role: str) -> bool:
        """Whether the caller chose the column for `role`."""
        return isinstance(self.columns.get(role), str)

    def open(self, *roles: str) -> bool:
        """Whether the caller said nothing about any of `roles`."""
        return all(self.columns.get(role, ...) is ... for role in roles)


def _names(covariates: Any) -> tuple[str, ...]:
    names = (
        [covariates] if isinstance(covariates, str) else [] if covariates is None else covariates
    )
    has_values = isinstance(names, Mapping) or hasattr(names, "columns")
    if has_values or not (isinstance(names, Collection) and all(isinstance(n, str) for n in names)):
        raise TypeError("covariates must be a list of the names of columns, as in ['temp_c'].")
    return tuple(dict.fromkeys(names))


def decimal_options() -> str:
    return f"{option('decimal', '.')} or {option('decimal', ',')}"


def flag_options(side: str, name: str) -> str:
    """The three things that the column `name` may mean for one side."""
    event, censored = role_of(side, "event"), role_of(side, "censored")
    whose = side and f" for {side}"
    return (
        f"Pass {option(event, name)} if 1 or true means failed, {option(censored, name)} if it "
        f"means censored, or {option(event, None)} if no column holds flags{whose}."
    )


def encoding_advice(*texts: str) -> str:
    """A sentence to append if any of `texts` kept bytes that could not be decoded."""
    if not any("\udc80" <= letter <= "\udcff" for text in texts for letter in text):
        return ""
    return f" The file is not UTF-8: name its encoding, as in {option('encoding', 'cp1252')}."
