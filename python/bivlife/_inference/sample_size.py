"""How many units a wanted precision takes."""

from typing import Any


def sample_size(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
