import json
import re

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose
from statsmodels.tsa.api import ARIMA, SARIMAX, AutoReg, ETSModel

import lackoffit as lof
from lackoffit.procedures.repair.criterion import bics
from lackoffit.studies.departures import FROM_AR, FROM_GARCH, HELD_OUT_AR

pytestmark = pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
AIR = np.log(lof.datasets.airline())
DRAW = FROM_AR | FROM_GARCH | HELD_OUT_AR


def drawn(name, n=1500):
    return pd.Series(DRAW[name](n, np.random.default_rng(0)))


def repaired(fit, **options):
    return lof.repair(fit, n_resamples=39, rng=0, workers=1, **options)


def assert_the_code_fits_it(outcome, y, exog=None):
    names = {"y": y, "exog": exog}
    exec(outcome.code, names)
    assert type(names["fit"]) is type(outcome.fit)
    assert_allclose(names["fit"].params, outcome.fit.params, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "model", "change"),
    [
        ("seasonal lag", lof.AR(1), r"add lags? 24"),
        ("cycle of 10.3", lof.AR(1), r"add a wave of period 10.(3|29)"),
        ("weekend", lof.AR(1), "add a dummy for place 4 of 7 and place 5 of 7"),
        ("high threshold at delay 7", lof.AR(1), "let the coefficients switch where lag 7 passes 0."),
        ("break in the slope", lof.AR(1), "let the coefficients change after observation 7"),
        ("late shift", lof.GARCH(1, 0, ar=1), "add a shift after observation 12"),
        ("leverage", lof.GARCH(), "let falls and rises act differently"),
        ("weekday in the spread", lof.GARCH(), "add .*(4 of|period) 5 to .*the variance"),
    ],
)
def test_the_first_change_is_the_true_one_and_the_code_fits_the_last_model(name, model, change):
    y = drawn(name, 3100 if name in FROM_GARCH else 1500)
    outcome = repaired(model.fit(y))
    assert re.match(change, outcome.steps["change"][1])
    assert outcome.steps["bic"].is_monotonic_decreasing
    assert outcome.passed == (outcome.steps["pvalue"].iloc[-1] > 0.05)
    assert "follows a search" in str(outcome)
    assert_the_code_fits_it(outcome, y)


@pytest.mark.parametrize(
    ("y", "make", "written"),
    [
        (AIR, lambda y: ARIMA(y, order=(0, 1, 1)).fit(), "seasonal_order=(0, 1, 1, 12)"),
        (AIR, lambda y: SARIMAX(y, order=(0, 1, 1)).fit(disp=False), "seasonal_order=(0, 1, 1, 12)"),
        (drawn("seasonal lag"), lambda y: AutoReg(y, 1).fit(), "lags=[1, 24"),
        (drawn("leverage", 3100) / 100, lambda y: arch_model(y, dist="t", rescale=True).fit(disp="off"), "o=1"),
    ],
)
def test_another_package_s_fit_is_repaired_in_its_own_terms(y, make, written):
    outcome = repaired(given := make(y))
    assert written in outcome.code
    assert type(outcome.fit) is type(given)
    assert_the_code_fits_it(outcome, y)


def test_the_user_s_inputs_and_dates_are_kept():
    rng, days = np.random.default_rng(0), pd.bdate_range("2020", periods=800)
    exog = pd.DataFrame({"it's <b>": rng.normal(size=800)}, days)
    y = exog.iloc[:, 0] + 0.4 * exog.iloc[:, 0] ** 2 + 0.8 * (days.day_of_week == 0) + rng.normal(size=800)
    outcome = repaired(lof.AR(0).fit(y.rename("y"), exog))
    assert list(outcome.fit.params.index) == ["const", "it's <b>.L0", "it's <b> squared.L0", "day_of_week 0.L0"]
    assert "<b>" not in outcome._repr_html_()
    assert_the_code_fits_it(outcome, y, exog)


def test_a_positive_series_and_a_vector_one_get_their_lags():
    acd = repaired(lof.ACD(1).fit(lof.ACD(1, 1).simulate([0.1, 0.2, 0.7], 1500, rng=0)))
    assert repr(acd.fit.model) == "ACD(1, 1)"
    both = pd.DataFrame({"a": drawn("seasonal lag"), "b": lof.AR(1).simulate([0, 0.5], 1500, rng=1)})
    assert repaired(lof.AR(1).fit(both)).fit.model.ar_lags == (1, 24)


def test_a_right_model_is_left_alone():
    fit = lof.AR(1).fit(lof.AR(1).simulate([0, 0.4], 300, rng=0))
    outcome = repaired(fit)
    assert (outcome.fit, outcome.passed, len(outcome.steps)) == (fit, True, 1)
    assert "search" not in str(outcome)


def test_the_search_never_sees_the_held_out_part():
    y = drawn("seasonal lag")
    spoilt = y + 2.0 * ((y.index >= 1050) & (y.index % 5 == 0))
    one, other = (repaired(lof.AR(1).fit(each), holdout=0.3) for each in (y, spoilt))
    pd.testing.assert_frame_equal(one.steps, other.steps)
    assert (one.held_out.nobs, one.fit.nobs) == (450 - 24, 1500 - 24)
    assert other.held_out.pvalue <= 0.05
    assert not other.passed
    assert json.loads(json.dumps(one.to_dict(), allow_nan=False))["version"] == 1


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: ETSModel(AIR).fit(disp=False), "cannot be built anew"),
        (lambda: lof.Forecasts(AIR, AIR.shift(1)), "cannot be built anew"),
        (lambda: lof.AR(1).fit(drawn("ripple")), "The mean ripples"),
    ],
)
def test_where_nothing_helps_it_says_so(make, advice):
    outcome = repaired(make(), max_steps=1)
    assert not outcome.passed
    assert advice in outcome.notes[0]


def test_bic_is_on_common_observations():
    y = drawn("seasonal lag", 300)
    fits = lof.AR(1).fit(y), lof.AR([1, 24]).fit(y)
    literal = [276 * np.log(2 * np.pi * np.e * np.mean(fit.resid[-276:] ** 2)) for fit in fits]
    assert_allclose(bics(fits, [3, 4]), literal + np.log(276) * np.array([3, 4]))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"holdout": 30}, "a share"), ({"holdout": 0.02}, "holdout leaves"), ({"n_resamples": 5}, "at least 19")],
)
def test_bad_options(options, message):
    with pytest.raises(lof.InputError, match=message):
        lof.repair(lof.AR(1).fit(AIR.diff()), **options)


@pytest.mark.parametrize("name", ["one weekday", "late shift"])
def test_the_code_fits_an_array_that_begins_with_missing_values(name):
    y = np.append([np.nan] * 2, drawn(name))
    assert_the_code_fits_it(repaired(lof.AR(1).fit(y)), y)
