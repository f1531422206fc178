"""Get the bytes of a path, a stream or standard input, within the size limit."""

import io
import os
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias

from bivlife._errors import DataError
from bivlife._tables.grid import quoted

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

MAX_BYTES = 2 * 2**30
MAX_ROWS = 100_000_000


def require_within_limits(*, size: int = 0, rows: int = 0) -> None:
    if size > MAX_BYTES or rows > MAX_ROWS:
        raise DataError(
            f"The file is over the limit of {MAX_BYTES / 2**30:g} GiB (unpacked) or {MAX_ROWS:,} "
            "rows. Split it, or load the columns yourself and pass them to Pairs."
        )


def expanded(path: str | os.PathLike[str]) -> Path:
    """With ~ as the home folder. `Path.expanduser` would fail on a name such as ~draft.csv."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def load(source: Source) -> tuple[bytes, bool]:
    """The content, and whether it came as text, in which case it is now UTF-8."""
    if source == "-":
        if sys.stdin is None:
            raise DataError("There is no standard input to read. Name a file.")
        return _drain(getattr(sys.stdin, "buffer", sys.stdin))
    if isinstance(source, str | os.PathLike):
        with expanded(source).open("rb") as file:
            require_within_limits(size=os.fstat(file.fileno()).st_size)
            return _drain(file)
    if not hasattr(source, "read"):
        raise TypeError(f"Expected a path or an open file, not {type(source).__name__}.")
    return _drain(source)


def _next_piece(stream: IO[bytes] | IO[str]) -> bytes | str:
    """A stream that does not block gives None while it has nothing yet, which is not its end."""
    if isinstance(stream, io.TextIOWrapper) and not _blocks(stream):
        raise DataError("A text stream that does not block hides its end. Open it in binary mode.")
    piece: bytes | str | None
    while (piece := stream.read(2**22)) is None:
        select.select([stream], [], [])
    return piece


def _blocks(stream: IO[str]) -> bool:
    try:
        return stream.seekable() or os.get_blocking(stream.fileno())
    except (OSError, AttributeError):
        return True


def _drain(stream: IO[bytes] | IO[str]) -> tuple[bytes, bool]:
    content, was_text = io.BytesIO(), False
    try:
        while piece := _next_piece(stream):
            was_text = isinstance(piece, str)
            content.write(
                piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece
            )
            require_within_limits(size=content.tell())
    except UnicodeError as error:
        raise DataError(
            f"The file was opened in the wrong encoding ({error}). Open it in binary mode."
        ) from error
    return content.getvalue(), was_text


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
    """The libraries raise nearly every type of exception on a damaged file."""
    try:
        yield
    except DataError:
        raise
    except Exception as error:
        raise DataError(
            f"The file is damaged, or is not {kind} ({type(error).__name__}: "
            f"{quoted(str(error))}). Export it again."
        ) from error
