"""Every chapter runs alone as a notebook, and so does the README's example."""

import os
import re
import subprocess
import sys

import jupytext
import pytest

from helpers import ROOT
from lab_cells import chapters

PAGES = sorted((ROOT / "book").rglob("*.md"))
CHAPTERS = [page for page in PAGES if "{code-cell}" in page.read_text(encoding="utf-8")]


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_chapter_runs_under_nbval(chapter, tmp_path):
    notebook = tmp_path / f"{chapter.stem}.ipynb"
    jupytext.write(jupytext.read(chapter), notebook)
    command = [sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env", "-qx", notebook.name]
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    environment["LACKOFFIT_LIVE"] = "1"  # as a student runs it; the build draws the labs' stored frames
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-4000:]


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_exercise_has_a_solution(chapter):
    text = chapter.read_text(encoding="utf-8")
    exercises = re.findall(r"\{exercise(?:-start)?\}.*\n:label: (\S+)", text)
    assert exercises == re.findall(r"\{solution(?:-start)?\} (\S+)", text)
    if re.search(r"^\(ch-", text, re.MULTILINE):
        assert len(exercises) >= 3


@pytest.mark.parametrize("chapter", chapters(), ids=lambda path: path.stem)
def test_a_chapter_fits_a_lecture_and_names_its_sources(chapter):
    main = chapter.read_text(encoding="utf-8").partition("\n## Exercises")[0]
    prose = re.sub(r"```\{code-cell\}.*?\n```", "", main, flags=re.DOTALL)
    assert len(re.sub(r"\{eval\}`.*?`", "0", prose).split()) <= 3500
    assert "{cite" in prose.partition("\n## Notes")[2]
    assert "{term}" in prose


@pytest.mark.parametrize("page", PAGES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_theorem_gives_its_standing(page):
    titles = re.findall(r"\{prf:(?:theorem|lemma|proposition|corollary)\}(.*)", page.read_text(encoding="utf-8"))
    assert [title for title in titles if not re.search(r"; .*(proved|sketched|quoted)", title)] == []


def test_every_page_is_in_the_contents():
    listed = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text(encoding="utf-8"))
    assert sorted(ROOT / f"{name}.md" for name in listed) == PAGES


def test_the_readme_example(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)
    example, claims = re.subn(
        r"(?m)^(lof\.check.*)  # (\w+):.*", r"assert (\1.pvalue > 0.05) == ('\2' == 'passes')", "".join(blocks)
    )
    assert claims == 3
    run = subprocess.run([sys.executable, "-c", example], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "2.823" in run.stdout
