"""A program written against a release keeps working: its record, run against today's code."""

import json
from functools import partialmethod
from pathlib import Path

import numpy as np
import pytest

import bivlife as bl
from release.answers import PROGRAMS
from release.surface import ancestors, flags, surface

RECORDS = {
    path.stem: json.loads(path.read_bytes()) for path in Path(__file__).parent.glob("*.json")
}

pytestmark = pytest.mark.filterwarnings("ignore::bivlife.BivlifeWarning")


@pytest.fixture(params=sorted(RECORDS))
def record(request):
    return RECORDS[request.param]


def parse(words):
    """By name: the mark of a parameter's kind, and its default."""
    parts = (word.partition("=") for word in words)
    return {name.lstrip("*/") or name: (name[0], default) for name, _, default in parts}


def breaks(released, current):
    """How a call that suited the released parameters could go wrong with the current ones."""
    old, new = parse(released), parse(current)
    for position, (name, (mark, default)) in enumerate(old.items()):
        if name not in new:
            yield f"{name} is gone"
            continue
        new_mark, new_default = new[name]
        if mark != "*" and (list(new).index(name) != position or new_mark == "*"):
            yield f"{name} has left position {position}"
        if new_mark == "/" != mark:
            yield f"{name} is no longer a keyword"
        # A default behind **options shows as "?", and the answers check it.
        may_differ = new_default and (name == "method" or "?" in (default, new_default))
        if default and new_default != default and not may_differ:
            yield f"{name} no longer defaults to {default}"
    for name, (_, default) in new.items():
        if name not in old and not default and name not in ("**", "..."):
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    ("current", "count"),
    [
        ("t level=0.95 *side=1", 0),
        ("t=1 level=0.95 side=1 more=2 **", 0),
        ("time level=0.95 *side=1", 2),
        ("t unit=1 level=0.95 *side=1", 1),
        ("t *level=0.95 *side=1", 1),
        ("/t level=0.95 *side=1", 1),
        ("t level=0.9 *side", 2),
    ],
)
def test_breaks_are_told_from_additions(current, count):
    assert len(list(breaks(["t", "level=0.95", "*side=1"], current.split()))) == count


def test_names_and_arguments(record):
    current = surface()
    assert not record["names"].keys() - current.keys()
    faults = []
    for name, released in record["names"].items():
        if (released is None) != (current[name] is None):
            faults.append(f"{name} has changed between an attribute and a call")
        elif released is not None:
            faults += [f"{name}: {fault}" for fault in breaks(released, current[name])]
    assert not faults, "\n".join(faults)


def test_classes_keep_their_ancestors(record):
    current = ancestors()
    for name, released in record["ancestors"].items():
        assert set(released) <= set(current[name]), name


def test_flags(record):
    current = flags()
    for command, released in record["flags"].items():
        assert released.items() <= current[command].items(), command


# Answers that a release had wrong. Each has its right value in the test that is named.
CORRECTED = {
    # The lower end was a lesser extreme: inference/test_constrained.py::test_second_extreme.
    ("Independent claims", f"{name}, {method}")
    for name in ("forecast", "cost")
    for method in ("profile", "adjusted")
}
# Rounded failures ran past the type I limit:
# data/test_precision.py::test_an_interval_ends_at_the_limit_of_the_test.
PAST_THE_LIMIT = {
    (program, label)
    for program, answers in RECORDS["0.1.0"]["answers"].items()
    for label in answers
    if program.endswith(" keywords") and label.startswith("rounded: ")
}
CORRECTED |= PAST_THE_LIMIT


def agrees(answer, released):
    if np.asarray(released).dtype.kind == "U":
        return answer.value == released
    if np.shape(answer.value) != np.shape(released):
        return False
    found, released = np.asarray(answer.value, float), np.asarray(released, float)
    with np.errstate(invalid="ignore"):
        close = np.isfinite(found) & (np.abs(found - released) <= answer.tolerance)
    return np.all(close | (found == released) | (np.isnan(found) & np.isnan(released)))


@pytest.mark.parametrize(
    ("version", "program"), [(v, name) for v in sorted(RECORDS) for name in RECORDS[v]["answers"]]
)
def test_answers(version, program):
    current = dict(PROGRAMS[program]())
    faults = [
        f"{label}: {np.asarray(current[label].value).tolist()}, released {released}"
        for label, released in RECORDS[version]["answers"][program].items()
        if (program, label) not in CORRECTED and not agrees(current[label], released)
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("program", sorted({program for program, _ in PAST_THE_LIMIT}))
def test_rounding_differs_only_by_the_limit(program, monkeypatch):
    unlimited = partialmethod(bl.Pairs.rounded, censoring=bl.TypeI(np.inf, np.inf))
    monkeypatch.setattr(bl.Pairs, "rounded", unlimited)
    current, released = dict(PROGRAMS[program]()), RECORDS["0.1.0"]["answers"][program]
    for label in (label for name, label in PAST_THE_LIMIT if name == program):
        assert agrees(current[label], released[label]), label
