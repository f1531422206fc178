"""Standard output and standard error, in whatever encoding and state they are."""

import os
import sys
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

from bivlife._cli.wording import with_flags

_UNPRINTABLE = ("Cc", "Cf", "Cs", "Zl", "Zp")
# Part of the spelling of some scripts.
_JOINERS = "\u200c\u200d"


def printable(text: str) -> str:
    """`text` on one line, with escapes for what would steer a terminal or cannot be encoded."""
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1]
        if unicodedata.category(letter) in _UNPRINTABLE and letter not in _JOINERS
        else letter
        for letter in text
    )


def show(pieces: Iterable[str], *, for_programs: bool = False) -> None:
    """Write results. Programs get UTF-8, and people what their console can show."""
    stream = sys.stdout
    if stream is None:
        raise OSError("Standard output is closed. Name a file with --output.")
    as_bytes = for_programs and hasattr(stream, "buffer") and not stream.isatty()
    try:
        for piece in pieces:
            if as_bytes:
                _write_all(stream, piece.encode())
            else:
                stream.write(_encodable(piece, stream))
        stream.flush()
    except OSError as error:
        _abandon(stream)
        if isinstance(error, BrokenPipeError):
            raise
        raise OSError(f"Cannot write to standard output: {error.strerror}.") from error


def tell(kind: str, message: str) -> None:
    """Give a warning or an error. With nobody to hear it, the work goes on."""
    if sys.stderr is None:
        return
    lines = "\n".join(map(printable, with_flags(message).split("\n")))
    try:
        print(_encodable(f"bivlife: {kind}: {lines}", sys.stderr), file=sys.stderr, flush=True)
    except OSError:
        _abandon(sys.stderr)


def _write_all(stream: TextIO, content: bytes) -> None:
    # With PYTHONUNBUFFERED, one write may take only a part.
    rest = memoryview(content)
    while rest:
        rest = rest[stream.buffer.write(rest) :]


def _encodable(text: str, stream: TextIO) -> str:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _abandon(stream: TextIO) -> None:
    """Python would flush it again on leaving, and complain."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())
