"""How a search ended, as a status and in words."""

import numpy as np

from bivlife._fitting.problem import Problem, Solution
from bivlife._kernels.codes import Verdict
from bivlife._types import Values, unwrap

STATUSES = ("converged", "boundary", "failed", "no_maximum")

_FIX = "Fix {name} at a known value ({name}=...)"
_NO_MARGIN = (
    "has no failure, so its own shape and scale cannot be estimated. Check its flags "
    "(1 = failure seen), or fix both parameters."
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
}


def status_codes(solution: Solution) -> Values:
    """Positions in STATUSES: every verdict after FAILED is a reason for having no maximum."""
    return np.minimum(solution.verdict, len(STATUSES) - 1).astype(int)


def status_of(solution: Solution) -> Values:
    return unwrap(np.array(STATUSES)[status_codes(solution)])


def explain(problem: Problem, solution: Solution) -> str:
    """Why one sample's search ended as it did, and what to do about it."""
    verdict, culprit = (
        Verdict(int(solution.verdict)),
        problem.family._parameters[int(solution.culprit)],
    )
    why = culprit.runaways.get("up" if verdict == Verdict.RUNS_UP else "down")
    return _MESSAGES[verdict].format(
        name=culprit.name,
        lower=culprit.domain.lower,
        upper=culprit.domain.upper,
        why=f", as when {why}" if why else "",
        fixed=", ".join(f"{name}={value:g}" for name, value in problem.fixed.items()),
    )
