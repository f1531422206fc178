from enum import IntEnum
from typing import Any

import numpy as np

from bivlife._types import Floats, Indices, Records

class Correction(IntEnum):
    PLAIN = 0
    MODIFIED = 1
    SIMULATED = 2
    HASTY = 3

def search_type(size: int) -> np.dtype[np.void]: ...

class Profiles:
    failures: Floats
    def __init__(
        self,
        capsule: object,
        pairs: Any,
        offsets: Indices,
        fixed: Floats,
        leaders: Indices,
        records: Records,
        correction: Correction,
    ) -> None: ...
    def highest(self, which: Indices, fixed: Floats, leaders: Indices) -> Floats: ...
    def search(
        self,
        which: Indices,
        roots: Floats,
        searches: Records,
        question: tuple[int, int, Floats | None, Any] | None = None,
        first: Floats | None = None,
        second: Floats | None = None,
    ) -> None: ...
    def advance(
        self, which: Indices, searches: Records, value: Floats, gradient: Floats, hessian: Floats
    ) -> None: ...
    def retarget(self, which: Indices, searches: Records, worths: Floats) -> None: ...
