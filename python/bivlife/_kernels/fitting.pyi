from collections.abc import Callable
from typing import Any

import numpy as np

from bivlife._types import Flags, Floats, Indices, Records

COORDINATE: np.dtype[np.void]

def record_type(size: int, coefficients: int = 0) -> np.dtype[np.void]: ...
def describe(capsule: object) -> tuple[Records, bool]: ...
def unpack(jet: Floats) -> tuple[float, Floats, Floats]: ...
def space_for(pairs: Any, count: int) -> int: ...

class Prepared:
    def __init__(
        self,
        capsule: object,
        pairs: Any,
        first: int,
        count: int,
        space: Floats,
        fixed: Floats | None = None,
        leaders: Indices | None = None,
    ) -> None: ...
    @property
    def counts(self) -> Floats: ...
    @property
    def totals(self) -> tuple[float, float, float]: ...
    def evaluate(self, working: Floats, centre: float) -> Floats: ...
    def rule_out(self, record: Records) -> bool: ...
    def start(self) -> tuple[Floats, float]: ...
    def fit_from(
        self, working: Floats, centre: float, record: Records, check: Callable[[], None]
    ) -> None: ...

def search(
    coordinates: Records,
    free: Flags,
    function: Callable[[Floats, float], Floats],
    starts: list[tuple[Floats, float]],
    failures: float,
    tolerance: float,
    record: Records,
) -> None: ...
def fit_batch(
    capsule: object,
    pairs: Any,
    offsets: Indices,
    fixed: Floats,
    leaders: Indices,
    records: Records,
    check: Callable[[], None],
) -> None: ...
