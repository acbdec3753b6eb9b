"""Other packages' fits, tested as they stand."""

import json
import pickle
import re
from functools import cache

import numpy as np
import pytest
import statsmodels.api as sm
from arch import arch_model
from numpy.testing import assert_allclose
from statsmodels.tsa import api as tsa

import lackoffit as lof
from helpers import outside, quiet
from helpers.outside import AIR, AIRLINE, RETURNS, X, Y, holed, made
from lackoffit.commands.check import TESTS

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ModelWarning")
SERIES = lof.AR(2).simulate([0, 0.5, 0.2], 400, rng=0)
AS_GIVEN = {"fix", "RiskMetrics", "appended", "Holt as given"}


@pytest.mark.parametrize("name", outside.MAKERS)
def test_check_takes_the_fit_with_the_packages_own_residuals(name):
    result = lof.check(lof.as_fit(made(name), refit=False), n_resamples=19, rng=0)
    fit = result.fit
    if name != "recursive" and name != "low memory":  # these two report other residuals, or none
        theirs = outside.their_residuals(made(name))[-fit.nobs :]
        assert_allclose(fit.resid.reshape(theirs.shape), theirs, atol=1e-6 * np.nanstd(theirs))
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["route"] == "as it stands"
    assert ("their values are tested too" in result.notes[0]) == (name in AS_GIVEN)
    assert repr(fit.model) in str(fit)
    with quiet():
        assert lof.as_fit(made(name)).route in ("converted", "as it stands")


@cache
def adapted(name):
    return lof.as_fit(made(name))


@pytest.mark.parametrize("name", ["TARCH", "airline with gaps", "VARMAX", "ETS mul", "Holt-Winters", "fix", "OLS"])
@pytest.mark.parametrize("test", TESTS.values(), ids=list(TESTS))
def test_a_test_runs_or_names_a_call_that_does(name, test):
    fit = adapted(name)
    try:
        results = [test(fit, n_resamples=19) if test is lof.check else test(fit)]
    except lof.UnsupportedError as error:
        calls = re.findall(r"(\w+)\(fit(?:, method='(\w+)')?\)", str(error))
        results = [getattr(lof, call)(fit, **{"method": how} if how else {}) for call, how in calls]
    assert results
    assert all(0 < result.pvalue <= 1 and result.fit is fit for result in results)


@pytest.mark.parametrize("unit", [1e-4, 1, 1e4])
def test_the_gradient_by_differences_is_the_analytic_one(unit):
    theirs = made("GARCH-t")
    theta = theirs.params.to_numpy() * [unit, unit**2, 1, 1, 1]
    fixed = arch_model(RETURNS * unit, dist="t", rescale=False).fix(theta)
    fixed.convergence_flag = 0  # as if it had been estimated in these units
    model = lof.GARCH(1, 1)
    ours = model.fit_at(*(lambda fit: (fit.sample, fit.parameters))(model.fit(RETURNS * unit)), theta[:4], True)
    found, wanted = (
        fit.two_moments().gradient[300:] for fit in (lof.as_fit(fixed, refit=False), ours)
    )  # the starts differ
    assert_allclose(found / np.abs(wanted).max(axis=(0, 1)), wanted / np.abs(wanted).max(axis=(0, 1)), atol=1e-4)


def test_the_gradients_of_the_kalman_filter_and_of_smoothing_are_the_analytic_ones():
    result = tsa.SARIMAX(SERIES, order=(2, 0, 0), trend="c").fit(disp=0)
    size = np.sqrt(result.params[3])
    wanted = np.zeros((398, 2, 4))
    wanted[:, 0, :3], wanted[:, 1, 3] = np.c_[np.ones(398), SERIES[1:-1], SERIES[:-2]] / size, size**-2
    assert_allclose(lof.as_fit(result).two_moments().gradient[2:], wanted, atol=1e-4)

    for fit in map(lof.as_fit, (FITTERS["ETS"](SERIES), FITTERS["smoothing"](SERIES))):
        keep, errors, by_weight = 1 - fit.params.iloc[0], fit.observed - fit.fitted, [0.0]
        for error in errors[:-1]:
            by_weight.append(keep * by_weight[-1] + error)
        wanted = np.c_[by_weight, keep ** np.arange(400)]
        assert_allclose(fit.gradient[:, :2] * np.sqrt(np.mean(errors**2)), wanted, atol=1e-4)


@pytest.mark.parametrize("name", sorted(outside.MAKERS.keys() - AS_GIVEN - {"recursive", "far from zero"}))
def test_the_estimates_move_the_predictions(name):
    gradient = lof.as_fit(made(name), refit=False).claimed_moments().gradient
    assert np.abs(gradient[:, 0]).max() > 0
    assert np.all(np.abs(gradient).max(axis=(0, 1)) > 0)


def test_the_projection_makes_any_instrument_orthogonal_to_the_gradient_of_both_moments():
    fit = lof.as_fit(made("TARCH"))
    marks, gradient = fit.two_moments()[:2]
    spread = np.sqrt(np.mean(marks**2, axis=0))
    stacked = np.vstack([gradient[:, j] / spread[j] for j in range(2)])
    instrument = np.concatenate([np.zeros(fit.nobs), np.random.default_rng(0).normal(size=fit.nobs) + 1])
    left = instrument - stacked @ np.linalg.lstsq(stacked, instrument, rcond=None)[0]
    projected = fit.projected()
    assert instrument @ (projected.two_moments().marks / spread).T.ravel() == pytest.approx(
        left @ (marks / spread).T.ravel()
    )
    assert_allclose(projected.influence.sum(axis=0), 0, atol=1e-8)


def test_the_estimator_hardly_matters():
    y = lof.AR(1).simulate([0, 0.5], 2000, rng=0)
    fits = [tsa.ARIMA(y, order=(1, 0, 0)).fit(method=method) for method in ("statespace", "yule_walker", "burg")]
    assert np.ptp([lof.check(lof.as_fit(fit, refit=False), n_resamples=1).statistic for fit in fits]) < 0.01


@pytest.mark.parametrize("carry", ["apply", "extend"])
def test_parameters_from_another_series_are_tested_as_given(carry):
    old, new = (lof.AR(1).simulate([0, slope], 500, rng=seed) for slope, seed in ((0.8, 0), (-0.5, 1)))
    carried = getattr(tsa.ARIMA(old, order=(1, 0, 0)).fit(), carry)(new)
    result = lof.ljung_box_test(carried)
    assert result.pvalue < 1e-40
    assert result.statistic == pytest.approx(carried.test_serial_correlation("ljungbox", 10)[0, 0, -1])
    assert lof.check(carried, n_resamples=99, rng=0).pvalue == 0.01
    assert lof.ljung_box_test(lof.as_fit(carried, refit=True)).pvalue > 0.05
    assert lof.ljung_box_test(tsa.AutoReg(old, 1).fit().apply(new)).pvalue < 1e-40


def test_a_wrong_fixed_variance_is_caught():
    y = lof.GARCH().simulate([0, 0.1, 0.1, 0.8], 1500, rng=0)
    right, wrong = (lof.check(arch_model(y).fix([0, omega, 0.1, 0.8]), n_resamples=99, rng=0) for omega in (0.1, 0.2))
    assert right.pvalue > 0.05
    assert (wrong.pvalue, wrong.findings[0].moment, wrong.findings[0].direction) == (0.01, "variance", "too high")


def test_an_estimate_on_its_bound_hides_nothing():
    """The steps are positively correlated, so smoothing wants a weight above 1, which it may not have."""
    y = lof.ARMA(0, 1).simulate([0, 0.5, 1], 300, rng=0).cumsum()
    fit = lof.as_fit(tsa.ETSModel(y).fit(disp=0))
    assert fit.gradient.shape[1] == 2  # the first level and the variance
    assert lof.check(fit, n_resamples=99, rng=0).pvalue == 0.01


def test_start_up_errors_and_missing_values_are_left_out():
    assert lof.as_fit(made("airline")).nobs == 144 - 13
    holey = lof.as_fit(made("airline with gaps"))
    assert np.abs(holey.resid).max() < 0.2  # the gap in the first year leaves an error of 5 in the second
    assert "2 missing observation(s)" in " ".join(holey.remarks)
    assert lof.moment_test(holey, instruments=np.arange(144) % 2).nobs == holey.nobs
    assert (
        "span those gaps" in lof.ljung_box_test(tsa.AutoReg(holed(Y, 50).to_numpy(), 1, missing="drop").fit()).notes[-1]
    )


def test_a_series_that_wanders_is_tested_along_its_changes():
    assert lof.as_fit(made("airline")).index(1).label == "last value of change of 12-step change of passengers"
    walk = np.random.default_rng(0).normal(size=300).cumsum()
    fit = lof.Forecasts(walk[1:], walk[:-1])
    assert_allclose(fit.index(1).values[1:], np.diff(walk)[1:-1])
    with pytest.raises(lof.InputError, match="known before"):
        fit.index(walk[1:])


def test_the_users_result_is_left_as_it_was():
    result = tsa.ARIMA(AIR, **AIRLINE).fit()
    before = result.forecast(3), result.polynomial_ma.copy()
    fit = lof.as_fit(result=result)
    assert result.forecast(3).equals(before[0])
    assert np.array_equal(result.polynomial_ma, before[1])
    assert np.array_equal(pickle.loads(pickle.dumps(fit)).marks, fit.marks)


@pytest.mark.parametrize("refit", [None, False])
def test_a_later_call_of_the_likelihood_changes_nothing(refit):
    result = tsa.ARIMA(SERIES, order=(1, 0, 1)).fit()
    before = lof.as_fit(result, refit=refit)
    result.model.loglike(np.array([0, 0.5, 0, 1]))
    assert_allclose(lof.as_fit(result, refit=refit).resid, before.resid, atol=1e-12)


FITTERS = {
    "ARIMA": lambda y: tsa.ARIMA(y, order=(1, 0, 1)).fit(),
    "SARIMAX": lambda y: tsa.SARIMAX(y, order=(1, 0, 0)).fit(disp=0),
    "AutoReg": lambda y: tsa.AutoReg(y, 2).fit(),
    "VAR": lambda y: tsa.VAR(y.reshape(-1, 2)).fit(1),
    "OLS": lambda y: sm.OLS(y, sm.add_constant(np.sin(np.arange(400)))).fit(),
    "ETS": lambda y: tsa.ETSModel(y).fit(disp=0),
    "smoothing": lambda y: tsa.SimpleExpSmoothing(y, initialization_method="estimated").fit(),
    "arch": lambda y: arch_model(y, mean="AR", lags=1, vol="Constant").fit(disp="off"),
}


@pytest.mark.parametrize("refit", [None, False])
@pytest.mark.parametrize("fitter", FITTERS.values(), ids=list(FITTERS))
def test_an_overwritten_array_gives_the_fitted_data_or_a_refusal(fitter, refit):
    result = fitter(y := SERIES.copy())
    y[:] = np.random.default_rng(1).normal(1, 2, size=400)
    try:
        observed = lof.as_fit(result, refit=refit).observed.ravel()
    except lof.InputError as error:
        observed = None if "overwritten" in str(error) else pytest.fail(str(error))
    assert observed is None or np.allclose(observed, SERIES[-len(observed) :])


@pytest.mark.parametrize("name", ["ARIMA", "SARIMAX", "AutoReg", "OLS", "ETS"])
def test_a_result_without_its_data_says_so(name):
    result = FITTERS[name](SERIES.copy())
    result.remove_data()
    with pytest.raises(lof.InputError, match="remove_data"):
        lof.check(result)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lof.check(arch_model(RETURNS)), r"\.fit\(\)"),
        (lambda: lof.check(tsa.AutoReg(Y, 1)), r"result of \.fit\(\)"),
        (lambda: lof.check(outside.pm.ARIMA((1, 0, 0))), r"\.fit\(y\)"),
        (lambda: lof.check(sm.QuantReg(Y, X).fit()), "QuantReg.*lof.Forecasts"),
        (lambda: lof.check(sm.RLM(Y, X).fit()), "RLMResults.*lof.Forecasts"),
        (lambda: lof.check(made("airline"), method="bootstrap"), "method='auto'"),
        (lambda: lof.as_fit(made("FIGARCH"), refit=True), "refit=False"),
        (lambda: lof.as_fit(made("airline"), refit="no"), "True, False or None"),
        (lambda: lof.check(tsa.ARIMA(Y, order=(1, 0, 0)).fit().apply(Y[:8])), "Too few predictions"),
        (lambda: lof.check(sm.OLS(AIR[::-1], np.ones(144)).fit()), "newest date to the oldest"),
    ],
)
def test_refusals_give_a_remedy(call, message):
    with pytest.raises(lof.InputError, match=message):
        call()
