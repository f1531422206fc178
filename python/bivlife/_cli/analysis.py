"""Fit the models of a plan, to the whole file or to each group, and answer the questions."""

from __future__ import annotations

import math
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bivlife._cli import source
from bivlife._cli.arguments import Options
from bivlife._cli.console import Exit, Notes, printable
from bivlife._cli.models import Plan
from bivlife._cli.output import Record
from bivlife._cli.questions import Interval, Question
from bivlife._data.censoring import Censoring
from bivlife._data.pairs import Pairs
from bivlife._errors import BivlifeWarning, DataError, FitError
from bivlife._fitting.batch import Samples
from bivlife._fitting.fitted import Fitted
from bivlife._fitting.solution import Solution
from bivlife._intervals.estimate import UNKNOWN, Estimate
from bivlife._kernels.codes import Verdict
from bivlife._model.naming import in_words, variant_of
from bivlife._model.regression import RegressionModel
from bivlife._report.sentences import Answer
from bivlife._results.effects import Coefficient, coefficients, hazard_ratios
from bivlife._results.estimator import Estimator, model_to_fit
from bivlife._results.fit import Fit
from bivlife._results.results import fitted_of
from bivlife._selection.compare import compare
from bivlife._selection.comparison import Comparison
from bivlife._selection.variants import family_name
from bivlife._tables.grid import numbered
from bivlife._types import Indices

Names = tuple[str, str]


@dataclass(frozen=True)
class Finding:
    """`fit` may be one without a maximum; `intervals` are those of its free parameters."""

    model: str | None  # None if it stands for a choice in which no model had a fit.
    fit: Fit
    interval: Interval
    intervals: Mapping[str, Estimate]
    estimates: Mapping[Question, Estimate]
    ranking: Record = field(default_factory=dict)  # Its figures in a comparison.
    refusal: str | None = None  # Why its family cannot take the terms.

    @property
    def reason(self) -> str | None:
        return None if self.found else self.refusal or self.fit.message

    @property
    def found(self) -> bool:
        return not math.isnan(self.fit.loglik)

    @property
    def title(self) -> str:
        return f"{self.model}{in_words(fitted_of(self.fit).model)}"

    @property
    def answers(self) -> list[Answer]:
        kind = self.interval.level, self.interval.side
        asked = self.estimates.items() if self.found else ()
        return [Answer(q.method, q.arguments, estimate, *kind, q.at) for q, estimate in asked]

    @property
    def variant(self) -> Record:
        found = variant_of(fitted_of(self.fit).model)
        return dict.fromkeys(found) if self.model is None else found

    def record(self) -> Record:
        fixed = self.fit.fixed
        parameters = {
            name: {**estimate._asdict(), "fixed": name in fixed}
            for name, estimate in self._parameters().items()
        }
        answers = [q.record() | estimate._asdict() for q, estimate in self.estimates.items()]
        found = {**self._outcome(), "parameters": parameters, "answers": answers, **self.ranking}
        return {"model": self.model, **self.variant, **found, **self._effects()}

    def _effects(self) -> Record:
        fitted, request = fitted_of(self.fit), self.interval.request
        if not isinstance(fitted.model, RegressionModel):
            return {}
        return {
            "terms": fitted.model.design.terms.written,
            "coefficients": {name: each._asdict() for name, each in self._coefficients().items()},
            "hazard_ratios": hazard_ratios(fitted, request, lambda _: None) if self.found else {},
        }

    def _coefficients(self) -> Mapping[str, Coefficient]:
        if not self.found:
            return {}
        return coefficients(fitted_of(self.fit), self.interval.request, self.intervals)

    def row(self) -> Record:
        answers = {question.name: estimate for question, estimate in self.estimates.items()}
        tests = {
            f"{name}_{part}": getattr(each, part)
            for name, each in self._coefficients().items()
            for part in ("time_ratio", "pvalue")
        }
        return self._outcome() | self.ranking | answers | self._parameters() | tests

    def _outcome(self) -> Record:
        fit = self.fit
        scores = {"loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic}
        return {
            "status": "refused" if self.refusal else fit.status,
            "reason": self.reason,
            **scores,
        }

    def _parameters(self) -> dict[str, Estimate]:
        if self.model is None:
            return {}
        held = {name: UNKNOWN._replace(value=value) for name, value in self.fit.fixed.items()}
        known = {**self.intervals, **held}
        ties = fitted_of(self.fit).model.ties
        return {name: known.get(ties.get(name, name), UNKNOWN) for name in self.fit.params}


@dataclass(frozen=True)
class Analysis:
    """Of the whole file, or of the group `label`: each model's finding, the best first."""

    label: str | None
    findings: list[Finding]
    plan: Plan
    comparison: Comparison | None = None

    @property
    def best(self) -> Finding:
        first = replace(self.findings[0], ranking={})
        return first if first.found or self.comparison is None else replace(first, model=None)

    @property
    def as_given(self) -> Fit:
        """The best fit with the times that the reader knows, which a ranking may have rounded."""
        fit, comparison = self.best.fit, self.comparison
        return fit if comparison is None else Fit(Fitted(fitted_of(fit).solution, comparison.data))

    @property
    def subject(self) -> str:
        """How a message names it."""
        return _subject(self.label)

    @property
    def reason(self) -> str:
        """Why there is no fit."""
        return " ".join(dict.fromkeys(each.reason or "" for each in self.findings))

    @property
    def advice(self) -> str | None:
        """That other margins would fit clearly better."""
        return (self.comparison and self.comparison._advice) or None

    def record(self, **best: Any) -> Record:
        ranked = self.comparison and [each.record() for each in self.findings]
        return {
            "group": self.label,
            "data": self._data(),
            **best,
            "models": ranked,
            "advice": self.advice,
        }

    def fit_record(self) -> Record:
        return self.record(**self.best.record())

    def row(self, finding: Finding) -> Record:
        group = {} if self.label is None else {"group": self.label}
        return group | self._data() | self.model_columns(finding) | finding.row()

    def model_columns(self, finding: Finding) -> Record:
        """As the options spell them."""
        variant = finding.variant if self.plan.varied else {}
        cells = {k: ":".join(v) if isinstance(v, tuple) else v for k, v in variant.items()}
        return {"model": finding.model, **cells}

    def _data(self) -> Record:
        data, known = self.best.fit.data, self.comparison or self.plan
        precision = {
            f"{side}_{name}": size[at] if isinstance(size, tuple) else size
            for name, size in (("step", known.step), ("digits", known.digits))
            for at, side in enumerate("xy")
            if name == "step" or size is not None
        }
        flags = {"units": None, "x_failed": data.x_event, "y_failed": data.y_event}
        counts = {name: data._count(each) for name, each in flags.items()}
        counts = {name: int(count) if count % 1 == 0 else count for name, count in counts.items()}
        return counts | precision


def _subject(label: str | None) -> str:
    return "" if label is None else f"Group {printable(label)}"


# Standard error is no place for thousands of lines; the results name every such group.
_MOST_GROUPS_NAMED = 10


def analyse(
    plan: Plan, data: Pairs, labels: NDArray[np.object_] | None, notes: Notes
) -> list[Analysis]:
    """One analysis, or one for each label in the order of the file."""
    if labels is None:
        one = _compare if plan.compares else _fit
        analyses = [one(plan, data, None, notes)]
        if not analyses[0].best.found:
            raise FitError(analyses[0].reason)
        _note_margins(analyses, notes)
        return analyses
    names, groups = numbered(labels)
    _note_lookalikes(names, notes)
    if plan.compares:
        samples = Samples.of(data, groups)
        analyses = [_compare(plan, samples[at], label, notes) for at, label in enumerate(names)]
    else:
        analyses = _fit_groups(plan, data, groups, names, notes)
    _note_failures(analyses, notes)
    _note_margins(analyses, notes)
    return analyses


def analyse_file(plan: Plan, options: Options, notes: Notes) -> tuple[list[Analysis], Names]:
    """The analyses, and the names of the two components."""
    table = source.read_pairs(options, notes, **plan.effects.to_read)
    with source.naming(options.file), table.naming_lines():
        plan = plan.for_data(table.pairs)
    # Groups are sorted, and their rows no longer count as the file's.
    with source.naming(options.file), table.naming_lines() if options.by is None else nullcontext():
        return analyse(plan, table.pairs, table.labels, notes), table.names


def exit_code(analyses: Sequence[Analysis]) -> Exit:
    found = [each.best.found for each in analyses]
    return Exit.DONE if all(found) else Exit.SOME_GROUPS if any(found) else Exit.NO_FIT


def as_fitted(data: Pairs, plan: Plan) -> tuple[Pairs, Censoring | None]:
    scheme = plan.scheme_of(data)
    if plan.step is None and plan.digits is None:
        return data, scheme
    return data.rounded(plan.step, digits=plan.digits, censoring=scheme), scheme


def finding_of(plan: Plan, fit: Fit) -> Finding:
    model = family_name(fitted_of(fit).model)
    if np.isnan(fit.loglik):
        return Finding(model, fit, plan.interval, {}, dict.fromkeys(plan.questions, UNKNOWN))
    estimates = {question: question.put_to(fit, plan.interval) for question in plan.questions}
    return Finding(model, fit, plan.interval, fit.confint(**plan.interval.keywords), estimates)


def _fit(plan: Plan, data: Pairs, label: str | None, notes: Notes) -> Analysis:
    with notes.collecting():
        fit = plan.fitter.fit(*as_fitted(data, plan))
        return Analysis(label, [finding_of(plan, fit)], plan)


def _fit_groups(
    plan: Plan, data: Pairs, groups: Indices, labels: Sequence[str], notes: Notes
) -> list[Analysis]:
    (estimator,) = plan.estimators.values()
    model = family_name(model_to_fit(estimator))
    with notes.collecting():
        data, scheme = as_fitted(data, plan)
        fits = plan.fitter.fit_many(data, groups, censoring=scheme)
        intervals = fits.confint(**plan.interval.keywords)
        estimates = {question: question.put_to(fits, plan.interval) for question in plan.questions}
    for sentence in plan.effects.untested_in_groups(data.covariates, groups) if estimates else ():
        notes.add(sentence)
    findings = (
        Finding(model, fit, plan.interval, _pick(intervals, at), _pick(estimates, at))
        for at, fit in enumerate(fits)
    )
    return [Analysis(label, [each], plan) for label, each in zip(labels, findings, strict=True)]


def _pick(estimates: Mapping[Any, Estimate], at: int) -> dict[Any, Estimate]:
    return {key: Estimate(*(float(a[at]) for a in each)) for key, each in estimates.items()}


def _compare(plan: Plan, data: Pairs, label: str | None, notes: Notes) -> Analysis:
    at = next(map(dict, plan.effects.settings), None)
    with notes.collecting(subject := _subject(label)), _about(subject):
        precision: Record = {"step": plan.step, "digits": plan.digits}
        ranking = compare(data, plan.estimators, **plan.effects.keywords, at=at, **precision)
    if ranking._step_inferred and plan.interval.information == "expected":
        raise ValueError(
            "With joint failures, models are compared on rounded times, for which there is no "
            "expected information. Leave --information out, or fit one --model."
        )
    scheme, findings, answered = plan.scheme_of(data), list[Finding](), []
    for model, candidate in ranking.items():
        refusal = None if model in ranking._fitted else candidate.reason
        fitted = ranking._fitted.get(model) or _unfitted(plan.estimators[model], data)
        fit = Fit(replace(fitted, censoring=scheme))
        # The best model's warnings are about the result; the others' would bury them.
        unheeded = warnings.catch_warnings(action="ignore", category=BivlifeWarning)
        with unheeded if findings else notes.collecting(subject), _about(subject):
            finding = finding_of(plan, fit)
        figures = {
            name: getattr(candidate, name) for name in ("delta_aic", "weight", "kendall_tau")
        }
        findings.append(replace(finding, ranking=figures, refusal=refusal))
        targets = {question.title: answer for question, answer in finding.estimates.items()}
        answered.append(replace(candidate, targets=targets))
    return Analysis(
        label, findings, plan, ranking._with(answered, plan.interval.level, plan.searches)
    )


def _unfitted(estimator: Estimator, data: Pairs) -> Fitted:
    solution = Solution.blank(model_to_fit(estimator))
    solution.verdict[...], solution.loglik[...] = Verdict.FAILED, math.nan
    return Fitted(solution, data)


@contextmanager
def _about(subject: str) -> Iterator[None]:
    """A DataError inside names its group."""
    try:
        yield
    except DataError as error:
        if not subject:
            raise
        raise DataError(f"{subject}: {error}") from error


def _note_lookalikes(labels: Iterable[str], notes: Notes) -> None:
    """A slip of the finger would split a group without a word."""
    firsts: dict[str, str] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", label).casefold()
        key = "".join(filter(str.isprintable, " ".join(plain.split()))).rstrip(".")
        if (first := firsts.setdefault(key, label)) != label:
            notes.add(
                f"The labels {first!r} and {label!r} look alike, but are taken as two groups. If "
                "they are one, spell them alike, and look for other such labels."
            )
            return


def _note_margins(analyses: Sequence[Analysis], notes: Notes) -> None:
    """The ranking says more, but it comes after the answers, and CSV has none."""
    if count := sum(bool(each.advice) for each in analyses):
        where = f" in {count:,} of the {len(analyses):,} groups" * (analyses[0].label is not None)
        notes.add(
            f"Lognormal or log-logistic margins fit clearly better{where} than the Weibull ones "
            "behind these results. Choose them with --margins."
        )


def _note_failures(analyses: Sequence[Analysis], notes: Notes) -> None:
    failures = [each for each in analyses if not each.best.found]
    for each in failures[:_MOST_GROUPS_NAMED]:
        notes.add(f"{each.subject} has no fit. {each.reason}")
    if len(failures) > _MOST_GROUPS_NAMED:
        notes.add(f"In all, {len(failures):,} of the {len(analyses):,} groups have no fit.")
