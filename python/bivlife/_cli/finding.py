"""All that one model says about one sample, in each form of output."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from bivlife._cli.console import printable
from bivlife._cli.formats import Record
from bivlife._cli.interval import Interval
from bivlife._cli.questions import Question
from bivlife._cli.wording import with_flags
from bivlife._inference.fit import Fit
from bivlife._inference.intervals import UNKNOWN, Estimate, estimate_columns
from bivlife._report import Answer
from bivlife._selection.comparison import Comparison, Step

Names = tuple[str, str]


@dataclass(frozen=True)
class Finding:
    """`fit` may be one without a maximum; `intervals` are those of its free parameters."""

    model: str | None  # None if it stands for a choice in which no model had a fit.
    fit: Fit
    interval: Interval
    intervals: Mapping[str, Estimate]
    estimates: Mapping[Question, Estimate]

    @property
    def found(self) -> bool:
        return not math.isnan(self.fit.loglik)

    @property
    def answers(self) -> list[Answer]:
        kind = self.interval.level, self.interval.side
        asked = self.estimates.items() if self.found else ()
        return [Answer(*question, estimate, *kind) for question, estimate in asked]

    def record(self) -> Record:
        fixed = self.fit.fixed
        parameters = {
            name: {**estimate._asdict(), "fixed": name in fixed}
            for name, estimate in self._parameters().items()
        }
        answers = [q.record() | estimate._asdict() for q, estimate in self.estimates.items()]
        return self._outcome() | {"parameters": parameters, "answers": answers}

    def row(self, ranking: Record | None = None) -> Record:
        row = self._outcome() | (ranking or {})
        for question, estimate in self.estimates.items():
            row |= estimate_columns(question.name, estimate)
        for name, estimate in self._parameters().items():
            row |= estimate_columns(name, estimate)
        return row

    def _outcome(self) -> Record:
        fit = self.fit
        reason = None if self.found else with_flags(fit.message)
        scores = {"loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic}
        return {"model": self.model, "status": fit.status, "reason": reason, **scores}

    def _parameters(self) -> dict[str, Estimate]:
        if self.model is None:
            return {}
        held = {name: UNKNOWN._replace(value=value) for name, value in self.fit.fixed.items()}
        known = {**self.intervals, **held}
        return {p.name: known.get(p.name, UNKNOWN) for p in self.fit._problem.family._parameters}


@dataclass(frozen=True)
class Analysis:
    """Of the whole file, or of the group `label`: each model's finding, the best first."""

    label: str | None
    findings: list[Finding]
    comparison: Comparison | None = None
    step: Step | None = None

    @property
    def best(self) -> Finding:
        first = self.findings[0]
        return first if first.found or self.comparison is None else replace(first, model=None)

    @property
    def as_given(self) -> Fit:
        """The best fit with the times that the reader knows, which a ranking may have rounded."""
        fit, comparison = self.best.fit, self.comparison
        return fit if comparison is None else Fit(fit._problem, fit._solution, comparison.data)

    @property
    def subject(self) -> str:
        """How a message names it."""
        return "" if self.label is None else f"Group {printable(self.label)}"

    @property
    def reason(self) -> str:
        """Why there is no fit."""
        return with_flags(" ".join(dict.fromkeys(each.fit.message for each in self.findings)))

    def record(self) -> Record:
        return {"group": self.label, "data": self._data()}

    def row(self) -> Record:
        return ({} if self.label is None else {"group": self.label}) | self._data()

    def ranking(self, finding: Finding) -> Record:
        assert self.comparison is not None
        assert finding.model is not None
        candidate = self.comparison[finding.model]
        return {name: getattr(candidate, name) for name in ("delta_aic", "weight", "kendall_tau")}

    def ranked_records(self) -> list[Record]:
        return [each.record() | self.ranking(each) for each in self.findings]

    def _data(self) -> Record:
        data = self.best.fit.data
        x_step, y_step = self.step if isinstance(self.step, tuple) else (self.step, self.step)
        flags = {"units": None, "x_failed": data.x_event, "y_failed": data.y_event}
        counts = {name: data._count(each) for name, each in flags.items()}
        counts = {name: int(count) if count % 1 == 0 else count for name, count in counts.items()}
        return counts | {"x_step": x_step, "y_step": y_step}
