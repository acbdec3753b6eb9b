import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lackoffit as lof
from helpers import difference_error, literal, outside_data, quiet, rejection_rate

RANGE = lof.datasets.sp500_range()


@pytest.mark.parametrize("digits", [12, 1])
@pytest.mark.parametrize("quantile", [0.9, 0.99, 1])
@pytest.mark.parametrize("fixed", [None, {"omega": 0.8}])
def test_equals_kps_formula_9(digits, quantile, fixed):
    y = RANGE.to_numpy()[:301].round(digits)
    fit = lof.ACD(1).fit(y, fixed=fixed)
    psi = fit.theta[0] + fit.theta[1] * y[:-1]
    g = np.column_stack([1 / psi, y[:-1] / psi])[:, bool(fixed) :]
    expected = literal.kps_statistic(y[1:] / psi - 1, g, y[:-1], quantile)
    result = lof.transform_test(fit, quantile=quantile)
    assert result.statistic == pytest.approx(expected, abs=1e-10)
    assert result.statistic == np.abs(result.process.values).max()


@pytest.mark.parametrize("link", ["identity", "square"])
def test_equals_the_corrected_bkos_formula(link):
    model = lof.SingleIndexMEM(2, link)
    y = model.simulate([0.3, 0.3, 0.2], 302, errors=lof.laws.gamma(6), rng=0)
    fit = model.fit(y)
    lags = np.column_stack([y[1:-1], y[:-2]])
    z = lags @ fit.theta[1:]
    psi, slope = (fit.theta[0] + z, 1) if link == "identity" else (fit.theta[0] + z**2, 2 * z[:, None])
    for gradient, options, regressors in [
        ("observed", {}, lags),
        ("smoothed", {"smoothing": 20}, literal.inverse_gamma_regression(lags, z, 20)),
    ]:
        g = np.column_stack([np.ones(300), regressors * slope]) / psi[:, None]
        expected = literal.kps_statistic(y[2:] / psi - 1, g, z)
        assert lof.transform_test(fit, gradient=gradient, **options).statistic == pytest.approx(expected, abs=1e-7)


def test_acd_and_the_identity_link_smooth_alike():
    ours, theirs = (lof.transform_test(m.fit(RANGE), gradient="smoothed") for m in (lof.ACD(2), lof.SingleIndexMEM(2)))
    assert ours.statistic == pytest.approx(theirs.statistic, abs=1e-6)


# The next two sets of values come from a separate implementation.
def test_the_sp500_range():
    fit = lof.ACD(1, 0).fit(RANGE)
    assert_allclose(fit.params, [0.42662, 0.68664], atol=5e-6, rtol=0)
    assert lof.transform_test(fit).statistic == pytest.approx(2.823, abs=5e-4)


def test_five_days_of_ibm_durations():
    fit = lof.ACD(1, 0).fit(outside_data("ibm_durations_5days.csv")["adjusted_duration"])
    assert_allclose(fit.params, [2.9585, 0.10344], rtol=5e-5)
    assert lof.transform_test(fit).statistic == pytest.approx(4.210, abs=5e-4)


@pytest.mark.parametrize(
    ("order", "gradient"), [((1, 0), "observed"), ((1, 0), "smoothed"), ((2, 0), "smoothed"), ((1, 1), "observed")]
)
def test_ibm_durations_with_their_zeros(order, gradient):
    y = outside_data("ibm_durations.csv")["adjusted_duration"]
    assert (y == 0).sum() == 6531
    assert 0 < lof.transform_test(lof.ACD(*order).fit(y), gradient=gradient).pvalue < 1


@pytest.mark.parametrize("gradient", ["observed", "smoothed"])
@pytest.mark.parametrize("digits", [12, 1])
@pytest.mark.parametrize(
    "model",
    [lof.ACD(1), lof.ACD(2), lof.ACD(1, 1), lof.LogACD(2), lof.LogACD(1, 1), lof.SingleIndexMEM(2, "square")],
    ids=repr,
)
def test_the_units_do_not_matter(model, digits, gradient):
    y = RANGE[:1500].round(digits)
    if gradient == "smoothed" and model.memory is None:
        with pytest.raises(lof.UnsupportedError, match="finitely many lags"):
            lof.transform_test(model.fit(y), gradient=gradient)
        return
    pvalues = [lof.transform_test(model.fit(y * scale), gradient=gradient).pvalue for scale in (1, 1e-6, 1e6)]
    assert np.ptp(pvalues) < 1e-6


@pytest.mark.parametrize(
    ("n", "m", "printed"),
    [(500, 0, 0.050), (500, 0.2, 0.734), (500, 0.4, 0.974)]
    + [pytest.param(1000, *case, marks=pytest.mark.slow) for case in [(0, 0.045), (0.2, 0.965), (0.4, 0.989)]],
)
def test_kps_table_1(n, m, printed):
    law = lof.laws.weibull(0.6)

    def pvalue(rng):
        y = lof.ACD(1, 1).simulate([0.2, 0.5, m], n + 1, errors=law, rng=rng)
        return lof.transform_test(lof.ACD(1).fit(y, fixed={"omega": 0.2}), quantile=0.995).pvalue

    rate = rejection_rate(pvalue, 1000)
    assert abs(rate - printed) <= 3 * difference_error(rate, 1000, printed, 1000)


@pytest.mark.parametrize(
    ("model", "theta", "options"),
    [
        (lof.ACD(1, 0), [0.2, 0.5], {}),
        (lof.ACD(1, 1), [0.1, 0.2, 0.7], {}),
        pytest.param(lof.ACD(2, 0), [0.2, 0.3, 0.2], {}, marks=pytest.mark.slow),
        pytest.param(lof.LogACD(1, 1), [0.1, 0.15, 0.7], {}, marks=pytest.mark.slow),
        pytest.param(lof.ACD(1, 0), [0.2, 0.5], {"index": 2}, marks=pytest.mark.slow),
        pytest.param(lof.ACD(2, 0), [0.2, 0.3, 0.2], {"gradient": "smoothed"}, marks=pytest.mark.slow),
        pytest.param(lof.LogACD(2, 0), [0.1, 0.3, 0.2], {"gradient": "smoothed"}, marks=pytest.mark.slow),
        # The true parameter is on the boundary, and so is about every second estimate.
        (lof.ACD(1, 0), [1, 0], {}),
        pytest.param(lof.ACD(2, 0), [1, 0, 0], {}, marks=pytest.mark.slow),
        pytest.param(lof.ACD(1, 1), [1, 0, 0], {}, marks=pytest.mark.slow),
    ],
    ids=repr,
)
@pytest.mark.filterwarnings("ignore::lackoffit.ConvergenceWarning")
def test_level(model, theta, options):
    rate = rejection_rate(
        lambda rng: lof.transform_test(model.fit(model.simulate(theta, 1000, rng=rng)), **options).pvalue, 2000
    )
    assert 0.025 <= rate <= 0.07


@pytest.mark.parametrize(
    ("gradient", "n", "least"), [("observed", 1000, 0.4), pytest.param("smoothed", 4000, 0.5, marks=pytest.mark.slow)]
)
def test_power_with_two_lags(gradient, n, least):
    # A mean that bends along the index itself, which both versions can see.
    truth = lof.SingleIndexMEM(2, "sqrt")
    errors = np.random.default_rng(0).gamma(3, 1 / 3, size=(100, n))
    with quiet():
        fits = [lof.ACD(2).fit(y) for y in truth.paths(np.array([0.01, 0.7, 0.3]), errors**2 * 0.75, 1.0)]
    assert np.mean([lof.transform_test(fit, gradient=gradient).pvalue < 0.05 for fit in fits]) > least


def test_memory_is_linear():
    fit = lof.ACD(2).fit(lof.ACD(2).simulate([0.2, 0.3, 0.2], 50_000, rng=0))
    for gradient in ("observed", "smoothed"):
        lof.transform_test(fit, gradient=gradient)
        tracemalloc.start()
        lof.transform_test(fit, gradient=gradient)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 200 * 8 * fit.nobs


def test_heavy_ties_are_noted_and_a_saturated_index_is_refused():
    assert "p-value is too large" in lof.transform_test(lof.ACD(1).fit(RANGE.round())).notes[0]
    with pytest.raises(lof.InputError, match="nothing is left to test"):
        lof.transform_test(lof.ACD(1).fit(1.0 + (RANGE > 1)))
    with pytest.raises(lof.InputError, match="nothing is left to test"):
        lof.transform_test(lof.ACD(1).fit(RANGE), index=np.ones(len(RANGE)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quantile": 99}, "between 0 and 1"),
        ({"quantile": 0}, "between 0 and 1"),
        ({"gradient": "smooth"}, "'observed', 'smoothed'"),
        ({"smoothing": 20}, "no effect"),
        ({"gradient": "smoothed", "smoothing": -1}, "smoothing must be"),
        ({"gradient": "smoothed", "index": RANGE.shift(1) - 1}, "non-negative index"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(lof.InputError, match=message):
        lof.transform_test(lof.ACD(1).fit(RANGE), **options)


@pytest.mark.parametrize(("thing", "message"), [(lof.ACD(1), "Fit it first"), (RANGE, "not Series")])
def test_only_a_fit_is_accepted(thing, message):
    with pytest.raises(lof.InputError, match=message):
        lof.transform_test(thing)


@pytest.mark.parametrize(("beta", "is_noted"), [(0.88, True), (0.4, False)])
def test_a_persistent_model_along_time_is_flagged(beta, is_noted):
    fit = lof.ACD(1, 1).fit(lof.ACD(1, 1).simulate([0.05, 0.1, beta], 3000, rng=0))
    assert any("Along time" in note for note in lof.transform_test(fit, index=np.arange(3000)).notes) == is_noted
    assert not lof.transform_test(fit).notes
