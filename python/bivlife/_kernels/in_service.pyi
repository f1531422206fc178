from typing import Any

from bivlife._types import Floats, Indices

def log_reliabilities(
    capsule: object, life: int, points: Floats, which: Indices | None, pairs: Any, log_t: Floats
) -> Floats: ...
