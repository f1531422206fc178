"""Translate the Cython sources that have changed, for CMakeLists.txt.

Starting Cython and reading the .pxd files take longer than translating a module. So it starts once,
and modules that need the same .pxd files are translated by forks of a process that has read them.
They cannot share a process, because a translation leaves its marks on those declarations.
"""

import gc
import os
import re
import sys
from collections import Counter
from functools import cache
from pathlib import Path

from Cython.Compiler import Errors, Main, Options

UNCHECKED = ["boundscheck", "wraparound", "initializedcheck"]
UNUSED = ["auto_pickle", "autotestdict", "binding", "emit_code_comments"]
DIRECTIVES = dict.fromkeys(UNCHECKED + UNUSED, False) | {"cdivision": True}
PACKAGE = "bivlife._kernels"
CIMPORT = rf"^\s*(?:from \. cimport |(?:from|cimport) (?:{PACKAGE})?\.)(\w+)"


@cache
def inputs(source: Path) -> frozenset[Path]:
    """The source and all of the package's files that it reads, directly or not."""
    found, waiting = set(), [source, source.with_suffix(".pxd")]
    while waiting:
        if (path := waiting.pop()) not in found and path.exists():
            found.add(path)
            names = mentions(path, r'^\s*include "(.+)"')
            names += [f"{name}.pxd" for name in mentions(path, CIMPORT)]
            waiting += map(source.with_name, names)
    return frozenset(found)


@cache
def declarations(source: Path) -> frozenset[str]:
    """The modules whose .pxd files it reads, Cython's own among them."""
    found = {f"{PACKAGE}.{path.stem}" for path in inputs(source) if path.suffix == ".pxd"}
    for path in inputs(source):
        found.update(mentions(path, r"^\s*from (\w+\.\w+) cimport"))
        found.update(f"libc.{name}" for name in mentions(path, r"^\s*from libc cimport (\w+)"))
    return frozenset(found)


def mentions(path: Path, pattern: str) -> list[str]:
    return re.findall(pattern, path.read_text(encoding="utf-8"), re.MULTILINE)


def is_current(source: Path) -> bool:
    output = source.with_suffix(".cpp")
    changed = max(path.stat().st_mtime_ns for path in [Path(__file__), *inputs(source)])
    return output.exists() and changed < output.stat().st_mtime_ns


def new_context() -> Main.Context:
    settings = {"cplus": True, "language_level": 3, "include_path": ["."]}
    options = Options.CompilationOptions(compiler_directives=dict(DIRECTIVES), **settings)
    Errors.init_thread()
    Errors.open_listing_file(None)
    return Main.Context.from_options(options)


def translate(source: Path, context: Main.Context) -> None:
    if Main.compile_single(str(source), context.options, None, context=context).num_errors:
        source.with_suffix(".cpp").unlink(missing_ok=True)
        sys.exit(1)


def translate_in_forks(sources: list[Path], context: Main.Context, read: frozenset[str]) -> None:
    """Each fork takes the sources that need the commonest of the files not yet `read`."""
    while sources:
        wanted = Counter(name for each in sources for name in sorted(declarations(each) - read))
        name = max(wanted, key=wanted.__getitem__, default="")
        group = [each for each in sources if name in declarations(each)] or sources[:1]
        sources = [each for each in sources if each not in group]
        # The last group can have this process.
        if sources and (child := os.fork()):
            if os.waitpid(child, 0)[1]:
                sys.exit(1)
        elif len(group) > 1:
            context.find_module(name)
            if Errors.get_errors_count():
                sys.exit(1)
            sources, read = group, read | {name}
        else:
            translate(group[0], context)
            return


def main(names: list[str]) -> None:
    # Cython's trees all stay alive until a module is done, so collecting before then is in vain.
    gc.disable()
    sources = [each for each in map(Path, names) if not is_current(each)]
    # The module with the most to declare goes first, and loads the rest of Cython for the forks.
    sources.sort(key=lambda each: len(declarations(each)), reverse=True)
    alone = 1 if hasattr(os, "fork") else len(sources)
    for source in sources[:alone]:
        translate(source, new_context())
        gc.collect(0)
    translate_in_forks(sources[alone:], new_context(), frozenset())


if __name__ == "__main__":
    main(sys.argv[1:])
    # Freeing the trees would take each fork a good part of its time.
    sys.stdout.flush()
    os._exit(0)
