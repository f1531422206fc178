"""Intervals for quantities, by every method."""

from collections.abc import Sequence

import numpy as np

from bivlife._errors import IntervalWarning, warn
from bivlife._fitting.fitted import Fitted
from bivlife._intervals.bootstrap import bootstrap
from bivlife._intervals.calibrated import Calibration
from bivlife._intervals.estimate import WALD_TYPE, Estimate, Report, Request
from bivlife._intervals.profile import profile_intervals
from bivlife._intervals.quantity import Quantity
from bivlife._parallel import pool
from bivlife._spelling import choice
from bivlife._types import Flags


def intervals(
    fitted: Fitted,
    quantities: Sequence[Quantity],
    request: Request,
    report: Report = warn,
    mind_boundary: bool = True,
) -> list[Estimate]:
    if request.method == "bootstrap":
        return bootstrap(fitted, quantities, request, report)
    if request.method in WALD_TYPE:
        return _wald_intervals(fitted, quantities, request, report if mind_boundary else None)
    estimates = _wald_intervals(fitted, quantities, request, None)
    if request.method != "calibrated":
        return profile_intervals(fitted, quantities, estimates, request, report)
    with pool(request.workers) as threads:
        calibration = Calibration(fitted, request, threads)
        estimates = profile_intervals(fitted, quantities, estimates, request, report, calibration)
    if calibration.usable < 0.5:
        report(
            IntervalWarning(
                f"Up to {1 - calibration.usable:.0%} of the simulated samples had no maximum and "
                "were left out, so the calibration is rough. Fix a parameter, or use more data."
            )
        )
    return estimates


def _wald_intervals(
    fitted: Fitted, quantities: Sequence[Quantity], request: Request, report: Report | None
) -> list[Estimate]:
    """Symmetric, or symmetric on the link's scale."""
    observed = request.information == "observed"
    covariance = fitted.solution.covariance if observed else fitted.expected_covariance
    estimates, resting = [], np.zeros(len(fitted.model.names), bool)
    for quantity in quantities:
        link = quantity.link
        value, linked, error, gradient = quantity.delta_method(fitted.points, covariance)
        if report and fitted.at_boundary is not None:
            resting |= (fitted.at_boundary & (gradient != 0)).reshape(-1, len(resting)).any(axis=0)
        with np.errstate(invalid="ignore"):
            se = link.slope(linked) * error
            if request.method == "transformed":
                margin = request.normal_quantile * error
                ends = link.inverse(np.array([linked - margin, linked + margin]))
                lower, upper = np.where(margin == 0, value, ends)
            else:
                lower, upper = (value + sign * request.normal_quantile * se for sign in (-1, 1))
        estimates.append(request.estimate(link, value, se, lower, upper))
    if report and resting.any():
        report(_boundary_warning(fitted, resting, request))
    return estimates


def _boundary_warning(fitted: Fitted, resting: Flags, request: Request) -> IntervalWarning:
    names = np.compress(resting, fitted.model.names)
    remedy = "Fit the data again, and use" if fitted.given is None else "Use"
    return IntervalWarning(
        f"This rests on {' and '.join(names)}, estimated at or next to the end of its range"
        f"{' in some samples' * bool(fitted.points.shape)}. There the interval of "
        f"{choice('method', request.method)} can be far too narrow, too wide or missing. "
        f"{remedy} {choice('method', 'auto')}, which allows for it."
    )
