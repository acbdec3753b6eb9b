"""The built book in a real browser, with no network."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import jupytext
import pytest

from helpers import ROOT
from lab_cells import lab_cells

BUILT = ROOT / "_build" / "html"
NAMES = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text(encoding="utf-8"))

EDGES = "parts => parts.map(part => part.getBoundingClientRect().right)"
# The displayed formulas and code cells that are wider than their column.
CLIPPED = """[...document.querySelectorAll('article div.math mjx-container, article div.cell_input pre')]
    .filter(e => e.scrollWidth > e.clientWidth + 2).map(e => e.closest('[id]').id + ': ' + e.innerText.slice(0, 60))"""
# The least contrast between a piece of text and the first background behind it.
CONTRAST = """() => {
    const colour = (element, key) => getComputedStyle(element)[key].match(/[\\d.]+/g).map(Number);
    const light = rgb => [.2126, .7152, .0722].reduce((sum, weight, i) => sum + weight * (rgb[i] / 255) ** 2.2, .05);
    return Math.min(...[...document.querySelectorAll('article :is(p, td, th, label, pre)')].map(element => {
        let behind = element;
        while (behind.parentElement && colour(behind, 'backgroundColor')[3] < 0.5) behind = behind.parentElement;
        const a = light(colour(element, 'color')), b = light(colour(behind, 'backgroundColor'));
        return Math.max(a / b, b / a);
    }));
}"""


@cache
def anchors(path):
    return {"", *re.findall(r'id="([^"]*)"', path.read_text(encoding="utf-8"))}


def pictures(page):
    """The bytes of the images that are files of their own."""
    sources = page.evaluate("[...document.querySelectorAll('article img:not([src^=data])')].map(i => i.src)")
    return sum(Path(url2pathname(urlsplit(source).path)).stat().st_size for source in sources)


def work_by_keyboard(lab):
    """Each control changes the picture, and so does each further one on top of it."""
    shown, controls = lab.locator("img:visible"), lab.locator("[data-control]").all()
    assert len(controls) >= 3
    for control in controls:
        before, tag = shown.get_attribute("src"), control.evaluate("e => e.tagName")
        control.press(
            "Enter"
            if tag == "BUTTON"
            else "Home"
            if control.input_value() != "0"
            else "ArrowDown"
            if tag == "SELECT"
            else "ArrowRight"
        )
        assert shown.get_attribute("src") != before
        if tag == "INPUT":
            value = control.get_attribute("data-control").split(",")[int(control.input_value())]
            assert control.locator("+ output").inner_text() == control.get_attribute("aria-valuetext") == value


@pytest.fixture(scope="module")
def tab(browser):
    """One tab for all the pages, since a new one takes seconds to start, and the list of its failed requests."""
    with browser.new_context(offline=True) as context:
        page, failed = context.new_page(), []
        # Leaving a page aborts whatever it was still loading.
        page.on("requestfailed", lambda request: "ABORTED" in request.failure or failed.append(request.url))
        yield page, failed


@pytest.mark.skipif(not BUILT.exists(), reason="the book is not built; run make book first")
@pytest.mark.parametrize("name", NAMES)
def test_a_page_is_whole_and_its_controls_work(tab, name):
    page, failed = tab
    failed.clear()
    page.set_viewport_size({"width": 1200, "height": 900})
    page.goto((BUILT / f"{name}.html").as_uri())
    page.evaluate("window.MathJax?.startup?.promise")
    assert failed == []
    assert page.locator("article .math:not(:has(mjx-container)), mjx-merror, .traceback, .output.stderr").count() == 0
    assert page.evaluate("[...document.querySelectorAll('article img')].every(i => i.naturalWidth && i.alt)")
    for link in set(page.evaluate("[...document.querySelectorAll('article a[href]')].map(a => a.href)")):
        if (parts := urlsplit(link)).scheme == "file":
            assert parts.fragment in anchors(Path(url2pathname(parts.path))), link

    assert page.evaluate(CLIPPED) == []

    for slider in page.locator(".lof-slider:visible").all():
        control, shown = slider.locator("input"), slider.locator("img:visible")
        control.press("Home")
        first = shown.get_attribute("src")
        control.press("ArrowRight")
        second = shown.get_attribute("src")
        control.click(position={"x": control.bounding_box()["width"] - 3, "y": 5})
        assert first != second
        assert shown.get_attribute("src") == slider.locator("img").last.get_attribute("src") != first

    assert (BUILT / f"{name}.html").stat().st_size + pictures(page) < 4e6
    assert page.locator(".lof-lab:visible").count() == len(lab_cells(ROOT / f"{name}.md"))
    assert page.locator(".lof-error").count() == 0
    for lab in page.locator(".lof-lab").all():
        work_by_keyboard(lab)

    if "{code-cell}" in (ROOT / f"{name}.md").read_text(encoding="utf-8"):
        assert page.locator("a.btn-download-notebook-button").count() == 1
        download, source = (jupytext.read(p) for p in (BUILT / "_sources" / f"{name}.ipynb", ROOT / f"{name}.md"))
        ours, theirs = ([c.source.strip() for c in n.cells if c.cell_type == "code"] for n in (download, source))
        assert ours == theirs

    page.set_viewport_size({"width": 375, "height": 700})
    page.add_style_tag(content="* {transition: none !important}")
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert page.evaluate("document.documentElement.scrollWidth") <= 376
    assert max(page.locator(".lof-lab :is(img, [data-control])").evaluate_all(EDGES), default=0) <= 375
    assert page.evaluate(CONTRAST) >= 4.5
