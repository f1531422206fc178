"""What the user asks of a fit."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any, NamedTuple

from bivlife._cli import arguments
from bivlife._cli.arguments import Options, Parser
from bivlife._cli.formats import Record
from bivlife._cli.interval import Interval
from bivlife._inference.intervals import Estimate
from bivlife._inference.results import Results

_system = arguments.one_of(("series", "parallel"))


class _Kind(NamedTuple):
    flag: str
    purpose: str
    # By the names that the method of Fit gives them.
    arguments: dict[str, Callable[[str], Any]]
    # The same quantity of a distribution, which comes before the arguments.
    function: Callable[..., Any]


# By the method of Fit that answers.
_KINDS = {
    "series_reliability": _Kind(
        "--series",
        "the chance that both components outlive T",
        {"t": arguments.time},
        lambda d, t: d.series.sf(t),
    ),
    "parallel_reliability": _Kind(
        "--parallel",
        "the chance that at least one component outlives T",
        {"t": arguments.time},
        lambda d, t: d.parallel.sf(t),
    ),
    "stress_strength": _Kind(
        "--stress-strength", "the chance that x fails before y", {}, lambda d: d.stress_strength()
    ),
    "warranty_probability": _Kind(
        "--warranty",
        "the chance of a claim within both limits",
        {"x_limit": arguments.time, "y_limit": arguments.time},
        lambda d, x, y: d.cdf(x, y),
    ),
    "mean_life": _Kind(
        "--mean-life",
        "the mean life of the 'series' or 'parallel' system",
        {"system": _system},
        lambda d, system: getattr(d, system).mean(),
    ),
    "b_life": _Kind(
        "--b-life",
        "the time by which PERCENT of such systems have failed",
        {"system": _system, "percent": arguments.percentage},
        lambda d, system, percent: getattr(d, system).ppf(percent / 100),
    ),
}


class Question(NamedTuple):
    method: str
    arguments: tuple[Any, ...]

    @property
    def name(self) -> str:
        """For a column of CSV: `series_reliability_0.3`."""
        return "_".join([self.method, *self._words()])

    @property
    def title(self) -> str:
        """For a table that people read: `series 0.3`."""
        return " ".join([_KINDS[self.method].flag.removeprefix("--"), *self._words()])

    def record(self) -> Record:
        named = dict(zip(_KINDS[self.method].arguments, self.arguments, strict=True))
        return {"question": self.method, "arguments": named}

    def of(self, distribution: Any) -> Any:
        return _KINDS[self.method].function(distribution, *self.arguments)

    def put_to(self, results: Results, interval: Interval) -> Estimate:
        estimate: Estimate = getattr(results, self.method)(*self.arguments, **interval.keywords)
        return estimate

    def _words(self) -> list[str]:
        return [str(argument).removesuffix(".0") for argument in self.arguments]


class _Ask(argparse.Action):
    """Keeps the questions in the order in which they were asked."""

    def __call__(self, parser: Any, options: Options, texts: Any, flag: str | None = None) -> None:
        kinds = _KINDS[self.const].arguments.values()
        try:
            given = tuple(convert(text) for convert, text in zip(kinds, texts, strict=True))
        except argparse.ArgumentTypeError as error:
            raise argparse.ArgumentError(self, str(error)) from error
        if (question := Question(self.const, given)) not in options.questions:
            options.questions = (*options.questions, question)


def add_questions(parser: Parser) -> None:
    group = parser.add_argument_group("questions", "Each may be asked more than once.")
    for method, kind in _KINDS.items():
        group.add_argument(
            kind.flag,
            action=_Ask,
            dest="questions",
            default=(),
            const=method,
            nargs=len(kind.arguments),
            metavar=tuple(map(str.upper, kind.arguments)),
            help=kind.purpose,
        )
