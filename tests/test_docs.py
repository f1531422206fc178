"""Every example in the docstrings, the manual and examples/ runs, and prints what it shows.

A page's `pycon` and `console` blocks run in order, in an empty folder and with nothing imported, as
they would if pasted. `...` in their output stands for anything.
"""

import doctest
import importlib
import os
import pkgutil
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib import pyplot

import bivlife as bl

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def check_console(block):
    for command, shown in re.findall(
        r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE
    ):
        printed = subprocess.getoutput(command) + "\n"
        assert doctest.OutputChecker().check_output(shown or "\n", printed, FLAGS), (
            command,
            printed,
        )


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page):
    text, names = page.read_text(encoding="utf-8"), {}
    for language, block in BLOCK.findall(text):
        if language == "console":
            check_console(block)
        elif ">>>" in block:
            # A blank line inside printed output needs no marker on a page.
            block = re.sub(r"\n\n(?!>>>)", "\n<BLANKLINE>\n", block)
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
        else:
            assert language != "python", "write Python examples with >>> so that they are run"
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target


@pytest.mark.usefixtures("folder")
def test_docstrings():
    names = [found.name for found in pkgutil.walk_packages(bl.__path__, "bivlife.")]
    modules = [
        importlib.import_module(n) for n in names if "_kernels" not in n and "__main__" not in n
    ]
    # An example can be pasted, so it finds none of its module's names.
    results = [doctest.testmod(module, globs={}, optionflags=FLAGS) for module in modules]
    pyplot.close("all")
    assert sum(result.attempted for result in results) > 400
    assert not any(result.failed for result in results)


def test_first_fit(capsys):
    runpy.run_path(str(ROOT / "examples" / "first_fit.py"))
    assert "Series reliability at 0.3: 0.682 (95% interval" in capsys.readouterr().out
