import numpy as np
from numpy.testing import assert_allclose

from lackoffit.processes.exponential import LEAST, exponentiate


def test_it_is_numpys_to_the_last_digit():
    rng = np.random.default_rng(0)
    halves = np.log(2) * np.arange(-799.5, 800)  # where the power of 2 changes
    x = np.concatenate([rng.uniform(-600, 700, 5000), rng.normal(size=5000), halves, [0.0, -0.0, 1e-300]])
    exponentiate(ours := x.copy())
    assert_allclose(ours, np.exp(x), rtol=1e-15)


def test_a_tiny_value_is_negligible_and_a_missing_one_stays_missing():
    exponentiate(values := np.array([-np.inf, -1e9, np.nan]))
    assert_allclose(values, [np.exp(LEAST), np.exp(LEAST), np.nan], rtol=1e-15)
