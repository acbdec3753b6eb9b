import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

import lackoffit as lof
from helpers import difference_error, outside_data, rejection_rate
from lackoffit.studies.variants import capped_ljung_box

RANGE = lof.datasets.sp500_range()[:800]
FIT = lof.ACD(1, 1).fit(RANGE)
TESTS = [
    lof.ljung_box_test,
    lof.lm_test,
    lambda fit: lof.lm_test(fit, robust=False),
    lof.moment_test,
    lambda fit: lof.moment_test(fit, robust=True),
]


def residuals(y, x):
    return y - x @ np.linalg.lstsq(x, y, rcond=None)[0]


@pytest.mark.parametrize(("model_df", "used"), [(None, 2), (0, 0), (5, 5)])
def test_ljung_box_agrees_with_statsmodels(model_df, used):
    ours = lof.ljung_box_test(FIT, lags=12, model_df=model_df)
    assert_allclose([ours.statistic, ours.pvalue], acorr_ljungbox(FIT.resid, [12], model_df=used).iloc[0], rtol=1e-10)
    assert f"{12 - used} degrees" in str(ours)


def test_lm_equals_its_auxiliary_regressions():
    c, a, b = FIT.marks[2:], FIT.gradient[2:], np.c_[FIT.resid[1:-1], FIT.resid[:-2]]
    n = len(c)
    plain = n * (np.sum(residuals(c, a) ** 2) - np.sum(residuals(c, np.c_[a, b]) ** 2)) / (c @ c)
    robust = n - np.sum(residuals(np.ones(n), c[:, None] * residuals(b, a)) ** 2)
    assert lof.lm_test(FIT, robust=False).statistic == pytest.approx(plain, abs=1e-9)
    assert lof.lm_test(FIT).statistic == pytest.approx(robust, abs=1e-9)
    assert lof.lm_test(FIT).pvalue == pytest.approx(stats.chi2.sf(robust, 2))


def test_lm_on_acdms_durations():
    # The score of the alternative that ACDm documents; the estimates differ in the fifth decimal.
    y = outside_data("acdm_durations.csv")["adjDur"]
    fit = lof.ACD(1, 1).fit(y)
    assert lof.lm_test(fit, lags=2).statistic == pytest.approx(89.20, rel=1e-3)


def test_the_moment_test_equals_its_formula():
    y = RANGE.to_numpy()
    ranks = [2 * (stats.rankdata(lagged)[-798:] - 0.5) / len(lagged) - 1 for lagged in (y[:-1], y[:-2])]
    v = residuals(np.column_stack([p for u in ranks for p in (u, 1.5 * u**2 - 0.5)]), FIT.gradient[2:])
    r = FIT.marks[2:]
    for robust, variances in [(False, np.mean(r**2)), (True, r**2)]:
        expected = r @ v @ np.linalg.solve((v.T * variances) @ v, v.T @ r)
        assert lof.moment_test(FIT, robust=robust).statistic == pytest.approx(expected, abs=1e-9)


def test_an_instrument_that_the_model_has_used_costs_no_degree_of_freedom():
    fit = lof.ACD(1).fit(RANGE)
    both = lof.moment_test(fit, instruments=np.c_[fit.gradient[:, 0], np.sqrt(RANGE[:-1])])
    assert both.details["df"] == 1
    assert both.pvalue == pytest.approx(lof.moment_test(fit, instruments=np.sqrt(RANGE.shift(1))).pvalue)
    with pytest.raises(lof.InputError, match="nothing is left"):
        lof.moment_test(fit, instruments=fit.gradient)


@pytest.mark.parametrize("test", TESTS)
def test_the_units_do_not_matter_and_the_result_plots(test):
    assert np.ptp([test(lof.ACD(1, 1).fit(RANGE * scale)).pvalue for scale in (1, 1e-6, 1e6)]) < 1e-6
    assert len(test(FIT).plot().containers[0]) == len(test(FIT).process.values)


@pytest.mark.parametrize(
    ("order", "theta"), [((1, 0), [0.2, 0.3]), pytest.param((1, 1), [0.1, 0.2, 0.7], marks=pytest.mark.slow)]
)
def test_level(order, theta):
    model = lof.ACD(*order)

    def pvalues(rng):
        fit = model.fit(model.simulate(theta, 2000, errors=rng.gamma(3, 1 / 3, 2300)))
        return [lof.ljung_box_test(fit, model_df=0).pvalue, *(test(fit).pvalue for test in TESTS)]

    uncorrected, corrected, *others = rejection_rate(pvalues, 1500)
    assert all(0.03 <= rate <= 0.07 for rate in others)
    # Outside ARMA models the limit of Ljung-Box lies between the two χ² laws, so their levels bracket 5 %.
    assert 0.015 <= uncorrected <= 0.05 <= corrected <= 0.085


def test_power_against_a_forgotten_lag():
    def pvalues(rng):
        fit = lof.ACD(1).fit(lof.ACD(2).simulate([0.2, 0.2, 0.25], 1000, rng=rng))
        return [test(fit).pvalue for test in TESTS]

    assert np.all(rejection_rate(pvalues, 200) > 0.9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "m", "printed"),
    [(500, 0, 0.049), (500, 0.2, 0.245), (500, 0.4, 0.529), (1000, 0, 0.05), (1000, 0.2, 0.497), (1000, 0.4, 0.826)],
)
def test_the_ljung_box_column_of_kps_table_1(n, m, printed):
    law = lof.laws.weibull(0.6)

    def pvalue(rng):
        y = lof.ACD(1, 1).simulate([0.2, 0.5, m], n + 1, errors=law, rng=rng)
        fit = lof.ACD(1).fit(y, fixed={"omega": 0.2})
        # The cells for m = 0.4 reproduce only with the slope kept at or below 1; see "Differences from the papers".
        return capped_ljung_box(fit)

    rate = rejection_rate(pvalue, 1000)
    assert abs(rate - printed) <= 3 * difference_error(rate, 1000, printed, 1000)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lof.ljung_box_test(FIT, lags=2), "no degree of freedom"),
        (lambda: lof.ljung_box_test(FIT, lags=500), "at most 400"),
        (lambda: lof.lm_test(FIT, lags=0), "at least 1"),
        (lambda: lof.moment_test(FIT, degree=200), "too many"),
        (lambda: lof.moment_test(FIT, instruments=RANGE), "known before"),
        (lambda: lof.moment_test(FIT, instruments=[1, 2, 3]), "instruments has shape"),
    ],
)
def test_bad_options(call, message):
    with pytest.raises(lof.InputError, match=message):
        call()
