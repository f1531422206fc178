from typing import Any

from bivlife._types import Floats, Indices

def make_points(working: Floats, centre: Floats) -> Floats: ...
def make_cohorts(units: Floats, limits: Floats, reached: Floats, beyond: Floats) -> Floats: ...
def answers(
    capsule: object,
    question: tuple[int, int, Floats | None, Any],
    points: Floats,
    which: Indices | None,
    first: Floats | None,
    second: Floats | None,
    count: int,
    tail: int,
    order: int,
) -> Floats: ...
def terms(
    capsule: object, points: Floats, which: Indices | None, pairs: Any, scores: bool
) -> Floats: ...
def standard_errors(
    jets: Floats, covariance: Floats, which: Indices | None, fixed: Floats
) -> Floats: ...
def draw(
    capsule: object,
    points: Floats,
    which: Indices | None,
    key: int,
    first: int,
    x: Floats,
    y: Floats,
) -> None: ...
