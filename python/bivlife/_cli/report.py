"""The HTML report of one analysis, or of one for each group."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import PurePath

from bivlife._cli.finding import Analysis, Names
from bivlife._cli.notes import Notes
from bivlife._cli.source import name_of
from bivlife._cli.wording import with_flags
from bivlife._inference.digits import percent, rounded
from bivlife._inference.summary import table_in_html
from bivlife._report.page import bullets, join_sections, page, sections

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
        parts = {"Conclusions": _paragraphs(conclusions)} | _sections(first, notes, names)
        parts["Warnings"] = bullets(notes)
        subtitle = f"Model {first.best.model}, fitted by maximum likelihood. {remark}"
        return page(source, subtitle, join_sections(parts))
    details: list[str] = []
    if len(analyses) <= _MOST_GROUPS_IN_FULL:
        for each in analyses:
            details.append(f"<h1>{escape(each.subject)}</h1>")
            details.append(join_sections(_sections(each, notes, names)))
    else:
        details.append(_paragraphs([f"Details are shown for up to {_MOST_GROUPS_IN_FULL} groups."]))
    overview = join_sections({"Groups": _overview(analyses), "Warnings": _paragraphs(notes)})
    subtitle = f"{len(analyses):,} groups, each fitted by maximum likelihood. {remark}"
    return page(source, subtitle, "\n".join([overview, *details]))


def _sections(analysis: Analysis, notes: Notes, names: Names) -> dict[str, str]:
    best = analysis.best
    with notes.collecting(analysis.subject):
        parts = sections(
            analysis.as_given,
            best.answers,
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
