"""Output files: tried before the work begins, and replaced in one step when it is done."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from bivlife._files.source import expanded


class Destination:
    """A path that is known to be writable."""

    def __init__(self, name: str) -> None:
        self._name, path = name, expanded(name)
        with self._explaining():
            if path.is_dir() or name.endswith(("/", os.sep)):
                raise OSError(errno.EISDIR, "It is a folder, not a file")
            # A device, a pipe or a redirection such as /dev/stdout must stay what it is.
            self._in_place = path.exists() and (
                not path.is_file() or _is_stream(path, sys.stdout) or _is_stream(path, sys.stderr)
            )
            # Through a link, so that it stays one.
            self.path = path if self._in_place else Path(os.path.realpath(path))
            with suppress(FileNotFoundError):
                self.path.stat()
                if not os.access(self.path, os.W_OK):
                    raise OSError(errno.EACCES, "It is read-only")
            if not self._in_place:
                if not self.path.parent.is_dir():
                    raise OSError(errno.ENOENT, "Its folder does not exist")
                with self._draft():
                    pass

    def write(self, pieces: Iterable[str]) -> None:
        with self._explaining():
            if self._in_place:
                with self.path.open("a", encoding="utf-8", newline="") as file:
                    file.writelines(pieces)
                return
            with self._draft() as draft:
                with draft.open("w", encoding="utf-8", newline="") as file:
                    with suppress(OSError):  # There is no old file, or no modes on this disk.
                        shutil.copymode(self.path, draft)
                    file.writelines(pieces)
                    file.flush()
                    os.fsync(file.fileno())
                draft.replace(self.path)

    def would_replace(self, name: str) -> bool:
        """Whether this is the file `name`, or with "-" the file behind standard input."""
        if name == "-":
            return self.path.is_file() and _is_stream(self.path, sys.stdin)
        with suppress(OSError):
            return self.path.is_file() and self.path.samefile(expanded(name))
        return False

    @contextmanager
    def _draft(self) -> Iterator[Path]:
        draft = self.path.with_name(f".bivlife-{secrets.token_hex(8)}.tmp")
        try:
            draft.touch(exist_ok=False)
            yield draft
        finally:
            draft.unlink(missing_ok=True)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            raise OSError(f"Cannot write {self._name!r}: {error.strerror}.") from error


def destinations(names: Mapping[str, str], inputs: Iterable[str] = ()) -> dict[str, Destination]:
    """For each option that names a file, that file, once it is sure to spoil no other."""
    found: dict[str, Destination] = {}
    for option, name in names.items():
        if name in ("", "-"):
            raise ValueError(f"--{option} needs the name of a file.")
        destination = Destination(name)
        if any(map(destination.would_replace, inputs)):
            raise ValueError(f"--{option} would replace the input {name!r}. Choose another name.")
        for other, earlier in found.items():
            if earlier.path == destination.path and not destination._in_place:
                raise ValueError(f"--{other} and --{option} both name {name!r}. Give each its own.")
        found[option] = destination
    return found


def _is_stream(path: Path, stream: IO[Any] | None) -> bool:
    with suppress(OSError, ValueError):
        return stream is not None and os.path.samestat(path.stat(), os.fstat(stream.fileno()))
    return False
