"""The public surface, and the order of the layers behind it."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.metadata import version
from pathlib import Path

import bivlife as bl

PACKAGE = Path(bl.__file__).parent
# Each may import only from itself and from those before it.
LAYERS = [
    *(
        "_docs",
        "_errors",
        "_types",
        "_text",
        "_spelling",
        "_durations",
        "_parallel",
        "_kernels",
        "_tables",
        "_data",
        "_terms",
        "datasets",
        "_files",
        "_model",
    ),
    *(
        "_fitting",
        "_intervals",
        "_results",
        "nonparametric",
        "_families",
        "_selection",
        "_simulation",
    ),
    *("plot", "_report", "_cli", "__main__"),
]


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("bivlife"):
            names = node.module.split(".")[1:2] or [alias.name for alias in node.names]
            yield from set(names) & set(LAYERS)


def test_imports_run_one_way():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = LAYERS.index(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
        assert all(LAYERS.index(layer) <= own for layer in imported_layers(path)), path


def test_no_modules_import_each_other_in_a_circle():
    """Imports that only the type checker follows count too."""
    paths = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in PACKAGE.rglob("*.py")
    }
    graph = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                inner = f"{node.module}.{alias.name}"
                graph[module] |= {inner if inner in paths else node.module} & paths.keys()
    # The command asks the package for its version, and Pairs has methods that take a censoring
    # scheme, which is built on it.
    del graph["bivlife"]
    graph["bivlife._data.pairs"] -= {"bivlife._data.censoring"}
    TopologicalSorter(graph).prepare()


def test_every_public_name_is_in_the_reference():
    docs = Path(__file__).parents[1] / "docs"
    text = "".join((docs / page).read_text(encoding="utf-8") for page in ("api.md", "models.md"))
    names = {*bl.__all__, *bl.plot.__all__, *bl.nonparametric.__all__}
    for kind in (bl.Pairs, bl.Distribution, bl.Lifetime, bl.Estimator, bl.Fit, bl.Fits):
        names |= {name for name in dir(kind) if not name.startswith("_")}
    assert not names - set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))


def test_heavy_libraries_wait_until_they_are_used():
    loaded = subprocess.check_output(
        [sys.executable, "-c", "import sys, bivlife; print(*sys.modules)"], text=True
    )
    assert not {"scipy", "matplotlib", "pyarrow", "narwhals", "tqdm", "openpyxl"} & set(
        loaded.split()
    )


def test_every_public_name_exists():
    assert set(bl.__all__) <= set(dir(bl))
    assert all(getattr(bl, name) for name in bl.__all__)
    assert not hasattr(bl, "nothing")


def test_version():
    assert bl.__version__ == version("bivlife")
