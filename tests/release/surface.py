"""What a program can name: attributes, the arguments of each call, and the command's flags."""

import contextlib
import inspect
import io
import re
import runpy
import sys
from collections.abc import Iterator
from typing import Any, get_args, get_type_hints
from unittest import mock

import bivlife as bl

FAMILIES = [
    *("MarshallOlkin", "Downton", "LoadSharing", "Freund"),
    *("Clayton", "Gumbel", "Frank", "Independent"),
]
# Users are handed these, and their constructors are not public.
RESULTS = ("Comparison", "Distribution", "Fit", "Fits", "Lifetime", "Study")


def run_command(*arguments: str) -> tuple[int, str]:
    """The exit code and output of `python -m bivlife`, without the cost of a process."""
    output, code = io.TextIOWrapper(io.BytesIO(), encoding="utf-8"), 0
    with (
        mock.patch.object(sys, "argv", ["bivlife", *arguments]),
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        try:
            runpy.run_module("bivlife", run_name="__main__")
        except SystemExit as stop:
            code = int(stop.code or 0)
    output.seek(0)
    return code, output.read()


def flags() -> dict[str, dict[str, int]]:
    """For each subcommand, how many values each flag in its help takes."""
    found = {}
    commands = re.findall(r"^    (\w+)  ", run_command("--help")[1], re.MULTILINE)
    for command in ["", *commands]:
        text = run_command(*command.split(), "--help")[1]
        lines = re.findall(r"^  (-\S+(?: \S+)*)", text, re.MULTILINE)
        # From Python 3.13 on, only the last spelling of a flag shows its values.
        forms = [[form.split() for form in line.split(", ")] for line in lines]
        found[command] = {form[0]: len(line[-1]) - 1 for line in forms for form in line}
    return found


def _instances() -> Iterator[tuple[str, object]]:
    """One of each class, since some attributes are set only on instances."""
    data = bl.datasets.load("parallel_type1")
    fit = bl.MarshallOlkinEstimator().fit(data)
    for name in FAMILIES:
        family = getattr(bl, name)
        numbers = [p for p in _names(family) if p not in ("margins", "joins")]
        yield f"{name}()", family(*[1 if p != "rho" else 0 for p in numbers])
        yield f"{name}Estimator()", getattr(bl, f"{name}Estimator")()
    law = fit.distribution
    comparison = bl.compare(data, [bl.IndependentEstimator()])
    study = bl.simulate(law, 20, 2, progress=False)
    yield from {
        "Pairs()": data,
        "TypeI()": bl.TypeI(1, 2),
        "RandomCensoring()": bl.RandomCensoring(1, 2),
        "Fit()": fit,
        "Fits()": bl.MarshallOlkinEstimator().fit_many(data[None]),
        "Comparison()": comparison,
        "Comparison()[name]": comparison["independent"],
        "Study()": study,
        "Study()[name]": study["shape"],
        "failure_counts()": bl.failure_counts(data),
        "nonparametric.kaplan_meier()": bl.nonparametric.kaplan_meier(data, "x"),
        "nonparametric.dabrowska()": bl.nonparametric.dabrowska(data),
    }.items()
    try:
        bl.Pairs([-1], [1])
    except bl.DataError as error:
        yield "DataError()", error


def _names(function: Any) -> list[str]:
    return list(inspect.signature(function).parameters)


def _unpacked(function: Any, name: str) -> list[str]:
    """The keywords that `**options: Unpack[...]` declares."""
    function = getattr(function, "__func__", function)
    annotation = getattr(function, "__annotations__", {}).get(name, "")
    if "Unpack" not in str(annotation):
        return []
    hint = eval(annotation, function.__globals__) if isinstance(annotation, str) else annotation
    return list(get_type_hints(get_args(hint)[0]))


def _signature(function: Any) -> list[str]:
    """Each parameter as `name`, `name=default`, or with a leading `*` if it is a keyword only."""
    words = []
    for name, parameter in inspect.signature(function).parameters.items():
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        if parameter.kind == parameter.VAR_KEYWORD:
            words += [f"*{key}=?" for key in _unpacked(function, name)] or ["**"]
        elif parameter.kind == parameter.VAR_POSITIONAL:
            words.append("...")
        else:
            mark = {parameter.KEYWORD_ONLY: "*", parameter.POSITIONAL_ONLY: "/"}
            words.append(mark.get(parameter.kind, "") + name + default)
    return words


def _members(owner: str, thing: object) -> Iterator[tuple[str, object]]:
    inherited = {*dir(Exception), *dir(tuple), *dir(dict)}
    for name in dir(thing):
        if not name.startswith("_") and (name not in inherited or name in vars(type(thing))):
            yield f"{owner}.{name}", getattr(thing, name)


def surface() -> dict[str, list[str] | None]:
    """Every public name, with its parameters if it can be called."""
    things = {name: getattr(bl, name) for name in [*bl.__all__, "plot", "__version__"]}
    for name in ("nonparametric", "plot"):
        things |= {f"{name}.{each}": getattr(things[name], each) for each in things[name].__all__}
    things |= {f"datasets.{name}": getattr(bl.datasets, name) for name in ("load", "NAMES")}
    for owner, instance in _instances():
        things |= _members(owner, instance)
    things |= _members("Lifetime()", bl.Independent(1, 1, 1, 1).series)
    found: dict[str, list[str] | None] = {}
    for name, thing in things.items():
        is_error = isinstance(thing, type) and issubclass(thing, Exception)
        opaque = is_error or name in RESULTS or name.endswith(".family")
        found[name] = _signature(thing) if callable(thing) and not opaque else None
    return found


def ancestors() -> dict[str, list[str]]:
    """The public and built-in classes that `isinstance` and `except` take each class for."""
    classes = {name: kind for name in bl.__all__ if isinstance(kind := getattr(bl, name), type)}
    modules = "builtins", "collections.abc"
    return {
        name: [
            base.__name__
            for base in kind.__mro__[1:-1]
            if base in classes.values() or base.__module__ in modules
        ]
        for name, kind in classes.items()
    }
