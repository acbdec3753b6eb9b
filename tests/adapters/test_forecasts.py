"""Bare one-step predictions."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import lackoffit as lof
from helpers import rejection_rate
from lackoffit.cli import main

MODEL, THETA = lof.GARCH(1, 1, ar=1), [0, 0.5, 0.1, 0.2, 0.7]
Y = pd.Series(MODEL.simulate(THETA, 400, rng=0), pd.date_range("2020-01-01", periods=400), name="y")
TRUE = MODEL.fit(Y, fixed=dict(zip(MODEL.names, THETA, strict=True)))
MEAN, VARIANCE = 0.5 * Y.shift(1), pd.Series(TRUE.variance, Y.index[1:]).reindex(Y.index)


def test_they_give_what_our_fit_with_those_predictions_gives():
    given = lof.Forecasts(Y, MEAN, VARIANCE)
    assert_allclose(given.marks, TRUE.marks)
    for test in (lof.ljung_box_test, lof.moment_test, lambda fit: lof.joint_test(fit, method="imhof")):
        assert test(given).pvalue == pytest.approx(test(TRUE).pvalue)


def test_with_a_gradient_they_give_what_the_regression_gives():
    design = sm.add_constant(Y.shift(1))
    result = sm.OLS(Y, design, missing="drop").fit()
    fitted = result.fittedvalues.reindex(Y.index)
    ours = lof.AR(1).fit(Y)
    found = lof.kernel_test(lof.Forecasts(Y, fitted, gradient=design), lags=1, method="imhof")
    assert found.pvalue == pytest.approx(lof.kernel_test(ours, method="imhof").pvalue, rel=1e-6)
    fit = MODEL.fit(Y)
    pair = fit.gradient * np.sqrt(fit.variance)[:, None], fit.variance_gradient * fit.variance[:, None]
    both = lof.Forecasts(fit.observed, fit.fitted, fit.variance, gradient=pair)
    assert_allclose(both.two_moments().gradient, fit.two_moments().gradient)


def test_without_a_variance_only_the_mean_is_tested():
    result = lof.check(lof.Forecasts(Y, MEAN), n_resamples=99, rng=0)
    assert "variance" not in result.hypothesis
    assert "wild" in result.calibration
    assert "give their gradient" in result.notes[0]
    constant = lof.check(lof.Forecasts(Y, MEAN, 5.0), n_resamples=99, rng=0)
    assert (constant.pvalue, constant.findings[0].moment) == (0.01, "variance")


@pytest.mark.parametrize("variance", [None, VARIANCE], ids=["mean", "both"])
def test_neither_units_nor_level_nor_cores_matter(variance):
    results = [
        lof.check(
            lof.Forecasts(Y * unit + level, MEAN * unit + level, None if variance is None else variance * unit**2),
            n_resamples=59,
            rng=0,
            workers=workers,
        )
        for unit, level, workers in [(1, 0, 1), (1e-6, 0, 2), (1e6, 1e9, 1)]
    ]
    assert np.ptp([[result.pvalue, result.statistic] for result in results], axis=0).max() < 1e-6


def test_gaps_and_vectors():
    holed = MEAN.mask(np.isin(np.arange(400), [50, 51]))
    assert lof.check(lof.Forecasts(Y, holed), n_resamples=19).nobs == 397
    two = lof.Forecasts(np.c_[Y, Y[::-1]], np.c_[MEAN, np.zeros(400)], np.c_[VARIANCE, np.ones(400)])
    assert two.two_moments().series == ((0,), (1,), (0, 0), (1, 1))
    assert "of y2" in lof.check(two, n_resamples=99, rng=0).findings[0].text


def test_the_level_of_the_other_tests_of_a_mean_whose_variance_moves():
    def pvalues(rng):
        y = MODEL.simulate(THETA, 301, rng=rng)
        fit = lof.Forecasts(y[1:], 0.5 * y[:-1])
        tests = lof.ljung_box_test, lof.lm_test, lof.moment_test
        return [
            *(test(fit).pvalue for test in tests),
            lof.kernel_test(fit, method="wild", lags=1, n_resamples=19, rng=rng, workers=1).pvalue,
        ]

    assert np.all(np.abs(rejection_rate(pvalues, 400) - 0.05) < 3 * np.sqrt(0.05 * 0.95 / 400))


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((Y, MEAN[1:]), {}, "one row for each observation"),
        ((Y, MEAN.reset_index(drop=True)), {}, "different pandas indexes"),
        ((Y, Y), {}, "reproduces the series exactly"),
        ((Y, MEAN, VARIANCE - 1), {}, "must be positive.*position"),
        ((Y, MEAN.replace(MEAN.iloc[5], np.inf)), {}, "infinite value at position 5"),
        ((Y, MEAN * np.nan), {}, "Too few predictions"),
        ((Y[::-1], MEAN[::-1]), {}, "newest date"),
        ((Y, MEAN), {"gradient": (Y, Y)}, "Give variance too"),
        ((Y, MEAN), {"gradient": Y.shift(2)}, "gradient is missing at position 1"),
        ((Y, "mean"), {}, "series of numbers"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(lof.InputError, match=message):
        lof.Forecasts(*arguments, **options)


@pytest.mark.parametrize("dated", [True, False])
def test_the_command_line_pairs_the_rows_of_its_columns(dated, tmp_path, capsys):
    holed = MEAN.mask(np.arange(400) == 77)
    table = pd.DataFrame({"y": Y, "fitted": holed, "h": VARIANCE})
    table[:: -1 if dated else 1].to_csv(path := tmp_path / "f.csv", index=dated, na_rep="NA")
    start = ["check", str(path), "--column", "y", "--forecast", "fitted", "--resamples", "99"]
    assert main([*start, "--variance", "h", "--json", "--html", str(tmp_path / "r.html")]) == 0
    labels = Y.index if dated else pd.RangeIndex(400)
    wanted = lof.check(lof.Forecasts(*(each.set_axis(labels) for each in (Y, holed, VARIANCE))), n_resamples=99, rng=0)
    assert json.loads(capsys.readouterr().out)["statistic"] == pytest.approx(wanted.statistic)
    assert main([*start, "--test", "kernel"]) == 0
    assert main([*start, "--test", "joint"]) == 2
    assert "Use --test check, or --test kernel." in capsys.readouterr().err
    for wrong in (["--model", "ar(1)"], ["--differences"]):
        assert main([*start, *wrong]) == 2
    assert main(["check", str(path), "--model", "ar(1)", "--variance", "h"]) == 2
