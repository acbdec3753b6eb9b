"""A Sphinx extension: it sets up the chapters' runs, offers each as a notebook, and mends some line breaks."""

import gc
import os
import re
from pathlib import Path
from typing import Any

import jupytext
from docutils import nodes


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


def bind_percent_signs(app: Any, tree: Any, name: str) -> None:
    """Make the space before a percent sign in the prose a no-break one."""
    for text in list(tree.findall(nodes.Text)):
        if " %" in text and not isinstance(text.parent, nodes.FixedTextElement | nodes.literal | nodes.math):
            text.parent.replace(text, nodes.Text(text.replace(" %", "\N{NO-BREAK SPACE}%")))


def bind_punctuation(app: Any, tree: Any, name: str) -> None:
    """Keep a formula on one line with the punctuation after it. A browser would break between them."""
    for formula in list(tree.findall(nodes.math)):
        after = formula.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and (marks := re.match(r"[,.;:?)]+", after)):
            parent, place = formula.parent, formula.parent.index(formula)
            whole = nodes.inline("", "", formula, nodes.Text(marks[0]), classes=["lof-whole"])
            parent[place : place + 2] = [whole, nodes.Text(after[marks.end() :])]


def setup(app: Any) -> dict[str, bool]:
    os.environ["LACKOFFIT_QUIET"] = "1"  # anything on standard error fails the build
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and threads would only wait
    gc.set_threshold(50_000)  # the pages' trees are large, so each search for cycles is slow
    app.connect("doctree-resolved", bind_percent_signs)
    app.connect("doctree-resolved", bind_punctuation)
    app.connect("html-page-context", offer_notebook, priority=400)
    return {"parallel_read_safe": True}
