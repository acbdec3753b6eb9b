import numpy as np
import pytest
from scipy import stats

import lackoffit as lof
from lackoffit.laws.joint import Pair

WEIGHTS = 1 / ((np.arange(1, 13) - 0.5) * np.pi) ** 2
FIRST, SECOND = lof.laws.quadratic_form(WEIGHTS), lof.laws.quadratic_form(0.3 * WEIGHTS**0.6)


@pytest.mark.parametrize("strength", [0, 0.5, 0.8, 0.99])
def test_each_combination_matches_a_direct_simulation(strength):
    rng = np.random.default_rng(1)
    turn = np.linalg.qr(np.eye(12) + 0.1 * rng.normal(size=(12, 12)))[0]
    one = rng.normal(size=(400_000, 12))
    other = strength * one @ turn + np.sqrt(1 - strength**2) * rng.normal(size=one.shape)
    a, b = one**2 @ FIRST.weights, other**2 @ SECOND.weights
    fisher = -2 * np.log(stats.rankdata(-a) * stats.rankdata(-b) / len(a) ** 2)
    pair = Pair(FIRST, SECOND, strength * turn)
    for law, draws in [(pair.total, a + b), (pair.maximum, np.maximum(a, b)), (pair.fisher, fisher)]:
        assert np.mean(draws > law.isf(0.05)) == pytest.approx(0.05, abs=0.003)
        assert np.mean(draws > law.isf(0.01)) == pytest.approx(0.01, abs=0.002)


def test_independence_gives_the_papers_formulas():
    pair = Pair(FIRST, SECOND, np.zeros((1, 1)))
    assert pair.maximum.sf(1.5) == pytest.approx(1 - FIRST.cdf(1.5) * SECOND.cdf(1.5))
    assert pair.maximum.sf(200) == pytest.approx(FIRST.sf(200) + SECOND.sf(200), rel=1e-9, abs=0)
    assert pair.fisher.sf(9) == pytest.approx(stats.chi2.sf(9, 4))
