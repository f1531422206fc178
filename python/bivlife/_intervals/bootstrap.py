"""Bias-corrected percentile intervals, from refits of samples like the data."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bivlife._errors import DataError, IntervalWarning
from bivlife._fitting.fitted import Fitted
from bivlife._fitting.replicates import refit, resampled, simulated, why_not_simulated
from bivlife._fitting.solution import Solution
from bivlife._intervals.estimate import Estimate, Report, Request
from bivlife._intervals.quantity import Quantity
from bivlife._kernels.codes import Verdict
from bivlife._spelling import choice
from bivlife._types import Floats

_ELEMENTS_AT_ONCE = 1 << 10  # Each has a value for every replicate.


def bootstrap(
    fitted: Fitted, quantities: Sequence[Quantity], request: Request, report: Report
) -> list[Estimate]:
    """An interval for each quantity, all from the same replicates."""
    points, generator = fitted.points, np.random.default_rng(request.rng)
    wanted = [(quantity.link, quantity.elements(points)) for quantity in quantities]
    tables = [np.full((3, len(elements.samples)), np.nan) for _, elements in wanted]
    samples, lost = np.flatnonzero(fitted.solution.found), 0
    for sample in samples.tolist():
        one = fitted.one(sample)
        refits = _replicate(one, request, generator)
        refits = refits[refits.found]
        lost += request.replicates - len(refits.records)
        for (link, elements), table in zip(wanted, tables, strict=True):
            if len(refits.records) < request.fewest_replicates:
                continue
            every = np.flatnonzero(elements.samples == sample)
            for own in np.split(every, range(_ELEMENTS_AT_ONCE, len(every), _ELEMENTS_AT_ONCE)):
                linked = elements.at(refits.points[:, None], own)
                estimate = elements.at(one.points[None, None], own)[0]
                table[1:, own] = _percentiles(linked, estimate, request)
                table[0, own] = _deviation(link.inverse(linked))
    _report_trouble(fitted, lost, len(samples) * request.replicates, report)
    estimates = []
    for quantity, (link, elements), table in zip(quantities, wanted, tables, strict=True):
        se, *ends = table.reshape(3, *elements.shape)
        estimates.append(
            request.estimate(link, quantity.value(points), se, *map(link.inverse, ends))
        )
    return estimates


def _replicate(one: Fitted, request: Request, generator: np.random.Generator) -> Solution:
    obstacle = why_not_simulated(one.data, one.censoring)
    if request.resample == "model" and obstacle:
        raise DataError(
            f'Use {choice("resample", "pairs")} and not "model" here, because {obstacle}.'
        )
    # A weighted row may stand for millions of units, which only resampling leaves as one row.
    by_default = "pairs" if obstacle or one.data.weights is not None else "model"
    if (request.resample or by_default) == "pairs":
        batches = resampled(one.data, request.replicates, generator)
    else:
        batches = simulated(one.points, one.data, one.censoring, request.replicates, generator)
    return refit(one.model, batches)


def _percentiles(replicates: Floats, estimate: Floats, request: Request) -> Floats:
    """The two ends for each column, shifted by the estimate's median bias (Efron's BC)."""
    from scipy.special import ndtr, ndtri

    count = len(replicates)
    # Replicates that equal the estimate, as on a boundary, show no bias either way.
    below = np.clip(0.5, (replicates < estimate).mean(0), (replicates <= estimate).mean(0))
    bias = ndtri(np.clip(below, 0.5 / count, 1 - 0.5 / count))
    shares = ndtr(2 * bias + request.normal_quantile * np.array([[-1], [1]]))
    ranks = np.clip(np.rint(shares * (count + 1)).astype(np.intp), 1, count)
    ends = np.take_along_axis(np.sort(replicates, axis=0), ranks - 1, axis=0)
    return np.where(np.isnan(replicates).any(axis=0), np.nan, ends)


def _deviation(values: Floats) -> Floats:
    """Scaled, so that the square of a huge or tiny value stays in range."""
    with np.errstate(invalid="ignore"):
        size = np.abs(values).max(axis=0)
        return np.asarray(size * np.std(values / np.where(size > 0, size, 1), axis=0, ddof=1))


def _report_trouble(fitted: Fitted, lost: int, drawn: int, report: Report) -> None:
    advice = f"Prefer {choice('method', 'auto')}."
    if lost:
        report(
            IntervalWarning(
                f"{lost:,} of {drawn:,} bootstrap replicates had no maximum and were left out, so "
                f"the interval may be too narrow. {advice}"
            )
        )
    if np.any(fitted.solution.verdict == Verdict.BOUNDARY):
        report(
            IntervalWarning(
                "An estimate is on the boundary of its range, where the bootstrap does not hold "
                f"its level. {advice}"
            )
        )
