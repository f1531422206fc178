from collections.abc import Callable
from typing import Any

from bivlife._types import Flags, Floats, Indices, Records

class Prepared:
    def __init__(
        self, structure: Any, pairs: Any, arrays: list[Floats], record: Records
    ) -> None: ...
    def begin(self) -> bool: ...
    def start(self) -> tuple[Floats, float]: ...
    @property
    def blocks(self) -> int: ...
    @property
    def failures(self) -> float: ...
    @property
    def box(self) -> tuple[Records, Flags]: ...
    def evaluate(self, working: Floats, centre: float, first: int, end: int) -> Floats: ...
    def finish(
        self, working: Floats, function: Callable[[Floats, float], Floats], tolerance: float
    ) -> None: ...

def fit_batch(
    structure: Any,
    pairs: Any,
    arrays: list[Floats],
    offsets: Indices,
    records: Records,
    check: Callable[[], None],
    blank: bool,
) -> None: ...

class Rows:
    def __init__(
        self,
        structure: Any,
        working: Floats,
        centres: Floats,
        frames: Floats,
        which: Indices | None,
        conditions: Floats,
        count: int,
    ) -> None: ...
    def points(self) -> tuple[Floats, Floats]: ...
    def gradients(self, jets: Floats) -> Floats: ...
