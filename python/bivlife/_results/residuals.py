"""Cox-Snell residuals."""

from __future__ import annotations

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._errors import FitError
from bivlife._fitting.fitted import Fitted
from bivlife._types import read_only


def cox_snell(fitted: Fitted) -> Pairs:
    """The data, with every time replaced by its own row's cumulative hazard there."""
    if not fitted.solution.found:
        raise FitError(fitted.message)
    data = fitted.data
    law, columns, changed = fitted.points.for_rows(data).distribution, data._columns(), {}
    for side, margin in (("x", law.marginal_x), ("y", law.marginal_y)):
        for name in {side, f"{side}_entry", f"_{side}_upper"} & columns.keys():
            changed[name] = read_only(0.0 - np.asarray(margin.logsf(columns[name])))
    return data._with(**changed)
