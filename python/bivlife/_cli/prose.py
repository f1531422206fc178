"""An analysis as text for people: the answers first, then what they rest on."""

import textwrap
from collections.abc import Callable, Iterable, Sequence

from bivlife._cli.console import printable
from bivlife._cli.finding import Analysis, Names
from bivlife._cli.wording import with_flags
from bivlife._inference.summary import WIDTH, summarise
from bivlife._report import sentence


def describe_fit(analysis: Analysis, names: Names, conclusions: Sequence[str] = ()) -> str:
    best = analysis.best
    if not best.found:
        return _paragraphs(best.fit.data._describe(), _wrapped(f"No fit. {analysis.reason}"))
    sentences = [*conclusions, *(sentence(answer, names) for answer in best.answers)]
    return _paragraphs(
        "\n".join(map(_wrapped, sentences)),
        _wrapped(_choice(analysis)),
        summarise(analysis.as_given, best.interval.level, best.intervals),
        _rounding(analysis),
        _ranking(analysis),
        best.interval.remark(),
    )


def describe_comparison(analysis: Analysis) -> str:
    return _paragraphs(_ranking(analysis), analysis.best.interval.remark())


def by_group(analyses: Iterable[Analysis], describe: Callable[[Analysis], str]) -> str:
    return _paragraphs(
        *(
            _paragraphs(each.subject and f"== {each.subject} ==", describe(each))
            for each in analyses
        )
    )


def _choice(analysis: Analysis) -> str:
    if analysis.comparison is None:
        return ""
    best, *others = analysis.comparison.values()
    close = [each.name for each in others if each.delta_aic < 2]
    rivals = f"; within 2 of it, and about as good: {', '.join(close)}" if close else ""
    return f"The model is {best.name}, which has the lowest AIC{rivals}."


def _rounding(analysis: Analysis) -> str:
    if analysis.step is None or analysis.comparison is not None:  # A comparison tells it itself.
        return ""
    steps = analysis.step if isinstance(analysis.step, tuple) else (analysis.step,)
    return f"Failure times are taken to the nearest {' and '.join(f'{s:g}' for s in steps)}."


def _ranking(analysis: Analysis) -> str:
    return "" if analysis.comparison is None else with_flags(str(analysis.comparison))


def _wrapped(text: str) -> str:
    return textwrap.fill(printable(text), WIDTH, break_on_hyphens=False, subsequent_indent="  ")


def _paragraphs(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))
