"""Dabrowska's estimate of joint survival."""

from typing import Any


def dabrowska(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
