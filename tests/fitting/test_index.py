import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lackoffit as lof

DATED = lof.datasets.sp500_range()[:500]
Y = DATED.to_numpy()
FIT = lof.ACD(1).fit(DATED)


def test_default_indices():
    assert_array_equal(FIT.index().values, Y[:-1])
    two = lof.ACD(2).fit(Y)
    assert_allclose(two.index().values, two.fitted - two.theta[0])
    recursive = lof.ACD(1, 1).fit(Y)
    assert_array_equal(recursive.index().values, recursive.fitted)


@pytest.mark.parametrize(
    "choice",
    [3, np.int64(3), DATED.shift(3), DATED.shift(3).dropna(), DATED.shift(3)[::-1], DATED.shift(3).to_numpy()],
    ids=["lag", "numpy lag", "shifted", "dropped", "reversed", "array"],
)
def test_every_way_to_name_a_lag_agrees(choice):
    index = FIT.index(choice)
    assert_array_equal(index.values, Y[:-3])
    assert_array_equal(index.rows(FIT.observed), Y[3:])


def test_an_array_may_match_the_residuals_or_the_untrimmed_series():
    assert_array_equal(FIT.index(Y[:-1]).values, Y[:-1])
    padded = np.r_[np.nan, Y, np.nan, np.nan]
    assert_array_equal(lof.ACD(1).fit(padded).index(np.roll(padded, 1)).values, Y[:-1])


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        (0, "at least 1"),
        (1.5, "whole number"),
        (499, "too far back"),
        ("yesterday", "index must be a lag"),
        (Y[:200], "one value for each of the 500 observations"),
        (np.c_[Y, Y], "single column"),
        (np.where(np.arange(500) == 9, np.nan, np.roll(Y, 1)), "missing or infinite at position 9"),
        (np.full(500, np.nan), "missing"),
        (Y, "known before"),
        (-np.log(DATED), "known before"),
        (FIT.resid, "known before"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_index_is_refused(choice, message):
    with pytest.raises(lof.InputError, match=message):
        FIT.index(choice)


def test_a_moving_average_that_includes_the_present_is_suspected():
    y = pd.Series(lof.ACD(1).simulate([0.8, 0.2], 1000, rng=0))
    fit = lof.ACD(1).fit(y)
    with pytest.warns(lof.LackOfFitWarning, match="shift it back"):
        fit.index(y.rolling(5).mean())
    assert len(fit.index(y.rolling(5).mean().shift(1)).values) == 995
