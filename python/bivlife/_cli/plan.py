"""What the options ask to be done with the data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Final, Literal

from bivlife._cli import arguments, models
from bivlife._cli.arguments import Group, Options
from bivlife._cli.interval import Interval
from bivlife._cli.questions import Question
from bivlife._data.censoring import Censoring, RandomCensoring
from bivlife._data.pairs import Pairs
from bivlife._families import ESTIMATORS
from bivlife._inference.estimator import Estimator
from bivlife._selection.comparison import Step

_ESTIMATED: Final = "random"


def add_study_design(group: Group) -> None:
    group.add_argument("--by", metavar="COLUMN", help="a result for each label in this column")
    group.add_argument(
        "--step",
        type=arguments.step,
        help="failure times were recorded to the nearest STEP, or X_STEP:Y_STEP",
    )
    group.add_argument(
        "--censoring",
        type=lambda text: _ESTIMATED if text == _ESTIMATED else arguments.scheme(text),
        metavar="SCHEME",
        help=f"the test plan, for expected information and the bootstrap: {arguments.SCHEMES}; "
        f"'{_ESTIMATED}' alone takes the rates from the data",
    )


@dataclass(frozen=True)
class Plan:
    """What to do with the data. It is made first, so that a slip shows before a long read."""

    estimators: Mapping[str, Estimator]
    compares: bool
    questions: Sequence[Question]
    interval: Interval
    step: Step | None
    censoring: Censoring | Literal["random"] | None

    def scheme_of(self, data: Pairs) -> Censoring | None:
        return RandomCensoring.fit(data) if self.censoring == _ESTIMATED else self.censoring

    @classmethod
    def of(cls, options: Options, estimators: Mapping[str, Estimator], *, compares: bool) -> Plan:
        step, scheme, by = (getattr(options, name, None) for name in ("step", "censoring", "by"))
        if scheme == _ESTIMATED and by is not None:
            raise ValueError("With --by, give the rates: --censoring random:X_RATE:Y_RATE.")
        return cls(estimators, compares, options.questions, Interval.of(options), step, scheme)

    @classmethod
    def of_one_model(cls, options: Options, candidates: Iterable[str]) -> Plan:
        """The model that --model names, or else the best of `candidates`."""
        fixed = arguments.settings_by_name(options.fix)
        if options.model is not None:
            named = {options.model: models.estimator_of(options.model, fixed)}
            return cls.of(options, named, compares=False)
        if fixed:
            raise ValueError("--fix holds a parameter of one model. Name it with --model.")
        return cls.of(options, {name: ESTIMATORS[name]() for name in candidates}, compares=True)
