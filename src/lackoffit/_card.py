"""A summary that reads as text in a terminal and as a table in a notebook."""

import html
import textwrap
from collections.abc import Sequence
from typing import Self

Row = Sequence[str]
WIDTH = 78


class Card(str):
    """Plain text that also has an HTML form, in which every string is escaped."""

    _html: str

    @classmethod
    def of(cls, title: str, facts: Sequence[Row], table: Sequence[Row], notes: Sequence[str]) -> Self:
        """Lay out a title, (name, value) facts, a table under its header row, and notes."""
        card = cls(_as_text(title, facts, table, notes))
        card._html = _as_html(title, facts, table, notes)
        return card

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html


def _as_text(title: str, facts: Sequence[Row], table: Sequence[Row], notes: Sequence[str]) -> str:
    margin = max((len(name) for name, _ in facts), default=0) + 2
    lines = [title, "=" * min(len(title), WIDTH)]
    lines += [_wrap(name.ljust(margin), value) for name, value in facts]
    if table:
        first, *rest = (max(map(len, column)) for column in zip(*table, strict=True))
        lines.append("")
        lines += ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], rest)]).rstrip() for row in table]
    if notes:
        lines += ["", *(_wrap("Note: ", note) for note in notes)]
    return "\n".join(lines)


def _wrap(lead: str, text: str) -> str:
    return textwrap.fill(text, WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead))


def _as_html(title: str, facts: Sequence[Row], table: Sequence[Row], notes: Sequence[str]) -> str:
    def row(cells: Row, align: str, tag: str = "td") -> str:
        body = "".join(f'<{tag} style="text-align:{align}">{html.escape(c)}</{tag}>' for c in cells[1:])
        return f'<tr><th style="text-align:left">{html.escape(cells[0])}</th>{body}</tr>'

    parts = [f"<p><strong>{html.escape(title)}</strong></p>"]
    if facts:
        parts.append(f"<table>{''.join(row(fact, 'left') for fact in facts)}</table>")
    if table:
        body = "".join(row(cells, "right") for cells in table[1:])
        parts.append(f"<table>{row(table[0], 'right', 'th')}{body}</table>")
    parts += [f"<p>Note: {html.escape(note)}</p>" for note in notes]
    # MathJax skips these classes, so dollar signs in a series' name stay dollar signs.
    return f'<div class="lof-card tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
