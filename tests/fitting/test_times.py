"""A series in memory gets the care that a file gets."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import lackoffit as lof

Y = lof.AR(1).simulate([0, 0.5], 120, rng=0)
DAYS = pd.date_range("2020-01-01", periods=120)
LABELS = {
    "stamps": DAYS,
    "dates": DAYS.date,
    "ISO strings": DAYS.strftime("%Y-%m-%d"),
    "with a clock": DAYS.strftime("%Y-%m-%dT%H:%M:%S+01:00"),
    "months": pd.period_range("2000", periods=120, freq="M").astype(str),
    "quarters": pd.period_range("1980", periods=120, freq="Q").astype(str),
    "years": pd.Index(range(1900, 2020), name="year"),
}


@pytest.mark.parametrize("name", LABELS)
def test_newest_first_and_stacked_series_are_refused(name):
    y = pd.Series(Y, LABELS[name])
    assert_allclose(lof.AR(1).fit(y).theta, lof.AR(1).fit(Y).theta)
    with pytest.raises(lof.InputError, match="newest date to the oldest"):
        lof.AR(1).fit(y[::-1])
    for stacked in pd.concat([y, -y]), pd.concat({"a": y, "b": -y}), pd.concat([y, -y]).sort_index():
        if name != "years" or not (stacked.index.nlevels > 1 or stacked.index.is_monotonic_increasing):
            with pytest.raises(lof.InputError, match="several series are stacked"):
                lof.AR(1).fit(stacked)
            assert lof.AR(1).fit(stacked.to_numpy()).nobs == 239


def test_trades_that_share_a_time_and_the_end_of_summer_time_are_one_series():
    steps = np.random.default_rng(0).integers(0, 2, 120).cumsum()
    autumn = pd.date_range("2020-10-24", periods=120, freq="30min", tz="Europe/Berlin").tz_localize(None)
    for times in DAYS[0] + pd.to_timedelta(steps, "s"), DAYS[0] + pd.to_timedelta(np.arange(120) // 2, "s"), autumn:
        assert lof.AR(1).fit(pd.Series(Y, times)).nobs == 119


def test_dates_in_any_form_give_the_calendar():
    y = pd.Series(Y + 3 * (DAYS.day_of_week == 0), DAYS.date)
    assert lof.check(lof.AR(1).fit(y), method="normal", rng=0).findings[0].text.startswith("Mondays")


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_column_of_dates_is_never_modelled(make):
    frame = make({"day": list(DAYS.date), "y": Y})
    for arguments in [frame], [Y, frame]:
        with pytest.raises(lof.InputError, match="Leave the time column out"):
            lof.AR(1).fit(*arguments)


def test_spans_become_seconds_and_nulls_missing_values():
    seconds = np.arange(1, 121) % 7 + 1
    spans = seconds * np.timedelta64(1000, "ms")
    assert_allclose(lof.AR(1).fit([None, *spans]).sample.y, seconds)
    assert_allclose(lof.AR(1).fit(pl.DataFrame({"wait": spans, "y": Y})).sample.y, np.c_[seconds, Y])
    for column in pa.array([None, *Y]), pa.chunked_array([[None, *Y[:9]], Y[9:]]):
        assert_allclose(lof.AR(1).fit(column).sample.y, Y)
