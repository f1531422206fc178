"""The Kaplan-Meier estimate."""

from typing import Any


def kaplan_meier(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
