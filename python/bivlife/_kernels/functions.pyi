from typing import Any

from bivlife._types import Floats, Indices

def make_points(working: Floats, centre: Floats) -> Floats: ...
def log_terms(
    capsule: object,
    pattern: int,
    lower: bool,
    points: Floats,
    which: Indices | None,
    x: Floats,
    y: Floats,
    in_logs: bool,
) -> Floats: ...
def region_terms(capsule: object, points: Floats, which: Indices | None, pairs: Any) -> Floats: ...
def log_stress_strength(capsule: object, points: Floats) -> Floats: ...
def draw(
    capsule: object,
    points: Floats,
    which: Indices | None,
    key: int,
    first: int,
    x: Floats,
    y: Floats,
) -> None: ...
