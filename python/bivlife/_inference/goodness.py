"""Goodness of fit."""

from typing import Any


def goodness_of_fit(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
