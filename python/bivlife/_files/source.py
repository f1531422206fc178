"""Get the bytes of a path, a stream or standard input, within the size limit."""

import io
import os
import sys
from pathlib import Path
from typing import IO, TypeAlias

from bivlife._errors import DataError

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


def _drain(stream: IO[bytes] | IO[str]) -> tuple[bytes, bool]:
    content, was_text = io.BytesIO(), False
    try:
        while piece := stream.read(2**22):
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
