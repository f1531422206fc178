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


def since_entry(fitted: Fitted) -> Pairs:
    """As `cox_snell`, but given that both outlived their entries, so that none enters late."""
    data = fitted.data
    if not data._truncated:
        return cox_snell(fitted)
    law, columns = fitted.points.for_rows(data).distribution, data._columns()
    entries = {side: columns.get(f"{side}_entry", np.zeros(data.shape)) for side in "xy"}
    start, changed = np.asarray(law.logsf(**entries)), {}
    for side in "xy":
        for name in {side, f"_{side}_upper"} & columns.keys():
            gained = start - law.logsf(**entries | {side: columns[name]})
            changed[name] = read_only(np.maximum(gained, 0))
    return data._with(**changed, x_entry=None, y_entry=None)
