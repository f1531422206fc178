"""How a message names an option: as an argument in Python, or as a flag of the command."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_AS_FLAGS = ContextVar("as_flags", default=False)


@contextmanager
def as_flags() -> Iterator[None]:
    """Messages that are made inside are for a user of the command."""
    token = _AS_FLAGS.set(True)
    try:
        yield
    finally:
        _AS_FLAGS.reset(token)


def spelled(python: str, command: str) -> str:
    return command if _AS_FLAGS.get() else python


def option(name: str, value: object = ...) -> str:
    """The option as the caller would type it: `x_event='F'` or `--x-event F`."""
    if not _AS_FLAGS.get():
        return f"{name}=" if value is ... else f"{name}={value!r}"
    from shlex import quote

    flag, text = "--" + name.replace("_", "-"), "none" if value is None else str(value)
    return flag if value is ... else f"{flag} {quote(text) if text.isprintable() else repr(text)}"


def terms_option(argument: str, value: object = ...) -> str:
    """As `option`, for an argument of `Regression`. The flags --x and --y name columns."""
    return option(
        spelled(argument, f"{argument}_terms" if argument in ("x", "y") else argument), value
    )


def choice(name: str, value: str) -> str:
    """One of an option's fixed values: `method="profile"` or `--method profile`."""
    return spelled(f'{name}="{value}"', option(name, value))
