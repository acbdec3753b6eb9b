import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

import lackoffit as lof
from lackoffit.processes import fourier_sums, kernels

GAUSS = kernels.NAMED["gauss"]


@pytest.fixture
def always(monkeypatch):
    """The tiles seem dear, so that a sample small enough for the literal sum takes the transform."""
    monkeypatch.setattr(fourier_sums, "PLAN", 0)
    monkeypatch.setattr(fourier_sums, "MODE", {2: 0.01, 3: 0.01})
    monkeypatch.setattr(fourier_sums, "POINT", {2: 0, 3: 0})


@pytest.mark.usefixtures("always")
@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("far", [0, 3])
def test_the_transform_gives_the_double_sum(width, count, far):
    rng = np.random.default_rng([width, count, far])
    points = rng.normal(50, [1, 0.5, 1.5][:width], (600, width)).round(2)
    points[:far] = 1e6 + rng.normal(size=(far, width))
    vectors = rng.normal(size=(600, count)) * [1, 1e-9, 1e6][:count]
    assert (~fourier_sums.cheapest_box(points, count).inside).sum() >= far
    sums = np.exp(-cdist(points, points, "sqeuclidean") / 2) / (2 * np.pi) ** (width / 2) @ vectors
    assert_allclose(GAUSS.forms(points, vectors), np.sum(vectors * sums, axis=0), rtol=1e-8)
    assert np.all(np.abs(GAUSS.apply(points, vectors) - sums) < 1e-8 * np.abs(sums).max(axis=0))


@pytest.mark.parametrize("method", ["bootstrap", "wild"])
@pytest.mark.parametrize("statistic", ["U", "V"])
@pytest.mark.parametrize(("lags", "series"), [(2, 1), (3, 1), (1, 2)])
def test_a_test_is_the_same_by_either_route(method, statistic, lags, series, request):
    fit = lof.AR(lags).fit(np.random.default_rng(0).normal(size=(300, series)))
    options = {"statistic": statistic, "method": method, "n_resamples": 5, "rng": 0}
    tiled = lof.kernel_test(fit, **options)
    request.getfixturevalue("always")
    waved = lof.kernel_test(fit, **options)
    assert waved.statistic != tiled.statistic
    assert_allclose([waved.statistic, *waved.null_distribution], [tiled.statistic, *tiled.null_distribution], rtol=1e-8)


def test_the_choice_follows_the_cost_and_the_grid_is_bounded():
    points = np.random.default_rng(0).normal(size=(50_000, 3))
    assert fourier_sums.cheapest_box(points[:500], 1) is None
    assert fourier_sums.cheapest_box(points / 1e-3, 1) is None
    points[:2] = [[1e9], [-1e9]]
    box = fourier_sums.cheapest_box(points, 1)
    assert not box.inside[:2].any()
    assert box.periods.max() < 20


def test_a_quadratic_run_says_how_long_it_will_take_before_it_starts(monkeypatch, capsys):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.delenv("LACKOFFIT_QUIET")
    monkeypatch.setattr("lackoffit.procedures.kernel.statistic.KernelStatistic.__call__", stop)
    y = np.random.default_rng(0).normal(size=100_000)
    for lags in 2, 4:
        with pytest.raises(KeyboardInterrupt):
            lof.kernel_test(lof.AR(lags).fit(y))
        assert ("will take about" in capsys.readouterr().err) == (lags == 4)
