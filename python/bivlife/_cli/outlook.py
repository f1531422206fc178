"""The forecasts of `bivlife warranty`, in each form of output."""

from __future__ import annotations

import math
from dataclasses import dataclass

from bivlife._cli.arguments import Options
from bivlife._cli.finding import Finding, Names
from bivlife._cli.formats import Record
from bivlife._inference.digits import percent
from bivlife._inference.intervals import UNKNOWN, Estimate, estimate_columns
from bivlife._inference.warranty import Forecast


@dataclass(frozen=True)
class Outlook:
    """The claims under the present warranty, or those that the extension adds."""

    name: str
    limits: tuple[float, float]
    forecast: Forecast
    cost_per_claim: float | None

    def estimates(self) -> dict[str, Estimate]:
        _, probability, claims, cost = self.forecast
        unpriced = self.cost_per_claim is None
        return {
            "probability": probability,
            "claims": claims,
            "cost": UNKNOWN if unpriced else cost,
        }

    def record(self) -> Record:
        return self._terms() | {name: each._asdict() for name, each in self.estimates().items()}

    def row(self) -> Record:
        row = self._terms()
        for name, estimate in self.estimates().items():
            row |= estimate_columns(name, estimate)
        return row

    def _terms(self) -> Record:
        limits = dict(zip(("x_limit", "y_limit"), self.limits, strict=True))
        return {"forecast": self.name, **limits, "units": self.forecast.units}


def outlooks_of(finding: Finding, options: Options) -> list[Outlook]:
    def outlook(name: str, limits: list[float], beyond: list[float] | None) -> Outlook:
        forecast = finding.fit.forecast(
            limits[0],
            limits[1],
            beyond=None if beyond is None else (beyond[0], beyond[1]),
            units=options.new_units,
            cost=options.cost or 1.0,
            **finding.interval.keywords,
        )
        return Outlook(name, (limits[0], limits[1]), forecast, options.cost)

    outlooks = [outlook("present", options.warranty, None)]
    if options.extend_to is not None:
        outlooks.append(outlook("extension", options.extend_to, options.warranty))
    return outlooks


def in_sentences(outlooks: list[Outlook], options: Options, names: Names) -> list[str]:
    def terms(limits: tuple[float, float]) -> str:
        shown = ("unlimited" if limit == math.inf else f"{limit:,.12g}" for limit in limits)
        return " / ".join(f"{limit} {name}" for limit, name in zip(shown, names, strict=True))

    present, *extension = outlooks
    units = f"{present.forecast.units:,.12g}"
    fleet = f"{units} new units" if options.new_units else f"the {units} units without one so far"
    sentences = [
        f"Going from {terms(present.limits)} to {terms(each.limits)} adds "
        + _burden(each, fleet, options)
        for each in extension
    ]
    if present.forecast.claims.value > 0:
        verb = "brings" if options.new_units else "will still bring"
        sentences.append(
            f"The present warranty of {terms(present.limits)} {verb} "
            + _burden(present, fleet, options)
        )
    if options.cohorts is None:
        sentences.append(
            "This takes every unit in the data to have reached the end of its warranty; if some "
            "have not, use --cohorts."
        )
    return sentences


def _burden(outlook: Outlook, fleet: str, options: Options) -> str:
    def amount(number: float) -> str:
        return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"

    def predicted(estimate: Estimate) -> str:
        lower, upper = amount(estimate.lower), amount(estimate.upper)
        extent = {"lower": f"at least {lower}", "upper": f"at most {upper}"}
        level = percent(options.level)
        return f"({level} prediction: {extent.get(options.side, f'{lower} to {upper}')})"

    units, _, claims, cost = outlook.forecast
    text = f"{amount(claims.value)} first claims {predicted(claims)} among {fleet}."
    if outlook.cost_per_claim is not None:
        text += (
            f" They cost {amount(cost.value)} {predicted(cost)}, or {amount(cost.value / units)} "
            "a unit."
        )
    return text
