"""Warnings, kept so that they reach standard error, the JSON and the report alike."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from bivlife._cli import console
from bivlife._cli.wording import with_flags
from bivlife._errors import BivlifeWarning


class Notes:
    def __init__(self) -> None:
        self._lines: dict[str, None] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._lines)

    def add(self, message: str) -> None:
        line = with_flags(message)
        if line not in self._lines:
            self._lines[line] = None
            console.tell("warning", line)

    @contextmanager
    def collecting(self, *subjects: str) -> Iterator[None]:
        """Keep the warnings given inside, as being about `subjects`."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", BivlifeWarning)
            yield
        for warning in caught:
            self.add(": ".join([*filter(None, subjects), str(warning.message)]))
