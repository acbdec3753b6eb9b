import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import bds

import lackoffit as lof
from lackoffit.studies.battery import battery, checks

DEM, RANGE = lof.datasets.dem_gbp().to_numpy()[:500], lof.datasets.sp500_range().to_numpy()[:500]


@pytest.mark.parametrize(
    ("model", "y", "count"),
    [(lof.AR(1), DEM, 7), (lof.GARCH(), DEM, 6), (lof.ACD(1, 1), RANGE, 7), (lof.TAR([1, 3]), DEM, 7)],
    ids=["AR", "GARCH", "ACD", "TAR"],
)
def test_the_statistic_is_the_smallest_pvalue(model, y, count):
    result = battery(fit := model.fit(y), n_resamples=19, rng=0, workers=1)
    found = result.statistics
    assert len(found) == count
    assert result.statistic == pytest.approx(-np.log(min(each.pvalue for each in found.values())))
    assert found[result.details["strongest"]].pvalue == pytest.approx(np.exp(-result.statistic))
    assert_allclose(list(found.values())[:4], lof.familiar_checks(fit))
    assert_allclose(found["Ljung-Box, long"], acorr_ljungbox(fit.marks, [24], model_df=fit.lag_coefficients).iloc[0])
    assert_allclose(found["BDS"], bds(fit.marks))
    assert result.pvalue == (1 + np.sum(result.null_distribution >= result.statistic)) / (20 - result.n_failed)
    assert json.dumps(result.to_dict())
    assert len(result.plot().containers[0]) == count


def test_pvalues_too_small_for_a_float_are_still_ordered():
    heights = [-checks(lof.AR(0).fit(np.sin(np.arange(n) / 40)))["Ljung-Box"].log_pvalue for n in (500, 1000)]
    assert 1000 < heights[0] < heights[1] < np.inf


def test_the_answer_is_the_same_in_other_units_and_on_more_cores():
    one, two = (battery(lof.AR(1).fit(DEM * k), n_resamples=150, rng=0, workers=k) for k in (1, 2))
    assert one.pvalue == two.pvalue
    assert_allclose(one.null_distribution, two.null_distribution)


def test_level_and_power_at_warp_speed():
    generators = {
        "right": lambda n, rng: lof.AR(1).simulate([0, 0.5], n, errors=lambda rng, n: rng.laplace(size=n), rng=rng),
        "threshold": lambda n, rng: lof.TAR(1).simulate([0, 0.5, 0, -1.3], n, rng=rng),
    }
    table = lof.power_study(generators, lof.AR(1), [battery], 200, replications=300, warp=2, workers=1)
    assert_array_equal(table["failed"], 0)
    assert abs(table["rate"][0] - 0.05) < 0.035
    assert table["rate"][1] > 0.8


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: battery(lof.Forecasts(DEM, 0 * DEM)), "cannot be simulated.*familiar_checks"),
        (lambda: battery(lof.AR(1).fit(np.column_stack([DEM, RANGE]))), "scalar series"),
        (lambda: battery(lof.AR(1)), "Fit it first"),
        (lambda: battery(lof.AR(1).fit(DEM), n_resamples=0), "n_resamples"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(lof.InputError, match=message):
        call()
