"""A Sphinx extension: it quietens the package while chapters run, and offers each chapter as a notebook."""

import os
from pathlib import Path
from typing import Any

import jupytext


def offer_notebook(app: Any, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Write the page's notebook, and tell the theme, which then shows a button for it."""
    source = Path(app.srcdir, f"{name}.md")
    if source.is_file() and "{code-cell}" in source.read_text(encoding="utf-8"):
        notebook = jupytext.read(source)
        del notebook.metadata["jupytext"]
        context["ipynb_source"] = f"{name}.ipynb"
        target = Path(app.outdir, "_sources", context["ipynb_source"])
        target.parent.mkdir(parents=True, exist_ok=True)
        jupytext.write(notebook, target)


def setup(app: Any) -> dict[str, bool]:
    os.environ["LACKOFFIT_QUIET"] = "1"  # anything on standard error fails the build
    app.connect("html-page-context", offer_notebook, priority=400)
    return {"parallel_read_safe": True}
