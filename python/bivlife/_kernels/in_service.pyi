from typing import Any

from bivlife._types import Floats, Indices

def log_reliabilities(
    capsule: object, life: int, points: Floats, which: Indices | None, pairs: Any, log_t: Floats
) -> Floats: ...
def mean_chances(
    structure: Any,
    working: Floats,
    centres: Floats,
    frames: Floats,
    which: Indices | None,
    question: Any,
    conditions: Floats,
    arguments: Floats,
    order: int,
) -> Floats: ...
