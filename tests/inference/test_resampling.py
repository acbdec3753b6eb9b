import os
import signal
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import Future

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lackoffit as lof
from lackoffit.inference import helpers, resampling
from lackoffit.inference.resampling import Resampler

RANGE = lof.datasets.sp500_range()[:600]


def uniforms(rng, count):
    return rng.random((count, 1))


@pytest.fixture
def sent(monkeypatch):
    """The tasks that went to worker processes. Even a short run sends them, and it waits for each."""
    futures, send = [], helpers.POOL.send

    def send_and_wait(*arguments):
        futures.append(send(*arguments))
        futures[-1].exception(timeout=300)
        return futures[-1]

    monkeypatch.setattr(resampling, "PATIENCE", 0)
    monkeypatch.setattr(helpers.POOL, "send", send_and_wait)
    return futures


@pytest.mark.parametrize("model", [lof.ACD(1), lof.MEM(lambda z, t: t[0] + t[1] * z, [1, 0.1])], ids=repr)
def test_any_number_of_cores_gives_the_same_replicates(model, sent):
    fit = model.fit(RANGE)
    one, three, other = (
        lof.minimum_distance_test(fit, n_resamples=450, rng=seed, workers=workers, progress=False).null_distribution
        for seed, workers in [(1, 1), (1, 3), (2, 1)]
    )
    assert_array_equal(one, three)
    assert len(set(one) | set(other)) == 900
    assert any(future.exception() is None for future in sent) == (not model.linear)


def test_each_batch_has_its_own_child_of_the_seed():
    root = np.random.SeedSequence(np.random.default_rng(5).integers(2**63, size=2))
    expected = np.concatenate([np.random.default_rng(seed).random(128) for seed in root.spawn(21)])[:2600]
    assert_array_equal(Resampler(2600, 5, 2, False).run(uniforms, 1, threads=True).values[:, 0], expected)


@pytest.mark.parametrize("threads", [True, False])
def test_a_huge_run_prepares_nothing_ahead(threads):
    def refuse(rng, count):
        raise ZeroDivisionError

    tracemalloc.start()
    try:
        with pytest.raises(ZeroDivisionError):
            Resampler(10**7, 0, 2, False).run(refuse, 10**6, threads=threads)
        assert tracemalloc.get_traced_memory()[1] < 10**7  # less than a byte for each batch
    finally:
        tracemalloc.stop()


def test_work_is_shared_among_threads_or_processes(sent):
    meeting = threading.Barrier(2, timeout=60)

    def meet(rng, count):
        meeting.wait()  # returns only if two batches run at once
        return uniforms(rng, count)

    def process(rng, count):
        return np.full((count, 1), os.getpid())

    assert len(Resampler(4, 0, 2, False).run(meet, 10**6, threads=True).values) == 4
    assert len(np.unique(Resampler(8, 0, 2, False).run(process, 10**6, threads=False).values)) > 1


def test_a_job_that_cannot_be_pickled_stays_in_this_process(sent):
    lock = threading.Lock()

    def job(rng, count):
        with lock:
            return uniforms(rng, count)

    assert len(Resampler(8, 0, 2, False).run(job, 10**6, threads=False).values) == 8
    assert not sent


@pytest.mark.parametrize("mishap", [lambda: os._exit(1), lambda: 1 / 0], ids=["dies", "raises"])
def test_a_worker_that_fails_changes_nothing(mishap, sent):
    here = os.getpid()

    def job(rng, count):
        return rng.random((count, 1)) if os.getpid() == here else mishap()

    one, two = (Resampler(20, 0, workers, False).run(job, 10**6, threads=False).values for workers in (1, 2))
    assert_array_equal(one, two)
    assert sent[0].exception() is not None
    assert not helpers.POOL.size  # so the next run gets new ones


def test_a_run_does_not_wait_for_workers_that_never_answer(monkeypatch):
    never = []
    monkeypatch.setattr(helpers.POOL, "send", lambda *_: never.append(Future()) or never[-1])
    assert dict(helpers.shared(abs, range(-20, 0), 4)) == {number: -number for number in range(-20, 0)}
    assert never


def test_a_worker_of_the_users_own_starts_no_others(sent, monkeypatch):
    monkeypatch.setattr(helpers.multiprocessing, "parent_process", object)
    assert len(dict(helpers.shared(abs, range(9), 1))) == 9
    assert not sent


def test_a_generator_advances():
    rng = np.random.default_rng(0)
    first, second = (Resampler(5, rng, 1, False).run(uniforms, 1, threads=True).values for _ in range(2))
    assert not np.array_equal(first, second)


def test_failed_replicates_are_counted_and_bound_the_pvalue():
    def fragile(z, theta):
        return np.where(z > RANGE.max(), np.nan, theta[0] + theta[1] * z)

    fit = lof.MEM(fragile, [1, 0.1]).fit(RANGE)
    with pytest.warns(lof.ResamplingWarning, match="of 99 replicates failed"):
        result = lof.minimum_distance_test(fit, n_resamples=99, rng=0)
    assert result.n_failed == result.to_dict()["n_failed"] == 99 - len(result.null_distribution) > 0
    assert "would lie between" in str(result)


def test_mostly_failed_replicates_are_an_error():
    with pytest.raises(lof.InputError, match="9 of 9 replicates failed"):
        Resampler(9, 0, 1, False).run(lambda rng, count: np.full((count, 1), np.nan), 1, threads=True)


@pytest.mark.parametrize(("patience", "progress", "shown"), [(0, True, True), (0, False, False), (99, True, False)])
def test_only_a_long_run_shows_progress(patience, progress, shown, monkeypatch, capsys):
    monkeypatch.setattr(resampling, "PATIENCE", patience)
    monkeypatch.delenv("LACKOFFIT_QUIET")
    Resampler(5, 0, 1, progress).run(uniforms, 10**6, threads=True)
    assert ("replicates" in capsys.readouterr().err) == shown


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("model", ["lof.ACD(1)", "lof.MEM(lambda z, t: t[0] + t[1] * z, [1, 0.1])"])
def test_ctrl_c_stops_a_long_run_and_leaves_the_package_usable(model):
    code = f"""
import os, signal, lackoffit as lof
signal.signal(signal.SIGINT, signal.default_int_handler)
fit = {model}.fit(lof.datasets.sp500_range()[:1000])
lof.minimum_distance_test(fit, n_resamples=1)
del os.environ["LACKOFFIT_QUIET"]
try:
    lof.minimum_distance_test(fit, n_resamples=10**7, workers=2)
except KeyboardInterrupt:
    print("stopped", len(lof.minimum_distance_test(fit, n_resamples=9).null_distribution))
"""
    run = subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    try:
        run.stderr.read(20)  # the progress bar has appeared
        run.send_signal(signal.SIGINT)
        out, errors = run.communicate(timeout=120)
    finally:
        run.kill()
    assert (out.strip(), run.returncode) == (b"stopped 9", 0)
    assert b"Traceback" not in errors


@pytest.mark.parametrize("options", [{"n_resamples": 0}, {"n_resamples": 9.5}, {"workers": 0}, {"rng": -1}])
def test_bad_options(options):
    with pytest.raises(lof.InputError, match=next(iter(options))):
        lof.minimum_distance_test(lof.ACD(1).fit(RANGE), **options)


def test_it_runs_inside_a_users_own_parallel_loop():
    fit = lof.ACD(1).fit(RANGE)
    task = joblib.delayed(lambda: lof.minimum_distance_test(fit, n_resamples=300, rng=0).pvalue)
    assert set(joblib.Parallel(2, prefer="threads")([task(), task()])) == {task()[0]()}
