"""What `check` says of seasons, cycles, breaks, thresholds and wild values."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from statsmodels.tsa.api import ARIMA

import lackoffit as lof
from lackoffit.studies.departures import FROM_AR, FROM_GARCH, autoregression

pytestmark = pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
NOISE = lof.AR(1).simulate([0, 0.3], 3000, rng=1)


def checked(fit, **options):
    return lof.check(fit, **{"method": "normal", "rng": 0} | options)


def number_in(pattern, text):
    return float(re.search(pattern.replace("#", r"(−?[\d.]*\d)"), text)[1].replace("−", "-"))


@pytest.mark.parametrize(
    ("mean", "pattern", "value", "tolerance"),
    [
        (lambda y, *_: 0.4 * y[-1] + 0.2 * y[-43], "value of y # steps back still predicts", 43, 0),
        (lambda y, _, t, n: 0.4 * y[-1] + 0.3 * np.sin(t / 3), "A cycle of # steps", 6 * np.pi, 0.05),
        (lambda y, _, t, n: 0.3 * np.cos(t / 3), "by ±# standard", 0.3, 0.07),
        (lambda y, _, t, n: 0.4 * y[-1] + 0.3 * (-1) ** t, "cycle of # steps", 2, 0),
        (lambda y, _, t, n: 0.4 * y[-1] + 0.7 * (t % 7 == 3), "^Observations #, 9, 16, … run", 2, 0),
        (lambda y, *_: (0.7 if y[-9] > 0.5 else 0.2) * y[-1], "9 steps back is above #", 0.5, 0.15),
        (lambda y, _, t, n: (0.2 if t < 1000 else 0.6) * y[-1], "phi1 rises by about #", 0.4, 0.1),
        (lambda y, _, t, n: 0.4 * y[-1] - 0.5 * (t > 2900), "mean falls by .* after observation #", 2900, 60),
        (lambda y, *_: 0.4 * y[-1] + 0.3 * np.sin(7 * y[-1]), "waves of length #", 2 * np.pi / 7, 0.1),
    ],
)
def test_the_first_finding_measures_the_fault(mean, pattern, value, tolerance):
    result = checked(lof.AR(1).fit(autoregression(mean)(4000, np.random.default_rng(0))))
    assert number_in(pattern, result.findings[0].text) == pytest.approx(value, abs=tolerance)
    assert result.processes[0].index_label == result.findings[0].along


def test_one_fault_is_told_once_and_briefly():
    rng = np.random.default_rng(0)
    results = [checked(lof.AR(1).fit(draw(1500, rng))) for draw in FROM_AR.values() for _ in range(5)]
    results += [checked(lof.GARCH().fit(FROM_GARCH["leverage"](3000, rng))) for _ in range(5)]
    assert np.mean([len(result.findings) == 1 for result in results]) >= 0.85
    assert max(len(finding.text.split()) for result in results for finding in result.findings) <= 30


def test_two_faults_are_both_told():
    t = np.arange(3000)
    texts = [f.text for f in checked(lof.AR(1).fit(NOISE + 0.5 * (t > 1000) + 0.4 * np.sin(t / 5))).findings]
    assert sum("cycle of 31.4" in text for text in texts) == sum("rises by" in text for text in texts) == 1


@pytest.mark.parametrize(
    ("dates", "where", "text"),
    [
        (pd.bdate_range("2010", periods=3300).delete(slice(0, None, 11)), lambda d: d.day_of_week == 0, "Mondays run"),
        (pd.date_range("2024", periods=3000, freq="h", tz="Europe/Oslo"), lambda d: d.hour == 9, "hour from 9:00 run"),
        (pd.period_range("1750", periods=3000, freq="M"), lambda d: d.month == 7, "Values in July run"),
        (pd.period_range("1800", periods=800, freq="Q"), lambda d: d.quarter == 4, "Values in quarter 4 run"),
    ],
)
def test_the_calendar_comes_from_the_dates(dates, where, text):
    result = checked(lof.AR(1).fit(pd.Series(NOISE[: len(dates)], dates) + 0.9 * where(dates)))
    assert text in result.findings[0].text
    assert result.findings[0].size == pytest.approx(0.75, abs=0.2)
    assert result.plot()[0].get_xticklabels()[0].get_text() in ("Mon", "0", "Jan", "1")


def test_a_named_period_is_tried_in_place_of_the_common_ones():
    fit = lof.AR(1).fit(NOISE + 0.8 * (np.arange(3000) % 31 == 4))
    result = checked(fit, period=[31, 365.25])
    assert result.findings[0].text.startswith("Observations 4, 35, 66, … run")
    assert result.looks.query("kind == 'calendar'")["index"].nunique() == 2


def test_a_season_keeps_its_place_across_gaps_in_another_package_s_fit():
    y = NOISE[:1500] + 0.8 * (np.arange(1500) % 7 == 2)
    y[np.random.default_rng(0).choice(np.arange(30, 1500), 100)] = np.nan
    assert checked(ARIMA(y, order=(1, 0, 0)).fit()).findings[0].text.startswith("Observations 2, 9, 16, … run")


def test_a_break_in_another_package_s_parameter_is_named():
    y = FROM_AR["break in the slope"](1500, np.random.default_rng(0))
    assert "ar.L1" in checked(lof.as_fit(ARIMA(y, order=(1, 0, 0)).fit(), refit=False)).findings[0].text


def with_splits(seed, *rows):
    y = pd.Series(lof.GARCH().simulate([0, 0.05, 0.12, 0.83], 1000, rng=seed), pd.date_range("2020", periods=1000))
    y.iloc[list(rows)] = -69.0
    return y


def test_a_wild_value_is_named_and_its_advice_withdrawn():
    results = [lof.check(lof.GARCH().fit(with_splits(seed, 500)), n_resamples=19, rng=0) for seed in range(12)]
    assert all(result.details["outliers"] == ["-69 at 2021-05-15"] for result in results)
    cleared = [result for result in results if result.details["pvalue_without_outliers"] > 0.05]
    assert len(cleared) >= 10
    assert all("does not stand without -69" in f.advice for result in cleared for f in result.findings)


@pytest.mark.parametrize(
    ("make", "count"),
    [
        (lambda: lof.AR(0).fit(with_splits(0, 500)), 1),
        (lambda: lof.AR(1).fit(with_splits(0, 200, 700)), 2),
        (lambda: lof.Forecasts(with_splits(0, 500), np.zeros(1000), 1.0), 1),
        (lambda: lof.as_fit(arch_model(with_splits(0, 500), vol="Constant").fit(disp="off"), refit=False), 1),
    ],
)
def test_a_fault_that_wild_values_hide_shows_without_them(make, count):
    result = lof.check(make(), n_resamples=99, rng=0)
    assert len(result.details["outliers"]) == count
    assert result.details["pvalue_without_outliers"] <= 0.05
    assert "far from the rest: -69 at 202" in result.notes[-1]
    assert "Without -69" in result.verdict
    assert json.loads(json.dumps(result.to_dict()))["details"]["outliers"] == result.details["outliers"]


def test_ordinary_heavy_tails_have_no_outlier():
    assert "outliers" not in checked(lof.GARCH().fit(lof.datasets.sp500_returns())).details


def test_a_wrong_mean_is_not_told_as_the_variance_that_it_inflates():
    months, rng = pd.period_range("1990", periods=300, freq="M"), np.random.default_rng(0)
    results = [
        checked(lof.AR(0).fit(pd.Series(rng.normal(size=300) + 3 * (months.month == 2), months))) for _ in range(10)
    ]
    assert all(result.findings[0].text.startswith("Values in February run") for result in results)


def test_a_range_far_from_zero_keeps_its_digits():
    y = lof.AR(2).simulate([0, 0.3, 0.4], 500, rng=0) + 1e7
    assert number_in("2 steps back is #", checked(lof.AR(1).fit(y)).findings[0].text) == pytest.approx(
        1e7 + 0.6, abs=0.59
    )


def test_a_variance_never_falls_by_more_than_all_of_it():
    growth = 100 * np.log(lof.datasets.us_macro()["realgdp"]).diff().dropna()
    text = lof.check(lof.AR(1).fit(growth), n_resamples=199, rng=0).findings[0].text
    before, after = map(
        int, re.match(r"The variance falls from (\d+) % to (\d+) % of the model's after 198", text).groups()
    )
    assert before > 100 > after > 0


def test_the_start_that_a_missing_lag_cannot_reach_is_no_break():
    growth = np.log(lof.datasets.airline()).diff().dropna()
    texts = [each.text for each in lof.check(lof.AR(1).fit(growth), n_resamples=99, rng=0).findings]
    assert "12 steps back" in texts[0]
    assert not [text for text in texts if "variance" in text and "1949" in text]
