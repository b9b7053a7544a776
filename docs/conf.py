"""Settings of the manual's site. See `make docs`."""

from coco import __version__

project, release = "CoCo", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title, html_show_copyright = "furo", f"CoCo {release}", False
myst_heading_anchors = 3
autodoc_typehints, autodoc_member_order = "none", "bysource"  # the docstrings say what is taken
napoleon_use_ivar = True
