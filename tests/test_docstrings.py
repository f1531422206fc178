"""Everything public has a whole docstring. tests/test_docs.py runs the examples."""

import dataclasses
import inspect
import re
import subprocess
import sys
from functools import cached_property

import pytest

import bivlife as bl
from bivlife._data.counts import FailureCounts
from bivlife._data.covariates import Covariates
from bivlife._docs import documented
from bivlife._intervals.estimate import Options, Request
from bivlife._model.margins import LAWS
from bivlife._selection.comparison import Candidate
from bivlife._simulation.study import Performance
from bivlife.nonparametric._dabrowska import Dabrowska
from bivlife.nonparametric._kaplan_meier import KaplanMeier

# Users are handed these, but cannot import them.
RETURNED = [Candidate, Covariates, Dabrowska, FailureCounts, KaplanMeier, Performance]
RETURNED += LAWS.values()
# Users call the constructors of these, and of their subclasses.
BUILT = (bl.Distribution, bl.Estimator, bl.Pairs, bl.RandomCensoring, bl.Regression, bl.TypeI)


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("bivlife")


def public():
    """Each function, class, method and property once, by the name that it was defined under."""
    modules = bl, bl.plot, bl.nonparametric, bl.datasets
    named = [getattr(module, name) for module in modules for name in module.__all__]
    for thing in filter(callable, named + RETURNED):
        yield f"{thing.__module__}.{thing.__qualname__}", thing
        for base in filter(is_ours, getattr(thing, "__mro__", ())):
            for name, member in vars(base).items():
                member = getattr(member, "__func__", member)
                wanted = inspect.isfunction(member) or is_property(member)
                if wanted and not name.startswith("_") and name not in dir(dict):
                    yield f"{base.__module__}.{base.__qualname__}.{name}", member


def is_property(thing):
    return isinstance(thing, property | cached_property)


def sections(thing):
    parts = re.split(r"^([A-Z][\w ]+)\n-{3,}\n", inspect.cleandoc(thing.__doc__), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def listed(section):
    """The names of a section's entries that have a type and a description."""
    heads = re.findall(r"^(\S.*?) : .+\n    \S", section, re.MULTILINE)
    return {name.lstrip("*") for head in heads for name in head.split(", ")}


def faults(thing):
    if not thing.__doc__:
        yield "no docstring"
        return
    if re.search(r"^\s*\{\w+\}", thing.__doc__, re.MULTILINE):
        yield "an unfilled placeholder"
    is_class, found = isinstance(thing, type), sections(thing)
    if is_property(thing) or (is_class and issubclass(thing, Exception)):
        return
    described = listed(found.get("Parameters", ""))
    if not is_class or (issubclass(thing, BUILT) and thing is not bl.Distribution):
        arguments = inspect.signature(thing).parameters.keys() - {"self", "cls"}
        yield from (f"{name} is not described" for name in sorted(arguments - described))
        yield from (f"{name} is no argument" for name in sorted(described - arguments))
    if is_class:
        fields = {name for base in filter(is_ours, thing.__mro__) for name in fields_of(base)}
        fields -= described | listed(found.get("Attributes", ""))
        yield from (f"{name} is not under Attributes" for name in sorted(fields))
    elif not re.match(r"\S.*\n    \S", found.get("Returns", "")):
        yield "no Returns"
    first = re.search(r"^>>> .*", found.get("Examples", ""), re.MULTILINE)
    if not (first and "import " in first[0]):
        yield "no example that begins with its imports"


def fields_of(kind):
    """Its instances' public attributes."""
    declared = inspect.get_annotations(kind).items()
    own = (name for name, hint in declared if "ClassVar" not in str(hint))
    return [name for name in own if not name.startswith("_")]


def test_every_public_docstring_is_whole():
    things = dict(public())
    assert len(things) > 150
    found = [f"{name}: {fault}" for name, thing in things.items() for fault in faults(thing)]
    assert not found, "\n".join(found)


def test_the_check_finds_what_is_missing():
    def life(t, level):
        """A life.

        Parameters
        ----------
        t, unit : float
            A time.
        {level}
        """

    rest = ["unit is no argument", "no Returns", "no example that begins with its imports"]
    assert list(faults(life)) == ["an unfilled placeholder", "level is not described", *rest]
    assert list(faults(documented(life))) == rest


@pytest.mark.parametrize("kind", bl.Estimator.__subclasses__(), ids=lambda kind: kind.__name__)
def test_an_estimator_names_the_parameters_that_it_can_hold(kind):
    named = re.findall(r"`(\w+)`", sections(kind)["Parameters"].partition("**fixed")[2])
    parameters = inspect.signature(kind.family).parameters.keys() - {"margins", "joins"}
    assert set(named) == parameters


def test_a_signature_shows_the_keywords_of_an_interval():
    shown = inspect.signature(bl.Fit.series_reliability).parameters
    assert list(shown) == ["self", "t", "level", *Options.__annotations__]
    for field in dataclasses.fields(Request):
        # To name either of these changes the method, so neither has a default that can be passed.
        expected = "..." if field.name in ("method", "information") else repr(field.default)
        assert repr(shown[field.name].default) == expected


def test_it_imports_without_docstrings():
    program = "import bivlife as bl; print(bl.Fit.confint.__doc__, bl.simulate.__name__)"
    printed = subprocess.check_output([sys.executable, "-B", "-OO", "-c", program], text=True)
    assert printed.split() == ["None", "simulate"]
