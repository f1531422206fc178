from typing import Any

from bivlife._kernels.profiles import Correction, Profiles
from bivlife._types import Floats, Indices, Records

class PlainProfiles(Profiles):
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
