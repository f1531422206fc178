"""The front page is the README, followed by the contents in docs/index.md."""

import re
from pathlib import Path

from sphinx.application import Sphinx

README = Path(__file__).parents[2] / "README.md"


def prepend_readme(app: Sphinx, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        app.env.note_dependency(README)
        # Its links start from the folder above the pages.
        text = re.sub(r"\]\((?!http|#)", "](../", README.read_text(encoding="utf-8"))
        source[0] = f"{text.replace('](../docs/', '](')}\n{source[0]}"


def setup(app: Sphinx) -> None:
    app.connect("source-read", prepend_readme)
