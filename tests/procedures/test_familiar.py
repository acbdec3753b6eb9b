import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, breaks_hansen

import lackoffit as lof
from helpers import outside, quiet, rejection_rate
from lackoffit.laws.bridge import squared_bridges

DEM, RANGE = lof.datasets.dem_gbp().to_numpy()[:600], lof.datasets.sp500_range().to_numpy()[:600]
NAMES = ["Ljung-Box", "Ljung-Box on squares", "Sign bias", "Nyblom stability"]
OWN = pytest.mark.parametrize(
    ("model", "y"),
    [(lof.AR(2), DEM), (lof.GARCH(ar=1), DEM), (lof.ARMA(1, 0), DEM), (lof.ACD(1, 1), RANGE), (lof.TAR(1), DEM)],
    ids=lambda value: repr(value) if isinstance(value, lof.Model) else "",
)


@OWN
def test_ljung_box_agrees_with_statsmodels(model, y):
    table = lof.familiar_checks(fit := model.fit(y))
    assert (list(table.index), list(table.columns)) == (NAMES, ["statistic", "pvalue"])
    assert_allclose(table.iloc[0], acorr_ljungbox(fit.marks, [10], model_df=fit.lag_coefficients).iloc[0])
    assert_allclose(table.iloc[1], acorr_ljungbox(fit.marks**2, [10]).iloc[0])


@OWN
def test_sign_bias_is_the_regression_of_engle_and_ng(model, y):
    e = (fit := model.fit(y)).marks
    regression = sm.OLS(e[1:] ** 2, np.array([[1, v < 0, v * (v < 0), v * (v >= 0)] for v in e[:-1]])).fit()
    statistic = regression.nobs * regression.rsquared
    assert_allclose(lof.familiar_checks(fit).loc["Sign bias"], [statistic, stats.chi2.sf(statistic, 3)])


@OWN
def test_nyblom_is_hansens_formula(model, y):
    scores = (fit := model.fit(y)).scores
    if fit.estimator == "least squares":
        scores = np.column_stack([scores, fit.resid**2 - np.mean(fit.resid**2)])
    weight = np.linalg.inv(sum(np.outer(row, row) for row in scores))
    statistic = sum(scores[: t + 1].sum(0) @ weight @ scores[: t + 1].sum(0) for t in range(fit.nobs)) / fit.nobs
    expected = [statistic, squared_bridges(scores.shape[1]).sf(statistic)]
    assert_allclose(lof.familiar_checks(fit).loc["Nyblom stability"], expected, rtol=1e-3)


def test_nyblom_agrees_with_statsmodels_by_every_route():
    design = sm.add_constant(DEM[:-1])
    theirs = sm.OLS(DEM[1:], design).fit()
    forecasts = lof.Forecasts(DEM[1:], theirs.fittedvalues, gradient=design)
    for fit in (lof.AR(1).fit(DEM), theirs, forecasts):
        statistic = breaks_hansen(theirs)[0]
        assert_allclose(lof.familiar_checks(fit).iloc[3], [statistic, squared_bridges(3).sf(statistic)], rtol=1e-6)


@pytest.mark.parametrize("name", outside.MAKERS)
def test_other_packages_fits_give_finite_rows_or_a_refusal(name):
    fit = lof.as_fit(outside.made(name), refit=False)
    if fit.sample.y.ndim > 1:
        with pytest.raises(lof.UnsupportedError, match="one series at a time"):
            lof.familiar_checks(fit)
        return
    table = lof.familiar_checks(fit)
    assert list(table.index) == NAMES[: 3 + fit.moving.any()]
    assert np.isfinite(table["statistic"]).all()
    assert table["pvalue"].between(0, 1, "right").all()
    assert table["pvalue"].iloc[0] == pytest.approx(lof.ljung_box_test(fit).pvalue)


def test_rows_that_cannot_be_computed_are_left_out():
    signs = np.sign(DEM)
    assert list(lof.familiar_checks(lof.Forecasts(DEM, 0 * DEM)).index) == NAMES[:3]
    assert list(lof.familiar_checks(lof.AR(0).fit(DEM, fixed={"const": 0})).index) == NAMES[:3]
    assert list(lof.familiar_checks(lof.Forecasts(signs, 0 * signs)).index) == NAMES[:1]
    empty = lof.familiar_checks(lof.Forecasts(DEM, DEM - 1))
    assert (len(empty), list(empty.columns)) == (0, ["statistic", "pvalue"])


def test_the_lags_suit_the_series_and_the_model():
    for model, n, lags, used in [(lof.AR(1), 21, 5, 1), (lof.AR(12), 600, 22, 12), (lof.AR([1, 24]), 600, 10, 1)]:
        fit = model.fit(DEM[:n])
        assert_allclose(lof.familiar_checks(fit).iloc[0], acorr_ljungbox(fit.marks, [lags], model_df=used).iloc[0])
    assert [lof.ljung_box_test(fit, lags=lags).details["df"] for lags in (None, 24)] == [9, 22]


def test_a_bound_is_not_counted_and_a_tiny_pvalue_is_not_zero():
    with quiet():
        fit = lof.GJR().fit(lof.datasets.sp500_returns())
    statistic, pvalue = lof.familiar_checks(fit).iloc[3]
    assert pvalue == pytest.approx(squared_bridges(4).sf(statistic))
    assert 0 < lof.familiar_checks(lof.AR(0).fit(lof.datasets.sp500_range()))["pvalue"].iloc[0] < 1e-300


@pytest.mark.parametrize(("scale", "shift"), [(1e-40, 0), (1e40, 0), (1, 1e3)])
def test_the_units_do_not_matter(scale, shift):
    moved, plain = (lof.familiar_checks(lof.AR(2).fit(y)) for y in (DEM * scale + shift, DEM))
    assert_allclose(moved, plain, rtol=1e-5)


def test_a_vector_fit_is_refused_with_a_way_that_works():
    fit = lof.AR(1).fit(np.column_stack([DEM, RANGE]))
    with pytest.raises(lof.UnsupportedError, match="scalar series"):
        lof.familiar_checks(fit)
    assert len(lof.familiar_checks(lof.Forecasts(fit.observed[:, 0], fit.fitted[:, 0]))) == 3


def pvalues(y):
    return lof.familiar_checks(lof.AR(1).fit(y))["pvalue"].to_numpy()


def test_the_level():
    rates = rejection_rate(lambda rng: pvalues(lof.AR(1).simulate([1, 0.5], 400, rng=rng)), 600)
    assert np.all(np.abs(rates - 0.05) < 0.025)


@pytest.mark.parametrize(
    ("row", "draw"),
    [
        (0, lambda rng: lof.AR(2).simulate([0, 0.3, 0.3], 400, rng=rng)),
        (1, lambda rng: lof.GARCH().simulate([0, 0.1, 0.25, 0.65], 400, rng=rng)),
        (2, lambda rng: lof.GJR(1, 0).simulate([0, 1, 0, 0.7], 400, rng=rng)),
        (3, lambda rng: rng.normal(size=400) + 0.5 * (np.arange(400) > 200)),
        (3, lambda rng: rng.normal(size=400) * np.linspace(1, 2, 400)),
    ],
)
def test_the_power(row, draw):
    assert rejection_rate(lambda rng: pvalues(draw(rng))[row], 50) > 0.8
