from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.api import OLS

import lackoffit as lof
from helpers import rejection_rate

N = 400
X = pd.DataFrame({"rain": np.cos(np.arange(N)), "After": np.arange(N) >= 250}).astype(float)
CASES = pytest.mark.parametrize(
    ("model", "theta", "exog"),
    [
        (lof.TAR(1), [0.2, 0.5, -0.4, -0.9], None),
        (lof.TAR(0, delay=2, threshold=0.3), [1.0, -1.5], None),
        (lof.TAR(2, delay=5, threshold=0.5), [0.2, 0.5, 0.1, 0.3, -0.6, 0.1], None),
        (lof.TAR([1, 7], delay=3), [0.0, 0.3, 0.3, 0.1, -0.5, -0.2, 1.0, -0.5], X),
        (lof.TAR([2, 3], on="After"), [0.0, 0.3, 0.3, 1.0, -0.5, -0.2, 0.7], X),
        (lof.TAR(0, on="rain", threshold=-0.2), [0.0, 1.0], X[["rain"]]),
    ],
    ids=lambda value: repr(value) if isinstance(value, lof.TAR) else "",
)


def row(model, y, exog, t):
    """What multiplies the parameters at time t."""
    z = y[t - model.delay] if model.on is None else exog[model.on][t]
    first = [1.0, *(y[t - j] for j in model.ar_lags)]
    inputs = [] if exog is None else [exog[name][t] for name in exog if name != model.on]
    return [*first, *(value * (z > model.threshold) for value in first), *inputs]


def design(model, y, exog):
    return np.array([row(model, y, exog, t) for t in range(model.presample, len(y))])


@CASES
def test_paths_match_plain_python(model, theta, exog):
    errors, y = np.random.default_rng(0).normal(size=N), np.zeros(N + 10)  # the zeros at the end are the past
    for t in range(N):
        y[t] = np.dot(row(model, y, exog, t), theta) + errors[t]
    assert_allclose(model.simulate(theta, N, errors=errors, exog=exog), y[:N], atol=1e-12)


@CASES
def test_the_fit_is_ordinary_least_squares(model, theta, exog):
    y = model.simulate(theta, N, exog=exog, rng=0)
    fit, theirs = model.fit(y, exog), OLS(y[model.presample :], design(model, y, exog)).fit(cov_type="HC0")
    assert_allclose(fit.params, theirs.params, atol=1e-9)
    assert_allclose(fit.standard_errors(), theirs.bse, rtol=1e-6)
    assert_allclose(fit.gradient, theirs.model.exog)
    assert fit.lag_coefficients == len(model.ar_lags)


@CASES
def test_replicates_follow_the_fit_and_are_refitted_quickly(model, theta, exog):
    fit = model.fit(model.simulate(theta, N, exog=exog, rng=0), exog)
    assert fit.refits_quickly
    for resample_inputs in (False, True):
        sample = next(fit.samples(np.random.default_rng(1), 2, resample_inputs))
        inputs = None if exog is None else pd.DataFrame(sample.exog, columns=exog.columns)
        assert exog is None or inputs.equals(exog) != resample_inputs
        errors = sample.y[model.presample :] - design(model, sample.y, inputs) @ fit.theta
        assert np.abs(errors[:, None] - fit.resid).min(axis=1).max() < 1e-9
        assert_allclose(fit.refit(sample).theta, model.fit(sample.y, inputs).theta, atol=1e-9)


@CASES
def test_a_model_is_rebuilt_from_its_repr(model, theta, exog):
    for other in (eval(repr(model), vars(lof)), lof.parse_model(repr(model))):
        assert vars(other) == vars(model)


def test_model_strings():
    assert repr(lof.parse_model("tar(1,delay=3,threshold=0.5)")) == "TAR(1, delay=3, threshold=0.5)"
    assert lof.parse_model("tar(1,threshold=12000)").threshold == 12000
    assert lof.parse_model(repr(lof.TAR(threshold=-1e20))).threshold == -1e20
    assert lof.parse_model("TAR([1, 2], ON = 'Price, in $')").on == "Price, in $"


Y = lof.TAR(1).simulate([0.2, 0.5, -0.4, -0.9], N, rng=0)


def test_held_parameters_stay_held_and_a_hopeless_replicate_fails():
    held = lof.TAR(1).fit(Y, fixed={"pi0": 0})
    sample = next(held.samples(np.random.default_rng(0), 1))
    assert_allclose(held.refit(sample).theta, lof.TAR(1).fit(sample.y, fixed={"pi0": 0}).theta, atol=1e-5)
    for y in (np.abs(Y), Y * np.nan):
        assert lof.TAR(1).fit(Y).refit(replace(sample, y=y)) is None


def test_the_regressors_include_what_sets_the_regime():
    fit = lof.TAR(1, delay=4).fit(Y)
    assert_array_equal(fit.regressors().values, np.column_stack([Y[3:-1], Y[:-4]]))
    assert lof.TAR(1, on="After").fit(Y, X).regressors().labels == ("last value of y", "rain, now", "After, now")


def test_a_fit_simulates_with_its_inputs_by_name_or_position():
    fit = lof.TAR(1, on="After").fit(Y, X)
    assert list(fit.params.index) == ["const", "phi1", "pi0", "pi1", "rain.L0"]
    path = lof.TAR(1, on="After").simulate(fit.params, N, exog=X, rng=0)
    for exog in (X[["After", "rain"]], X.to_numpy()):
        assert_array_equal(fit.model.simulate(fit.params, N, exog=exog, rng=0), path)


def test_the_burn_in_is_spent_in_the_first_regime():
    y = lof.TAR(1, on="After").simulate([0, 0.9, 100, 0], N, exog=X[["After"]], rng=0)
    assert np.abs(y[:250]).max() < 10 < y[250:].min()


def test_the_bootstrap_keeps_its_level_and_finds_the_wrong_delay():
    def pvalues(rng):
        y = lof.TAR(1, delay=2).simulate([0.2, 0.5, -0.4, -0.9], 150, rng=rng)
        fits = (lof.TAR(1, delay=delay).fit(y) for delay in (2, 1))
        return [lof.kernel_test(fit, lags=2, n_resamples=19, rng=rng, workers=1).pvalue for fit in fits]

    level, power = rejection_rate(pvalues, 100)
    assert level <= 0.11
    assert power > 0.6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lof.TAR(1, threshold=np.sort(Y)[-4]).fit(Y), r"above the threshold 3 time\(s\), .* needs 9"),
        (lambda: lof.TAR(1).fit(Y + 100), r"at or below the threshold 0 time\(s\).*Move the threshold"),
        (lambda: lof.TAR(1, on="x").fit(Y, np.arange(N) > N - 5), "too few observations: x is above"),
        (lambda: lof.TAR(1, on="after").fit(Y, X), "columns of exog are 'rain', 'After'"),
        (lambda: lof.TAR(1, on="After").fit(Y), "there is no exog"),
        (lambda: lof.TAR(1, on=X["After"]), "name of a column"),
        (lambda: lof.TAR(1, on="After", delay=2), "shift the column"),
        (lambda: lof.TAR(1, delay=0), "delay must be a whole number"),
        (lambda: lof.TAR(1, threshold=np.nan), "finite number"),
        (lambda: lof.TAR(1, threshold=None), "use STAR"),
        (lambda: lof.TAR(1, delay=N).fit(Y), "too short"),
        (lambda: lof.TAR(1).fit(X), "Pick one column"),
        (lambda: lof.TAR(1, on="After").simulate([0, 0, 0, 0], N), "needs exog"),
        (lambda: lof.TAR(1, on="After").simulate([0, 0, 0, 0], N, exog=X["rain"]), "on names 'After'"),
        (lambda: lof.TAR(1).fit(Y, X).model.simulate([0] * 6, N, exog=X["rain"]), "just those columns"),
        (lambda: lof.TAR(1).simulate([0, 0.5], N), "must hold 4 values"),
        (lambda: lof.TAR(1).simulate([0, 3, 0, 0], N), "explosive"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(lof.InputError, match=message):
        call()
