"""The labs in JupyterLab, as `make lab` starts it, in a real browser."""

import re
import secrets
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import jupytext
import pytest
from nbformat.v4 import new_code_cell
from playwright.sync_api import expect

import lackoffit as lof
from helpers import ROOT
from lab_cells import lab_cells, made_by

(TRANSFORM,) = lab_cells(ROOT / "book" / "positive" / "transform.md")
_, RACE, FILE = lab_cells(ROOT / "book" / "start" / "labs.md")
WAIT = 180_000
expect.set_options(timeout=WAIT)


def serve(folder, port, token):
    options = [f"--port={port}", f"--IdentityProvider.token={token}", f"--ServerApp.root_dir={folder}"]
    options += [f"--config={ROOT / 'book' / '_lab' / 'server.py'}", f"--LabApp.workspaces_dir={folder / 'spaces'}"]
    options += [
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "jupyterlab", "--ip=127.0.0.1", "--no-browser", "--allow-root", *options]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


@contextmanager
def notebook(browser, folder):
    """The tour, with three labs after it, and all its cells run."""
    pytest.importorskip("jupyterlab")
    tour = jupytext.read(ROOT / "book" / "start" / "tour.md")
    tour.cells = [cell for cell in tour.cells if cell.cell_type == "code"] + [
        *map(new_code_cell, (TRANSFORM, RACE, FILE))
    ]
    jupytext.write(tour, folder / "tour.md")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port, token = probe.getsockname()[1], secrets.token_hex(8)
    server = serve(folder, port, token)
    try:
        for _ in range(240):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.5)
        page = browser.new_page(viewport={"width": 1200, "height": 9000})
        page.set_default_timeout(WAIT)
        page.goto(f"http://127.0.0.1:{port}/lab/tree/tour.md?token={token}")
        page.get_by_text("| Idle").wait_for()
        page.locator("li.lm-MenuBar-item", has_text="Run").click()
        page.locator(".lm-Menu-itemLabel").get_by_text("Run All Cells", exact=True).click()
        page.get_by_text("Download the report").wait_for()
        yield page
    finally:
        server.terminate()
        server.wait(60)


def move_the_slider(page):
    picture = page.locator("img.widget-image").first
    before = picture.get_attribute("src")
    page.locator(".noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)
    expect(page.locator(".widget-readout").first).to_have_text("3")


def compute_a_new_setting(live):
    lab, before = made_by(TRANSFORM), live.locator("img").get_attribute("src")
    assert 777 not in lab.grid["n"]
    label = live.page.get_by_text(lab.controls["n"].label, exact=True)
    number = live.locator(".widget-slider", has=label).locator(".widget-readout")
    number.fill("777")
    number.press("Enter")
    expect(live).to_contain_text(lab.frame(n=777).text)
    expect(live.locator("img")).not_to_have_attribute("src", before)
    live.get_by_role("button", name="New sample").click()
    expect(live).to_contain_text(lab.frame(n=777, seed=2).text)
    expect(live.get_by_label("seed")).to_have_value("2")


def run_and_stop(live):
    live.locator(".noUi-handle").last.press("End")
    expect(live).to_contain_text(re.compile(r"rejected in \d\d runs"))
    live.get_by_role("button", name="Stop").click()
    expect(live.get_by_role("button", name="Run")).to_be_enabled()
    assert int(re.search(r"in (\d+) runs", live.inner_text())[1]) < 1000


def upload(live, path):
    with live.page.expect_file_chooser() as chooser:
        live.get_by_role("button", name="Upload").click()
    chooser.value.set_files(path)


def check_a_file(live, folder):
    lynx = lof.datasets.lynx()
    lynx.rename("<b>lynx</b>")[::-1].to_csv(folder / "good.csv")
    upload(live, folder / "good.csv")
    expect(live).to_contain_text("1821 to 1934")
    expect(live.locator("img")).to_be_visible()
    expect(live).to_contain_text("<b>lynx</b>")
    result = lof.check(lof.AR(1).fit(lynx), n_resamples=199, rng=0)
    expect(live).to_contain_text(f"statistic {result.statistic:.3g}, p = {result.pvalue:.3g}")
    with live.page.expect_download() as download:
        live.get_by_text("Download the report").click()
    assert result.verdict in download.value.path().read_text(encoding="utf-8")

    (folder / "bad.csv").write_text("date,y\n2020-01-01,1\n2020-01-02,2\n2020-13-45,3\n2020-01-04,4\n")
    with pytest.raises(lof.InputError) as refusal:
        lof.read_series(folder / "bad.csv")
    upload(live, folder / "bad.csv")
    expect(live.get_by_role("alert")).to_contain_text(str(refusal.value))
    expect(live.locator("img")).to_be_hidden()
    expect(live).not_to_contain_text("Download")


def test_the_labs_compute_in_jupyterlab(browser, tmp_path):
    with notebook(browser, tmp_path) as page:
        chapter, race, own = page.locator(".lof-lab").all()
        move_the_slider(page)
        compute_a_new_setting(chapter)
        run_and_stop(race)
        check_a_file(own, tmp_path)
