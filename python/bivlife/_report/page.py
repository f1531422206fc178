"""The report's page: one file with no script, which asks for nothing from outside."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape

import numpy as np

from bivlife._data.pairs import Pairs
from bivlife._report.figures import figures_in_html
from bivlife._report.sentences import Answer, sentence
from bivlife._results.fit import Fit
from bivlife._results.summary import Intervals, estimates_in_html
from bivlife._selection.comparison import Comparison
from bivlife._text import percent, rounded, table_in_html
from bivlife._types import Flags
from bivlife.plot._canvas import drawable

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; margin-bottom: .3rem; }
h2 { font-size: 1.2rem; margin: 1.8rem 0 .6rem; border-bottom: 1px solid #ccc; break-after: avoid; }
header p, figcaption, footer { color: #555; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: .2rem .8rem; text-align: right; border-bottom: 1px solid #e2e2e2; }
th:first-child { text-align: left; padding-left: 0; }
.models tbody th { white-space: nowrap; }
p:has(+ table) { break-after: avoid; }
thead th { border-bottom: 1px solid #555; }
li { margin: .3rem 0; }
.answers, .warnings { border-left: 4px solid #0072b2; padding-left: 1rem; }
.warnings { border-left: 4px dashed #d55e00; }
.answers h2, .warnings h2 { border: 0; }
.figures { display: grid; grid-template-columns: 1fr 1fr; gap: 1.5rem; }
figure { margin: 0; }
figure, table, li { break-inside: avoid; }
figcaption, footer { font-size: .85rem; }
img { width: 100%; }
footer { margin-top: 2rem; }
@media screen and (max-width: 44rem) {
  .figures { grid-template-columns: 1fr; }
  section { overflow-x: auto; }
}
@page { margin: 14mm; }
@media print { html { font-size: 10pt; } body { font-size: 1rem; margin: 0; padding: 0; } }
"""


def sections(
    fit: Fit,
    answers: Sequence[Answer] = (),
    *,
    names: tuple[str, str] = ("x", "y"),
    level: float = 0.95,
    intervals: Intervals | None = None,
    comparison: Comparison | None = None,
    settings: Sequence[Mapping[str, float | str]] = (),
) -> dict[str, str]:
    """Each part of the report as HTML, by its heading; empty if there is nothing to say.

    The place of the warnings is left for the caller to fill, because drawing may add to them.
    `settings` are the conditions under which a regression is drawn.
    """
    names = drawable(names[0]), drawable(names[1])
    known = None if intervals is None else intervals.by_name
    return {
        "Answers": bullets(sentence(answer, names) for answer in answers),
        "Warnings": "",
        "Data": table_in_html(_counts(fit.data, names)),
        "Estimates": estimates_in_html(fit, level, intervals),
        "Models": "" if comparison is None else _ranking(comparison),
        "Plots": ""
        if math.isnan(fit.loglik)
        else figures_in_html(fit, answers, names, level, known, settings),
    }


def join_sections(parts: Mapping[str, str]) -> str:
    return "\n".join(
        f'<section class="{escape(heading.lower())}">\n'
        f"<h2>{escape(heading)}</h2>\n{content}\n</section>"
        for heading, content in parts.items()
        if content
    )


def page(source: str, subtitle: str, body: str) -> str:
    """The whole file around `body`, which is HTML; `source` and `subtitle` are text."""
    from bivlife import __version__

    title = escape(f"Lifetime analysis of {drawable(source)}")
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{_STYLE}</style>
</head>
<body>
<header>
<h1>{title}</h1>
{_paragraph(subtitle)}
</header>
{body}
<footer>Made with bivlife {__version__}. Times are in the data's own unit.</footer>
</body>
</html>
"""


def _ranking(comparison: Comparison) -> str:
    ranks, answers = _ranking_rows(comparison), _target_rows(comparison)
    notes = [
        "The lowest AIC is best, and models within 2 of it suit the data about as well.",
        *comparison._notes(),
        *(f"Not fitted: {each.name}. {each.reason}" for each in comparison.values() if each.reason),
    ]
    parts = [table_in_html(ranks)] * (len(ranks) > 1) + [_paragraph(n) for n in notes if n]
    if len(answers) > 1 and len(answers[0]) > 1:
        lead = f"Each model's answers, with {percent(comparison.level)} intervals:"
        parts += [_paragraph(lead), table_in_html(answers)]
    return "\n".join(parts)


def _paragraph(text: str) -> str:
    return f"<p>{escape(drawable(text))}</p>"


def paragraphs(texts: Iterable[str]) -> str:
    return "".join(map(_paragraph, texts))


def bullets(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(drawable(line))}</li>\n" for line in lines)
    return f"<ul>\n{items}</ul>" if items else ""


def _counts(data: Pairs, names: tuple[str, str]) -> list[list[str]]:
    """How many of each component failed, and the range of its times."""

    def count(flags: Flags | None = None) -> str:
        return f"{data._count(flags):,.12g}"

    def extent(flags: Flags, lower: str, upper: str) -> str:
        rows = flags if data.weights is None else flags & (data.weights > 0)
        if not rows.any():
            return ""
        ends = getattr(data, lower)[rows].min(), getattr(data, upper)[rows].max()
        return " to ".join(dict.fromkeys(f"{end:.6g}" for end in ends))

    header = {
        "right-censored": ["pairs", "failed", "at", "censored", "at"],
        "intervals": ["pairs", "failed", "in intervals over", "censored", "at"],
        "claims": ["units", "claims", "at", "without a claim", "limits"],
    }[data.kind]
    rows = [["", *header, *["entered at"] * data._truncated]]
    for axis, name in zip("xy", names, strict=True):
        failed, entry = getattr(data, f"{axis}_event"), f"{axis}_entry"
        row = [name, count(), count(failed), extent(failed, axis, f"{axis}_upper")]
        row += [count(~failed), extent(~failed, axis, axis)]
        if data._truncated:
            late = getattr(data, entry) is not None
            row.append(extent(np.ones_like(failed), entry, entry) if late else "0")
        rows.append(row)
    return rows


def _ranking_rows(comparison: Comparison) -> list[list[str]]:
    rows = [["", "AIC", "above best", "BIC", "Akaike weight", "Kendall's tau"]]
    for each in comparison._shown():
        scores = (f"{score:.1f}" for score in (each.aic, each.delta_aic, each.bic))
        tau = "" if math.isnan(each.kendall_tau) else f"{each.kendall_tau:z.2f}"
        rows.append([each.name, *scores, f"{each.weight:.2f}", tau])
    return rows


def _target_rows(comparison: Comparison) -> list[list[str]]:
    """Each model's answers; a line may break before an interval, but not inside it."""
    rows = [["", *next(iter(comparison.values())).targets]]
    for each in comparison._shown():
        answers = ("{} ({}\xa0to\xa0{})".format(*rounded(e)) for e in each.targets.values())
        rows.append([each.name, *answers])
    return rows
