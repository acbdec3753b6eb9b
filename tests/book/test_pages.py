"""The built book in a real browser, with no network."""

import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import jupytext
import pytest
from playwright.sync_api import sync_playwright

from helpers import ROOT

BUILT = ROOT / "_build" / "html"
NAMES = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text(encoding="utf-8"))
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on the PATH")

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


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.mark.skipif(not BUILT.exists(), reason="the book is not built; run make book first")
@pytest.mark.parametrize("name", NAMES)
def test_a_page_is_whole_and_its_sliders_move(browser, name):
    with browser.new_context(offline=True, viewport={"width": 1200, "height": 900}) as context:
        page, failed = context.new_page(), []
        page.on("requestfailed", lambda request: failed.append(request.url))
        page.goto((BUILT / f"{name}.html").as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        assert failed == []
        assert (
            page.locator("article .math:not(:has(mjx-container)), mjx-merror, .traceback, .output.stderr").count() == 0
        )
        assert page.evaluate("[...document.querySelectorAll('article img')].every(i => i.naturalWidth && i.alt)")
        for link in set(page.evaluate("[...document.querySelectorAll('article a[href]')].map(a => a.href)")):
            if (parts := urlsplit(link)).scheme == "file":
                target = Path(url2pathname(parts.path)).read_text(encoding="utf-8")
                assert not parts.fragment or f'id="{parts.fragment}"' in target, link

        for slider in page.locator(".lof-slider:visible").all():
            control, shown = slider.locator("input"), slider.locator("img:visible")
            control.press("Home")
            first = shown.get_attribute("src")
            control.press("ArrowRight")
            second = shown.get_attribute("src")
            control.click(position={"x": control.bounding_box()["width"] - 3, "y": 5})
            assert first != second
            assert shown.get_attribute("src") == slider.locator("img").last.get_attribute("src") != first

        if "{code-cell}" in (ROOT / f"{name}.md").read_text(encoding="utf-8"):
            assert page.locator("a.btn-download-notebook-button").count() == 1
            download, source = (jupytext.read(p) for p in (BUILT / "_sources" / f"{name}.ipynb", ROOT / f"{name}.md"))
            ours, theirs = ([c.source.strip() for c in n.cells if c.cell_type == "code"] for n in (download, source))
            assert ours == theirs

        page.set_viewport_size({"width": 375, "height": 700})
        page.add_style_tag(content="* {transition: none !important}")
        page.evaluate("document.documentElement.dataset.theme = 'dark'")
        assert page.evaluate("document.documentElement.scrollWidth") <= 376
        assert page.evaluate(CONTRAST) >= 4.5


def test_a_live_slider_in_jupyterlab(browser, tmp_path):
    pytest.importorskip("jupyterlab")
    shutil.copy(ROOT / "book" / "start" / "tour.md", tmp_path)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port, token = probe.getsockname()[1], secrets.token_hex(8)
    options = [f"--port={port}", f"--IdentityProvider.token={token}", f"--ServerApp.root_dir={tmp_path}"]
    options += [f"--LabApp.app_settings_dir={ROOT / 'book' / '_lab'}", f"--LabApp.workspaces_dir={tmp_path / 'spaces'}"]
    options += [
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "jupyterlab", "--ip=127.0.0.1", "--no-browser", "--allow-root", *options]
    server = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        for _ in range(240):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.5)
        page = browser.new_page(viewport={"width": 1200, "height": 5000})
        page.set_default_timeout(180_000)
        page.goto(f"http://127.0.0.1:{port}/lab/tree/tour.md?token={token}")
        page.get_by_text("| Idle").wait_for()
        page.locator("li.lm-MenuBar-item", has_text="Run").click()
        page.locator(".lm-Menu-itemLabel").get_by_text("Run All Cells", exact=True).click()
        page.wait_for_function("document.querySelector('img.widget-image')?.src")
        before = page.get_attribute("img.widget-image", "src")
        page.locator(".noUi-handle").press("ArrowRight")
        page.wait_for_function("old => document.querySelector('img.widget-image').src != old", arg=before)
        assert page.locator(".widget-readout").inner_text() == "3"
    finally:
        server.terminate()
        server.wait(60)
