"""An analysis for people, as text or as an HTML report: the answers, then what they rest on."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from html import escape
from pathlib import PurePath

from bivlife._cli.analysis import Analysis, Finding, Names
from bivlife._cli.arguments import Options
from bivlife._cli.console import Notes, printable
from bivlife._cli.source import name_of
from bivlife._intervals.estimate import Estimate
from bivlife._report.page import bullets, join_sections, page, paragraphs, sections
from bivlife._report.sentences import sentence
from bivlife._results.summary import Intervals, summarise
from bivlife._selection.comparison import precision_in_words
from bivlife._text import WIDTH, percent, rounded, table_in_html


def describe_fit(analysis: Analysis, names: Names, conclusions: Sequence[str] = ()) -> str:
    best = analysis.best
    if not best.found:
        return _joined(best.fit.data._describe(), wrapped(f"No fit. {analysis.reason}"))
    sentences = [*conclusions, *(sentence(answer, names) for answer in best.answers)]
    return _joined(
        "\n".join(map(wrapped, sentences)),
        wrapped(_choice(analysis)),
        _lines(summarise(analysis.as_given, best.interval.level, _intervals(best))),
        _rounding(analysis),
        _ranking(analysis),
        best.interval.remark(),
    )


def describe_comparison(analysis: Analysis) -> str:
    return _joined(_ranking(analysis), analysis.best.interval.remark())


def by_group(analyses: Iterable[Analysis], describe: Callable[[Analysis], str]) -> str:
    return _joined(
        *(_joined(each.subject and f"== {each.subject} ==", describe(each)) for each in analyses)
    )


def amount(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def prediction(estimate: Estimate, options: Options) -> str:
    lower, upper = amount(estimate.lower), amount(estimate.upper)
    extent = {"lower": f"at least {lower}", "upper": f"at most {upper}"}
    level = percent(options.level)
    return f"({level} prediction: {extent.get(options.side, f'{lower} to {upper}')})"


def _choice(analysis: Analysis) -> str:
    if analysis.comparison is None:
        return ""
    best, *others = analysis.comparison.values()
    close = [each.name for each in others if each.delta_aic < 2]
    rivals = f"; within 2 of it, and about as good: {', '.join(close)}" if close else ""
    return f"The model is {best.name}, which has the lowest AIC{rivals}."


def _rounding(analysis: Analysis) -> str:
    if analysis.comparison is not None:  # It tells that itself.
        return ""
    step, digits = analysis.plan.step, analysis.plan.digits
    if digits is not None:
        return precision_in_words(step, digits)
    if step is None:
        return ""
    steps = step if isinstance(step, tuple) else (step,)
    return f"Failure times are taken to the nearest {' and '.join(f'{s:g}' for s in steps)}."


def _ranking(analysis: Analysis) -> str:
    return "" if analysis.comparison is None else _lines(str(analysis.comparison))


def _lines(text: str) -> str:
    """Names and levels come from the file."""
    return "\n".join(map(printable, text.split("\n")))


def wrapped(text: str) -> str:
    return textwrap.fill(printable(text), WIDTH, break_on_hyphens=False, subsequent_indent="  ")


def _joined(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))


# A group's part takes seconds to draw. More than these get their line in the overview only.
_MOST_GROUPS_IN_FULL = 12


def report(
    analyses: Sequence[Analysis],
    notes: Notes,
    file: str,
    names: Names,
    conclusions: Sequence[str] = (),
) -> str:
    """The warnings are listed last, so that those given while drawing are among them."""
    first, source = analyses[0], name_of(file if file == "-" else PurePath(file).name)
    remark = first.best.interval.remark()
    if first.label is None:
        parts = {"Conclusions": paragraphs(conclusions)} | sections_of(first, notes, names)
        parts["Warnings"] = bullets(notes)
        subtitle = f"Model {first.best.title}, fitted by maximum likelihood. {remark}"
        return page(source, subtitle, join_sections(parts))
    details: list[str] = []
    if len(analyses) <= _MOST_GROUPS_IN_FULL:
        for each in analyses:
            details.append(f"<h1>{escape(each.subject)}</h1>")
            details.append(join_sections(sections_of(each, notes, names)))
    else:
        details.append(paragraphs([f"Details are shown for up to {_MOST_GROUPS_IN_FULL} groups."]))
    overview = join_sections({"Groups": _overview(analyses), "Warnings": paragraphs(notes)})
    subtitle = f"{len(analyses):,} groups, each fitted by maximum likelihood. {remark}"
    return page(source, subtitle, "\n".join([overview, *details]))


def sections_of(analysis: Analysis, notes: Notes, names: Names) -> dict[str, str]:
    best = analysis.best
    with notes.collecting(analysis.subject):
        return sections(
            analysis.as_given,
            best.answers,
            names=names,
            level=best.interval.level,
            intervals=_intervals(best),
            comparison=analysis.comparison,
            settings=[dict(each) for each in analysis.plan.effects.settings],
        )


def _intervals(finding: Finding) -> Intervals:
    return Intervals(finding.intervals, finding.interval.method, finding.interval.request)


def _overview(analyses: Sequence[Analysis]) -> str:
    first = analyses[0].best
    # Groups share their parameters only if they share a model.
    shared = list(first.intervals) if analyses[0].comparison is None else []
    rows = [["", "pairs", "model", *(question.title for question in first.estimates), *shared]]
    for each in analyses:
        best = each.best
        estimates = [*best.estimates.values(), *(best.intervals[name] for name in shared)]
        cells = ["{} ({} to {})".format(*rounded(e)) if best.found else "" for e in estimates]
        units = f"{best.fit.data._count():,.12g}"
        rows.append([each.subject, units, best.title if best.found else "no fit", *cells])
    level = percent(first.interval.level)
    return table_in_html(rows) + paragraphs([f"In brackets are {level} confidence intervals."])
