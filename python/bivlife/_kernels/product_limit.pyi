from bivlife._types import Floats, Indices

def joint_survival(
    x_codes: Indices, y_codes: Indices, weights: Floats, x_steps: Indices, y_steps: Indices
) -> Floats: ...
