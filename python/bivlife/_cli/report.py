"""The HTML report of one analysis, or of one for each group."""

from collections.abc import Iterable, Sequence
from html import escape

from bivlife._cli.finding import Analysis, Names
from bivlife._cli.source import name_of
from bivlife._cli.wording import with_flags
from bivlife._inference.digits import percent, rounded
from bivlife._inference.summary import table_in_html
from bivlife._report.page import join_sections, page, sections

# A group's part takes seconds to draw. More than these get their line in the overview only.
_MOST_GROUPS_IN_FULL = 12


def report(
    analyses: Sequence[Analysis],
    warnings: Iterable[str],
    file: str,
    names: Names,
    conclusions: Sequence[str] = (),
) -> str:
    first = analyses[0]
    remark = first.best.interval.remark()
    if first.label is None:
        parts = {"Conclusions": _paragraphs(conclusions)} | _sections(first, warnings, names)
        subtitle = f"Model {first.best.model}, fitted by maximum likelihood. {remark}"
        return page(name_of(file), subtitle, join_sections(parts))
    body = [join_sections({"Groups": _overview(analyses), "Warnings": _paragraphs(warnings)})]
    if len(analyses) <= _MOST_GROUPS_IN_FULL:
        for each in analyses:
            body += f"<h1>{escape(each.subject)}</h1>", join_sections(_sections(each, (), names))
    else:
        body.append(_paragraphs([f"Details are shown for up to {_MOST_GROUPS_IN_FULL} groups."]))
    subtitle = f"{len(analyses):,} groups, each fitted by maximum likelihood. {remark}"
    return page(name_of(file), subtitle, "\n".join(body))


def _sections(analysis: Analysis, warnings: Iterable[str], names: Names) -> dict[str, str]:
    best = analysis.best
    parts = sections(
        best.fit,
        best.answers,
        warnings,
        names=names,
        level=best.interval.level,
        intervals=best.intervals,
        comparison=analysis.comparison,
    )
    return {heading: with_flags(content) for heading, content in parts.items()}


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
        rows.append([each.subject, units, str(best.model) if best.found else "no fit", *cells])
    level = percent(first.interval.level)
    return table_in_html(rows) + _paragraphs([f"In brackets are {level} confidence intervals."])


def _paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts)
