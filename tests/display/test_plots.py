import matplotlib.pyplot as plt
import numpy as np
import pytest

import lackoffit as lof
from lackoffit.display import Slider

RANGE = lof.datasets.sp500_range()


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_the_process_is_drawn_on_the_datas_axis_inside_its_band():
    result = lof.transform_test(lof.ACD(1).fit(1000 * RANGE.rename("$\\nothing$")))
    _, given = plt.subplots()
    ax = result.plot(given, level=0.01)
    ax.figure.canvas.draw()  # fails if the name is read as mathematics
    curve = next(line for line in ax.lines if line.get_label() == "transformed process")
    assert ax is given
    assert curve.get_xdata()[0] == 1000 * RANGE.min()
    assert np.abs(curve.get_ydata()).max() == result.statistic
    band = ax.patches[0]
    assert band.get_y() + band.get_height() == pytest.approx(2.807034, abs=1e-6)


def draw(value):
    figure, ax = plt.subplots(figsize=(2, 1))
    ax.set_title(value)
    return figure


def test_the_live_slider_changes_its_picture():
    slider = Slider(draw, [1, 2, 3], label="n", alt="a title", start=2)
    control, picture = slider.widget().children
    assert bytes(picture.value) == slider.frames[1]
    control.value = 2
    assert bytes(picture.value) == slider.frames[2] != slider.frames[1]
    assert {"application/vnd.jupyter.widget-view+json", "text/html"} <= set(slider._repr_mimebundle_())
    assert not plt.get_fignums()


def test_a_sliders_text_stays_text():
    page = Slider(draw, ["<b>", '"x'], label="<script>", alt='"><script>').html()
    assert "<script>" not in page
    assert "<b>" not in page


def test_an_error_in_any_frame_is_raised_at_once():
    with pytest.raises(ZeroDivisionError):
        Slider(lambda value: draw(1 / value), [1, 0], label="n", alt="")
