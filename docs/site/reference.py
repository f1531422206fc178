"""The API reference: a page for each public name, from its docstring as `help` shows it."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path

from docutils import nodes
from numpydoc.xref import DEFAULT_LINKS
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.nodes import make_refnode

import bivlife as bl
from bivlife._data.counts import FailureCounts
from bivlife._data.covariates import Covariates
from bivlife._model.margins import LAWS, Margin
from bivlife._selection.comparison import Candidate
from bivlife._simulation.study import Performance
from bivlife._types import FrozenMapping
from bivlife.nonparametric._dabrowska import Dabrowska
from bivlife.nonparametric._kaplan_meier import KaplanMeier

# Users get these from a call, and never import them.
RETURNED = [Covariates, FailureCounts, Margin, *LAWS.values()]
RETURNED += [Candidate, Performance, KaplanMeier, Dabrowska]

# A name goes under the first title that has its base class, or a part of its module's name.
SECTIONS = {
    "Data": ((), {"_data", "_files", "datasets"}),
    "Distributions": ((bl.Distribution, bl.Lifetime), set()),
    "Estimators": ((bl.Estimator, bl.Regression), set()),
    "Results": ((), {"_results", "_intervals"}),
    "Comparing and planning": ((), {"_selection", "_simulation"}),
    "Estimates without a model": ((), {"nonparametric"}),
    "Plots": ((), {"plot"}),
    "Errors and warnings": ((Exception,), set()),
}


def documented() -> Iterator[tuple[str, str, object]]:
    """Each class and function, after its title and its full name."""
    for module in (bl, bl.datasets, bl.nonparametric, bl.plot):
        for name in sorted(module.__all__):
            if callable(value := getattr(module, name)):
                path = f"{module.__name__}.{name}"
                yield path.removeprefix("bivlife."), path, value
    for kind in RETURNED:
        yield kind.__name__, f"{kind.__module__}.{kind.__name__}", kind


PATHS = {title: path for title, path, _ in documented()}
PUBLIC = {title: value for title, _, value in documented()}
# The types to link. numpydoc's own lead to other projects' sites, whose indexes are a download.
TYPE_LINKS = {name: f"``{name}``" for name in DEFAULT_LINKS}
TYPE_LINKS |= {title: f":obj:`~{path}`" for title, path in PATHS.items() if title[0].isupper()}


def section_of(value: object) -> str:
    for title, (bases, modules) in SECTIONS.items():
        inherits = inspect.isclass(value) and issubclass(value, bases)
        if inherits or modules.intersection(value.__module__.split(".")):
            return title
    raise LookupError(f"{value} belongs to none of the SECTIONS in {__file__}.")


def visible_bases(kind: type) -> list[type]:
    """Those with a page here or in Python's manual. A private base's members count as its own."""
    return [
        base
        for base in kind.__mro__[1:]
        if base in PUBLIC.values() or base.__module__ == "builtins"
    ]


def page_of(name: str, value: object) -> str:
    module, _, short = PATHS[name].rpartition(".")
    head = f"{name}\n{'=' * len(name)}\n\n.. currentmodule:: {module}\n\n"
    if not inspect.isclass(value):
        return f"{head}.. autofunction:: {short}\n"
    if issubclass(value, tuple):  # Its own docstring describes the fields.
        return f"{head}.. autoclass:: {short}\n"
    bases = visible_bases(value)
    elsewhere = {each.__name__ for base in (*bases, FrozenMapping) for each in base.__mro__}
    page = f"{head}.. autoclass:: {short}\n   :members:\n"
    page += f"   :inherited-members: {', '.join(sorted(elsewhere))}\n"
    return page + "   :show-inheritance:\n" * (bases[0] not in (object, dict))


def write_pages(app: Sphinx) -> None:
    pages = {PATHS[name]: page_of(name, value) for name, value in PUBLIC.items()}
    index = "API reference\n=============\n\n.. currentmodule:: bivlife\n"
    for title in SECTIONS:
        index += f"\n{title}\n{'-' * len(title)}\n\n.. autosummary::\n"
        index += "   :toctree:\n   :signatures: none\n\n"
        for name, value in PUBLIC.items():
            if section_of(value) == title:
                shorten = "~" * (value in RETURNED)
                index += f"   {shorten}{PATHS[name].removeprefix('bivlife.')}\n"
    folder = Path(app.srcdir) / "reference"
    folder.mkdir(exist_ok=True)
    for old in folder.glob("*.rst"):
        old.unlink()
    for name, text in (pages | {"index": index}).items():
        (folder / f"{name}.rst").write_text(text, encoding="utf-8")


def show_public_base(
    app: Sphinx, name: str, kind: type, options: object, bases: list[object]
) -> None:
    base = visible_bases(kind)[0]
    bases[:] = [f":class:`~{PATHS[base.__name__]}`" if base in PUBLIC.values() else base]


def hide_constructor(
    app: Sphinx, what: str, name: str, value: object, options: object, signature: str, _: str
) -> tuple[str, None] | None:
    """A class that documents no parameters, such as `Fit`, is not for users to call."""
    hidden = signature and inspect.isclass(value) and "Parameters\n" not in value.__doc__
    return ("", None) if hidden else None


def link_summary(app: Sphinx, tree: nodes.document) -> None:
    """In api.md, code that starts with a public name leads to that name's page."""
    if app.env.docname != "api":
        return
    for code in list(tree.findall(nodes.literal)):
        name = re.match(r"[\w.]*", code.astext())[0]
        if name and not isinstance(code.parent.parent, pending_xref):
            link = pending_xref("", code.deepcopy(), refdomain="py", reftype="obj", reftarget=name)
            code.replace_self(link)


def find_in_package(
    app: Sphinx, env: BuildEnvironment, link: pending_xref, text: nodes.Element
) -> nodes.Element | None:
    """Docstrings name things as users do: `Fit` from any module, and `fit.at` for the method."""
    if link.get("refdomain") != "py":
        return None
    name = re.sub(r"^fit\.", "Fit.", link["reftarget"].removeprefix("bl."))
    first, dot, rest = name.partition(".")
    found = env.domains.python_domain.objects.get(PATHS.get(first, f"bivlife.{first}") + dot + rest)
    page = link.get("refdoc", "api")
    return found and make_refnode(app.builder, page, found.docname, found.node_id, text)


def setup(app: Sphinx) -> None:
    app.setup_extension("sphinx.ext.autosummary")
    app.config.numpydoc_xref_aliases = TYPE_LINKS
    app.connect("builder-inited", write_pages)
    app.connect("autodoc-process-bases", show_public_base)
    app.connect("autodoc-process-signature", hide_constructor, priority=100)
    app.connect("doctree-read", link_summary)
    app.connect("missing-reference", find_in_package)
