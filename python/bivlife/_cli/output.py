"""Where a command's results go, and in what form."""

from __future__ import annotations

import csv
import errno
import io
import json
import math
import os
import re
import secrets
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath
from typing import IO, Any, TypeAlias

import numpy as np

from bivlife import __version__
from bivlife._cli import console
from bivlife._cli.arguments import Group, Options, Parser
from bivlife._cli.console import Notes, printable
from bivlife._files.source import expanded
from bivlife._intervals.estimate import Estimate
from bivlife._selection.comparison import flattened

Record: TypeAlias = dict[str, Any]

# It rises when a key is removed or changes its meaning, and not when one is added.
FORMAT_VERSION = 1

# Where semicolons part the cells, one starts a new cell.
_FORMULA_START = re.compile(r"(?:^|(?<=;))(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")


def to_json(command: str, content: Record, warnings: Sequence[str]) -> str:
    head = {"format": "bivlife.result", "version": FORMAT_VERSION, "bivlife": __version__}
    document = head | {"command": command, **content, "warnings": warnings}
    return json.dumps(_standard(document), indent=2, allow_nan=False) + "\n"


def to_csv(rows: Sequence[Record]) -> str:
    rows = list(map(flattened, rows))
    text, columns = io.StringIO(), dict.fromkeys(name for row in rows for name in row)
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writerow({name: _cell(name) for name in columns})  # Levels come from the file.
    writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _standard(value: Any) -> Any:
    """JSON has no NaN or infinity: null stands for both."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Estimate):
        return _standard(value._asdict())
    if isinstance(value, Mapping):
        return {key: _standard(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_standard, value))
    return _standard(value.item()) if isinstance(value, np.generic) else value


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        text = printable(value)
        return text if _SIGNED_NUMBER.fullmatch(text) else _FORMULA_START.sub("'", text)
    return None if isinstance(value, float) and math.isnan(value) else value


def add_output(parser: Parser, *, of_fit: bool = False) -> None:
    group = parser.add_argument_group("output")
    forms = group.add_mutually_exclusive_group()
    for form, purpose in (("json", "JSON, for programs"), ("csv", "CSV, for spreadsheets")):
        forms.add_argument(f"--{form}", action="store_const", dest="form", const=form, help=purpose)
    add_output_file(group, "; a name in .json or .csv sets the form")
    if of_fit:
        group.add_argument("--report", metavar="FILE", help="also write an HTML report with plots")
        group.add_argument("--save", metavar="FILE", help="also save the fit, for Fit.from_json")


def add_output_file(group: Group, remark: str = "") -> None:
    purpose = f"write to FILE, not to standard output{remark}"
    group.add_argument("-o", "--output", default="-", metavar="FILE", help=purpose)


class Output:
    """Made before the work, which is when it finds fault with a path."""

    def __init__(self, options: Options, *inputs: str | None) -> None:
        names = {option: getattr(options, option, None) for option in ("report", "save")}
        names["output"] = None if options.output == "-" else options.output
        given = {option: name for option, name in names.items() if name is not None}
        self._files = destinations(given, list(filter(None, inputs)))
        self._command = options.command
        self._form = getattr(options, "form", None) or PurePath(options.output).suffix[1:].lower()
        if self._form in ("xlsx", "xls", "parquet", "html", "pdf"):
            remedy = "Use --report" if self._form in ("html", "pdf") else "Name a .csv file"
            raise ValueError(f"--output does not write {self._form} files. {remedy}.")
        self.notes = Notes()

    def also(self, option: str, content: Callable[[], str]) -> None:
        """Write the file that `option` names, if it names one."""
        if option in self._files:
            with self.notes.collecting():
                self._files[option].write([content()])

    def result(
        self,
        text: Callable[[], str],
        document: Callable[[], Record],
        rows: Callable[[], Sequence[Record]],
    ) -> None:
        """Only the form that was asked for is made. Call it last: a pipe may close."""
        if self._form == "json":
            self.write([to_json(self._command, document(), list(self.notes))])
        elif self._form == "csv":
            self.write([to_csv(rows())])
        else:
            self.write([text(), "\n"], for_programs=False)

    def write(self, pieces: Iterable[str], *, for_programs: bool = True) -> None:
        if "output" in self._files:
            self._files["output"].write(pieces)
        else:
            console.show(pieces, for_programs=for_programs)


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
        with _removed_on_termination(draft):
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


@contextmanager
def _removed_on_termination(draft: Path) -> Iterator[None]:
    """These signals would end the process without running any `finally`. They still end it."""

    def remove(number: int, frame: object) -> None:
        draft.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    fatal = [
        number
        for number in signal.Signals
        if number.name in ("SIGTERM", "SIGHUP", "SIGQUIT")
        and signal.getsignal(number) == signal.SIG_DFL
        and threading.current_thread() is threading.main_thread()
    ]
    for number in fatal:
        signal.signal(number, remove)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def _is_stream(path: Path, stream: IO[Any] | None) -> bool:
    with suppress(OSError, ValueError):
        return stream is not None and os.path.samestat(path.stat(), os.fstat(stream.fileno()))
    return False
