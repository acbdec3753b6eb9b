import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import lackoffit as lof
from helpers import difference_error, is_uniform, literal, outside_data, quiet, rejection_rate

RANGE = lof.datasets.sp500_range()
# The paper gives no shapes. These are KPS's, but for the generalized gamma that reproduces their Table 2.
LAWS = {
    "exponential": lof.laws.exponential(),
    "gamma": lof.laws.gamma(2),
    "weibull": lof.laws.weibull(0.6),
    "generalized gamma": lof.laws.generalized_gamma(3, 0.5),
    "burr": lof.laws.burr(1.3, 0.4),
}


def line(z, theta):
    return theta[0] + theta[1] * z


@pytest.mark.parametrize(("digits", "formula"), [(12, literal.distance_double_sum), (1, literal.distance_integral)])
def test_equals_the_papers_formula_at_its_minimum(digits, formula):
    y = RANGE.to_numpy()[:301].round(digits)
    result = lof.minimum_distance_test(lof.ACD(1).fit(y), method="imhof")
    resid = y[1:] / line(y[:-1], result.fit.theta)
    distance = formula(resid - 1, y[:-1])
    assert result.statistic == pytest.approx(distance / np.mean((resid / resid.mean() - 1) ** 2), abs=1e-10)
    assert result.fit.distance == pytest.approx(distance, abs=1e-12)
    best = minimize(lambda t: literal.distance_integral(y[1:] / line(y[:-1], t) - 1, y[:-1]), [1, 0.2], tol=1e-10)
    assert_allclose(result.fit.theta, best.x, atol=1e-5)
    assert distance <= best.fun + 1e-14


def test_the_sp500_range():
    # From a separate implementation.
    result = lof.minimum_distance_test(lof.ACD(1, 0).fit(RANGE), method="imhof")
    assert_allclose(result.fit.params, [0.42062, 0.70156], atol=5e-6, rtol=0)
    assert result.statistic == pytest.approx(0.3620, abs=5e-5)


def test_realized_variance_in_its_own_units_along_22_lags():
    y = outside_data("spy_realized.csv")["RV5"]
    model = lof.MEM(line, [1e-5, 0.5], lags=22, index=np.full(22, 1 / 22))
    results = [lof.minimum_distance_test(model.fit(y * scale), n_resamples=199, rng=0) for scale in (1, 1e4)]
    z = y.rolling(22).mean().to_numpy()[21:-1]
    assert results[0].fit.distance == pytest.approx(
        literal.distance_integral(y.to_numpy()[22:] / line(z, results[0].fit.theta) - 1, z), abs=1e-10
    )
    assert results[0].pvalue == results[1].pvalue
    assert results[0].n_failed == 0


@pytest.mark.parametrize("index", [None, 2, [0.5, 0.3, 0.2]])
@pytest.mark.parametrize("fixed", [None, {"omega": 0.8}])
def test_a_replicate_is_the_papers_algorithm_compiled_or_not(index, fixed):
    y = RANGE.to_numpy()[:300].round(2)
    with quiet():
        compiled = lof.minimum_distance_fit(lof.ACD(1).fit(y, fixed=fixed), index=index)
        user = lof.MEM(line, {"omega": 1, "alpha1": 0.1}, bounds=[(1e-8 * y.mean(), None), (0, None)])
        plain = lof.minimum_distance_fit(user.fit(y, fixed=fixed), index=index)
        paths = compiled.resample(np.random.default_rng(0), 5)
        errors = paths / line(np.c_[np.full(5, y.mean()), paths[:, :-1]], compiled.theta)
        pool = compiled.resid / compiled.resid.mean()
        assert np.abs(errors[..., None] - pool).min(axis=-1).max() < 1e-12
        expected = [
            lof.minimum_distance_test(lof.ACD(1).fit(path, fixed=fixed), index=index, method="imhof").statistic
            for path in paths
        ]
    assert_allclose(compiled.refit_statistics(paths)[:, 0], expected, rtol=1e-4)
    assert_allclose(plain.refit_statistics(paths)[:, 0], expected, rtol=1e-4)


@pytest.mark.parametrize("n", [150, 1500])
@pytest.mark.parametrize("digits", [12, 2, 1])
def test_the_limit_law_matches_the_full_eigenvalue_problem(n, digits):
    result = lof.minimum_distance_test(lof.ACD(1).fit(RANGE[-n - 1 :].round(digits)), method="imhof")
    z = result.fit.along.values
    below = (z[None, :] <= z[:, None]).astype(float)
    gamma = below @ result.fit.gradient
    operator = (below - gamma @ np.linalg.lstsq(gamma, below, rcond=None)[0]) / n
    exact = lof.laws.quadratic_form(np.linalg.svd(operator, compute_uv=False) ** 2)
    assert result.law.sf(exact.isf(0.05)) == pytest.approx(0.05, abs=1e-9 if n <= 200 else 1e-3)


def test_the_two_methods_agree_on_a_long_series():
    fit = lof.ACD(1).fit(lof.ACD(1).simulate([0.5, 0.4], 4000, rng=0))
    bootstrap, imhof = (
        lof.minimum_distance_test(fit, method=m, n_resamples=3999, rng=0) for m in ("bootstrap", "imhof")
    )
    assert bootstrap.pvalue == pytest.approx(imhof.pvalue, abs=4 * bootstrap.monte_carlo_error)
    assert bootstrap.process.band() == pytest.approx(imhof.process.band(), rel=0.03)
    assert imhof.monte_carlo_error == 0


@pytest.mark.parametrize("method", ["bootstrap", "imhof"])
@pytest.mark.parametrize("model", [lof.ACD(1), lof.LogACD(1)], ids=repr)
def test_the_units_do_not_matter(model, method):
    pvalues = [
        lof.minimum_distance_test(model.fit(RANGE[:400].round(2) * c), method=method, n_resamples=99, rng=0).pvalue
        for c in (1, 1e-6, 1e6)
    ]
    assert np.ptp(pvalues) < 1e-6


def test_the_estimators_standard_errors_cover():
    model, truth = lof.ACD(1), np.array([0.5, 0.4])
    fits = [lof.minimum_distance_fit(model.fit(model.simulate(truth, 2000, rng=seed))) for seed in range(600)]
    assert 0.925 < np.mean([np.abs(fit.theta - truth) < 1.96 * fit.standard_errors() for fit in fits]) < 0.975
    with pytest.raises(lof.InputError, match="'sandwich'"):
        fits[0].standard_errors("hessian")


def both_pvalues(model, y, rng, n_resamples=99, **options):
    fit = lof.minimum_distance_fit(model.fit(y), **options)
    return [
        lof.minimum_distance_test(fit, method=method, n_resamples=n_resamples, rng=rng, workers=1).pvalue
        for method in ("bootstrap", "imhof")
    ]


@pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
def test_pvalues_are_uniform_for_a_right_model_and_small_for_a_wrong_one():
    model, rng = lof.ACD(1), np.random.default_rng(0)
    assert is_uniform(lambda rng: both_pvalues(model, model.simulate([0.2, 0.3], 501, rng=rng), rng), 200)
    bent = lof.MEM(lambda z, t: t[0] + t[1] * z + t[2] * np.sqrt(z), [0.1, 0.2, 0.7])
    paths = bent.paths(np.array([0.1, 0.2, 0.7]), rng.exponential(size=(40, 1301)))[:, 300:]
    wrong = np.array([both_pvalues(model, y, rng) for y in paths])
    assert np.all(np.mean(wrong <= 0.05, axis=0) >= 0.65)  # Table 2 prints 0.856, and the standard error is 0.06


@pytest.mark.slow
@pytest.mark.parametrize(
    ("theta", "law", "index"),
    [([0.2, 0.1], law, None) for law in LAWS]
    + [([0.2, 0.0], "exponential", None), ([0.2, 0.3, 0.2], "exponential", None)]
    + [([0.2, 0.5], "exponential", [0.5, 0.3, 0.2])],
)
@pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
def test_level(theta, law, index):
    model = lof.ACD(len(theta) - 1)

    def pvalues(rng):
        return both_pvalues(model, model.simulate(theta, 501, errors=LAWS[law], rng=rng), rng, index=index)

    rates = rejection_rate(pvalues, 2000)
    assert np.all((rates >= 0.03) & (rates <= 0.07))


TABLE_2 = {
    "exponential": {500: (18.1, 39.2, 48.9), 1000: (37.0, 72.7, 85.6)},
    "generalized gamma": {500: (14.4, 22.5, 24.6), 1000: (24.2, 48.6, 60.1)},
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "n", "gamma", "printed"),
    [
        (law, n, gamma, printed / 100)
        for law, rows in TABLE_2.items()
        for n, row in rows.items()
        for gamma, printed in zip((0.3, 0.5, 0.7), row, strict=True)
    ],
)
@pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
def test_power_is_that_of_table_2(law, n, gamma, printed):
    truth = lof.MEM(lambda z, t: t[0] + t[1] * z + t[2] * np.sqrt(z), [0.1, 0.2, gamma])
    errors = LAWS[law].rvs((1000, n + 301), random_state=np.random.default_rng(1))
    paths = iter(truth.paths(np.array([0.1, 0.2, gamma]), errors)[:, 300:])
    rates = rejection_rate(lambda rng: both_pvalues(lof.ACD(1), next(paths), rng, n_resamples=199), 1000)
    assert np.all(rates >= printed - 3 * difference_error(rates, 1000, printed, 2000))


def test_it_sees_what_the_transform_misses_at_a_boundary():
    with quiet():
        fit = lof.ACD(1).fit(lof.datasets.geyser())
        assert lof.transform_test(fit).pvalue > 0.5
        assert max(both_pvalues(lof.ACD(1), lof.datasets.geyser(), 0)) <= 0.01


def test_invalid_pairings_name_the_way_out():
    with pytest.raises(lof.UnsupportedError, match=r"Use check\(fit\), transform_test"):
        lof.minimum_distance_test(lof.ACD(1, 1).fit(RANGE))
    fit, index = lof.ACD(1).fit(RANGE), RANGE.shift(1) ** 2
    with pytest.raises(lof.UnsupportedError, match="method='imhof'"):
        lof.minimum_distance_test(fit, index=index)
    assert lof.minimum_distance_test(fit, index=index, method="imhof").statistic == pytest.approx(0.3620, abs=5e-5)
    with pytest.raises(lof.InputError, match="nothing is left to test"):
        lof.minimum_distance_test(lof.ACD(1).fit(1.0 + (RANGE > 1)))
