"""Fit one sample."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._fitting.likelihood import Likelihood
from bivlife._fitting.regression import solve_regression
from bivlife._fitting.scipy_search import scipy_search
from bivlife._fitting.solution import Solution
from bivlife._kernels import fitting
from bivlife._model.model import Model
from bivlife._model.regression import RegressionModel
from bivlife._parallel import checkpoint
from bivlife._types import Floats

if TYPE_CHECKING:
    from concurrent.futures import Executor

# A larger sample is split into chunks for threads, and starts from the fit of a pilot sample.
_CHUNK = 1 << 16
_PILOT_SHARE = 23  # A prime, so that rows in a repeating pattern are all represented.


def newton(model: Model, data: Pairs) -> Solution:
    """The compiled loop, from start to finish."""
    solution, offsets = Solution.blank(model), np.array([0, data.x.size], np.intp)
    fitting.fit_batch(
        model.kernel, data, offsets, model.held, model.leaders, solution.records, checkpoint
    )
    return solution


def _pilot_start(model: Model, data: Pairs) -> list[tuple[Floats, float]]:
    """The fit of evenly spaced units, if they hold enough failures to be a guide."""
    size = len(data) // _PILOT_SHARE
    if data.weights is None:
        pilot = data[::_PILOT_SHARE]
    else:
        units = np.cumsum(data.weights)
        rows = np.searchsorted(units, (np.arange(size) + 0.5) * (units[-1] / size))
        pilot = data[rows]._with(weights=None)
    fit = newton(model, pilot)
    if not fit.found or pilot._count(pilot.x_event & pilot.y_event) < 100:
        return []
    return [(fit.working.copy(), float(fit.centre))]


def _in_chunks(
    model: Model, data: Pairs, threads: Executor | None
) -> tuple[list[tuple[Floats, float]], Likelihood | None]:
    """The pilot's start, and if it has one, the likelihood. Threads prepare that meanwhile."""
    if threads is None:
        starts = _pilot_start(model, data)
        return starts, Likelihood(model, data, _CHUNK) if starts else None
    pilot = threads.submit(_pilot_start, model, data)
    likelihood = Likelihood(model, data, _CHUNK, threads)
    return pilot.result(), likelihood if pilot.result() else None


def solve(model: Model, data: Pairs, optimizer: str, threads: Executor | None = None) -> Solution:
    """Search with `optimizer`. Newton's loop has the last word on convergence and boundaries."""
    if isinstance(model, RegressionModel):
        return solve_regression(model, data, optimizer, threads)
    starts, likelihood = _in_chunks(model, data, threads) if len(data) > _CHUNK else ([], None)
    if optimizer == "newton" and not starts:
        return newton(model, data)
    solution = Solution.blank(model)
    likelihood = likelihood or Likelihood(model, data)
    first, records = likelihood.chunks[0], solution.records
    if not starts and first.rule_out(records):
        return solution
    lead, centre = starts[0] if starts else first.start()
    if optimizer != "newton":
        lead = scipy_search(model, likelihood, lead, centre, optimizer)
    precision = likelihood.failures, likelihood.tolerance
    search = partial(fitting.search, model.coordinates, model.free, likelihood)
    if starts:
        search([(lead, centre)], *precision, records)
        if optimizer != "newton" and not solution.found:
            search([(lead, centre), *starts], *precision, records)
    else:
        # Further starts only look for a higher peak, which the compiled loop does sooner.
        first.fit_from(lead, centre, records, checkpoint)
        if solution.found:
            # One more pass, at the maximum itself, so that no printed digit depends on the way.
            search([(solution.working.copy(), float(solution.centre))], *precision, records)
    solution.working[...] = solution.working[model.leaders]
    solution.ties[...], solution.both_failed[...] = likelihood.ties, likelihood.both_failed
    return solution
