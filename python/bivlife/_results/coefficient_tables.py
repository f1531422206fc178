"""A regression's part of a summary."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from bivlife._fitting.fitted import Fitted
from bivlife._intervals.estimate import Estimate, Request
from bivlife._intervals.pvalues import by_likelihood
from bivlife._model.regression import RegressionModel
from bivlife._results.effects import Coefficient, coefficients, hazard_ratios
from bivlife._text import percent

Table = list[list[str]]


class Section(NamedTuple):
    tables: list[Table]
    remarks: list[str]


def coefficient_section(fitted: Fitted, request: Request, known: Mapping[str, Estimate]) -> Section:
    """With the intervals of the coefficients that are `known`. Empty without terms."""
    if not isinstance(model := fitted.model, RegressionModel):
        return Section([], [])
    ends = [f"{percent(request.level)} {side}" for side in ("lower", "upper")]
    found = coefficients(fitted, request, known)
    rows = [["", "coefficient", "time ratio", "std. error", *ends, "p-value"]]
    rows += [
        [name, *(_cells(found[name]) if name in found else _held_cells(name, model.fixed[name]))]
        for name in model.design.names
    ]
    ratios = [
        [name, *(_number(each) for each in (ratio.value, ratio.lower, ratio.upper))]
        for name, ratio in hazard_ratios(fitted, request, lambda _: None).items()
    ]
    tables = [rows, *[[["", "hazard ratio", *ends], *ratios]] * bool(ratios)]
    return Section(tables, _remarks(fitted, model, request, found))


def _number(value: float, digits: int = 6) -> str:
    return "" if math.isnan(value) else f"{value:.{digits}g}"


def _cells(found: Coefficient) -> list[str]:
    if math.isnan(found.value):
        return ["not identified", *[""] * 5]
    pvalue = "<1e-15" if found.pvalue < 1e-15 else _number(found.pvalue, 2)
    ends = map(_number, (found.lower, found.upper))
    return [_number(found.value), _number(found.time_ratio), _number(found.se, 4), *ends, pvalue]


def _held_cells(name: str, value: float) -> list[str]:
    ratio = math.nan if name.startswith("dependence:") else math.exp(min(value, 709))
    return [_number(value), _number(ratio), "fixed", "", "", ""]


def _remarks(
    fitted: Fitted, model: RegressionModel, request: Request, found: Mapping[str, Coefficient]
) -> list[str]:
    of_dependence = model.terms_of("dependence")
    lines = ["The family's parameters are those where every term is 0."]
    if len(of_dependence) < len(model.design.names):
        lines.append(
            "A positive coefficient lengthens life: one more unit multiplies it by the time ratio."
        )
    if any(math.isnan(each.value) for each in found.values()):
        lines.append("At independence the terms of the dependence are not identified.")
    elif of_dependence:
        lines.append("A positive coefficient of the dependence moves it towards failing together.")
    if found:
        test = "the likelihood ratio's" if by_likelihood(fitted, request) else "Wald's"
        robust = ", with sandwich errors" * (request.information == "sandwich")
        lines.append(f"The p-values are two-sided, and {test}{robust}.")
    return lines
