"""What the caller asked for, and how to name its options in a message."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import EllipsisType

from bivlife._data.frames import ColumnName
from bivlife._errors import DataError

_PARTS = ("", "_event", "_censored", "_lower", "_upper", "_entry")
ROLES = (*(component + part for part in _PARTS for component in "xy"), "weights")


@dataclass(frozen=True)
class Request:
    columns: Mapping[str, ColumnName]
    numbers: Sequence[str]
    sheet: str | None
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    as_flags: bool

    def __post_init__(self) -> None:
        for role, name in self.columns.items():
            if role not in (*ROLES, "by"):
                raise TypeError(f"Unknown option {role!r}. The columns are {', '.join(ROLES)}.")
            if not isinstance(name, str | EllipsisType | None):
                raise TypeError(f"{role} must be the name of a column, not {name!r}.")
        if self.decimal not in (None, ".", ","):
            raise DataError(f"The decimal mark must be chosen with {self.decimal_options}.")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise DataError(f"Give one character, as in {self.option('delimiter', ';')}.")
        for one, other in (("_event", "_censored"), ("", "_lower"), ("", "_upper")):
            for side in "xy":
                if self.named(side + one) and self.named(side + other):
                    raise DataError(
                        f"Give {self.option(side + one)} or {self.option(side + other)}, not both."
                    )

    def named(self, role: str) -> bool:
        """Whether the caller chose the column for `role`."""
        return isinstance(self.columns.get(role), str)

    def open(self, *roles: str) -> bool:
        """Whether the caller said nothing about any of `roles`."""
        return all(self.columns.get(role, ...) is ... for role in roles)

    def option(self, name: str, value: ColumnName = ...) -> str:
        """The option as the caller would type it: `x_event='F'` or `--x-event F`."""
        if not self.as_flags:
            return f"{name}=" if value is ... else f"{name}={value!r}"
        flag = "--" + name.replace("_", "-")
        if value is ...:
            return flag
        text = "none" if value is None else value
        return f"{flag} {shlex.quote(text) if text.isprintable() else repr(text)}"

    @property
    def decimal_options(self) -> str:
        return f"{self.option('decimal', '.')} or {self.option('decimal', ',')}"

    def flag_options(self, side: str, name: str) -> str:
        """The three things that the column `name` may mean for one component."""
        return (
            f"Pass {self.option(f'{side}_event', name)} if 1 or true means failed, "
            f"{self.option(f'{side}_censored', name)} if it means censored, or "
            f"{self.option(f'{side}_event', None)} if no column holds flags for {side}."
        )

    def encoding_advice(self, *texts: str) -> str:
        """A sentence to append if any of `texts` kept bytes that could not be decoded."""
        if not any("\udc80" <= letter <= "\udcff" for text in texts for letter in text):
            return ""
        example = self.option("encoding", "cp1252")
        return f" The file is not UTF-8: name its encoding, as in {example}."
