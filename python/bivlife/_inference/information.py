"""Expected information of a fit."""

from typing import Any


def expected_covariance(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
