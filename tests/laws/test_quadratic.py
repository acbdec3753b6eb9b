from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import lackoffit as lof
from lackoffit.laws.simulated import Simulated

form = lof.laws.quadratic_form
LEVELS = np.array([1e-100, 1e-30, 1e-12, 1e-4, 0.05, 0.3, 0.5])
BROWNIAN = 1 / ((np.arange(1, 501) - 0.5) * np.pi) ** 2


@pytest.mark.parametrize("count", [1, 2, 3, 10, 5000])
@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_equal_weights_give_chi_squared_in_both_tails(count, scale):
    law, mirrored = form(np.full(count, scale)), form(np.full(count, -scale))
    high, low = stats.chi2.isf(LEVELS, count), stats.chi2.ppf(LEVELS, count)
    assert_allclose(law.sf(scale * high), LEVELS, rtol=1e-8)
    assert_allclose(law.cdf(scale * low), LEVELS, rtol=1e-8)
    assert_allclose(mirrored.sf(-scale * low), LEVELS, rtol=1e-8)
    assert_allclose(law.sf(scale * low), 1 - LEVELS, atol=1e-11, rtol=0)
    assert_allclose(form(scale, df=count).sf(scale * high), LEVELS, rtol=1e-8)


@pytest.mark.parametrize("weights", [[1, 0.5, 0.1], [1, -0.7, 0.2, -3], [1, 1e-6, -1e-3], [1e-4, -1]])
def test_paired_weights_give_a_mixture_of_exponentials(weights):
    def exact(x):
        return sum(np.exp(-x / (2 * a)) * np.prod([a / (a - b) for b in weights if b != a]) for a in weights if a > 0)

    for x in max(weights) * np.array([0, 1e-9, 0.3, 2, 10, 140, 400]):
        assert form(np.repeat(weights, 2)).sf(x) == pytest.approx(exact(x), rel=1e-10, abs=0)


@pytest.mark.parametrize(("top", "bottom"), [(1, 1), (1, 7), (5, 2), (3000, 1), (40, 2000)])
@pytest.mark.parametrize("ratio", [1e-3, 1, 30, 1e6])
def test_opposite_signs_at_zero_give_the_f_law(top, bottom, ratio):
    law = form(np.r_[np.full(top, 1 / top), np.full(bottom, -ratio / bottom)])
    assert law.sf(0) == pytest.approx(stats.f.sf(ratio, top, bottom), rel=1e-8, abs=1e-300)
    assert law.cdf(0) == pytest.approx(stats.f.cdf(ratio, top, bottom), rel=1e-8, abs=1e-300)


def test_the_value_of_compquadform():
    # CompQuadForm 1.4.3, at a tight tolerance.
    assert form(BROWNIAN).sf(1.657) == pytest.approx(0.0498923668475, abs=1e-12)
    assert form(BROWNIAN).imhof(1.657) == pytest.approx(0.0498923668475, abs=1e-10)


@pytest.mark.parametrize("seed", range(30))
def test_imhofs_integral_agrees_on_random_weights(seed):
    rng = np.random.default_rng(seed)
    count = rng.choice([1, 2, 3, 30, 400])
    law = form(rng.normal(size=count) * 10 ** rng.uniform(-rng.choice([0, 2, 6]), 0, count))
    x = law.centre + law.spread * rng.normal(size=3)
    assert_allclose(law.sf(x), law.imhof(x), atol=1e-10, rtol=0)


def test_a_swarm_of_small_weights_against_one_large():
    law = form(np.r_[-1, np.full(10_000, 0.001)])
    assert_allclose(law.sf([8, 10, 10.5]), law.imhof([8, 10, 10.5]), atol=1e-10, rtol=0)


@pytest.mark.parametrize("weights", [[1], [-1, -0.1], [1, -2, 0], BROWNIAN], ids=len)
def test_it_is_monotone_and_positive_and_isf_inverts_it(weights):
    law, size = form(weights), np.logspace(-300, 300, 61)
    tail = law.sf(np.r_[-size[::-1], 0, size])
    assert np.all(np.diff(tail) <= 1e-12)
    assert np.all((tail >= 0) & (tail <= 1))
    levels = np.array([1e-30, 0.05, 0.5, 0.999])
    assert_allclose(law.sf(law.isf(levels)), levels, rtol=1e-8)
    assert form(weights, shift=3).isf(0.05) == pytest.approx(3 + law.isf(0.05))


def test_the_integrated_square_of_brownian_motion():
    # Inverting its Laplace transform, cosh(√(2s))^(−1/2), term by term gives this series.
    j = np.arange(200)

    def series(x):
        return np.sqrt(2) * special.binom(-0.5, j) @ special.erfc((4 * j + 1) / np.sqrt(8 * x))

    quick = lof.laws.integrated_squared_brownian
    for law, x in product([quick, form(quick.weights, df=quick.df)], (0.003, 0.05, 0.5, 1.657, 5, 8)):
        assert law.cdf(x) == pytest.approx(series(x), rel=1e-7, abs=0)
        assert law.sf(x) == pytest.approx(1 - series(x), abs=1e-12)


def test_two_copies_add_up_to_the_time_that_brownian_motion_takes_to_leave_an_interval():
    x = np.array([0.01, 0.3, 2, 6.9, 7.1, 30])
    assert_allclose(lof.laws.quadratic.two_squared_brownians.sf(x), lof.laws.sup_brownian.cdf(x**-0.5), rtol=1e-9)


@pytest.mark.parametrize("weights", [[], [0, 0], [1, np.nan], [np.inf], np.eye(2), "abc", [1j]])
def test_bad_weights(weights):
    with pytest.raises(lof.InputError, match="weights must be"):
        form(weights)


def test_a_simulated_law_rejects_exactly_above_its_critical_value():
    law = Simulated(np.arange(99.0))
    assert law.sf(law.isf(0.05)) > 0.05 >= law.sf(law.isf(0.05) + 1e-9)
    assert law.sf(1e9) == 0.01
    with pytest.raises(lof.InputError, match="at least 999"):
        law.isf(0.001)
