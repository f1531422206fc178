"""What the user asks of a fit, and with what kind of interval."""

from __future__ import annotations

import argparse
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from bivlife._cli import arguments
from bivlife._cli.arguments import Group, Options, Parser
from bivlife._cli.output import Record
from bivlife._cli.terms import Setting, as_typed
from bivlife._intervals.estimate import (
    BY_SIMULATION,
    Estimate,
    Information,
    Method,
    Request,
    Resample,
    Side,
)
from bivlife._results.answers import Answers


def add_intervals(parser: Parser, method: Method = Request.method) -> Group:
    group = parser.add_argument_group("intervals")
    group.add_argument(
        "--level",
        type=arguments.share,
        default=Request.level,
        help="the confidence (default %(default)s)",
    )
    kinds = {"method": Method, "information": Information, "side": Side}
    for name, kind in kinds.items():
        choices, default = get_args(kind), method if name == "method" else getattr(Request, name)
        purpose = f"{', '.join(choices)} (default {default})"
        group.add_argument(f"--{name}", type=arguments.one_of(choices), help=purpose)
    return group


def add_bootstrap(group: Group) -> None:
    purpose = f"how many samples calibrated or bootstrap draws (default {Request.replicates})"
    group.add_argument("--replicates", type=arguments.whole(1), metavar="N", help=purpose)
    group.add_argument(
        "--resample",
        type=arguments.one_of(get_args(Resample)),
        metavar="FROM",
        help="model or pairs; by default the model, if the censoring is known",
    )
    add_seed(group)


def add_seed(group: Group) -> None:
    purpose = "makes the result repeatable; without it, one is drawn and reported"
    group.add_argument("--seed", type=arguments.whole(0), help=purpose)


def seed_of(options: Options) -> int:
    return secrets.randbits(32) if options.seed is None else int(options.seed)


def kind_of(options: Options, **defaults: Any) -> tuple[float, Method, Information, Side]:
    names = "method", "information", "side"
    given: Any = defaults | {name: value for name in names if (value := getattr(options, name))}
    request = Request.of(options.level, given, has_data=True)
    return request.level, request.method, request.information, request.side


@dataclass(frozen=True)
class Interval:
    """The kind of interval that the options choose."""

    level: float
    method: Method
    information: Information
    side: Side
    resample: Resample | None = None
    replicates: int | None = None
    seed: int | None = None

    def __post_init__(self) -> None:
        Request(**self.keywords)

    @classmethod
    def of(cls, options: Options) -> Interval:
        kind = kind_of(options)
        if options.method in BY_SIMULATION:
            replicates = options.replicates or Request.replicates
            return cls(*kind, options.resample, replicates, seed_of(options))
        if options.replicates or options.resample:
            raise ValueError(
                "--replicates and --resample need --method bootstrap. With --method calibrated, "
                "--replicates applies too."
            )
        return cls(*kind)

    @property
    def keywords(self) -> dict[str, Any]:
        given = {name: value for name, value in vars(self).items() if value is not None}
        return {"rng" if name == "seed" else name: value for name, value in given.items()}

    @property
    def request(self) -> Request:
        return Request(**self.keywords)

    def remark(self) -> str:
        """What the table of estimates does not show, unless all is as by default."""
        parts = [f"method {self.method}"] * (self.method != Request.method)
        parts += [f"{self.information} information"] * (self.information != Request.information)
        parts += [f"{self.side} bounds only"] * (self.side != Request.side)
        parts += [f"seed {self.seed}"] * (self.seed is not None)
        return f"Intervals: {', '.join(parts)}." if parts else ""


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
    at: Setting = ()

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
        return {"question": self.method, "arguments": named} | (
            {"at": dict(self.at)} if self.at else {}
        )

    def of(self, distribution: Any) -> Any:
        return _KINDS[self.method].function(distribution, *self.arguments)

    def put_to(self, results: Answers, interval: Interval) -> Estimate:
        results = results.at(**dict(self.at)) if self.at else results
        estimate: Estimate = getattr(results, self.method)(*self.arguments, **interval.keywords)
        return estimate

    def _words(self) -> list[str]:
        words = [str(argument).removesuffix(".0") for argument in self.arguments]
        return words + ["at", *(as_typed((each,)) for each in self.at)] * bool(self.at)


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
