import json
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lackoffit as lof
from helpers import difference_error, is_uniform, literal, quiet, rejection_rate
from lackoffit.procedures.joint import khmaladze
from lackoffit.processes.marked import Marked, Orthants
from lackoffit.processes.martingale import transform
from lackoffit.processes.ordering import order_by

RATE = lof.datasets.short_rate()["1964-07":"1989-04"]
DEM = lof.datasets.dem_gbp().to_numpy()
METHODS = ["multiplier", "imhof", "khmaladze"]
ORDER = ["mean", "variance", "sum", "max", "fisher"]  # as in the paper's tables
LAWS = {"normal": None, "t8": lof.laws.standardized(stats.t(8)), "skewed": lof.laws.standardized(stats.expon())}


def five(result, field="pvalue"):
    return np.array([getattr(result.statistics[name], field) for name in ORDER])


def by_hand(digits):
    """An AR(1)-ARCH(1) fit, with the paper's marks, their slopes and φ* worked out from the formulas."""
    y = DEM[:122].round(digits)
    fit = lof.GARCH(1, 0, ar=1).fit(y)

    def moments(t):
        e = y[1:] - t[0] - t[1] * y[:-1]
        return np.array([y[2:] - e[1:], t[2] + t[3] * e[:-1] ** 2])

    (m, h), (dm, dh) = moments(fit.theta), literal.jacobian(moments, fit.theta)
    e = y[2:] - m
    information = (dm.T / h @ dm + dh.T / h**2 @ dh / 2) / len(e)
    scores = dm * (e / h)[:, None] + dh * ((e**2 - h) / (2 * h**2))[:, None]
    return fit, y[1:-1], (e, e**2 - h), (dm, dh), scores @ np.linalg.inv(information), h


@pytest.mark.parametrize("digits", [12, 1])
def test_the_statistics_and_their_limit_law_equal_the_papers_formulas(digits):
    fit, z, marks, slopes, influence, _ = by_hand(digits)
    (s1, l1), (s2, l2) = (literal.glc_statistic(w, z) for w in marks)
    result = lof.joint_test(fit, method="imhof", independent=True)
    assert_allclose(five(result, "statistic")[:4], [s1, s2, s1 / l1 + s2 / l2, max(s1 / l1, s2 / l2)], rtol=1e-10)

    terms = [literal.glc_terms(w, g, influence, z) / np.sqrt(len(z)) for w, g in zip(marks, slopes, strict=True)]
    first, second, total = (
        lof.laws.quadratic_form(np.linalg.svd(matrix, compute_uv=False) ** 2)
        for matrix in (*terms, np.vstack([terms[0] / np.sqrt(l1), terms[1] / np.sqrt(l2)]))
    )
    top, p1, p2 = max(s1 / l1, s2 / l2), first.sf(s1), second.sf(s2)
    expected = [p1, p2, total.sf(s1 / l1 + s2 / l2), 1 - first.cdf(top * l1) * second.cdf(top * l2)]
    assert_allclose(five(result), [*expected, stats.chi2.sf(-2 * np.log(p1 * p2), 4)], atol=1e-4)


@pytest.mark.parametrize("digits", [12, 1])
def test_a_multiplier_draw_equals_formula_4_5(digits):
    _, z, marks, slopes, influence, _ = by_hand(digits)
    draws, ordering = np.random.default_rng(0).normal(size=(3, len(z))), order_by(z)
    terms = [literal.glc_terms(w, g, influence, z) for w, g in zip(marks, slopes, strict=True)]
    expected = np.transpose([np.mean((matrix @ draws.T) ** 2, axis=0) for matrix in terms])
    arrays = np.column_stack(marks), np.stack(slopes, axis=1), influence
    assert_allclose(Marked(*arrays, ordering).multiplied(draws[:, ordering.order]), expected, rtol=1e-10)
    assert_allclose(Marked(*arrays, Orthants(z[:, None])).multiplied(draws), expected, rtol=1e-10)


@pytest.mark.parametrize("digits", [12, 1])
def test_both_transforms_equal_their_formulas(digits):
    fit, z, marks, slopes, _, h = by_hand(digits)
    kernel = np.exp(-0.5 * ((z[:, None] - z) / (0.5 * z.std())) ** 2)
    paper, ours = [], []
    for w, slope, scale in zip(marks, slopes, (np.sqrt(h), h), strict=True):
        paper.append(literal.glc_transformed(w, kernel @ slope / (kernel @ w**2)[:, None], z))
        path = literal.kps_process(w / scale, slope / scale[:, None], z)
        ours.append(np.mean(path**2) / np.mean((w / scale) ** 2))
    smoothed = lof.joint_test(fit, method="khmaladze", gradient="smoothed", smoothing=0.5, independent=True)
    assert_allclose(five(smoothed, "statistic")[:4], [*paper, sum(paper), max(paper)], rtol=1e-6)
    assert_allclose(five(lof.joint_test(fit, method="khmaladze"), "statistic")[:2], ours, rtol=1e-6)
    assert smoothed.pvalue == pytest.approx(lof.laws.quadratic.two_squared_brownians.sf(smoothed.statistic))


def test_the_correlation_of_the_transformed_parts_is_that_of_their_exact_weights():
    fit = lof.GARCH(1, 1, ar=1).fit(
        lof.GARCH(1, 1, ar=1).simulate([0, 0.3, 0.1, 0.2, 0.7], 601, errors=LAWS["skewed"], rng=0)
    )
    moments, ordering = fit.two_moments(), order_by(fit.index(1).values)
    parts = [khmaladze.observed(moments.marks[:, j], moments.gradient[:, j], np.ones(600), ordering) for j in (0, 1)]
    sine = np.sin((np.arange(600) + 1) / 600 * np.pi / 2)
    first, second = (
        np.array([transform(e, part.regressors, ordering)[0] @ sine for e in np.eye(600)]) for part in parts
    )
    exact = np.corrcoef(moments.marks.T)[0, 1] * first @ second / np.linalg.norm(first) / np.linalg.norm(second)
    assert khmaladze.correlation(*parts)[0, 0] == pytest.approx(exact, abs=0.02)


def test_a_vector_series_by_its_definition():
    y = 100 * np.diff(np.log(lof.datasets.us_macro()[["realgdp", "realinv"]].to_numpy()), axis=0)
    fit = lof.AR(1).fit(y)
    e, below = fit.resid, np.all(y[None, :-1] <= y[:-1, None], axis=2)

    def scaled(w):
        return np.mean((below @ w) ** 2) / np.mean(below @ w**2)

    products = [e[:, i] * e[:, j] for i, j in [(0, 0), (0, 1), (1, 1)]]
    expected = [np.mean([scaled(w) for w in e.T]), np.mean([scaled(w - w.mean()) for w in products])]
    result = lof.joint_test(fit, rng=0)
    assert_allclose(five(result, "statistic")[:2], expected, rtol=1e-10)
    assert_allclose(five(lof.joint_test(lof.AR(1).fit(y * [1e-6, 1e6]), rng=0)), five(result))
    assert len(result.plot()) == 4
    with pytest.raises(lof.UnsupportedError, match="method='multiplier'"):
        lof.joint_test(fit, method="imhof")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("studentize", [True, False])
@pytest.mark.parametrize("model", [lof.AR(1), lof.GARCH(1, 1), lof.EGARCH(1, 1)], ids=repr)
def test_neither_the_units_nor_the_cores_matter(model, studentize, method):
    options = {"method": method, "studentize": studentize, "rng": 0}
    pvalues = [
        five(lof.joint_test(model.fit(DEM[:700].round(2) * scale), workers=workers, **options))
        for scale, workers in [(1, 1), (1e-6, 3), (1e6, 1)]
    ]
    assert np.ptp(pvalues, axis=0).max() < 1e-6


@pytest.mark.parametrize("method", METHODS)
def test_one_result_carries_all_five_and_both_pictures(method):
    fit = lof.GARCH().fit(DEM)
    result = lof.joint_test(fit, method=method, index="variance", rng=0)
    for name in ORDER:
        alone = lof.joint_test(fit, method=method, index=fit.variance, statistic=name, rng=0)
        assert (alone.statistic, alone.pvalue) == result.statistics[name]
        assert (alone.statistic > alone.critical_value(0.2)) == (alone.pvalue <= 0.2)
    assert set(json.loads(json.dumps(result.to_dict()))["statistics"]) == set(ORDER)
    assert ["mean" in ax.get_ylabel() for ax in result.plot()] == [True, False]


def test_an_ar_fit_counts_as_constant_variance():
    assert_allclose(*(five(lof.joint_test(m.fit(DEM), method="imhof")) for m in (lof.AR(1), lof.ARMA(1, 0))), atol=1e-7)


def test_the_multiplier_bootstrap_has_bounded_memory():
    fit = lof.AR(1).fit(lof.AR(1).simulate([0, 0.5], 20_000, rng=0))
    lof.joint_test(fit, n_resamples=1)
    tracemalloc.start()
    lof.joint_test(fit, n_resamples=2000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 20_000 * 2000 / 10


# The mean and variance p-values by multipliers, and by numerical approximation.
TABLE_6 = [
    ("linear", 0, (0.2840, 0.0000), (0.2566, 0.0000)),
    ("hyperbolic", 0, (0.3080, 0.0000), (0.2893, 0.0001)),
    ("ait_sahalia", 0, (0.5130, 0.0000), (0.5424, 0.0000)),
    ("linear", 0.5, (0.5370, 0.0000), (0.5302, 0.0001)),
    ("linear", 0.8, (0.6410, 0.0020), (0.6522, 0.0010)),
    ("linear", 1.5, (0.8170, 0.6080), (0.8286, 0.6077)),
    ("ait_sahalia", 1.5, (0.9850, 0.5920), (0.9868, 0.6126)),
]


@pytest.mark.parametrize(("drift", "power", "multiplier", "imhof"), TABLE_6)
def test_table_6(drift, power, multiplier, imhof):
    fit = lof.Diffusion(drift, power).fit(RATE)
    for method, printed in [("multiplier", multiplier), ("imhof", imhof)]:
        result = lof.joint_test(fit, method=method, n_resamples=9999, rng=0)
        assert (result.pvalue < 0.05) == (power < 1.5)
        assert_allclose(five(result)[:2], printed, atol=0.1)


TABLE_1 = {
    "M0": ((0, 0), (4.4, 5.0, 4.5, 4.5, 4.8), (4.4, 4.6, 4.3, 4.7, 4.4)),
    "M1": ((0.5, 0), (4.7, 57.7, 44.3, 44.5, 45.3), (4.9, 57.8, 44.3, 45.1, 44.3)),
    "M2": ((0, 0.5), (4.6, 38.0, 23.8, 22.2, 29.3), (4.1, 37.9, 23.6, 21.2, 27.6)),
    "M3": ((1, 0), (4.3, 92.1, 88.9, 89.8, 87.0), (4.2, 92.2, 89.3, 90.0, 86.9)),
    "M4": ((0, 1), (4.3, 76.0, 64.6, 64.7, 66.9), (4.4, 75.9, 64.7, 64.9, 66.7)),
}


@pytest.mark.slow
@pytest.mark.parametrize("row", TABLE_1)
def test_table_1_at_300(row):
    theta, *printed = TABLE_1[row]
    truth = lof.LocationScale(lambda z, t: 0, lambda z, t: 1.1 + 0.5 * z**2 + t[0] * z + t[1] * np.sign(z), theta)
    paths = iter(truth.paths(np.array(theta), np.random.default_rng(1).normal(size=(1000, 601)))[:, 300:])

    def pvalues(rng):
        fit = lof.GARCH(1, 0, constant=False).fit(next(paths))
        return [five(lof.joint_test(fit, method=m, independent=True, rng=rng, workers=1)) for m in METHODS[:2]]

    rates, printed = rejection_rate(pvalues, 1000), np.array(printed) / 100
    assert np.all(np.abs(rates - printed) <= 3 * difference_error(rates, 1000, printed, 2000))


NULLS = {
    "ARCH": (lof.GARCH(1, 0, constant=False), [1.1, 0.5]),
    "AR-GARCH": (lof.GARCH(1, 1, ar=1), [0.02, 0.02, 0.08, 0.1, 0.85]),
    "AR": (lof.AR(1), [0, 0.5]),
}


@pytest.mark.filterwarnings("ignore::lackoffit.ConvergenceWarning")
def test_a_right_model_has_uniform_pvalues():
    def pvalues(rng):
        fit = lof.AR(1).fit(lof.AR(1).simulate([0, 0.5], 500, rng=rng))
        return [five(lof.joint_test(fit, method=m, n_resamples=199, rng=rng, workers=1)) for m in METHODS]

    assert is_uniform(pvalues, 250)


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("null", NULLS)
@pytest.mark.filterwarnings("ignore::lackoffit.ConvergenceWarning")
def test_level_of_all_fifteen_pairings(null, law):
    model, theta = NULLS[null]

    def pvalues(rng):
        fit = model.fit(model.simulate(theta, 1000, errors=LAWS[law], rng=rng))
        return [five(lof.joint_test(fit, method=m, n_resamples=199, rng=rng, workers=1)) for m in METHODS]

    rates = rejection_rate(pvalues, 2000)
    assert np.all((rates >= 0.03) & (rates <= 0.07))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "theta", "options"),
    [
        (lof.AR(1), [[0, 0.5, 0.2], [1, -0.3, 0.4]], {}),
        (lof.GARCH(1, 0), [0, 1, 0], {"method": "imhof"}),
        (lof.GARCH(1, 1), [0, 1, 0, 0], {"method": "imhof"}),
        (lof.GARCH(1, 1), [0, 0.1, 0.1, 0.8], {"studentize": True, "index": "variance"}),
        (lof.GARCH(1, 0), [0, 1, 0.3], {"method": "khmaladze", "studentize": False}),
    ],
    ids=repr,
)
@pytest.mark.filterwarnings("ignore::lackoffit.ConvergenceWarning")
def test_level_of_the_options_and_on_a_boundary(model, theta, options):
    def pvalues(rng):
        fit = model.fit(model.simulate(theta, 1000, rng=rng))
        return five(lof.joint_test(fit, n_resamples=99, rng=rng, workers=1, **options))

    rates = rejection_rate(pvalues, 1000)
    assert np.all((rates >= 0.025) & (rates <= 0.075))


@pytest.mark.slow
def test_the_papers_smoothed_transform_is_near_its_level_for_the_mean_and_liberal_for_the_variance():
    def pvalues(rng):
        fit = lof.AR(1).fit(lof.AR(1).simulate([0, 0.5], 1000, rng=rng))
        return five(lof.joint_test(fit, method="khmaladze", gradient="smoothed"))[:2]

    mean, variance = rejection_rate(pvalues, 1000)
    assert 0.03 <= mean <= 0.07
    assert 0.05 <= variance <= 0.11


def test_the_transform_has_power_against_a_wrong_mean_and_a_wrong_variance():
    truth = lof.LocationScale(lambda z, t: 0.3 * np.abs(z), lambda z, t: 1 + 0.6 * (z < 0), [0])
    paths = iter(truth.paths(np.zeros(1), np.random.default_rng(0).normal(size=(60, 1200)))[:, 200:])
    rates = rejection_rate(lambda rng: five(lof.joint_test(lof.AR(1).fit(next(paths)), method="khmaladze")), 60)
    assert np.all(rates > 0.8)


@pytest.mark.slow
def test_the_bands_hold():
    def outside(rng):
        result = lof.joint_test(lof.AR(1).fit(lof.AR(1).simulate([0, 0.5], 500, rng=rng)), n_resamples=1)
        return [0.01 if np.abs(each.values).max() > each.band() else 1 for each in result.processes]

    assert np.all(np.abs(rejection_rate(outside, 300) - 0.05) < 0.035)


@pytest.mark.parametrize(
    ("fit", "options", "message"),
    [
        (lambda: lof.ACD(1).fit(RATE), {}, "mean alone. Use check.fit., or kernel_test"),
        (lambda: lof.AR(1).fit(DEM), {"statistic": "both"}, "'sum', 'mean'"),
        (lambda: lof.AR(1).fit(DEM), {"gradient": "smoothed"}, "method='khmaladze'"),
        (lambda: lof.AR(1).fit(DEM), {"index": np.ones(len(DEM))}, "constant"),
        *((lambda: lof.AR(1).fit(DEM > 0), {"method": method}, "nothing is left") for method in METHODS),
    ],
)
def test_bad_options(fit, options, message):
    with quiet(), pytest.raises(lof.InputError, match=message):
        lof.joint_test(fit(), **options)


def test_the_maximum_ignores_units_when_the_parts_barely_depend():
    fits = [lof.AR(0).fit(lof.datasets.sp500_returns()[:400] * scale) for scale in (1, 1e-6, 1e6)]
    assert np.ptp([lof.joint_test(fit, method="khmaladze", statistic="max").pvalue for fit in fits]) < 1e-6
