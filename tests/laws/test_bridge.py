import numpy as np
import pytest

import lackoffit as lof
from lackoffit.laws.bridge import squared_bridges


@pytest.mark.parametrize("x", [0.1, 0.3, 0.75, 3, 30])
def test_two_bridges_have_a_closed_form(x):
    j = np.arange(1, 40)
    exact = 2 * np.sum((-1.0) ** (j + 1) * np.exp(-((j * np.pi) ** 2) * x / 2))
    assert squared_bridges(2).sf(x) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("copies", [1, 5, 40])
def test_the_short_list_of_weights_gives_the_law_of_a_long_one(copies):
    weights = (np.pi * np.arange(1, 5001)) ** -2.0
    long = lof.laws.quadratic_form(weights, df=copies, shift=copies * (1 / 6 - weights.sum()))
    assert long.sf(squared_bridges(copies).isf(0.05)) == pytest.approx(0.05, rel=1e-6)
