"""Sphinx's settings. The pages are plain Markdown, and `site_pages` adds what only a site needs."""

import sys
from pathlib import Path

from selbergvol import __version__

sys.path.insert(0, str(Path(__file__).parent))

project = "selbergvol"
release = __version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "myst_nb",
    "sphinx-mathjax-offline",
    "site_pages",
]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]  # GitHub typesets these blocks too.
myst_heading_anchors = 3
nb_execution_mode = "off"

default_role = "py:obj"
autodoc_typehints = "none"
autosummary_generate = False
numpydoc_show_class_members = False

html_theme = "furo"
html_title = f"selbergvol {release}"
html_show_copyright = False
html_show_sourcelink = False
html_copy_source = False
