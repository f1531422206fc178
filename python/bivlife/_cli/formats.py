"""JSON and CSV that any program can read, and that a spreadsheet will not run."""

import csv
import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from bivlife import __version__
from bivlife._cli.console import printable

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
    text, columns = io.StringIO(), dict.fromkeys(name for row in rows for name in row)
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _standard(value: Any) -> Any:
    """JSON has no NaN or infinity: null stands for both."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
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
