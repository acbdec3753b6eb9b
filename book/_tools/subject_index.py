"""A Sphinx extension: an index of the glossary's terms, made from the links that the pages have to them."""

from collections import defaultdict
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode

GLOSSARY = "book/reference/glossary"


class Placeholder(nodes.General, nodes.Element):
    """Where the index goes, once every page has been read."""


class SubjectIndex(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [Placeholder()]


def uses(env: Any) -> dict[str, dict[tuple[tuple[int, ...], str], tuple[str, str]]]:
    """For each term, its sections by number or else by the page's title, each with its page and anchor."""
    found: dict[str, dict[tuple[tuple[int, ...], str], tuple[str, str]]] = defaultdict(dict)
    for page in sorted(env.found_docs - {GLOSSARY}):
        numbers = env.toc_secnumbers.get(page, {})
        for link in env.get_doctree(page).findall(addnodes.pending_xref):
            if link["reftype"] != "term":
                continue
            section = link.parent
            while section.parent and not (isinstance(section, nodes.section) and numbers.get(f"#{section['ids'][0]}")):
                section = section.parent
            anchor = section["ids"][0] if section.parent else ""
            number = tuple(numbers.get(f"#{anchor}") or numbers.get("") or ())
            label = ".".join(map(str, number)) or env.titles[page].astext()
            found[_key(link["reftarget"])].setdefault((number or (99,), label), (page, anchor))
    # A term that no page links to gets the chapters that its definition names.
    for entry in env.get_doctree(GLOSSARY).findall(nodes.definition_list_item):
        pages = env.toc_secnumbers.keys() & {link["reftarget"] for link in entry.findall(addnodes.pending_xref)}
        numbers = {page: tuple(env.toc_secnumbers[page][""]) for page in pages}
        for term in entry.findall(nodes.term):
            if not found[key := _key(term.astext())]:
                found[key] = {(number, str(number[0])): (page, "") for page, number in numbers.items()}
    return found


def _key(term: str) -> str:
    return term.lower().replace("’", "'")


def fill(app: Any, tree: Any, name: str) -> None:
    for placeholder in list(tree.findall(Placeholder)):
        found, index = uses(app.env), nodes.container(classes=["lof-index"])
        terms = [(term, place) for (kind, term), place in app.env.domains["std"].objects.items() if kind == "term"]
        for term, place in sorted(terms, key=lambda each: each[0].lower()):
            line = nodes.paragraph("", "", make_refnode(app.builder, name, *place, nodes.strong(text=term)))
            for (_, label), target in sorted(found[term.lower()].items()):
                line += [nodes.Text(", "), make_refnode(app.builder, name, *target, nodes.Text(label))]
            index += line
        placeholder.replace_self(index)


def setup(app: Any) -> dict[str, bool]:
    app.add_node(Placeholder)
    app.add_directive("subject-index", SubjectIndex)
    app.connect("doctree-resolved", fill)
    return {"parallel_read_safe": True}
