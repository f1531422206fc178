"""Rank the families on one sample."""

from typing import Any


def compare(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
