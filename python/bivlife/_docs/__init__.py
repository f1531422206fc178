"""Docstrings and signatures that show what many calls share, though it is written once."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

from bivlife._docs.passages import PASSAGES

_Documented = TypeVar("_Documented", bound=Callable[..., Any])

_PLACEHOLDER = re.compile(r"^( *)\{(\w+)\}$", re.MULTILINE)
# Those of an interval's keywords. The default of any other depends on the rest of the call.
_DEFAULTS = {"side": "two-sided", "resample": None, "replicates": 2000, "rng": None, "workers": 1}


class _Depends:
    def __repr__(self) -> str:
        return "..."


def documented(target: _Documented) -> _Documented:
    """Put a passage in place of each line `{name}`, and spell out `**options: Unpack[...]`.

    The function or class is returned itself, so a call costs nothing more.
    """
    if target.__doc__ is not None:  # There is none under python -OO.
        target.__doc__ = _PLACEHOLDER.sub(_passage, target.__doc__)
    if not isinstance(target, type) and "options" in target.__annotations__:
        vars(target)["__signature__"] = _spelled_out(target)
    return target


def _passage(placeholder: re.Match[str]) -> str:
    indent, name = placeholder.groups()
    return indent + PASSAGES[name].strip().replace("\n", f"\n{indent}")


def _spelled_out(function: Any) -> inspect.Signature:
    """The annotations are text, as `from __future__ import annotations` leaves them."""
    signature = inspect.signature(function)
    *named, options = signature.parameters.values()
    declared = function.__globals__[options.annotation.removeprefix("Unpack[").removesuffix("]")]
    keywords = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=_DEFAULTS.get(name, _Depends()),
            annotation=kind.__forward_arg__,
        )
        for name, kind in declared.__annotations__.items()
    ]
    return signature.replace(parameters=[*named, *keywords])
