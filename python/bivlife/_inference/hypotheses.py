"""Likelihood-ratio tests."""

from typing import Any


def likelihood_ratio_test(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
