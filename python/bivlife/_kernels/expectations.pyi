import numpy as np

from bivlife._types import Floats, Indices, Records

LOG_OF_ZERO: float
PLAN: np.dtype[np.void]

def expected_counts(points: Floats, plans: Records, spans: Indices) -> Floats: ...
def expected_information(
    capsule: object, points: Floats, plans: Records, spans: Indices
) -> Floats: ...
