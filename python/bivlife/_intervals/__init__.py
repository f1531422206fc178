"""Intervals for quantities, by every method."""

from collections.abc import Sequence

import numpy as np

from bivlife._errors import warn
from bivlife._fitting.fitted import Fitted
from bivlife._intervals.bootstrap import bootstrap
from bivlife._intervals.estimate import Estimate, Report, Request
from bivlife._intervals.profile import profile_interval
from bivlife._intervals.quantity import Quantity


def intervals(
    fitted: Fitted, quantities: Sequence[Quantity], request: Request, report: Report = warn
) -> list[Estimate]:
    if request.method == "bootstrap":
        return bootstrap(fitted, quantities, request, report)
    estimates = [_wald(fitted, quantity, request) for quantity in quantities]
    if request.method in ("profile", "adjusted"):
        pairs = zip(quantities, estimates, strict=True)
        return [profile_interval(fitted, *pair, request, report) for pair in pairs]
    return estimates


def _wald(fitted: Fitted, quantity: Quantity, request: Request) -> Estimate:
    """The symmetric interval, or the one that is symmetric on the link's scale."""
    observed, link = request.information == "observed", quantity.link
    covariance = fitted.solution.covariance if observed else fitted.expected_covariance
    value, linked, error = quantity.delta_method(fitted.points, covariance)
    with np.errstate(invalid="ignore"):
        se = link.slope(linked) * error
        if request.method == "wald":
            lower, upper = (value + sign * request.normal_quantile * se for sign in (-1, 1))
        else:
            margin = request.normal_quantile * error
            ends = link.inverse(np.array([linked - margin, linked + margin]))
            lower, upper = np.where(margin == 0, value, ends)
    return request.estimate(link, value, se, lower, upper)
