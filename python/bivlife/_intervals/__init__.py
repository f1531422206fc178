"""Intervals for quantities, by every method."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from bivlife._errors import IntervalWarning, warn
from bivlife._fitting.fitted import Fitted
from bivlife._intervals.bootstrap import bootstrap
from bivlife._intervals.calibrated import Calibration
from bivlife._intervals.cautions import boundary_warning, scarcity_warning
from bivlife._intervals.estimate import WALD_TYPE, Estimate, Link, Report, Request
from bivlife._intervals.profile import profile_intervals, profiles_for
from bivlife._intervals.quantity import Linearised, Quantity
from bivlife._parallel import pool


def intervals(
    fitted: Fitted,
    quantities: Sequence[Quantity],
    request: Request,
    report: Report = warn,
    cautious: bool = True,
) -> list[Estimate]:
    """Unless `cautious`, it does not `report` that a method is known to miss its level here."""
    if fitted.conditions is not None:
        quantities = [quantity.under(fitted.conditions) for quantity in quantities]
    if request.method == "bootstrap":
        return bootstrap(fitted, quantities, request, report)
    covariance = fitted.covariance(request.information)
    linear = [quantity.delta_method(fitted.points, covariance) for quantity in quantities]
    if request.method in WALD_TYPE:
        if cautious and (warning := boundary_warning(fitted, linear, request)):
            report(warning)
        return [_wald(q.link, each, request) for q, each in zip(quantities, linear, strict=True)]
    profiles = profiles_for(fitted, request)
    search = partial(profile_intervals, fitted, profiles, quantities, linear, request, report)
    if request.method != "calibrated":
        estimates = search()
        if cautious and request.method == "auto":
            warning = scarcity_warning(fitted, profiles.failures, quantities, estimates)
            if warning:
                report(warning)
        return estimates
    with pool(request.workers) as threads:
        calibration = Calibration(fitted, request, threads)
        estimates = search(calibration)
    if calibration.usable < 0.5:
        report(
            IntervalWarning(
                f"Up to {1 - calibration.usable:.0%} of the simulated samples had no maximum and "
                "were left out, so the calibration is rough. Fix a parameter, or use more data."
            )
        )
    return estimates


@np.errstate(invalid="ignore")
def _wald(link: Link, linear: Linearised, request: Request) -> Estimate:
    """Symmetric, or symmetric on the link's scale."""
    (value, linked, error, _), se = linear, linear.standard_error(link)
    if request.method == "transformed":
        margin = request.normal_quantile * error
        ends = link.inverse(np.array([linked - margin, linked + margin]))
        lower, upper = np.where(margin == 0, value, ends)
    else:
        lower, upper = (value + sign * request.normal_quantile * se for sign in (-1, 1))
    return request.estimate(link, value, se, lower, upper)
