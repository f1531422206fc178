"""Sphinx's settings for `python run.py docs`. The pages are the Markdown files in docs/."""

import sys
from pathlib import Path

import bivlife

sys.path.insert(0, str(Path(__file__).parent))

project = "bivlife"
release = bivlife.__version__

extensions = ["myst_parser", "numpydoc", "sphinx_copybutton"]
extensions += ["front_page", "mathml", "reference"]  # Beside this file.

# What GitHub understands too: links to headings, $inline$ formulas and ```math blocks.
myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
# Options such as --fix are written in prose, and must keep their hyphens.
smartquotes = False

default_role = "py:obj"
add_module_names = False
autosummary_generate = False
autodoc_member_order = "groupwise"
autodoc_typehints = "none"
numpydoc_show_class_members = False
numpydoc_xref_param_type = True
numpydoc_xref_ignore = "all"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"bivlife {release}"
html_math_renderer = "mathml"
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False

copybutton_prompt_text = r">>> |\.\.\. |\$ "
copybutton_prompt_is_regexp = True
copybutton_line_continuation_character = "\\"
