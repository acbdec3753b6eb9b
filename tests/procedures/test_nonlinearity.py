import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import linear_reset
from statsmodels.tsa import stattools

import lackoffit as lof
from helpers import rejection_rate
from lackoffit.procedures.nonlinearity import bds, reset

DEM, RANGE = lof.datasets.dem_gbp().to_numpy()[:400], lof.datasets.sp500_range().to_numpy()[:400]


@pytest.mark.parametrize("values", [DEM, DEM[:23], DEM[::3], np.round(RANGE), DEM * 1e-30], ids=len)
def test_bds_agrees_with_statsmodels(values):
    assert_allclose(bds(values).outcome, stattools.bds(values, 2, distance=1.5), rtol=1e-8)


@pytest.mark.parametrize("shift", [0, 1e4])
def test_reset_agrees_with_statsmodels_at_any_level(shift):
    regression = sm.OLS(RANGE[2:], sm.add_constant(np.column_stack([RANGE[1:-1], RANGE[:-2]]))).fit()
    ratio = 2 * linear_reset(regression, 3, use_f=True).statistic / (regression.df_resid - 2)
    statistic = regression.nobs * ratio / (1 + ratio)
    assert_allclose(reset(lof.AR(2).fit(RANGE + shift)).outcome, [statistic, stats.chi2.sf(statistic, 2)], rtol=1e-6)


@pytest.mark.parametrize(("model", "y"), [(lof.ACD(1, 1), RANGE), (lof.GARCH(ar=1), DEM)], ids=["ACD", "GARCH"])
def test_reset_is_the_regression_on_the_gradient(model, y):
    fit = model.fit(y)
    designs = fit.gradient, np.column_stack([fit.gradient, fit.fitted**2, fit.fitted**3])
    short, long = (np.sum((fit.marks - x @ np.linalg.lstsq(x, fit.marks, rcond=None)[0]) ** 2) for x in designs)
    assert reset(fit).statistic == pytest.approx((short - long) / np.mean(fit.marks**2))


def test_nothing_is_returned_where_there_is_nothing_to_test():
    assert bds(np.ones(50)) is None
    assert reset(lof.GARCH().fit(DEM)) is None
    assert reset(lof.TAR(0).fit(DEM)) is None


def test_level_and_power():
    def pvalues(rng):
        right, wrong = (lof.AR(1).fit(lof.TAR(1).simulate([0, 0.5, 0, pi], 600, rng=rng)) for pi in (0, -1.3))
        return [check.outcome.pvalue for fit in (right, wrong) for check in (bds(fit.marks), reset(fit))]

    rates = rejection_rate(pvalues, 300)
    assert np.all(np.abs(rates[:2] - 0.05) < 0.035)
    assert np.all(rates[2:] > 0.5)
