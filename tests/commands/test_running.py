"""A full disk, a bad path or Ctrl-C costs the user nothing."""

import os
import signal
import subprocess
import sys
import time

import pytest

import lackoffit as lof
from lackoffit.cli import main
from lackoffit.commands import check


@pytest.fixture
def command(tmp_path):
    lof.datasets.dem_gbp().to_csv(tmp_path / "data.csv")
    return ["check", str(tmp_path / "data.csv"), "--column", "2", "--model", "garch(1,1)"]


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ("absent/report.html", "does not exist"),
        ("x" * 300 + ".html", "too long"),
        ("data.csv/report.html", "does not exist"),
        ("kept.html", "read-only"),
        (".", "not an ordinary file"),
    ],
    ids=lambda text: text[:20],
)
def test_a_report_that_cannot_be_written_is_refused_before_the_work(
    place, cause, command, tmp_path, capsys, monkeypatch
):
    (kept := tmp_path / "kept.html").write_text("<html>mine")
    kept.chmod(0o444)
    monkeypatch.setattr(check, "load", lambda _: pytest.fail("the work began"))
    assert main([*command, "--html", str(tmp_path / place)]) == 2
    assert cause in capsys.readouterr().err
    assert kept.read_text() == "<html>mine"
    assert {path.name for path in tmp_path.iterdir()} == {"data.csv", "kept.html"}


def test_so_is_one_in_a_folder_that_cannot_be_entered(command, tmp_path, capsys, monkeypatch):
    def stat(path, real=os.stat, **options):  # a folder's mode would not stop the superuser
        if f"locked{os.sep}" in str(path):
            raise PermissionError(13, "Permission denied")
        return real(path, **options)

    (tmp_path / "locked").mkdir()
    monkeypatch.setattr(os, "stat", stat)
    monkeypatch.setattr(check, "load", lambda _: pytest.fail("the work began"))
    for place in "locked/report.html", "locked/inner/report.html":
        assert main([*command, "--html", str(tmp_path / place)]) == 2
        assert "Permission denied" in capsys.readouterr().err


def test_the_longest_name_that_the_disk_allows_is_written(command, tmp_path):
    assert main([*command, "--test", "lm", "--html", str(report := tmp_path / ("x" * 250 + ".html"))]) == 0
    assert "<html" in report.read_text(encoding="utf-8")


def test_too_many_resamples_are_refused_at_once(command, capsys):
    assert main([*command, "--resamples", "1000000000000"]) == 2
    assert "--resamples is 1,000,000,000,000, above the limit of 10,000,000" in capsys.readouterr().err
    with pytest.raises(lof.InputError, match="above the limit"):
        lof.joint_test(lof.AR(1).fit(lof.datasets.dem_gbp()), n_resamples=10**12)


def run_compiled(folder, before=""):
    code = f"{before}\nimport numpy\nfrom lackoffit.models.recursions.durations import combine\n"
    code += "print(combine(numpy.ones(2), numpy.ones((2, 1))))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    run = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("[2.]\n", "")


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_truncated_cache_is_passed_over_and_mended(ending, tmp_path):
    run_compiled(tmp_path)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:40])
    run_compiled(tmp_path)
    assert file.stat().st_size > 40


@pytest.mark.skipif(os.name != "posix", reason="it limits the size of files")
def test_a_full_disk_only_loses_the_cache(tmp_path):
    run_compiled(tmp_path, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))")
    assert not list(tmp_path.rglob("*.nbc"))


def has_loaded_numpy(process):
    with open(f"/proc/{process}/maps") as maps:
        return "numpy" in maps.read()


def has_a_starting_worker(process):
    with open(f"/proc/{process}/task/{process}/children") as file:
        children = file.read().split()
    return len(children) > 2 and has_loaded_numpy(children[-1])


@pytest.mark.skipif(sys.platform != "linux", reason="it watches /proc for the moment")
@pytest.mark.parametrize("is_time", [has_loaded_numpy, has_a_starting_worker])
def test_ctrl_c_is_quiet(is_time, tmp_path):
    arguments = [sys.executable, "-m", "lackoffit", "reproduce", "glc-3", "--workers", "2", "--out", str(tmp_path)]
    process = subprocess.Popen(
        arguments,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a job in the background ignores it
    )
    while not is_time(process.pid) and process.poll() is None:
        time.sleep(0.02)
    os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate(timeout=120)[1], process.returncode) == ("lackoffit: stopped.\n", 130)
