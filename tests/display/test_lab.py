import io
import re
import threading

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image
from scipy import stats

import lackoffit as lof
from lackoffit.display import COLOURS, Lab, Panel, View
from lackoffit.display.lab import live
from lackoffit.display.lab.view import tally, wilson


def result_of(n, second, seed):
    y = lof.ACD(2, 0).simulate([0.5, 0.2, second], n, rng=seed)
    return y, lof.transform_test(lof.ACD(1, 0).fit(y), index=2)


def experiment(n=300, second=0.1, seed=4):
    return View(*result_of(n, second, seed))


LAB = Lab(experiment, {"n": (100, 2000), "second": (0.0, 0.5)}, alt="A process")


def bench(lab):
    return live.Bench(lab.controls, lab.drawings, lab.seed if lab.seeded else None, lab.alt)


def test_any_value_gives_the_packages_pvalue_for_that_seed():
    shown = bench(LAB)
    before = bytes(shown.screen.picture.value)
    shown.inputs["n"].value, shown.inputs["second"].value = 777, 0.123
    shown.box.children[1].children[0].click()
    assert shown.seed.value == 5
    assert f"p = {result_of(777, 0.123, 5)[1].pvalue:.3g}." in shown.screen.caption.value
    assert bytes(shown.screen.picture.value) == LAB.frame(n=777, second=0.123, seed=5).png != before


def test_repeats_count_the_rejections_at_the_seeds_that_follow(monkeypatch):
    monkeypatch.setattr(live, "REPEATS", 25)
    shown = bench(LAB)
    shown.run.click()
    shown.thread.join()
    rate = 100 * np.mean([result_of(300, 0.1, seed)[1].pvalue <= 0.05 for seed in range(4, 29)])
    assert f"{rate:.1f} % of 25 samples" in shown.screen.caption.value
    assert shown.stop.disabled


def figure(title):
    drawn, ax = plt.subplots(figsize=(2, 1))
    ax.set_title(title, parse_math=False)
    return drawn


def test_a_simulation_waits_for_run_piles_up_and_stops():
    reached = threading.Event()

    def simulate(size=1):
        for count in range(1, 10**9):
            if count == 3:
                reached.set()
            yield figure(count), f"{count} runs of {size}"

    shown = bench(Lab(simulate, {"size": [1, 2]}, alt=""))
    assert not shown.thread.is_alive()
    assert "</span>1 runs of 1" in shown.screen.caption.value
    shown.inputs["size"].value = 2
    assert reached.wait(60)
    assert shown.screen.busy.layout.visibility == "visible"
    shown.stop.click()
    assert not shown.thread.is_alive()
    assert int(re.search(r"(\d+) runs of 2", shown.screen.caption.value)[1]) >= 3
    assert not plt.get_fignums()


def test_an_error_shows_in_the_lab_and_the_lab_recovers():
    def draw(x=1):
        if x == 0:
            raise KeyError("<zero>")
        return figure(x)

    lab = Lab(draw, {"x": (0, 2)}, alt="")
    shown = bench(lab)
    shown.inputs["x"].value = 0
    assert "KeyError: &#x27;&lt;zero&gt;" in shown.screen.caption.value
    assert shown.screen.picture.layout.display == "none"
    shown.inputs["x"].value = 2
    assert "KeyError" not in shown.screen.caption.value
    assert shown.screen.picture.layout.display is None
    assert lab.html().count("lof-error") == 1
    with pytest.raises(KeyError):
        lab.frame(x=0)


def test_a_warning_is_told_under_the_picture():
    def draw(x):
        lof.errors.warn("An estimate is on the edge. Do something.", lof.BoundaryWarning)
        return figure(x)

    assert Lab(draw, {"x": (0, 2)}, alt="").frame().text == "Warning: An estimate is on the edge."


def test_a_generator_and_arrays_can_be_passed():
    seen = []

    def draw(weights, rng):
        seen.append((weights.sum(), rng.random()))
        return figure("")

    shown = bench(Lab(draw, {"weights": [np.zeros(2), np.ones(2)]}, alt=""))
    shown.inputs["weights"].index = 1
    assert seen == [(total, np.random.default_rng(1).random()) for total in (0, 2)]


def test_the_stored_form_has_a_frame_for_each_setting_and_seed():
    lab = Lab(experiment, {"n": (100, 2000), "second": [0.0, 0.1]}, alt="A process", stored={"n": [150]})
    assert lab.grid == {"n": [150, 300], "second": [0.0, 0.1]}
    frames = re.findall(r'data-key="([\d,]+)"( hidden)?><img [^>]*><p>(.*?)</p>', lab.html())
    assert len(frames) == 8
    assert [key for key, hidden, _ in frames if not hidden] == ["1,1,0"]
    assert {key: text for key, _, text in frames}["0,1,1"] == lab.frame(n=150, seed=5).text


@pytest.mark.parametrize("count", [1, 3, 5])
def test_the_coarse_grid_moves_every_control_and_stays_small(count):
    lab = Lab(lambda **_: None, {f"x{j}": (0.0, 3.0) for j in range(count)}, alt="")
    assert all(len(values) >= 2 and lab.start[name] in values for name, values in lab.grid.items())
    assert np.prod([*map(len, lab.grid.values())]) <= 36
    assert len(lab.corners()) == 2**count


def test_a_builder_gets_the_frames_and_a_live_notebook_does_not_wait_for_them(monkeypatch):
    lab = Lab(lambda x: figure(x), {"x": [1, 2]}, alt="")
    assert isinstance(lab.widget(), ipywidgets.Widget)
    assert {"application/vnd.jupyter.widget-view+json", "text/html", "image/png"} <= set(lab._repr_mimebundle_())
    monkeypatch.setenv("LACKOFFIT_LIVE", "1")
    assert "text/html" not in lab._repr_mimebundle_()


def test_text_stays_text():
    lab = Lab(lambda x: (figure(x), x), {"x": ["<script>", '"><b>$']}, alt='"><script>', labels={"x": "<script>"})
    assert not re.search("<script|<b>", lab.html() + bench(lab).screen.caption.value)


@pytest.mark.parametrize(
    ("controls", "options", "cause"),
    [
        ({"n": (500, 100)}, {}, "finite and rising"),
        ({"n": (100, np.nan)}, {}, "finite and rising"),
        ({"n": [300]}, {}, "two or more choices"),
        ({"n": "abc"}, {}, "two or more choices"),
        ({"n": (400, 500)}, {}, "between 400 and 500"),
        ({"m": (1, 2)}, {}, "each control as a keyword"),
        ({"n": (100, 500)}, {"stored": {"n": [900]}}, "not 900"),
        ({"n": (100, 500)}, {"stored": {"n": [300]}}, "could not move"),
        ({"n": (100, 500)}, {"labels": {"m": "M"}}, "not among the controls"),
        ([1, 2], {}, "dict of its controls"),
    ],
)
def test_bad_controls_are_refused(controls, options, cause):
    with pytest.raises(lof.InputError, match=cause):
        Lab(experiment, controls, alt="", **options)


def test_draw_must_return_a_picture():
    with pytest.raises(lof.InputError, match="figure or a View, not NoneType"):
        Lab(lambda x: None, {"x": (0, 1)}, alt="").frame()


def test_a_point_is_painted_where_its_coordinates_say():
    def draw(x):
        panel = Panel("", xlim=(0, 10), ylim=(-1, 3)).points([x], [0], colour=COLOURS.green, size=12)
        return View(panel, (1.0, 0.5), Panel(""))

    pixels = np.asarray(Image.open(io.BytesIO(Lab(draw, {"x": (0, 10)}, alt="").frame(x=2).png)))
    row, column = np.argwhere((pixels == (0, 0x9E, 0x73)).all(axis=2)).mean(axis=0)
    assert (column, row) == pytest.approx((62 + 0.2 * 250, 226 - 0.25 * 182), abs=1.5)


@pytest.mark.parametrize(("rejected", "runs"), [(0, 10), (3, 40), (20, 20)])
def test_the_interval_of_a_rate_is_wilsons(rejected, runs):
    expected = stats.binomtest(rejected, runs).proportion_ci(method="wilson")
    assert wilson(np.array(100 * rejected / runs), runs) == pytest.approx(100 * np.array(expected), abs=0.01)
    assert tally([0.05] * rejected + [0.5] * (runs - rejected)).caption.startswith(f"{100 * rejected / runs:.1f} %")
