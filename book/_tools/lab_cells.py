"""Find the book's labs. Each is made by one cell, tagged "lab", which needs no other cell."""

import ast
from pathlib import Path
from typing import Any

import jupytext

BOOK = Path(__file__).resolve().parents[1]


def lab_cells(page: Path) -> list[str]:
    """The source of each lab on a page."""
    return [cell.source for cell in jupytext.read(page).cells if "lab" in cell.metadata.get("tags", ())]


def made_by(source: str) -> Any:
    """The value of the cell's last line."""
    tree, names = ast.parse(source), {"__name__": "cell"}
    last = tree.body.pop()
    assert isinstance(last, ast.Expr), "A lab's cell must end with the lab."
    exec(compile(tree, "<lab>", "exec"), names)
    return eval(compile(ast.Expression(last.value), "<lab>", "eval"), names)


def chapters() -> list[Path]:
    """The numbered chapters."""
    return [page for page in sorted(BOOK.rglob("*.md")) if "\n(ch-" in page.read_text(encoding="utf-8")]
