import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import least_squares
from statsmodels.api import OLS
from statsmodels.tsa.api import VAR

import lackoffit as lof
from helpers import literal, quiet
from lackoffit.models import AdditiveFit, AdditiveModel

MACRO = 100 * np.log(lof.datasets.us_macro()[["realgdp", "realcons", "realinv"]]).diff().dropna().reset_index(drop=True)
Y, X = MACRO["realgdp"], MACRO[["realcons", "realinv"]]


def test_arx_is_ordinary_least_squares():
    fit = lof.AR(2, exog_lags=1).fit(Y, X)
    design = pd.concat([Y * 0 + 1, Y.shift(1), Y.shift(2), X, X.shift(1)], axis=1)[2:].to_numpy()
    theirs = OLS(Y[2:].to_numpy(), design).fit(cov_type="HC0")
    assert list(fit.params.index[:4]) == ["const", "phi1", "phi2", "realcons.L0"]
    assert_allclose(fit.params, theirs.params, rtol=1e-9)
    assert_allclose(fit.standard_errors(), theirs.bse, rtol=1e-6)
    assert_allclose(
        fit.standard_errors("hessian") ** 2, fit.resid.var() * theirs.normalized_cov_params.diagonal(), rtol=1e-6
    )
    assert fit.loglik == pytest.approx(theirs.llf)


def test_var_agrees_with_statsmodels_in_any_units():
    data = MACRO * [1e-6, 1, 1e6]
    fit, theirs = lof.AR(2).fit(data), VAR(MACRO).fit(2)
    assert_allclose(fit.resid / [1e-6, 1, 1e6], theirs.resid, atol=1e-9)
    assert_allclose(lof.AR(2).fit(MACRO).params, theirs.params.to_numpy().T.ravel(), rtol=1e-8)
    assert fit.loglik == pytest.approx(theirs.llf)
    assert fit.model.persistence(fit.theta) == pytest.approx(1 / np.abs(theirs.roots).min())


@pytest.mark.parametrize("constant", [True, False])
@pytest.mark.parametrize(("y", "exog"), [(Y, None), (Y, X), (X, None), (X, Y)], ids=["AR", "ARX", "VAR", "VARX"])
def test_compiled_paths_and_refits_equal_the_plain_ones(y, exog, constant):
    model = lof.AR(2, exog_lags=0 if exog is None else 3, constant=constant)
    fit, rng = model.fit(y, exog), np.random.default_rng(0)
    errors = rng.normal(size=(3, 40, len(fit.sample.names)))
    inputs = None if exog is None else rng.normal(size=(3, 43, len(fit.sample.exog_names)))
    plain = AdditiveModel.paths(fit.model, fit.theta, errors, 1.0, inputs)
    assert_allclose(fit.model.paths(fit.theta, errors, 1.0, inputs), plain, atol=1e-10)
    for resample_inputs in (False, True):
        sample = next(fit.samples(rng, 1, resample_inputs))
        assert_allclose(fit.refit(sample).theta, model.fit(sample.y, sample.exog).theta, atol=1e-9)
        # The replicate is the fitted model, driven by centred residuals.
        errors = AdditiveFit(fit.model, sample, fit.parameters, fit.theta, True).resid.reshape(fit.nobs, 1, -1)
        pool = (fit.resid - fit.resid.mean(axis=0)).reshape(1, fit.nobs, -1)
        assert np.abs(errors - pool).max(axis=2).min(axis=1).max() < 1e-9
        assert exog is None or np.array_equal(sample.exog, fit.sample.exog) != resample_inputs


def test_simulation_infers_the_shape_and_can_be_fitted_back():
    table = np.array([[1, 0.5, 0.2, 0.7], [0, -0.3, 0.4, 0]])
    inputs = np.random.default_rng(1).normal(size=8000)
    for errors in (None, stats.t(6), stats.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]])):
        fit = lof.AR(1).fit(lof.AR(1).simulate(table, 8000, errors=errors, exog=inputs, rng=0), inputs)
        assert np.all(np.abs(fit.params - table.ravel()) < 4 * fit.standard_errors())
    assert lof.AR(1).simulate(lof.AR(1).fit(MACRO).params, 9).shape == (9, 3)
    assert lof.AR(1).simulate({"phi1": 0.5, "const": 1}, 2, errors=[0, 0]).tolist() == [1, 1.5]


def test_a_vector_narx_with_inputs_matches_ar():
    def mean(info, theta):
        return theta[:2] + info @ theta[2:].reshape(2, -1).T

    ours, linear = lof.NARX(mean, np.zeros(10), exog_lags=1).fit(X, Y), lof.AR(1, exog_lags=1).fit(X, Y)
    assert_allclose(ours.resid, linear.resid, atol=1e-7)
    assert ours.model.simulate(ours.params, 5, exog=np.zeros(5)).shape == (5, 2)
    for method in ("bootstrap", "imhof"):
        ps = [lof.kernel_test(fit, method=method, n_resamples=49, rng=0).pvalue for fit in (ours, linear)]
        assert ps[0] == pytest.approx(ps[1], abs=1e-6)


@pytest.mark.parametrize(
    ("model", "truth", "formula"),
    [
        (lof.ExpAR(1), [0.1, 0.4, -1.8, 1.0], lambda x, t: t[0] + (t[1] + t[2] * np.exp(-t[3] * x**2)) * x),
        (
            lof.STAR(1),
            [-1, 0.5, 3, -0.9, 4, -0.5],
            lambda x, t: t[0] + t[1] * x + (t[2] + t[3] * x) / (1 + np.exp(-t[4] * (x - t[5]))),
        ),
    ],
    ids=["ExpAR", "STAR"],
)
def test_the_ready_made_models(model, truth, formula):
    y = model.simulate(truth, 3000, rng=0)
    fit = model.fit(y)
    best = least_squares(lambda t: y[1:] - formula(y[:-1], t), truth, xtol=1e-14, ftol=1e-14)
    assert_allclose(fit.theta, best.x, atol=1e-4)
    assert_allclose(fit.gradient, literal.jacobian(lambda t: formula(y[:-1], t), fit.theta), atol=1e-7)
    assert np.all(np.abs(fit.params - truth) < 4 * fit.standard_errors())
    for scale in (1e-6, 1e6):
        assert_allclose(model.fit(y * scale).resid / scale, fit.resid, atol=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lof.AR(1).fit(Y, X[:50]), "exog has 50 rows"),
        (lambda: lof.AR(1).fit(Y, X.set_axis(X.index + 1)), "different pandas indexes"),
        (lambda: lof.AR(1).fit(Y, np.ones(len(Y))), "exog is constant"),
        (lambda: lof.AR(1).fit(Y, Y.where(Y.index != 7)), "exog has a missing value .* position 7"),
        (lambda: lof.AR(1).fit(Y, Y), "reproduces the series exactly"),
        (lambda: lof.AR(1, exog_lags=1).fit(Y), "needs inputs"),
        (lambda: lof.AR(40).fit(MACRO), "too short"),
        (lambda: lof.STAR(1).fit(MACRO), "Pick one column"),
        (lambda: lof.ExpAR(1, delay=2), "Raise p"),
        (lambda: lof.AR(1).simulate([0, 0.5, 1], 10), "must hold 2 values"),
        (lambda: lof.AR(1).simulate([0, 3], 1000), "explosive"),
        (lambda: lof.AR(1).simulate([0, 0.5], 10, errors=lof.laws.exponential()), "needs mean 0"),
        (lambda: lof.transform_test(lof.AR(1).fit(MACRO)), "or kernel_test"),
        (lambda: lof.minimum_distance_test(lof.AR(1).fit(Y)), "kernel_test"),
    ],
)
def test_bad_input(call, message):
    with quiet(), pytest.raises(lof.InputError, match=message):
        call()


def test_leading_missing_inputs_are_trimmed_with_the_series():
    assert_allclose(lof.AR(1).fit(Y, X.shift(2)).theta, lof.AR(1).fit(Y[2:], X.to_numpy()[:-2]).theta)


@pytest.mark.parametrize("columns", [[0, 1], [0]], ids=["VARX", "ARX"])
def test_a_fits_own_names_can_be_simulated(columns):
    data = lof.datasets.us_macro().diff()[1:]
    inputs = data.iloc[:, 2]
    params = lof.AR(1).fit(data.iloc[:, columns], inputs).params
    by_name, in_order = (lof.AR(1).simulate(each, len(data), exog=inputs, rng=0) for each in (params.to_dict(), params))
    assert_allclose(by_name, in_order)
