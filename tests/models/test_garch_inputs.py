"""Inputs in the mean and the variance of the GARCH family, and ω held at 0."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose, assert_array_equal

import lackoffit as lof
from helpers import literal, quiet

DEM, SP500 = lof.datasets.dem_gbp(), lof.datasets.sp500_returns()
RISKMETRICS = {"omega": 0, "alpha1": 0.06, "beta1": 0.94}
V = {"variance_inputs": ["after", "size"]}
MODELS = [
    lof.GARCH(1, 1, ar=1, **V),
    lof.GARCH(2, 0, ar=2, **V),
    lof.GJR(1, 2, ar=1, ma=2, **V),
    lof.EGARCH(1, 1, ar=2, ma=1, **V),
    lof.ARMA(1, 1, **V),
    lof.GARCH(1, 1, constant=False, **V),
]
VALUES = {"const": 0.1, "phi1": 0.4, "phi2": -0.2, "ma1": 0.3, "ma2": 0.1, "omega": 0.2, "alpha1": 0.15, "alpha2": 0.1}
VALUES |= {"gamma1": 0.08, "beta1": 0.4, "beta2": 0.2, "a.L0": 0.7, "b.L0": -0.4, "after.L0": 0.3, "size.L0": 0.2}


def inputs(n):
    a, b, c = np.random.default_rng(1).normal(size=(3, n))
    return pd.DataFrame({"after": 1.0 * (np.arange(n) >= n // 2), "a": a, "size": c**2, "b": b + 1})


def drawn(model, n, **options):
    x = inputs(n)
    params = {name: VALUES[name] for name in model.with_inputs(tuple(x)).names}
    return model.simulate(params, n, exog=x, rng=0, **options), x, params


def plain_moments(model, theta, y, x):
    c, ar, e, h = dict(zip(model.names, theta, strict=True)), model.mean.ar, [], []
    for t in range(ar, len(y)):
        mean = c.get("const", 0) + c["a.L0"] * x["a"][t] + c["b.L0"] * x["b"][t]
        mean += sum(c[f"phi{j}"] * y[t - j] for j in range(1, ar + 1))
        e.append(y[t] - mean - sum(c[f"ma{j}"] * e[-j] for j in range(1, min(model.mean.ma, len(e)) + 1)))
    h0 = np.mean(np.square(e))
    for t in range(len(e)):
        value = c["omega"] + c["after.L0"] * x["after"][t + ar] + c["size.L0"] * x["size"][t + ar]
        for j in (1, 2):
            alpha, gamma, beta = (c.get(f"{name}{j}", 0) for name in ("alpha", "gamma", "beta"))
            if t < j:
                value += beta * np.log(h0) if model.logarithmic else (alpha + gamma / 2 + beta) * h0
            elif model.logarithmic:
                eta = e[t - j] / np.sqrt(h[t - j])
                value += alpha * (abs(eta) - np.sqrt(2 / np.pi)) + gamma * eta + beta * np.log(h[t - j])
            else:
                value += (alpha + gamma * (e[t - j] < 0)) * e[t - j] ** 2 + beta * h[t - j]
        h.append(np.exp(value) if model.logarithmic else value)
    return np.array([y[ar:] - e, h])[:, model.presample - ar :]


def run_every_test(fit):
    options = {"n_resamples": 19, "rng": 0, "workers": 1}
    results = [test(fit) for test in (lof.transform_test, lof.lm_test, lof.moment_test, lof.ljung_box_test)]
    results += [lof.check(fit, method=method, **options) for method in ("auto", "residual", "wild", "normal")]
    results += [lof.joint_test(fit, method=method, **options) for method in ("multiplier", "imhof", "khmaladze")]
    results += [lof.kernel_test(fit, method=method, **options) for method in ("wild", "imhof")]
    assert all(0 <= result.pvalue <= 1 and str(result) for result in results)


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_recursions_and_gradients_match_plain_python(model):
    y, x, params = drawn(model, 103)
    sample, theta, columns = model.read(y, x), np.array(list(params.values())), x.to_dict("list")
    model = model.shaped(sample)
    mean, variance, by_mean, by_variance = model.moment_function(sample)(theta)
    slopes = literal.jacobian(lambda theta: plain_moments(model, theta, y, columns), theta)
    assert_allclose([mean, variance], plain_moments(model, theta, y, columns), rtol=1e-12, atol=1e-13)
    assert_allclose(by_mean.T, slopes[0, :, : len(by_mean)], atol=1e-7)
    assert_allclose(by_variance.T, slopes[1], rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_a_simulated_path_gives_back_its_errors_and_its_parameters(model):
    errors = np.random.default_rng(0).normal(size=20_000)
    y, x, params = drawn(model, 20_000, errors=errors)
    assert_allclose(model.fit(y, x, fixed=params).resid[-300:], errors[-300:], atol=1e-9)
    with quiet():
        fit = model.fit(y, x)
    assert fit.converged
    assert np.all(np.abs(fit.theta - list(params.values())) < 4 * fit.standard_errors("hessian"))


@pytest.mark.parametrize(
    ("model", "options"),
    [(lof.GARCH(ar=1), {}), (lof.GJR(ar=1), {"o": 1}), (lof.EGARCH(ar=1), {"vol": "EGARCH", "o": 1})],
    ids=repr,
)
def test_the_estimate_is_that_of_archs_arx(model, options):
    x = inputs(len(SP500))[["a", "b"]].set_axis(SP500.index)
    y = SP500 + x @ [0.5, -0.2]
    with quiet():
        ours = model.fit(y, x)
    assert list(ours.params.index[:5]) == ["const", "phi1", "a.L0", "b.L0", "omega"]
    theirs = arch_model(y, x, mean="ARX", lags=1, **options).fit(disp="off").params.round(12)
    assert_allclose(ours.params, theirs, atol=2e-3)
    assert ours.loglik >= model.fit(y, x, fixed=theirs.set_axis(ours.params.index)).loglik


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_nothing_depends_on_the_units(model):
    y, x, _ = drawn(model, 1500)
    with quiet():
        fits = model.fit(y, x), model.fit(y * 1e-3, x * [1e8, 1e-8, 1e-6, 1e6])
    assert_allclose(fits[0].resid, fits[1].resid, atol=1e-6)
    assert_allclose(*(lof.kernel_test(fit, method="imhof").statistic for fit in fits), rtol=1e-5)


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_every_test_runs(model):
    y, x, _ = drawn(model, 400)
    with quiet():
        fit = model.fit(y, x)
        run_every_test(fit)
        for choice in ("fixed", "resample"):
            assert choice in lof.kernel_test(fit, inputs=choice, n_resamples=19, rng=0, workers=1).calibration
    assert fit.lag_coefficients == model.mean.ar + model.mean.ma
    for lags in (None, 3):
        values, labels = fit.regressors(lags)
        assert labels[-4:] == tuple(f"{name}, now" for name in x)
        assert_array_equal(values[:, -4:], x[-len(values) :])


def test_a_mean_made_of_a_dummy_is_tested_along_the_last_value():
    run_every_test(lof.GARCH().fit(DEM.to_numpy()[:600], np.arange(600) % 5 == 0))


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize("resample_inputs", [False, True])
def test_a_replicate_lines_up_with_its_inputs(model, resample_inputs):
    y, x, params = drawn(model, 600)
    fit = model.fit(y, x, fixed=params)
    pool = (fit.resid - fit.resid.mean()) / fit.resid.std()
    for sample in fit.samples(np.random.default_rng(0), 2, resample_inputs):
        assert np.array_equal(sample.exog, x) != resample_inputs
        assert resample_inputs or np.array_equal(sample.y[: model.mean.ar], y[: model.mean.ar])
        assert np.abs(fit.refit(sample).resid[200:, None] - pool).min(axis=1).max() < 1e-9


def test_a_replicate_continues_from_the_observed_start():
    x = 100.0 * np.arange(300)
    y = lof.ARMA(2, 0).simulate([0, 0.6, 0.3, 1, 1], 300, exog=x, rng=0)
    fit = lof.ARMA(2, 0).fit(y, x)
    assert np.abs(fit.resample(np.random.default_rng(0), 5) - y).max() < 30


def test_simulate_matches_the_columns():
    model = MODELS[0]
    y, x, _ = drawn(model, 1000)
    fit = model.fit(y, x)
    path = fit.model.simulate(fit.theta, 1000, exog=x, rng=0)
    for source, params, exog in [
        (fit.model, fit.params, x.to_numpy()),
        (fit.model, fit.theta, x.iloc[:, ::-1]),
        (model, fit.params, x.iloc[:, ::-1]),
        (model, fit.params.to_dict(), x),
        (model, fit.theta, x),
    ]:
        assert_allclose(source.simulate(params, 1000, exog=exog, rng=0), path, atol=1e-12)
    for source, exog in [(model, x.to_numpy()), (fit.model, x[["a", "b"]]), (fit.model, x.rename(columns={"a": "c"}))]:
        with pytest.raises(lof.InputError, match="just those columns"):
            source.simulate(fit.params, 1000, exog=exog)
    for exog in (None, x[1:], x.shift()):
        with pytest.raises(lof.InputError, match="n = 1000 rows"):
            model.simulate(fit.params, 1000, exog=exog)
    with pytest.raises(lof.InputError, match="must not be negative"):
        model.simulate({**fit.params, "after.L0": -0.01}, 1000, exog=x)
    with pytest.raises(lof.InputError, match="goes down to"):
        model.simulate(fit.params, 1000, exog=-x)


def test_a_fitted_model_takes_other_inputs_or_none():
    model, y, x = lof.GARCH(), DEM.to_numpy(), inputs(len(DEM))
    fit = model.fit(y, x["a"])
    assert model.names == ("mu", "omega", "alpha1", "beta1")
    assert_array_equal(fit.model.fit(y).theta, model.fit(y).theta)
    assert_allclose(fit.model.fit(y, x["b"], fixed={"b.L0": 0}).resid, model.fit(y).resid, atol=1e-6)
    assert len(model.simulate(fit.params, 9, exog=np.arange(9))) == 9


def test_compare_passes_the_inputs():
    y, x, _ = drawn(MODELS[0], 500)
    with quiet():
        table = lof.compare(y, [MODELS[0], "ar(1)-garch(1,1)", "ar(1)"], x, method="normal", rng=0)
    assert table["parameters"].tolist() == [9, 9, 6]


@pytest.mark.parametrize(
    "model",
    [*MODELS, lof.EGARCH(o=0, variance_inputs=["log(v)"]), lof.ARMA(constant=False, variance_inputs=True)],
    ids=repr,
)
def test_the_repr_rebuilds_the_model(model):
    assert vars(eval("lof." + repr(model))) == vars(model)


def test_only_egarch_takes_negative_variance_inputs_and_coefficients():
    y, x, _ = drawn(MODELS[3], 1500)
    assert MODELS[3].fit(y, x.assign(after=-x["after"])).params["after.L0"] < 0
    with pytest.raises(lof.InputError, match=r"'after' goes down to -1.*EGARCH"):
        MODELS[0].fit(y, x.assign(after=-x["after"]))
    with pytest.raises(lof.InputError, match="outside its range"):
        MODELS[0].fit(y, x, fixed={"after.L0": -0.1})


def test_bad_inputs_are_refused():
    y, x, _ = drawn(MODELS[0], 200)
    for choice in (3, [0], x["after"], x):
        with pytest.raises(lof.InputError, match="list of names"):
            lof.GARCH(variance_inputs=choice)
    for exog, message in [(None, "needs inputs"), (x.to_numpy(), "are 'x1'"), (x[1:], "199 rows"), (x * 0, "constant")]:
        with pytest.raises(lof.InputError, match=message):
            MODELS[0].fit(y, exog)
    with pytest.raises(lof.InputError, match="reproduces the series"):
        lof.GARCH().fit(y, 2 * y)
    with pytest.warns(lof.IdentificationWarning, match="x1.L0, x2.L0"):
        lof.ARMA(1, 0).fit(y, np.column_stack([x["a"], 2 * x["a"]]))


def test_riskmetrics_is_an_exponential_average_and_gives_no_warning():
    fit = lof.GARCH(constant=False).fit(SP500, fixed=RISKMETRICS)
    squares = np.append(np.mean(SP500**2), SP500[:-1] ** 2)
    assert_allclose(fit.variance, pd.Series(squares).ewm(alpha=0.06, adjust=False).mean())
    assert not fit.problems
    assert "held" in fit.summary()


@pytest.mark.parametrize("model", [lof.GARCH(), lof.GJR(), lof.GARCH(constant=False)], ids=repr)
@pytest.mark.parametrize("fixed", [RISKMETRICS, {"omega": 0}], ids=["all", "omega"])
def test_without_omega_every_test_runs_or_names_one_that_does(model, fixed):
    with quiet():
        fit = model.fit(DEM[:800], fixed=fixed)
    assert fit.converged
    assert fit.params["omega"] == 0
    assert "trend" not in str(fit.summary())
    run_every_test(fit)
    assert "limit law" in lof.check(fit, rng=0).calibration
    for test in (lof.kernel_test, lof.check):
        with pytest.raises(lof.ExplosiveError, match=r"omega held at 0.*method='imhof'"):
            test(fit, method="bootstrap")
    with pytest.raises(lof.InputError, match="omega > 0"):
        model.simulate(fit.params, 10)


def test_an_estimated_persistence_without_omega_is_blamed_on_omega():
    with pytest.warns(lof.StationarityWarning, match="Estimate omega"):
        lof.GARCH().fit(SP500, fixed={"omega": 0})


@pytest.mark.parametrize(
    ("model", "held"), [(lof.ARMA(), {}), (lof.GARCH(2, 0), {}), (lof.GJR(1, 0), {}), (lof.GARCH(), {"beta1": 0})]
)
def test_omega_stays_positive_where_it_is_all_the_variance(model, held):
    with pytest.raises(lof.InputError, match="omega"):
        model.fit(DEM, fixed={"omega": 0, **held})


def test_dummies_that_cover_every_time_can_replace_omega():
    y, late = DEM.to_numpy(), np.arange(len(DEM)) >= 1000
    model = lof.ARMA(0, 0, constant=False, variance_inputs=True)
    fit = model.fit(y, np.column_stack([~late, late]), fixed={"omega": 0})
    assert_allclose(fit.theta, [0, np.mean(y[~late] ** 2), np.mean(y[late] ** 2)], rtol=1e-7)
    fit.require_stable(simulating=True)
    with pytest.raises(lof.InputError, match="omega"):
        model.fit(y, late, fixed={"omega": 0})
