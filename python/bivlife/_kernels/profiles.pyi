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
    def search(
        self,
        which: Indices,
        roots: Floats,
        searches: Records,
        question: tuple[int, int, Floats | None, Any] | None = None,
        first: Floats | None = None,
        second: Floats | None = None,
        *,
        conditions: Floats | None = None,
    ) -> None: ...
    def advance(
        self, which: Indices, searches: Records, value: Floats, gradient: Floats, hessian: Floats
    ) -> None: ...
    def retarget(self, which: Indices, searches: Records, worths: Floats) -> None: ...
    def worths(self, which: Indices, searches: Records) -> Floats: ...
    def score_squares(self, which: Indices) -> Floats: ...
