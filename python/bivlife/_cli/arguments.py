"""The parser, and the kinds of value that options take."""

from __future__ import annotations

import argparse
import math
import textwrap
from collections.abc import Callable, Collection, Sequence
from difflib import get_close_matches
from typing import Any, NoReturn, TypeAlias

from bivlife._cli import console
from bivlife._cli.console import MEANINGS, Exit
from bivlife._data.censoring import Censoring, RandomCensoring, TypeI
from bivlife._model.model import MARGINS
from bivlife._tables.header import fold

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"
Group: TypeAlias = argparse._ArgumentGroup
Options: TypeAlias = argparse.Namespace

SCHEMES = "type1:X_LIMIT:Y_LIMIT, random:X_RATE:Y_RATE[:SHAPE] or common:RATE[:SHAPE]"


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(text, width, break_on_hyphens=False, break_long_words=False)


class Parser(argparse.ArgumentParser):
    """With examples in its help, and short errors."""

    def __init__(
        self,
        *,
        examples: str,
        exit_codes: bool = False,
        run: Callable[[Options], Exit] | None = None,
        **settings: Any,
    ) -> None:
        epilog = f"examples:\n{textwrap.indent(examples, '  ')}"
        if exit_codes:
            codes = "".join(f"  {code:<4d} {meaning}\n" for code, meaning in MEANINGS.items())
            epilog += f"\nexit codes:\n{codes}"
        # An abbreviation that works today would break when an option is added.
        super().__init__(epilog=epilog, formatter_class=_Formatter, allow_abbrev=False, **settings)
        self.set_defaults(run=run)

    def error(self, message: str) -> NoReturn:
        console.tell("error", f"{message.rstrip('.')}. See '{self.prog} --help'.")
        raise SystemExit(Exit.USAGE)

    def refuse(self, unknown: Sequence[str]) -> NoReturn:
        close = get_close_matches(unknown[0].partition("=")[0], self._option_string_actions, 1)
        hint = f" (did you mean {close[0]}?)" if close and unknown[0].startswith("-") else ""
        self.error(f"{unknown[0]!r} is not understood here{hint}")


def add(
    group: Group, usage: str, purpose: str, kind: Callable[[str], Any] = str, **more: Any
) -> None:
    """An option as the help shows it, such as `--labels X Y`, with values of `kind`."""
    flag, *values = usage.split()
    more |= (
        {"metavar": tuple(values), "nargs": len(values)} if values[1:] else {"metavar": values[0]}
    )
    group.add_argument(flag, type=kind, help=purpose, **more)


def _number(wanted: str, accepts: Callable[[float], bool]) -> Callable[[str], float]:
    def convert(text: str) -> float:
        try:
            if accepts(value := float(text)):
                return value
        except ValueError:
            pass
        hint = ". Write numbers as 1234.5, without a comma" if "," in text else ""
        raise argparse.ArgumentTypeError(f"expected {wanted}, not {text!r}{hint}")

    return convert


number = _number("a number", math.isfinite)
positive = _number("a number above 0", lambda value: 0 < value < math.inf)
time = _number("a time, 0 or more", lambda value: value >= 0)
share = _number("a number between 0 and 1, such as 0.95", lambda value: 0 < value < 1)
percentage = _number("a percentage between 0 and 100", lambda value: 0 < value < 100)


def whole(least: int) -> Callable[[str], int]:
    """Whole numbers from `least` on, which may be written as 1e6."""
    check = _number(
        f"a whole number, {least} or more", lambda value: value >= least and value.is_integer()
    )

    def convert(text: str) -> int:
        value = check(text)
        return int(text) if text.isdecimal() else int(value)  # A long seed keeps its digits.

    return convert


def one_of(names: Collection[str]) -> Callable[[str], str]:
    """In any letter case, with or without hyphens."""

    def convert(text: str) -> str:
        for name in names:
            if fold(name) == fold(text):
                return name
        raise argparse.ArgumentTypeError(f"expected one of {', '.join(names)}; not {text!r}")

    return convert


def some_of(names: Collection[str]) -> Callable[[str], tuple[str, ...]]:
    """One name, or two with a colon or a comma between them."""

    def convert(text: str) -> tuple[str, ...]:
        if len(parts := text.replace(",", ":").split(":")) > 2:
            raise argparse.ArgumentTypeError(f"expected one name or two, as A:B; not {text!r}")
        return tuple(map(one_of(names), parts))

    return convert


def margins(text: str) -> tuple[str, str]:
    names = some_of(MARGINS)(text)
    return names[0], names[-1]


def setting(text: str) -> tuple[str, float]:
    name, equals, value = text.rpartition("=")
    if not (name.strip() and equals):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, such as shape=2, not {text!r}")
    return name.strip(), number(value)


def settings_by_name(settings: Sequence[tuple[str, float]]) -> dict[str, float]:
    named: dict[str, float] = {}
    for name, value in settings:
        if named.setdefault(name, value) != value:
            raise ValueError(f"{name} is given twice, as {named[name]:g} and {value:g}. Keep one.")
    return named


def one_or_two(convert: Callable[[str], float]) -> Callable[[str], float | tuple[float, float]]:
    """One number for both components, or X:Y."""

    def convert_each(text: str) -> float | tuple[float, float]:
        x, colon, y = text.partition(":")
        return (convert(x), convert(y)) if colon else convert(x)

    return convert_each


def scheme(text: str) -> Censoring:
    """Colons part the numbers, so that a decimal comma cannot pass for two of them."""
    kind, *parts = text.split(":")
    try:
        match fold(kind), list(map(time, parts)):
            case "type1", [x_limit, y_limit]:
                return TypeI(x_limit, y_limit)
            case "random", [x_rate, y_rate, *shape] if len(shape) <= 1:
                return RandomCensoring(x_rate, y_rate, *shape)
            case "common", [rate, *shape] if len(shape) <= 1:
                return RandomCensoring.common(rate, *shape)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
    raise argparse.ArgumentTypeError(f"expected {SCHEMES}; not {text!r}")


def scheme_as_text(censoring: TypeI | RandomCensoring) -> str:
    """As `scheme` reads it."""
    if isinstance(censoring, TypeI):
        return f"type1:{censoring.x_limit}:{censoring.y_limit}"
    if censoring.is_common:
        return f"common:{censoring.x_rate}:{censoring.shape}"
    return f"random:{censoring.x_rate}:{censoring.y_rate}:{censoring.shape}"
