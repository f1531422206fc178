"""The profile log-likelihood of one parameter."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

from bivlife._docs import documented
from bivlife._errors import DataError
from bivlife._intervals import intervals
from bivlife._intervals.estimate import Estimate, Link, Request
from bivlife._intervals.quantity import ParameterValue
from bivlife._model.parameters import Domain
from bivlife._model.regression import RegressionModel
from bivlife._results.fit import Fit
from bivlife._results.results import fitted_of
from bivlife._text import percent, rounded
from bivlife._types import as_floats
from bivlife.plot._axis import Span
from bivlife.plot._canvas import BLUE, VERMILION, canvas, model_name, require_fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@documented
def profile(fit: Fit, name: str, level: float = 0.95, *, ax: Axes | None = None) -> Axes:
    """The greatest log-likelihood at each value of the parameter `name`, less the maximum.

    The values above the dashed line are the interval of `method="profile"` at `level`.

    Parameters
    ----------
    fit : Fit
        With or without terms.
    name : str
        A free parameter or coefficient.
    {level}
    {ax}

    Returns
    -------
    {axes}

    Examples
    --------
    {a_fit}
    >>> bl.plot.profile(fit, "rate3").get_title("left")
    'Profile likelihood of rate3'
    """
    require_fit(fit)
    request, fitted = Request(level, method="profile"), fitted_of(fit)
    fit.profile(name, [])  # Refuses a name that is not free.
    value, domain = fit.params[name], fitted.model.parameter(name).domain
    if math.isnan(value):
        raise ValueError(f"{name} is not identified at independence, so it has no profile.")
    if isinstance(fitted.model, RegressionModel):
        if math.isinf(value) or (value == domain.lower and not domain.includes_lower):
            raise DataError(
                f"{name} is beyond the range of a float where the terms are 0. Count the "
                "covariates from a typical value."
            )
    elif not 1e-300 < fitted.points.unit_factors[fitted.model.names.index(name)] < 1e300:
        raise DataError(
            f"{name} is beyond the range of a float in this unit of time. Fit the data in a unit "
            "in which the times are near 1."
        )
    z, quantity = request.normal_quantile, ParameterValue.of(fitted.model, name)
    interval = intervals(fitted, [quantity], request)[0]
    wider = Request(2 * NormalDist().cdf(min(z + 0.6, 8)) - 1, method="profile")
    span = _span(intervals(fitted, [quantity], wider)[0], domain)
    # Closer towards the ends, where the curve may plunge.
    values = np.union1d(span.at(np.sin(np.linspace(0, np.pi / 2, 51)) ** 2), [value])
    drops = fit.profile(name, values) - fit.loglik

    (ax, key), cut = canvas(ax, span), -(z**2) / 2
    (curve,) = ax.plot(values, drops, color=BLUE, linewidth=2.2)
    key.add(curve, model_name(fit, "model"))
    estimate, lower, upper = rounded(interval, probability=domain.upper == 1)
    (top,) = ax.plot(value, 0, "ko", clip_on=False, zorder=3)
    key.add(top, f"Estimate {estimate}")
    ends = span.clip([interval.lower, interval.upper])
    (bar,) = ax.plot(ends, [cut, cut], "|--", color=VERMILION, markersize=10, markeredgewidth=1.5)
    key.add(bar, f"{percent(level)} interval\n{lower} to {upper}")
    depth = (z + 0.6) ** 2 / 2
    ax.set_ylim(-depth, 0.06 * depth)
    return key.finish(
        ax, f"Profile likelihood of {name}", [name, "Log-likelihood less its maximum"]
    )


def _span(interval: Estimate, domain: Domain) -> Span:
    """The interval; where the data sets it no end, a good way past the estimate."""
    link, (value, se, low, high) = Link(domain.lower, domain.upper), interval
    anchor = float(np.nan_to_num(link(as_floats(value)), neginf=0))
    reach = 5 + (4 * se if math.isinf(domain.lower) else 0)
    if not (low > domain.lower or domain.includes_lower) or math.isnan(low):
        low = min(value, float(link.inverse(as_floats(anchor - reach))))
    if not low < high < domain.upper:
        high = float(link.inverse(as_floats(anchor + reach)))
    return Span(low, high, log=low > 0 and high > 30 * low)
