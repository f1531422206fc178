"""What the command tells its caller: results, warnings, errors and the exit code."""

import os
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import TextIO

from bivlife._errors import BivlifeWarning


class Exit(IntEnum):
    # 1 is Python's own, for a fault in the program.
    DONE = 0
    USAGE = 2
    DATA = 3
    NO_FIT = 4
    SOME_GROUPS = 5
    SYSTEM = 6
    # What a shell reports for SIGINT and SIGPIPE.
    INTERRUPTED = 130
    PIPE_CLOSED = 141


MEANINGS = {
    Exit.DONE: "done, perhaps with warnings",
    Exit.USAGE: "a mistake in the options",
    Exit.DATA: "the data is wrong or ambiguous",
    Exit.NO_FIT: "no model could be fitted",
    Exit.SOME_GROUPS: "some groups of --by have no fit; the results are written",
    Exit.SYSTEM: "a file cannot be read or written, or a package or memory is lacking",
    Exit.INTERRUPTED: "interrupted",
    Exit.PIPE_CLOSED: "the reader of the output closed the pipe",
}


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
    lines = "\n".join(map(printable, message.split("\n")))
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


class Notes:
    def __init__(self) -> None:
        self._lines: dict[str, None] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._lines)

    def add(self, line: str) -> None:
        if line not in self._lines:
            self._lines[line] = None
            tell("warning", line)

    @contextmanager
    def collecting(self, *subjects: str) -> Iterator[None]:
        """Keep the warnings given inside, as being about `subjects`."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", BivlifeWarning)
            yield
        for warning in caught:
            self.add(": ".join([*filter(None, subjects), str(warning.message)]))
