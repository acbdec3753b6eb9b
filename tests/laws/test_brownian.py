import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lackoffit as lof

LAW = lof.laws.sup_brownian


def test_the_critical_values_that_kps_print():
    assert_allclose(LAW.isf([0.01, 0.05, 0.10]), [2.807034, 2.241403, 1.959964], atol=5e-7, rtol=0)


def test_each_series_agrees_with_a_long_run_of_the_other():
    odd, signs = np.arange(1, 400, 2), (-1.0) ** np.arange(200)
    for x in np.linspace(0.4, 4, 37):
        assert LAW.sf(x) == pytest.approx(4 * signs @ stats.norm.sf(odd * x), abs=1e-14)
        assert LAW.cdf(x) == pytest.approx(4 / np.pi * signs @ (np.exp(-((odd * np.pi / x) ** 2) / 8) / odd), abs=1e-14)


def test_the_far_tail_is_positive_and_relatively_accurate():
    assert_allclose(LAW.sf([10, 30]), 4 * stats.norm.sf([10, 30]), rtol=1e-12)
    assert LAW.sf(1e3) > 0
    assert LAW.logsf(1e3) == pytest.approx(np.log(4) + stats.norm.logsf(1e3))


def test_isf_inverts_sf():
    levels = np.array([1e-300, 1e-30, 0.3, 0.5, 0.9, 1 - 1e-12])
    assert_allclose(LAW.sf(LAW.isf(levels)), levels, rtol=1e-9)


def test_the_ends():
    assert LAW.sf([-1, 0, 1e-200, np.inf]).tolist() == [1, 1, 1, 0]
    assert LAW.isf([0, 1]).tolist() == [np.inf, 0]


@pytest.mark.parametrize("call", [lambda: LAW.sf(np.nan), lambda: LAW.isf(5), lambda: LAW.cdf("x")])
def test_bad_arguments(call):
    with pytest.raises(lof.InputError):
        call()
