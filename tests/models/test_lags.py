"""Lists of lags, against the same model with every lag and zeros in the gaps, and against plain Python."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.api import AutoReg

import lackoffit as lof
from helpers import literal, quiet
from lackoffit.models import AdditiveFit, AdditiveModel
from lackoffit.models.roots import largest_listed_root

MACRO = 100 * np.log(lof.datasets.us_macro()[["realgdp", "realcons", "realinv"]]).diff().dropna().reset_index(drop=True)
Y, X = MACRO["realgdp"], MACRO[["realcons", "realinv"]]
DEM = lof.datasets.dem_gbp().to_numpy()
LAGS = [1, 4, 12]
DATA = pytest.mark.parametrize(("y", "exog"), [(Y, None), (Y, X), (X, None), (X, Y)], ids=["AR", "ARX", "VAR", "VARX"])
FAMILY = [
    (lof.GARCH, (1, 1), {}),
    (lof.GARCH, (2, 0), {}),
    (lof.GJR, (1, 1), {"ma": 1}),
    (lof.EGARCH, (1, 1), {"constant": False}),
    (lof.GARCH, (0, 0), {"ma": 2}),
]


@DATA
def test_a_list_is_the_full_model_with_zeros_in_the_gaps(y, exog):
    options = {"exog_lags": 0 if exog is None else 2}
    fit, full = lof.AR(LAGS, **options).fit(y, exog), lof.AR(12, **options)
    zeros = {name: 0 for name in full.fit(y, exog).params.index if name not in fit.params}
    held = full.fit(y, exog, fixed=zeros)
    assert_allclose(fit.params, held.params[fit.params.index], atol=1e-8)
    assert_allclose(fit.resid, held.resid, atol=1e-7)
    assert fit.model.persistence(fit.theta) == pytest.approx(held.model.persistence(held.theta), abs=1e-8)
    for params in (fit.params, fit.params.to_dict(), fit.theta):
        ours = lof.AR(LAGS, **options).simulate(params, len(y), exog=exog, rng=0, burn=40)
        assert_allclose(ours, full.simulate(held.theta, len(y), exog=exog, rng=0, burn=40), atol=1e-6)


def test_it_agrees_with_statsmodels():
    fit, theirs = lof.AR([12, 1, 4]).fit(Y), AutoReg(Y.to_numpy(), LAGS).fit()
    assert list(fit.params.index) == ["const", "phi1", "phi4", "phi12"]
    assert_allclose(fit.params, theirs.params, rtol=1e-9)
    assert fit.lag_coefficients == 3
    assert lof.AR(LAGS).fit(Y, X, fixed={"phi4": 0}).lag_coefficients == 2


@DATA
def test_compiled_paths_and_refits_equal_the_plain_ones(y, exog):
    fit, rng = lof.AR(LAGS).fit(y, exog), np.random.default_rng(0)
    errors = rng.normal(size=(3, 40, len(fit.sample.names)))
    inputs = None if exog is None else rng.normal(size=(3, 40, len(fit.sample.exog_names)))
    plain = AdditiveModel.paths(fit.model, fit.theta, errors, 1.0, inputs)
    assert_allclose(fit.model.paths(fit.theta, errors, 1.0, inputs), plain, atol=1e-10)
    assert fit.refits_quickly
    for resample_inputs in (False, True):
        sample = next(fit.samples(rng, 1, resample_inputs))
        assert_allclose(fit.refit(sample).theta, lof.AR(LAGS).fit(sample.y, sample.exog).theta, atol=1e-9)
        errors = AdditiveFit(fit.model, sample, fit.parameters, fit.theta, True).resid.reshape(fit.nobs, 1, -1)
        pool = (fit.resid - fit.resid.mean(axis=0)).reshape(1, fit.nobs, -1)
        assert np.abs(errors - pool).max(axis=2).min(axis=1).max() < 1e-9


def test_the_kernel_test_sees_the_listed_lags_alone():
    fit, y = lof.AR([1, 120]).fit(Y, X["realinv"]), Y.to_numpy()
    values, labels = fit.regressors()
    assert_array_equal(values, np.column_stack([y[119:-1], y[:-120], X["realinv"][120:]]))
    assert labels == ("last value of realgdp", "value of realgdp 120 steps back", "realinv, now")
    assert fit.regressors(3).values.shape == (fit.nobs, 4)
    assert lof.kernel_test(fit, n_resamples=19, rng=0, workers=1).details["regressors"] == 3
    assert len(lof.ARMA([1, 24], 0).fit(DEM).regressors().labels) == 2
    arch = lof.GARCH(1, 0, ar=[24]).fit(DEM)
    assert_array_equal(arch.regressors().values, np.column_stack([DEM[24:-1], DEM[1:-24], DEM[:-25]]))


@pytest.mark.parametrize(("kind", "orders", "options"), FAMILY)
@pytest.mark.parametrize("exog", [None, np.cos(np.arange(len(DEM)))], ids=["alone", "with an input"])
def test_the_garch_family_with_a_list_is_the_full_model_with_zeros(kind, orders, options, exog):
    model, full = kind(*orders, ar=[2, 5], **options), kind(*orders, ar=5, **options)
    with quiet():
        fit = model.fit(DEM, exog)
        held = full.fit(DEM, exog, fixed={"phi1": 0, "phi3": 0, "phi4": 0})
        same = full.fit(DEM, exog, fixed=fit.params.reindex(held.params.index, fill_value=0.0))
    assert_allclose(fit.params, held.params[fit.params.index], atol=1e-4)
    assert_allclose(fit.resid, same.resid, atol=1e-12)
    assert_allclose(fit.gradient, held.gradient, atol=1e-2)
    assert fit.lag_coefficients == held.lag_coefficients == 2 + model.mean.ma
    assert fit.model.persistence(fit.theta) == pytest.approx(same.model.persistence(same.theta))
    paths = (each.model.simulate(each.params, len(DEM), exog=exog, rng=0, burn=30) for each in (fit, same))
    assert_allclose(*paths, atol=1e-10)
    for resample_inputs in (False, True):
        sample = next(fit.samples(np.random.default_rng(0), 1, resample_inputs))
        assert sample.y.shape == DEM.shape
        assert np.all(np.abs(fit.refit(sample).theta - fit.theta) < 5 * fit.standard_errors() + 0.05)


def test_the_recursion_and_its_gradient_match_plain_python():
    model, y = lof.GJR(1, 1, ar=[1, 3], ma=1), DEM[:150]
    theta = np.array([0.05, 0.2, -0.1, 0.2, 0.1, 0.1, 0.05, 0.7])
    mean, variance, by_mean, by_variance = model.moment_function(model.read(y, None))(theta)

    def plain(theta):
        return np.array(literal.garch_moments(np.insert(theta, 2, 0.0), y, "GJR", 1, 1, 1, 3, 1))[:, -len(mean) :]

    slopes = literal.jacobian(plain, theta)
    assert_allclose([mean, variance], plain(theta), atol=1e-13)
    assert_allclose(by_mean.T, slopes[0, :, : len(by_mean)], atol=1e-7)
    assert_allclose(by_variance.T, slopes[1], atol=1e-7)


@pytest.mark.parametrize(
    ("model", "truth"),
    [(lof.AR([1, 365]), [10, 0.1, 0.8]), (lof.ARMA([1, 365], 1), [10, 0.1, 0.8, 0.4, 1])],
    ids=["AR", "ARMA"],
)
def test_a_long_lag_has_forgotten_its_start(model, truth):
    y = model.simulate(truth, 4000, rng=0)
    fit = model.fit(y)
    assert np.all(np.abs(fit.params - truth) < 4 * fit.standard_errors())
    for path in (y, *fit.resample(np.random.default_rng(0), 2)):
        assert path[:365].mean() == pytest.approx(100, abs=1)
        assert path[:365].std() == pytest.approx(path[-365:].std(), rel=0.2)


@pytest.mark.parametrize("width", [1, 2, 4])
@pytest.mark.parametrize("lags", [(2,), (1, 4), (30,), (1, 12, 24, 25), (1, 2, 70)], ids=str)
def test_the_largest_root_is_that_of_the_companion_matrix(lags, width):
    rng = np.random.default_rng(0)
    for size in (1e-3, 0.1, 0.3, 0.6, 3):
        blocks, units = size * rng.normal(size=(len(lags), width, width)), 10.0 ** (3 * np.arange(width))
        companion = np.eye(width * lags[-1], k=-width)
        for lag, block in zip(lags, blocks, strict=True):
            companion[:width, (lag - 1) * width : lag * width] = block
        ours = largest_listed_root(lags, np.hstack(blocks * units / units[:, None]))
        assert ours == pytest.approx(np.abs(np.linalg.eigvals(companion)).max(), rel=1e-7)


def test_roots_of_zero_and_one():
    assert largest_listed_root((1, 365), np.zeros((1, 2))) == largest_listed_root((1, 99), np.zeros((2, 4))) == 0
    assert largest_listed_root((1, 365), np.array([[0.5, 0.0]])) == pytest.approx(0.5)
    assert largest_listed_root((1, 365), np.array([[0.5, 0.5]])) >= 1
    assert largest_listed_root((1, 365), np.array([[0.5, 0.4999]])) < 1


def test_a_list_without_gaps_is_its_order():
    for listed, whole in [
        (lof.AR([2, 1]), lof.AR(2)),
        (lof.AR([]), lof.AR(0)),
        (lof.GJR(ar=range(1, 3)), lof.GJR(ar=2)),
    ]:
        assert (repr(listed), listed.ar_lags) == (repr(whole), whole.ar_lags)
        paths = (model.fit(DEM).resample(np.random.default_rng(0), 2) for model in (listed, whole))
        assert_array_equal(*paths)
    assert (lof.AR(2).ar_lags, lof.GARCH().ar_lags, lof.STAR(2).ar_lags) == ((1, 2), (), (1, 2))


@pytest.mark.parametrize(
    "model",
    [
        lof.AR(np.array([24, 1]), exog_lags=1, constant=False),
        lof.ARMA([1, 24], 2),
        lof.GARCH(ar=(1, 24), ma=1),
        lof.GJR(o=2, ar=[1, 24]),
        lof.EGARCH(o=0, ar=[1, 24]),
    ],
    ids=repr,
)
def test_a_model_is_rebuilt_from_its_repr(model):
    for other in (eval(repr(model), vars(lof)), lof.parse_model(repr(model)), pickle.loads(pickle.dumps(model))):
        assert (repr(other), other.ar_lags) == (repr(model), (1, 24))


def test_model_strings():
    assert repr(lof.parse_model("AR( [1, 8760] )")) == "AR([1, 8760])"
    assert repr(lof.parse_model("ar([1,24])-garch(1,1)")) == "GARCH(1, 1, ar=[1, 24])"
    assert repr(lof.parse_model("arma([1,24],1)+gjr(1,1)")) == "GJR(1, 1, ar=[1, 24], ma=1)"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lof.AR([0, 1]), "Each lag in p must be a whole number of at least 1, not 0"),
        (lambda: lof.AR([1, 2.5]), "not 2.5"),
        (lambda: lof.AR([[1, 2]]), "Each lag"),
        (lambda: lof.AR([True]), "Each lag"),
        (lambda: lof.GARCH(ar=[1, 1]), "ar lists a lag twice"),
        (lambda: lof.AR("12"), "whole number, or a list"),
        (lambda: lof.ARMA(1.5), "p must be a whole number, or a list"),
        (lambda: lof.AR(-1), "at least 0"),
        (lambda: lof.GARCH(ma=[1, 12]), "ma must be a whole number"),
        (lambda: lof.AR([1, 365]).fit(Y), "too short"),
        (lambda: lof.parse_model("ar([1,24)"), "as a list of lags"),
        (lambda: lof.parse_model("ar([1,x])"), "as a list of lags"),
        (lambda: lof.parse_model("ar([1,99999999])"), "above the limit"),
        (lambda: lof.parse_model("acd([1,2])"), "whole number"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(lof.InputError, match=message):
        call()
