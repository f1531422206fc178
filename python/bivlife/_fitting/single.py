"""Fit one sample."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._fitting.likelihood import Likelihood
from bivlife._fitting.problem import Problem, Solution
from bivlife._fitting.scipy_search import scipy_search
from bivlife._fitting.verdicts import Verdict
from bivlife._kernels import fitting
from bivlife._types import Floats

if TYPE_CHECKING:
    from concurrent.futures import Executor

# A larger sample is split into chunks for threads, and starts from the fit of a pilot sample.
_CHUNK = 1 << 16
_PILOT_SHARE = 23  # A prime, so that rows in a repeating pattern are all represented.


def newton(problem: Problem, data: Pairs) -> Solution:
    """The compiled loop, from start to finish."""
    solution, offsets = problem.new_solution(1), np.array([0, data.x.size], np.intp)
    fitting.fit_batch(problem.family._kernel(), data, offsets, problem.held, solution.records)
    return solution[0]


def _pilot_start(problem: Problem, data: Pairs) -> list[tuple[Floats, float]]:
    """The fit of evenly spaced units, if they hold enough failures to be a guide."""
    size = len(data) // _PILOT_SHARE
    if data.weights is None:
        pilot = data[::_PILOT_SHARE]
    else:
        units = np.cumsum(data.weights)
        rows = np.searchsorted(units, (np.arange(size) + 0.5) * (units[-1] / size))
        pilot = Pairs._trusted(**data[rows]._columns() | {"weights": None})
    found = newton(problem, pilot)
    if found.verdict > Verdict.BOUNDARY or pilot._count(pilot.x_event & pilot.y_event) < 100:
        return []
    return [(found.working.copy(), float(found.centre))]


def solve(
    problem: Problem, data: Pairs, optimizer: str, threads: Executor | None = None
) -> Solution:
    """Search with `optimizer`. Newton's loop has the last word on convergence and boundaries."""
    starts = _pilot_start(problem, data) if len(data) > _CHUNK else []
    if optimizer == "newton" and not starts:
        return newton(problem, data)
    solution = problem.new_solution(1)[0]
    likelihood = Likelihood(problem.family, data, _CHUNK if starts else None, threads)
    if not starts:
        if likelihood.chunks[0].rule_out(problem.held, solution.records):
            return solution
        starts = likelihood.chunks[0].starts(problem.held)
    precision = likelihood.failures, likelihood.tolerance
    search = partial(fitting.search, problem.coordinates, problem.free, likelihood)
    chosen = list(starts)
    if optimizer != "newton":
        # Further starts only look for a higher peak, which the compiled loop does sooner.
        chosen[0] = scipy_search(problem, likelihood, *starts[0], optimizer), starts[0][1]
    search(chosen, *precision, solution.records)
    if optimizer != "newton" and solution.verdict > Verdict.BOUNDARY:
        # A long step of SciPy's can pass a low peak and end on the plateau behind it.
        search([*chosen, starts[0]], *precision, solution.records)
    if solution.verdict <= Verdict.BOUNDARY and len(likelihood.chunks) == 1:
        # One more pass, at the maximum itself, so that no printed digit depends on the way there.
        summit = solution.working.copy(), float(solution.centre)
        search([summit], *precision, solution.records)
    solution.ties[...], solution.both_failed[...] = likelihood.ties, likelihood.both_failed
    return solution
