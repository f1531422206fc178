from typing import Any

from bivlife._types import Floats, Indices

class Batch:
    def __init__(self, capsule: object, pairs: Any, offsets: Indices) -> None: ...
    def jets(self, which: Indices, working: Floats, centre: Floats) -> Floats: ...
    def highest(
        self, which: Indices, fixed: Floats, leaders: Indices, working: Floats, centre: Floats
    ) -> Floats: ...
    def climb(
        self,
        which: Indices,
        fixed: Floats,
        working: Floats,
        centre: Floats,
        top: Floats,
        root: Floats,
        gradient: Floats,
        hessian: Floats,
        climbs: Floats,
    ) -> Floats: ...
