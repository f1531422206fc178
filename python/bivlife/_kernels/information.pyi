from bivlife._types import Floats, Indices

def expected_information(
    capsule: object, points: Floats, watches: Floats, spans: Indices
) -> Floats: ...
