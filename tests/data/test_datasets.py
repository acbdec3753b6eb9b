import numpy as np
import pytest
from arch.data import sp500
from numpy.testing import assert_allclose

import lackoffit as lof

LENGTHS = {
    "airline": 144,
    "nile": 100,
    "coal": 190,
    "ridgecrest": 828,
    "dem_gbp": 1974,
    "geyser": 299,
    "lynx": 114,
    "orange_juice": 612,
    "short_rate": 531,
    "sp500": 5031,
    "sp500_range": 5031,
    "sp500_returns": 5030,
    "sunspots": 309,
    "us_macro": 203,
}


@pytest.mark.parametrize("name", lof.datasets.__all__)
def test_each_series_is_whole_and_in_order(name):
    data = getattr(lof.datasets, name)()
    assert len(data) == LENGTHS[name]
    assert np.isfinite(data.to_numpy()).all()
    assert data.index.is_monotonic_increasing


def test_the_sp500_is_that_of_arch():
    assert_allclose(lof.datasets.sp500(), sp500.load().drop(columns="Adj Close"), rtol=1e-14)
