"""Warranty forecasts."""

from typing import Any


def forecast(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
