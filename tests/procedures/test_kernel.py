import tracemalloc
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lackoffit as lof
from helpers import is_uniform, literal, outside_data, quiet, rejection_rate
from lackoffit.processes.kernels import NAMED

MACRO = 100 * np.log(lof.datasets.us_macro()[["realgdp", "realinv"]]).diff().dropna().to_numpy()
METHODS = ["bootstrap", "wild", "imhof"]


def both(fit, **options):
    return [lof.kernel_test(fit, statistic=s, method="wild", n_resamples=1, **options).statistic for s in "VU"]


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize("shape", ["scalar", "vector"])
@pytest.mark.parametrize(("standardize", "arctan"), [(False, False), (True, True)])
def test_equals_the_double_sums(name, shape, standardize, arctan):
    y = MACRO[:100, :1] if shape == "scalar" else MACRO[:31]
    fit = lof.AR(1).fit(y)
    resid, points = fit.resid, y[:-1]
    if standardize:
        resid, points = resid / resid.std(axis=0), (points - points.mean(axis=0)) / points.std(axis=0)
    points = (np.arctan(points) if arctan or name in ("exponential", "logistic") else points) / 1.3
    expected = literal.leucht_statistics(resid, points, [partial(literal.leucht_kernel, name)] * y.shape[1])
    ours = both(fit, kernel=name, bandwidth=1.3, standardize=standardize, arctan=arctan)
    assert ours == pytest.approx(expected, abs=1e-8)


def test_each_response_may_have_its_own_kernel_and_it_may_depend_on_theta():
    def own(a, b, theta):
        return np.exp(-((theta[1] * (a[:, :1] - b[:, 0])) ** 2))

    fit = lof.AR(1).fit(MACRO[:60])
    kernels = [lambda x, y: own(x[None], y[None], fit.theta)[0, 0], partial(literal.leucht_kernel, "picard")]
    expected = literal.leucht_statistics(fit.resid, MACRO[:59], kernels)
    assert both(fit, kernel=[own, "picard"], standardize=False) == pytest.approx(expected, abs=1e-8)


def test_a_replicate_follows_the_nine_steps_with_its_own_theta():
    seen = []

    def own(a, b, theta):
        seen.append(theta[1])
        return np.exp(-np.abs(theta[1] * (a - b.T)))

    fit = lof.AR(1).fit(MACRO[:, 0])
    result = lof.kernel_test(fit, kernel=own, standardize=False, n_resamples=5, rng=0)
    seed = np.random.SeedSequence(np.random.default_rng(0).integers(2**63, size=2)).spawn(1)[0]
    expected = []
    for errors in np.random.default_rng(seed).choice(fit.resid - fit.resid.mean(), (5, 502)):
        y = [MACRO[:, 0].mean()]
        for error in errors:
            y.append(fit.theta[0] + fit.theta[1] * y[-1] + error)
        y = np.array(y[301:])
        slope, constant = np.polyfit(y[:-1], y[1:], 1)
        resid = y[1:] - constant - slope * y[:-1]
        expected.append(resid @ np.exp(-np.abs(slope * (y[:-1, None] - y[:-1]))) @ resid / 201)
    assert result.null_distribution == pytest.approx(expected, rel=1e-9)
    assert len(set(seen)) == 6


@pytest.mark.parametrize("n", [150, 700])
@pytest.mark.parametrize(
    ("statistic", "name", "standardize"), [("V", "gauss", True), ("U", "gauss", False), ("U", "exponential", True)]
)
def test_the_limit_law_is_that_of_the_dense_matrix(n, statistic, name, standardize):
    y = lof.AR(1).simulate([[0, 0.5, 0.1], [1, 0.2, 0.3]], n + 1, rng=0) * [1, 2]
    fit = lof.AR(1).fit(y)
    design = np.c_[np.ones(n), y[:-1]]
    rest = np.eye(n) - design @ np.linalg.pinv(design)
    points = (y[:-1] - y[:-1].mean(axis=0)) / y[:-1].std(axis=0) if standardize else y[:-1]
    points = np.arctan(points) if name == "exponential" else points
    kernel = NAMED[name].matrix(points, points)
    kernel -= np.diag(kernel.diagonal()) * (statistic == "U")
    value, shift, matrix = 0.0, 0.0, 0.0
    for r in fit.resid.T:
        above, below = np.outer(r, r) * (rest @ kernel @ rest), np.outer(r, r) * rest
        unit, centre = 1.0 if standardize else r @ r / n, above.trace() / below.trace()
        value += unit * (r @ kernel @ r) / (r @ r)
        shift += unit * centre
        matrix += unit * (above - centre * below) / below.trace()
    expected = lof.laws.quadratic_form(np.linalg.eigvalsh(matrix - np.diag(matrix.diagonal())), shift=shift).sf(value)
    ours = lof.kernel_test(fit, statistic=statistic, kernel=name, standardize=standardize, method="imhof").pvalue
    assert ours == pytest.approx(expected, abs=1e-9 if n <= 400 else 1e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("model", "y", "exog"),
    [
        (lof.AR(1), MACRO, None),
        (lof.AR(1), MACRO[:, 0], MACRO[:, 1]),
        (lof.ExpAR(1), MACRO[:, 0], None),
        (lof.ACD(1, 1), lof.datasets.sp500_range().to_numpy()[:600], None),
    ],
    ids=["VAR", "ARX", "ExpAR", "ACD"],
)
def test_neither_the_units_nor_the_cores_matter(model, y, exog, method):
    results = []
    for scale, workers in [(1, 1), (1, 3), (1e-6, 1), (1e6, 1)]:
        with quiet():
            fit = model.fit(y * (scale if y.ndim == 1 else [scale, 1]), None if exog is None else exog / scale)
        results.append(lof.kernel_test(fit, method=method, n_resamples=150, rng=0, workers=workers))
    assert np.ptp([result.pvalue for result in results]) < 1e-6
    assert_array_equal(results[0].null_distribution, results[1].null_distribution)


def null_fit(name, rng):
    if name == "ARX":
        inputs = rng.normal(size=201)
        return lof.AR(1).fit(lof.AR(1).simulate([0, 0.5, 1], 201, exog=inputs, rng=rng), inputs)
    if name == "GARCH errors":
        variance, errors = 1.0, rng.normal(size=501)
        for t in range(501):
            errors[t] *= np.sqrt(variance)
            variance = 0.1 + 0.3 * errors[t] ** 2 + 0.6 * variance
        return lof.AR(1).fit(lof.AR(1).simulate([0, 0.5], 201, errors=errors))
    model, theta = {
        "AR": (lof.AR(1), [0, 0.5]),
        "VAR": (lof.AR(1), [[0, 0.5, 0.2], [1, -0.3, 0.4]]),
        "ExpAR": (lof.ExpAR(1), [0, 0.4, -2, 1]),
        "ACD": (lof.ACD(1), [0.5, 0.4]),
    }[name]
    return model.fit(model.simulate(theta, 201, rng=rng))


def test_a_right_model_has_uniform_pvalues():
    def pvalues(rng):
        fit, options = null_fit("AR", rng), {"n_resamples": 19, "rng": rng, "workers": 1}
        return [lof.kernel_test(fit, statistic=s, method=m, **options).pvalue for s in "UV" for m in METHODS]

    assert is_uniform(pvalues, 200)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["AR", "VAR", "ARX", "ExpAR", "ACD", "GARCH errors"])
@pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
def test_level(name):
    # With 39 replicates the (1 + k)/(1 + B) p-value has the same level as with 999, at less cost.
    settings = [("V", "bootstrap"), ("U", "bootstrap"), ("V", "wild"), ("U", "wild"), ("V", "imhof")]
    if name == "GARCH errors":
        settings = settings[2:]

    def pvalues(rng):
        options = {"n_resamples": 39, "rng": rng, "workers": 1, "inputs": "resample"}
        fit = null_fit(name, rng)
        return [lof.kernel_test(fit, statistic=s, method=m, **options).pvalue for s, m in settings]

    rates = rejection_rate(pvalues, 1000)
    assert np.all((rates >= 0.03) & (rates <= 0.07))


@pytest.mark.parametrize("options", [{"lags": 6}, pytest.param({"bandwidth": 0.1}, marks=pytest.mark.slow)], ids=str)
def test_imhofs_method_holds_its_level_when_few_points_are_neighbours(options):
    rate = rejection_rate(lambda rng: lof.kernel_test(null_fit("AR", rng), method="imhof", **options).pvalue, 600)
    assert 0.025 <= rate <= 0.075


# Where the kernel matrix is nearly diagonal or nearly constant, the refit's effect on the marks' length matters most.
EXTREMES = {
    "sixteen lags": (lof.AR(2), [0, 0.5, -0.2], {"lags": 16}),
    "many parameters": (lof.AR(10), [0, 0.3, *[0] * 9], {"kernel": "cauchy"}),
    "vector": (lof.AR(1), [[0, 0.5, 0.2], [1, -0.3, 0.4]], {"lags": 7, "statistic": "U"}),
    "multiplicative": (lof.ACD(1), [0.5, 0.4], {"lags": 12, "bandwidth": 0.7}),
    "V in the data's units": (lof.AR(3), [1, 0.4, 0, 0.2], {"lags": 12, "standardize": False}),
    "U in the data's units": (lof.AR(2), [0, 0.3, 0.2], {"bandwidth": 5, "standardize": False, "statistic": "U"}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXTREMES)
def test_imhofs_method_and_the_wild_bootstrap_hold_their_level_at_the_extremes(name):
    model, theta, options = EXTREMES[name]

    def pvalues(rng):
        fit = model.fit(model.simulate(theta, 120, rng=rng))
        test = partial(lof.kernel_test, fit, n_resamples=39, rng=rng, workers=1, **options)
        return [test(method=method).pvalue for method in METHODS[1:]]

    rates = rejection_rate(pvalues, 300)
    assert np.all(np.abs(rates - 0.05) < 3 * np.sqrt(0.05 * 0.95 / 300))


@pytest.mark.parametrize("name", EXTREMES)
@pytest.mark.parametrize("statistic", ["V", "U"])
@pytest.mark.parametrize("standardize", [True, False])
def test_imhofs_law_has_the_centre_and_spread_of_the_wild_bootstrap(name, statistic, standardize):
    model, theta, options = EXTREMES[name]
    fit = model.fit(model.simulate(theta, 200, rng=1))
    options = options | {"statistic": statistic, "standardize": standardize}
    law = lof.kernel_test(fit, method="imhof", **options).law
    copies = lof.kernel_test(fit, method="wild", n_resamples=4000, rng=0, workers=1, **options).null_distribution
    assert copies.mean() == pytest.approx(law.centre, abs=0.08 * law.spread)
    assert copies.std() == pytest.approx(law.spread, rel=0.1)


ALTERNATIVES = {
    "threshold": (1, lambda info, _: np.where(info[:, 0] > 0, 0.1, 0.6) * info[:, 0]),
    "exponential": (1, lambda info, _: (0.5 - 1.0 * np.exp(-(info[:, 0] ** 2))) * info[:, 0]),
    "interaction": (2, lambda info, _: 0.3 * info[:, 0] + 0.3 * np.tanh(info[:, 0] * info[:, 1])),
}


@pytest.mark.parametrize("method", ["imhof", *(pytest.param(m, marks=pytest.mark.slow) for m in METHODS[:2])])
@pytest.mark.parametrize("name", [pytest.param(n, marks=[pytest.mark.slow] * (n != "threshold")) for n in ALTERNATIVES])
def test_power_rises_to_one(name, method):
    lags, mean = ALTERNATIVES[name]

    def power(n):
        errors = np.random.default_rng(n).normal(size=(60, n + 100, 1))
        paths = iter(lof.NARX(mean, [0], lags).paths(np.zeros(1), errors)[:, 100:])
        test = partial(lof.kernel_test, method=method, n_resamples=39, workers=1)
        return rejection_rate(lambda rng: test(lof.AR(lags).fit(next(paths)), rng=rng).pvalue, 60)

    short, middle, long = power(100), power(400), power(1600)
    assert short < middle <= long
    assert long >= 0.95


def test_the_band_of_the_picture_holds_and_shows_where_the_model_fails():
    def outside(rng):
        curve = lof.kernel_test(null_fit("AR", rng), method="wild", n_resamples=1).process
        return 0.01 if np.any(np.abs(curve.values) > curve.band()) else 1

    assert 0.02 < rejection_rate(outside, 300) < 0.11
    bump = lof.NARX(lambda info, _: 0.3 * info[:, 0] + np.exp(-8 * (info[:, 1] - 1) ** 2), [0], 2)
    result = lof.kernel_test(lof.AR(2).fit(bump.simulate([0], 1500, rng=0)), method="imhof")
    curve = result.process
    assert curve.index_label == "value of y 2 steps back"
    assert curve.index[np.argmax(curve.values / curve.band())] == pytest.approx(1, abs=0.3)
    assert len(result.plot()) == 3


def test_more_lags_reveal_a_forgotten_one():
    fit = lof.AR(1).fit(lof.AR(2).simulate([0, 0, 0.4], 500, rng=0))
    assert lof.kernel_test(fit, lags=2, method="imhof").pvalue < 1e-4 < lof.kernel_test(fit, method="imhof").pvalue


@pytest.mark.parametrize("method", METHODS)
def test_the_gas_furnace(method):
    data = outside_data("gas_furnace.csv")
    result = lof.kernel_test(lof.AR(2, exog_lags=4).fit(data["output"], data["input"]), method=method, rng=0)
    assert (result.nobs, result.n_failed, result.details["regressors"]) == (292, 0, 7)
    assert 0 < result.pvalue < 1


@pytest.mark.parametrize(("lags", "method"), [(1, "bootstrap"), (2, "wild"), (2, "imhof")])
def test_memory_is_linear(lags, method):
    fit = lof.AR(lags).fit(lof.AR(1).simulate([0, 0.5], 8000, rng=0))
    lof.kernel_test(lof.AR(lags).fit(MACRO[:, 0]), method=method, n_resamples=2)
    tracemalloc.start()
    lof.kernel_test(fit, method=method, n_resamples=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 8000**2 / 4


@pytest.mark.parametrize("model", [lof.AR(1), lof.NARX(lambda info, t: t[0] + t[1] * info[:, 0], [0, 0.5])], ids=repr)
def test_an_explosive_fit_gets_a_clear_error(model):
    y = lof.AR(1).simulate([0, 1.03], 150, burn=0, rng=0)
    with quiet(), pytest.raises(lof.ExplosiveError, match="explosive"):
        lof.kernel_test(model.fit(y))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kernel": "uniform"}, "Fourier transform changes sign"),
        ({"kernel": "Epanechnikov"}, "Fourier transform changes sign"),
        ({"kernel": "normal"}, "'gauss', 'cauchy'"),
        ({"kernel": ["gauss"] * 3}, "one for each of the 2 series"),
        ({"kernel": lambda a, b: a[:, :1] - 2 * b[:, 0]}, "symmetric"),
        ({"kernel": lambda a, b: np.ones(3)}, "must return shape"),
        ({"kernel": "logistic", "lags": 4}, "too many quadrature nodes"),
        ({"kernel": "exponential", "bandwidth": 0.01}, "bandwidth"),
        ({"bandwidth": 0}, "positive number"),
        ({"bandwidth": [1, 1, 1]}, "2 regressors"),
        ({"bandwidth": 1e-9}, "Raise the bandwidth"),
        ({"bandwidth": 1e9}, "Lower the bandwidth"),
        ({"statistic": "W"}, "'V', 'U'"),
        ({"inputs": "held"}, "'fixed', 'resample'"),
        ({"lags": 150}, "too many"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(lof.InputError, match=message):
        lof.kernel_test(lof.AR(1).fit(MACRO), **options)


@pytest.mark.parametrize("statistic", ["U", "V"])
def test_a_saturated_model_leaves_nothing_to_test(statistic):
    fit = lof.AR(1).fit(np.random.default_rng(0).integers(0, 2, 300))
    with pytest.raises(lof.InputError, match="nothing is left to test"):
        lof.kernel_test(fit, statistic=statistic, method="imhof")
