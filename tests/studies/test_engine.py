import json
import os
import signal
import threading
from functools import partial

import numpy as np
import pytest
from distributed import LocalCluster
from pandas.testing import assert_frame_equal

import lackoffit as lof
from lackoffit.display import power_curves, pvalue_plot
from lackoffit.studies import checkpoint

GENERATORS = {
    "null": lambda n, rng: lof.ACD(1).simulate([0.5, 0.4], n, rng=rng),
    "two lags": lambda n, rng: lof.ACD(2).simulate([0.3, 0.3, 0.2], n, rng=rng),
}
TESTS = {"lm": lof.lm_test, "distance": partial(lof.minimum_distance_test, n_resamples=19)}
LEVELS = np.arange(1, 20) / 20


def study(generators=GENERATORS, tests=TESTS, **options):
    defaults = {"replications": 60, "levels": LEVELS, "workers": 1, "progress": False}
    return lof.power_study(generators, "acd(1)", tests, [150, 300], **defaults | options)


@pytest.fixture(scope="module")
def expected():
    return study()


def test_the_table_counts_what_the_tests_returned():
    seen = []

    def test(fit, rng):
        seen.append(rng.random())
        return seen[-1]

    table = lof.power_study(GENERATORS["null"], lof.ACD(1), test, 50, replications=90, levels=0.3, workers=1)
    rate = np.mean(np.array(seen) <= 0.3)
    assert len(set(seen)) == 90
    assert table.loc[0, ["rate", "se", "failed"]].tolist() == pytest.approx([rate, np.sqrt(rate * (1 - rate) / 90), 0])


def test_cores_order_and_company_change_nothing_but_the_seed_does(expected):
    assert_frame_equal(study(workers=2), expected)
    alone = study({"two lags": GENERATORS["two lags"]}, {"distance": TESTS["distance"]})
    assert alone["rate"].tolist() == expected.query("generator == 'two lags' and test == 'distance'")["rate"].tolist()
    assert not study(rng=1).equals(expected)


@pytest.mark.slow
def test_warp_speed_agrees_with_the_full_bootstrap():
    bent = {"bent": lambda n, rng: lof.LogACD(1).simulate([0, 0.3], n, rng=rng)}
    run = partial(lof.power_study, bent, lof.ACD(1), partial(lof.minimum_distance_test, n_resamples=99), 300, workers=1)
    full, warp = run(replications=400).iloc[0], run(replications=1500, warp=True).iloc[0]
    assert 0.2 < full["rate"] < 0.9
    assert abs(full["rate"] - warp["rate"]) < 3 * np.hypot(full["se"], warp["se"])
    assert warp["se"] > np.sqrt(warp["rate"] * (1 - warp["rate"]) / 1500)


def test_a_test_inside_a_function_is_seeded_too():
    wrapped = {"distance": lambda fit: lof.minimum_distance_test(fit, n_resamples=19)}
    assert_frame_equal(study(tests=wrapped, rng=np.int64(3)), study(tests={"distance": TESTS["distance"]}, rng=3))


def test_fishers_statistic_holds_its_level_at_warp_speed():
    null, fisher = partial(lof.AR(1).simulate, [0, 0.5]), partial(lof.joint_test, statistic="fisher", n_resamples=39)
    table = lof.power_study([null], "ar(1)", [fisher], 100, replications=200, levels=0.25, warp=True, workers=1)
    assert abs(table.loc[0, "rate"] - 0.25) < 3 * (0.25 * 0.75 / 200) ** 0.5


def test_failed_fits_are_counted_and_other_errors_are_raised():
    def sometimes_negative(n, rng):
        return rng.exponential(size=n) - (rng.random() < 0.3)

    with pytest.warns(lof.ResamplingWarning, match="failed. The series has a negative"):
        table = study([sometimes_negative], [lof.transform_test])
    assert (table["failed"] + table["replications"] == 60).all()
    assert table["failed"].between(5, 35).all()
    with pytest.raises(lof.UnsupportedError):
        study(tests=[lof.joint_test])
    with pytest.raises(lof.InputError, match="60 of 60"):
        study([lambda n, rng: np.ones(n)])


def test_an_interrupted_study_resumes(expected, tmp_path):
    path, calls = tmp_path / "study.jsonl", []

    def counted(limit):
        def generate(n, rng):
            calls.append(n)
            if len(calls) == limit:
                raise KeyboardInterrupt
            return GENERATORS["null"](n, rng)

        return GENERATORS | {"null": generate}

    with pytest.raises(KeyboardInterrupt):
        study(counted(110), checkpoint=path)
    path.write_text(path.read_text() + '{"task": ["null", 150, 50')  # cut off in the middle of a line
    probes = 0
    for n in 150, 300:  # each cell runs again its first replication, and each test's with the largest p-value
        records = [json.loads(line) for line in path.read_text().splitlines()[1:-1]]
        done = [each for record in records if record["task"][:2] == ["null", n] for each in record["outcomes"]]
        probes += len({0, *(np.argmax([each[name][0] for each in done]) for name in TESTS)})
    calls.clear()
    assert_frame_equal(study(counted(0), checkpoint=path), expected)
    assert len(calls) == probes + 2 * (1 + 10)  # and a fingerprint and the last ten of each
    assert_frame_equal(study(checkpoint=path), expected)
    assert json.loads(path.read_text().splitlines()[0])["version"] == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rng": 1}, "differs in rng"),
        ({"replications": 3}, "differs in replications"),
        ({"generators": GENERATORS | {"null": GENERATORS["two lags"]}}, "has changed"),
        ({"tests": TESTS | {"lm": partial(lof.lm_test, lags=3)}}, "has changed"),
    ],
)
def test_a_checkpoint_of_another_design_is_refused_and_kept(change, message, tmp_path):
    options = {"replications": 2, "checkpoint": tmp_path / "study.jsonl"}
    study(**options)
    before = options["checkpoint"].read_bytes()
    with pytest.raises(lof.InputError, match=message):
        study(**options | change)
    assert options["checkpoint"].read_bytes() == before


@pytest.mark.parametrize("text", ["my notes\n", json.dumps({"format": checkpoint.FORMAT, "version": 99})])
def test_other_files_are_not_overwritten(text, tmp_path):
    (path := tmp_path / "file").write_text(text)
    with pytest.raises(lof.InputError, match="left as it is"):
        study(checkpoint=path)
    assert path.read_text() == text


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_a_cluster_that_loses_a_worker_gives_the_same_table(expected, tmp_path, monkeypatch):
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster:
        victim, killed, add = cluster.workers[0].pid, threading.Event(), checkpoint.Checkpoint.add

        def add_and_kill(self, task, outcomes):
            add(self, task, outcomes)
            if not killed.is_set():  # the first of twelve tasks has finished
                killed.set()
                os.kill(victim, signal.SIGKILL)

        monkeypatch.setattr(checkpoint.Checkpoint, "add", add_and_kill)
        table = study(cluster=cluster.scheduler_address, checkpoint=tmp_path / "study.jsonl")
    assert killed.is_set()
    assert_frame_equal(table, expected)


def test_the_pictures_show_the_table(expected):
    curves, plots = power_curves(expected), pvalue_plot(expected)
    assert (len(curves), len(plots)) == (2, 4)
    rates = expected.query("generator == 'two lags' and test == 'lm' and level == 0.05")["rate"]
    assert curves[1].lines[0].get_ydata().tolist() == rates.tolist()


@pytest.mark.parametrize("is_released", [False, True])
def test_a_changed_generator_is_refused_though_every_pvalue_is_tiny(is_released, tmp_path):
    def run(second):
        generators = {"AR(2)": lambda n, rng: lof.AR(2).simulate([0, 0.3, second], n, rng=rng)}
        tests = {"Q": lambda fit: lof.ljung_box_test(fit).pvalue}
        options = {"replications": 10, "rng": 1, "workers": 1, "checkpoint": tmp_path / "study"}
        return lof.power_study(generators, lof.AR(1), tests, 300, **options)["rate"][0]

    assert run(0.5) == 1
    if is_released:  # its first line had no fingerprints
        first, rest = (tmp_path / "study").read_text().split("\n", 1)
        (tmp_path / "study").write_text(first.partition(', "fingerprints"')[0] + "}\n" + rest)
    assert run(0.5) == 1
    for second in 0.22, 0.49:
        with pytest.raises(lof.InputError, match="another design"):
            run(second)


def test_a_changed_generator_is_refused_though_every_pvalue_is_the_same(tmp_path):
    def run(slope):
        generators = {"AR": lambda n, rng: lof.AR(1).simulate([0, slope], n, rng=rng)}
        options = {"replications": 2, "rng": 1, "workers": 1, "checkpoint": tmp_path / "study"}
        return lof.power_study(generators, lof.AR(1), {"floor": lambda fit: 0.001}, 100, **options)

    assert run(0.5).equals(run(0.5))
    with pytest.raises(lof.InputError, match="a generator or the model has changed"):
        run(0.4)
