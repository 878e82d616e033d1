"""The configuration of Sphinx, for ``make docs``."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from ore_factor import __version__  # noqa: E402
from ore_factor.runtime import load_sage  # noqa: E402, F401

project = "ore_factor"
release = __version__
html_show_copyright = False
html_theme = "classic"
extensions = ["sphinx.ext.autodoc"]
default_role = "math"
highlight_language = "text"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
mathjax3_config = {"tex": {"macros": {"QQ": r"\mathbb{Q}"}}}
