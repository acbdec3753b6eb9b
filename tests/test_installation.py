"""The package as a user first meets it."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from helpers import ROOT


def test_the_first_run_says_that_it_compiles_only_what_it_uses_and_needs_no_writable_folder(tmp_path):
    package = shutil.copytree(
        ROOT / "src" / "lackoffit", tmp_path / "lackoffit", ignore=shutil.ignore_patterns("__py*")
    )
    # A file in the place of each cache folder stops even a superuser from writing there.
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    (tmp_path / "closed").touch()

    def run(cache):
        settings = {
            "LACKOFFIT_QUIET": "",
            "NUMBA_CACHE_DIR": "",
            "XDG_CACHE_HOME": str(cache),
            "PYTHONPATH": str(tmp_path),
        }
        code = "import lackoffit as lof; print(lof.ACD(1).simulate([0.5, 0.5], 1, errors=[2.0]))"
        done = subprocess.run([sys.executable, "-c", code], env=os.environ | settings, capture_output=True, text=True)
        assert done.stdout.strip() == "[2.]", done.stderr
        return done.stderr.count("compiling")

    assert run(tmp_path / "closed") == 1
    if sys.platform == "linux":  # where XDG_CACHE_HOME decides
        assert [run(tmp_path / "cache"), run(tmp_path / "cache")] == [1, 0]
        assert [path.name.split("-")[0] for path in (tmp_path / "cache").rglob("*.nbi")] == ["durations.acd_paths"]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="uses the POSIX layout of a virtual environment")
def test_installed_from_git_with_the_oldest_core_dependencies(tmp_path):
    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-3000:]
        return done.stdout

    core = re.search(r"^dependencies = \[(.*?)\]", (ROOT / "pyproject.toml").read_text(), re.DOTALL | re.MULTILINE)[1]
    oldest = [requirement.replace(">=", "==") for requirement in re.findall(r'"(.*?)"', core)]
    run(sys.executable, "-m", "venv", "env")
    python = tmp_path / "env" / "bin" / "python"
    run(python, "-m", "pip", "install", f"git+{ROOT.as_uri()}", *oldest)  # pip builds a wheel, and installs that
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1]
    assert "2.823" in run(python, "-c", example + "lof.datasets.sp500_returns().to_csv('r.csv')")
    assert "after falls" in run(python.with_name("lackoffit"), "check", "r.csv", "--model", "garch", "--html", "r.html")
    run(python, "-m", "pip", "install", "pytest", "ipywidgets", "arch", "statsmodels", "scikit-learn", *oldest)
    run(python, "-c", "".join(re.findall(r"```python\n(.*?)```", readme, re.DOTALL)))
    run(python, "-m", "pytest", "--pyargs", "lackoffit", "--doctest-modules", "-k", "not as_fit")
