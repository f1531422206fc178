from typing import Any

from bivlife._kernels.profiles import Correction, Profiles
from bivlife._types import Floats, Indices, Records

class RegressionProfiles(Profiles):
    def __init__(
        self,
        structure: Any,
        pairs: Any,
        arrays: list[Floats],
        offsets: Indices,
        records: Records,
        correction: Correction,
    ) -> None: ...
