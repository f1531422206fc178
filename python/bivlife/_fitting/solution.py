"""How searches ended: as numbers, as a status and in words."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from bivlife._kernels import fitting
from bivlife._kernels.codes import Verdict
from bivlife._model.model import Model
from bivlife._model.points import Points
from bivlife._model.regression import RegressionModel
from bivlife._model.regression_points import RegressionPoints
from bivlife._spelling import spelled
from bivlife._types import Records, Values, unwrap

STATUSES = ("converged", "boundary", "failed", "no_maximum")

_FIX = "Fix {name} at a known value ({fix})"
_NO_MARGIN = (
    "has no failure, so its own shape and scale cannot be estimated. Check its flags "
    "(1 = failure seen), fix both parameters, or for like components {share}."
)
_AT_END = (
    "is at the largest recorded time, so the likelihood grows without bound with {name} and has "
    f"no finite maximum. {_FIX}."
)
_MESSAGES = {
    Verdict.CONVERGED: "The search converged to a maximum.",
    Verdict.BOUNDARY: "The maximum is on the boundary of the range of {name}.",
    Verdict.FAILED: (
        "No maximum was found: the search did not converge. The model, or a fixed parameter, may "
        "not suit the data; try another model."
    ),
    Verdict.NO_FAILURE: (
        "Nothing failed: every time is censored, so there is no failure to estimate from. Check "
        "the flags (1 = failure seen, 0 = censored), or observe for longer."
    ),
    Verdict.NO_X_FAILURE: f"x {_NO_MARGIN}",
    Verdict.NO_Y_FAILURE: f"y {_NO_MARGIN}",
    Verdict.FAILURES_AT_END: f"Every failure of each component {_AT_END}",
    Verdict.X_FAILURES_AT_END: f"Every failure of x {_AT_END}",
    Verdict.Y_FAILURES_AT_END: f"Every failure of y {_AT_END}",
    Verdict.RUNS_UP: (
        "The likelihood has no finite maximum: it keeps rising as {name} grows towards "
        f"{{upper:g}}{{why}}. {_FIX}, or use more data or another model."
    ),
    Verdict.RUNS_DOWN: (
        "The likelihood has no finite maximum: it keeps rising as {name} falls towards "
        f"{{lower:g}}{{why}}. {_FIX}, or use more data or another model."
    ),
    Verdict.FLAT: (
        "The likelihood has no single maximum: {name} is not identified by this data, as happens "
        "when only first failures are seen, the order of failure never varies, or intervals are "
        f"too coarse. {_FIX}."
    ),
    Verdict.IMPOSSIBLE: (
        "The data is impossible under the fixed parameters ({fixed}): its likelihood is 0. "
        "Free them, or check their values."
    ),
    Verdict.ONE_TIME: (
        "The data does not show how lives spread: all failures of a component can have been at one "
        "time, which none is known to have outlived, so {name} has no finite maximum. "
        f"{_FIX}, or use more data or finer intervals."
    ),
    Verdict.COLLINEAR: (
        "The term {name} is collinear: in these rows its column is constant, or follows from the "
        "terms before it, so its own effect cannot be told. Leave out that term or one of those."
    ),
}
_SEPARATION = (
    "The likelihood has no finite maximum: it keeps rising as the coefficient {name} {runs} "
    "without bound, as when {why}. Leave the term out, merge levels, or use more data."
)
_UNIDENTIFIED = (
    "The likelihood has no single maximum: the coefficient {name} is not identified by this data. "
    "Leave the term out, or use more data."
)
_SEPARATED = "the term separates the units that failed from some that did not"
_UNEVEN = "some of its values show no dependence, or complete dependence"

_record_type = cache(fitting.record_type)
_LAST_WITH_MAXIMUM = int(Verdict.BOUNDARY)


@dataclass(frozen=True, eq=False)
class Solution:
    """A record for each sample, whose fields are attributes: see cython/solve/newton.pxd."""

    model: Model
    records: Records

    @classmethod
    def blank(cls, model: Model, shape: int | tuple[int, ...] = ()) -> Solution:
        coefficients = len(model.design.names) if isinstance(model, RegressionModel) else 0
        return cls(model, np.zeros(shape, _record_type(len(model.names), coefficients)))

    def __getattr__(self, field: str) -> Any:
        if field.startswith("_") or field in ("model", "records"):
            raise AttributeError(field)
        return self.records[field]

    def __getitem__(self, index: Any) -> Solution:
        return Solution(self.model, self.records[index, ...])

    @property
    def found(self) -> Values:
        """Whether there is a maximum."""
        return self.records["verdict"] <= _LAST_WITH_MAXIMUM

    @property
    def points(self) -> Points:
        working, centre = self.records["working"], self.records["centre"]
        if isinstance(self.model, RegressionModel):
            return RegressionPoints(self.model, working, centre, standard=self.records["standard"])
        return Points(self.model, working, centre)

    @property
    def status_codes(self) -> Values:
        """Positions in STATUSES: every verdict after FAILED is a reason for having no maximum."""
        return np.minimum(self.verdict, len(STATUSES) - 1)

    @property
    def status(self) -> Values:
        return unwrap(np.array(STATUSES)[self.status_codes])

    @property
    def message(self) -> str:
        """Why one sample's search ended as it did, and what to do about it."""
        verdict, culprit = Verdict(int(self.verdict)), self.model.parameters[int(self.culprit)]
        why = culprit.up if verdict == Verdict.RUNS_UP else culprit.down
        if isinstance(self.model, RegressionModel) and culprit.name in self.model.design.names:
            if verdict in (Verdict.RUNS_UP, Verdict.RUNS_DOWN):
                return _SEPARATION.format(
                    name=culprit.name,
                    runs="grows" if verdict == Verdict.RUNS_UP else "falls",
                    why=_UNEVEN if culprit.name.startswith("dependence:") else _SEPARATED,
                )
            if verdict == Verdict.FLAT:
                return _UNIDENTIFIED.format(name=culprit.name)
        rounding = spelled("data.rounded(step)", "--step")
        return _MESSAGES[verdict].format(
            name=culprit.name,
            lower=culprit.domain.lower,
            upper=culprit.domain.upper,
            why=f", as when {why}".format(rounding=rounding) if why else "",
            fix=spelled(f"{culprit.name}=...", f"--fix {culprit.name}=VALUE"),
            share=spelled('pass shared=("shape", "scale")', "add --shared shape:scale"),
            fixed=", ".join(f"{name}={value:g}" for name, value in self.model.fixed.items()),
        )
