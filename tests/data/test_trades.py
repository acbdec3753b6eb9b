import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lackoffit as lof
from helpers import outside_data

SECONDS = [-60, 0, 2, 2, 5, 9, 14, 86_400, 86_403, 86_410]
TRADES = pd.DataFrame(
    {
        "Time": pd.Timestamp("2024-01-30 10:00") + pd.to_timedelta(SECONDS, "s"),
        "Price": [9, 11.92, 11.90, 11.94, 11.93, 11.93, 11.90, 12.50, 12.50, 12.49],
        "Volume": [900, 100, 100, 100, 50, 300, 10, 500, 200, 100],
    }
)


@pytest.mark.parametrize(
    "table",
    [
        TRADES,
        TRADES.set_index("Time"),
        TRADES.assign(Date=TRADES["Time"].dt.date, Time=TRADES["Time"].dt.time),
        pl.from_pandas(TRADES.assign(Time=TRADES["Time"].dt.tz_localize("Asia/Tokyo"))),
    ],
    ids=["column", "index", "date and time", "polars, with a zone"],
)
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [2, 3, 4, 5, 3, 7]),
        ({"merge": False}, [2, 0, 3, 4, 5, 3, 7]),
        ({"kind": "price", "threshold": 0.01}, [5, 9, 10]),
        ({"kind": "volume", "threshold": 250}, [5, 4, 10]),
    ],
)
def test_each_kind_by_hand(table, options, expected):
    assert lof.durations(table, hours=("10:00", "16:00"), **options)["duration"].tolist() == expected


def test_a_session_may_run_past_midnight():
    late = TRADES["Time"] + pd.Timedelta("13:59:55")
    assert lof.durations(late, hours=("23:59:55", "06:00"))["duration"].tolist() == [2, 3, 4, 5, 3, 7]


def test_waits_that_span_midnight_are_kept_or_reported():
    waits = np.random.default_rng(0).integers(1, 50_000, 200)
    times = pd.Timestamp("2024") + pd.to_timedelta(np.cumsum(waits), "s")
    assert_array_equal(lof.durations(times, overnight=True)["duration"], waits[1:])
    with pytest.warns(lof.ReadingWarning, match="span midnight"):
        lof.durations(times)


def test_the_daily_pattern_is_removed():
    rng, hours = np.random.default_rng(0), np.arange(7 * 3600) / 3600
    days = [
        86_400 * day + np.flatnonzero(rng.random(len(hours)) < 0.3 - 0.07 * hours + 0.01 * hours**2) for day in range(5)
    ]
    table = lof.durations(pd.Timestamp("2024-01-01 09:00") + pd.to_timedelta(np.concatenate(days), "s"))
    by_hour = table.groupby(table.index.hour).mean()
    assert by_hour["duration"].max() > 1.4 * by_hour["duration"].min()
    assert_allclose(by_hour["adjusted"], 1, atol=0.03)


def test_acdms_trades_give_its_durations():
    ours = lof.durations(outside_data("acdm_trades.csv"), hours=("10:00", "18:25"))
    assert_array_equal(ours["duration"], outside_data("acdm_durations.csv")["durations"])


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TRADES[::-1], {}, "position 1 .* Sort"),
        (TRADES.drop(columns="Time"), {}, "time stamp"),
        (TRADES[["Time"]], {"kind": "price", "threshold": 1}, "column named price"),
        (TRADES.assign(Volume=-1), {"kind": "volume", "threshold": 1}, "position 0"),
        (TRADES, {"kind": "price"}, "threshold"),
        (TRADES, {"kind": "price", "threshold": 99}, "No duration is complete"),
        (TRADES, {"hours": ("10", "16")}, "hours must"),
    ],
)
def test_bad_input(table, options, message):
    with pytest.raises(lof.InputError, match=message):
        lof.durations(table, **options)
