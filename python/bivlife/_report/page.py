"""The report's page: one file with no script, which asks for nothing from outside."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from bivlife._inference.fit import Fit
from bivlife._inference.summary import estimates_in_html, table_in_html
from bivlife._report.figures import figures_in_html
from bivlife._report.sentences import Answer, sentence
from bivlife._report.tables import counts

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
thead th { border-bottom: 1px solid #555; }
li { margin: .3rem 0; }
#answers, #warnings { border-left: 4px solid #0072b2; padding-left: 1rem; }
#warnings { border-left: 4px dashed #d55e00; }
#answers h2, #warnings h2 { border: 0; }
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
@page { margin: 16mm; }
@media print { html { font-size: 10pt; } body { font-size: 1rem; margin: 0; padding: 0; } }
"""


def render(
    fit: Fit,
    answers: Sequence[Answer] = (),
    warnings: Iterable[object] = (),
    source: str = "",
    *,
    names: tuple[str, str] = ("x", "y"),
    level: float = 0.95,
    comparison: Any = None,
    forecast: Any = None,
) -> str:
    """The report as HTML, to be saved as UTF-8.

    `source` names the data and `names` its two components; `level` is that of the parameters'
    intervals and the plots' bands.
    """
    from bivlife import __version__

    names = _printable(names[0]), _printable(names[1])
    title = escape(f"Lifetime analysis of {_printable(source)}" if source else "Lifetime analysis")
    sections = {
        "Answers": _bullets(sentence(answer, names) for answer in answers),
        "Warnings": _bullets(dict.fromkeys(_printable(str(warning)) for warning in warnings)),
        "Data": table_in_html(counts(fit.data, names)),
        "Estimates": estimates_in_html(fit, level),
        "Models": "" if comparison is None else f"<pre>{escape(str(comparison))}</pre>",
        "Forecast": "" if forecast is None else f"<pre>{escape(str(forecast))}</pre>",
        "Plots": figures_in_html(fit, answers, names, level),
    }
    body = "\n".join(
        f'<section id="{heading.lower()}">\n<h2>{heading}</h2>\n{content}\n</section>'
        for heading, content in sections.items()
        if content
    )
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
<p>{type(fit.distribution).__name__} model, fitted by maximum likelihood</p>
</header>
{body}
<footer>Made with bivlife {__version__}. Times are in the data's own unit.</footer>
</body>
</html>
"""


def _printable(text: str) -> str:
    """Control characters would spoil an SVG image, and lone surrogates the encoding."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def _bullets(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>\n" for line in lines)
    return f"<ul>\n{items}</ul>" if items else ""
