"""Relative-frequency estimators."""

from typing import Any


def series_reliability(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError


def stress_strength(*arguments: Any, **options: Any) -> Any:
    raise NotImplementedError
