"""The answer to a question as a plain sentence, for the report and the command line."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from bivlife._intervals.estimate import Estimate, Side
from bivlife._results.conditions import setting_in_words
from bivlife._text import percent, rounded

# By the method of Fit that answers; {0} and {1} are its arguments.
_SUBJECTS = {
    "series_reliability": "The chance that both components outlive {0} (series reliability)",
    "parallel_reliability": (
        "The chance that at least one component outlives {0} (parallel reliability)"
    ),
    "stress_strength": "The chance that {x} fails before {y} (stress-strength)",
    "warranty_probability": "The chance of a claim with {0} and {1}",
    "mean_life": "The mean life of the {0} system",
    "b_life": "The time by which {1}% of {0} systems have failed",
}
_TIMES = ("mean_life", "b_life")


class Answer(NamedTuple):
    """What was asked of a fit, as the name of its method and the arguments, and the result."""

    question: str
    arguments: tuple[Any, ...]
    estimate: Estimate
    level: float = 0.95
    side: Side = "two-sided"
    at: tuple[tuple[str, float | str], ...] = ()  # The values of a regression's covariates.


def sentence(answer: Answer, names: tuple[str, str] = ("x", "y")) -> str:
    """`answer` in words, with the two components called by `names`.

    >>> from bivlife._report.sentences import Answer, Estimate, sentence
    >>> life = Estimate(12.34, 1.2, 10.5, float("inf"))
    >>> sentence(Answer("mean_life", ("series",), life, 0.9, "lower"))
    'The mean life of the series system is 12.3; with 90% confidence it is at least 10.5.'
    """
    arguments = [a if isinstance(a, str) else f"{a:.12g}" for a in answer.arguments]
    if answer.question == "warranty_probability":
        limits = zip(names, arguments, strict=True)
        arguments = [f"any {name}" if at == "inf" else f"{name} within {at}" for name, at in limits]
    subject = _SUBJECTS[answer.question].format(*arguments, x=names[0], y=names[1])
    if answer.at:
        subject = f"At {setting_in_words(dict(answer.at))}, t{subject[1:]}"
    value, lower, upper = rounded(answer.estimate, probability=answer.question not in _TIMES)
    if answer.estimate.lower == math.inf:
        return f"{subject} is infinite, and so is its lower confidence bound."
    value = "infinite" if answer.estimate.value == math.inf else value
    if math.isnan(answer.estimate.lower) or math.isnan(answer.estimate.upper):
        return f"{subject} is {value}; this method gives no confidence interval for it."
    if answer.estimate.lower == answer.estimate.upper:
        return f"{subject} is {value}; its confidence interval is that value alone."
    extent = {
        "two-sided": f"lies between {lower} and {upper}",
        "lower": f"is at least {lower}",
        "upper": f"is at most {upper}",
    }[answer.side]
    return f"{subject} is {value}; with {percent(answer.level)} confidence it {extent}."
