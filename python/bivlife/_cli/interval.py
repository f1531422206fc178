"""The options that choose the kind of interval."""

from __future__ import annotations

import secrets
from dataclasses import dataclass
from typing import Any, get_args

from bivlife._cli import arguments
from bivlife._cli.arguments import Group, Options, Parser
from bivlife._inference.intervals import Information, Method, Request, Resample, Side


def add_intervals(parser: Parser) -> Group:
    group = parser.add_argument_group("intervals")
    group.add_argument(
        "--level",
        type=arguments.share,
        default=Request.level,
        help="the confidence (default %(default)s)",
    )
    kinds = {"method": Method, "information": Information, "side": Side}
    for name, kind in kinds.items():
        choices = get_args(kind)
        group.add_argument(
            f"--{name}",
            type=arguments.one_of(choices),
            default=getattr(Request, name),
            help=f"{', '.join(choices)} (default %(default)s)",
        )
    return group


def add_bootstrap(group: Group) -> None:
    purpose = f"how many samples the bootstrap draws (default {Request.replicates})"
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
        kind = options.level, options.method, options.information, options.side
        if options.method == "bootstrap":
            replicates = options.replicates or Request.replicates
            return cls(*kind, options.resample, replicates, seed_of(options))
        if options.replicates or options.resample:
            raise ValueError("--replicates and --resample need --method bootstrap.")
        return cls(*kind)

    @property
    def keywords(self) -> dict[str, Any]:
        given = {name: value for name, value in vars(self).items() if value is not None}
        return {"rng" if name == "seed" else name: value for name, value in given.items()}

    def remark(self) -> str:
        """What the table of estimates does not show, unless all is as by default."""
        parts = [f"method {self.method}"] * (self.method != Request.method)
        parts += [f"{self.information} information"] * (self.information != Request.information)
        parts += [f"{self.side} bounds only"] * (self.side != Request.side)
        parts += [f"seed {self.seed}"] * (self.seed is not None)
        return f"Intervals: {', '.join(parts)}." if parts else ""
