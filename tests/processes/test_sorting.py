import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_array_equal

from lackoffit.processes.sorting import stable_order


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(arrays.arrays(float, arrays.array_shapes(max_dims=2, max_side=60), elements=st.floats(allow_nan=False)))
def test_any_floats_are_sorted_as_numpy_sorts_them(values):
    assert_array_equal(stable_order(values), np.argsort(values, kind="stable"))


@pytest.mark.parametrize("n", [4096, 4097, 50_000])
@pytest.mark.parametrize(
    "spoil",
    [np.positive, np.round, np.exp, lambda x: np.append(1 + 1e-13 * x, -1e300), lambda x: np.sort(x)[::-1]],
    ids=["normal", "tied", "positive", "leading digits all equal", "descending"],
)
def test_long_series(n, spoil):
    values = spoil(np.random.default_rng(0).standard_normal(n))
    before = values.copy()
    assert_array_equal(stable_order(values), np.argsort(values, kind="stable"))
    assert_array_equal(values, before)
