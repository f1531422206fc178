"""One fit's estimates as a table with remarks, in text and in HTML."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from textwrap import fill
from typing import NamedTuple

import numpy as np

from bivlife._intervals.estimate import UNKNOWN, WALD_TYPE, Estimate, Method, Options, Request
from bivlife._model.naming import in_words
from bivlife._model.regression import RegressionModel
from bivlife._results.coefficient_tables import Section, coefficient_section
from bivlife._results.nesting import base_of
from bivlife._results.results import Results, fitted_of, parameter_intervals, request_for
from bivlife._text import WIDTH, escape, percent, table, table_in_html


class Intervals(NamedTuple):
    """What `confint` gave, and how."""

    by_name: Mapping[str, Estimate]
    method: Method
    request: Request | None = None  # In full, for the further intervals of a regression.


def summarise(fit: Results, level: float, intervals: Intervals | None = None) -> str:
    heading = f"{fill(title(fit), WIDTH, break_on_hyphens=False)}\n{fitted_of(fit).description}"
    if math.isnan(fit.loglik):
        return f"{heading}\n\n{fitted_of(fit).message}"
    tables, remarks = _body(fit, level, intervals)
    return "\n\n".join([heading, *map(table, tables), "\n".join(remarks)])


def estimates_in_html(fit: Results, level: float, intervals: Intervals | None = None) -> str:
    """The table of parameters and the remarks under it, or why there are none."""
    if math.isnan(fit.loglik):
        return f"<p>{escape(fitted_of(fit).message)}</p>"
    tables, remarks = _body(fit, level, intervals)
    return "\n".join([*map(table_in_html, tables), f"<p>{'<br>'.join(map(escape, remarks))}</p>"])


def _body(fit: Results, level: float, intervals: Intervals | None) -> Section:
    intervals = intervals or intervals_for(fit, level, {})
    request = intervals.request or Request(level, intervals.method)
    tables, remarks = coefficient_section(fitted_of(fit), request, intervals.by_name)
    family = _estimates(fit, level, intervals)
    return Section([family, *tables], _remarks(fit, level, intervals) + remarks)


def intervals_for(fit: Results, level: float, options: Options) -> Intervals:
    """A summary makes its own remarks, and leaves a missing end blank, so it gives no warning."""
    request = request_for(fit, level, options)
    by_name = parameter_intervals(fitted_of(fit), request, lambda _: None)
    return Intervals(by_name, request.method, request)


def title(fit: Results) -> str:
    model = fitted_of(fit).model
    kind = "regression" if isinstance(model, RegressionModel) else "model"
    return f"{model.name} {kind}{in_words(model)}, by maximum likelihood"


def _on_boundary(fit: Results) -> list[str]:
    family = base_of(fitted_of(fit).model)
    variances = fitted_of(fit).solution.covariance.diagonal()
    return [name for name in family.free_names if variances[family.names.index(name)] == 0]


def _estimates(fit: Results, level: float, intervals: Intervals) -> list[list[str]]:
    ties, rows = fitted_of(fit).model.ties, {}
    for name in base_of(fitted_of(fit).model).names:
        value = fit.params[name]
        if name in fit.fixed or name in ties:
            rows[name] = [f"{value:.6g}", f"= {ties[name]}" if name in ties else "fixed", "", ""]
        else:
            rows[name] = _cells(intervals.by_name[name], name in _on_boundary(fit))
    for name, (own, transform) in _lognormal_forms(fit).items():
        if own in fit.fixed:
            rows[name] = [f"{transform(UNKNOWN._replace(value=fit.params[own])).value:.6g}"]
            rows[name] += rows[own][1:]
        else:
            rows[name] = _cells(transform(intervals.by_name[ties.get(own, own)]))
    header = ["", "estimate", "std. error", f"{percent(level)} lower", f"{percent(level)} upper"]
    return [header, *([name, *cells] for name, cells in rows.items())]


def _cells(estimate: Estimate, on_boundary: bool = False) -> list[str]:
    value, se, *ends = estimate
    error = "boundary" if on_boundary else f"{float(f'{se:.4g}'):g}"
    shown = ["", ""] if any(map(math.isnan, ends)) else [f"{end:.6g}" for end in ends]
    return [f"{value:.6g}", error, *shown]


def _lognormal_forms(fit: Results) -> dict[str, tuple[str, Callable[[Estimate], Estimate]]]:
    """Each mu and sigma, with the parameter that it follows from."""
    forms: dict[str, tuple[str, Callable[[Estimate], Estimate]]] = {}
    for number, margin in enumerate(fitted_of(fit).model.margins or (), 1):
        if margin == "lognormal":
            forms[f"mu{number}"] = f"scale{number}", _as_mu
            forms[f"sigma{number}"] = f"shape{number}", _as_sigma
    return forms


def _as_mu(scale: Estimate) -> Estimate:
    with np.errstate(divide="ignore", invalid="ignore"):
        value, _, lower, upper = np.log(np.maximum(scale, 0))
        return Estimate(value, np.divide(scale.se, scale.value), lower, upper)


def _as_sigma(shape: Estimate) -> Estimate:
    with np.errstate(divide="ignore"):
        value, _, upper, lower = 1 / np.maximum(shape, 0)
    return Estimate(value, shape.se * value * value, lower, upper)


def _remarks(fit: Results, level: float, intervals: Intervals) -> list[str]:
    lines = [f"log-likelihood {fit.loglik:.4f}, AIC {fit.aic:.3f}, BIC {fit.bic:.3f}; {fit.status}"]
    if _lognormal_forms(fit):
        lines.append(
            "The log of a lognormal life has mean mu = log scale and sd sigma = 1 / shape."
        )
    if at_end := _on_boundary(fit):
        held = "; the other intervals take that as known" * (intervals.method in WALD_TYPE)
        lines.append(f"The maximum is at the end of the range of {' and '.join(at_end)}{held}.")
    if intervals.method not in (*WALD_TYPE, "bootstrap") and _leaves_dependence_open(fit, level):
        lines.append(
            "The data cannot tell the dependence: a bound is set by the worst dependence it allows."
        )
    return lines


def _leaves_dependence_open(fit: Results, level: float) -> bool:
    """Whether a free parameter of dependence may be at independence, or at its range's far end."""
    fitted = fitted_of(fit)
    free = {
        name: fit.params[value] if isinstance(value, str) else value
        for name, value in fitted.model.independence.items()
        if name in fitted.model.free_names
    }
    # With terms of its own, the parameter is only the dependence where they are 0.
    if not free or free.keys() - {*base_of(fitted.model).names}:
        return False
    ends = parameter_intervals(fitted, Request(level), lambda _: None, free)
    return any(
        not ends[name].upper < fitted.model.parameter(name).domain.upper
        or ends[name].lower <= value <= ends[name].upper
        for name, value in free.items()
    )
