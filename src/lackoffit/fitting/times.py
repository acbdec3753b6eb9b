"""What the labels of a series say about its order."""

import datetime
import re

import numpy as np
import pandas as pd

from lackoffit.errors import InputError, LackOfFitWarning, warn


def as_times(labels: pd.Index) -> pd.Index:
    """Dates that are held as objects or as ISO strings become a `DatetimeIndex`. Other labels stay as they are."""
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex | pd.MultiIndex) or not len(labels):
        return labels
    first = labels[0]
    if not isinstance(first, datetime.date | np.datetime64) and not (
        isinstance(first, str) and re.match(r"\d{4}[-/]?(\d\d?\b|Q\d)", first)
    ):
        return labels
    plain = labels.astype(object)
    if isinstance(first, str):
        plain = plain.str.replace("/", "-").str.replace(
            r"-?Q([1-4])$", lambda match: f"-{3 * int(match[1]) - 2:02}", regex=True
        )
    try:
        times = pd.to_datetime(plain, format="ISO8601", utc=True)
    except (ValueError, TypeError, OverflowError):
        return labels
    return pd.DatetimeIndex(times, name=labels.name).tz_localize(None)


def clocks_went_back(times: pd.Index) -> bool:
    """Whether the times run forwards, but for steps back of up to an hour in the small hours."""
    if not isinstance(times, pd.DatetimeIndex):
        return False
    back = np.flatnonzero(times[1:] < times[:-1])
    is_rare = 0 < len(back) <= 1 + (times.max() - times.min()).days / 300
    return bool(
        is_rare and np.all(times[back] - times[back + 1] <= pd.Timedelta(hours=1)) and np.all(times[back].hour < 4)
    )


def is_stacked(times: pd.Index) -> bool:
    """Whether the times repeat as those of several series do, and not as those of trades that share a second.

    That is so if they repeat out of order, or if nearly every time has the same number of rows.
    """
    if times.is_unique:
        return False
    if not (times.is_monotonic_increasing or times.is_monotonic_decreasing):
        return not (clocks_went_back(times) or clocks_went_back(times[::-1]))
    counts = times.value_counts().to_numpy()
    usual = np.bincount(counts).argmax()
    return bool(usual > 1 and len(counts) > 2 and np.mean(counts == usual) > (0.8 if _has_clock(times) else 0.5))


def _has_clock(times: pd.Index) -> bool:
    return isinstance(times, pd.DatetimeIndex) and not times.equals(times.normalize())


def check_order(labels: pd.Index | None) -> None:
    """Refuse times that run backwards or belong to several series, and warn of any others that are out of order."""
    if (times := _times_among(labels)) is None:
        return
    if is_stacked(times) and not (times.is_monotonic_increasing and _has_clock(times) and np.any(times.second)):
        raise InputError(
            f"The times of the series repeat ({times[times.duplicated()][0]}), as when several series "
            f"are stacked. Keep "
            "one of them, or if the rows are one series in time order, pass its values alone with .to_numpy()."
        )
    if times.is_monotonic_increasing or clocks_went_back(times):
        return
    if times.is_monotonic_decreasing:
        raise InputError("The series runs from the newest date to the oldest. Reverse it with .iloc[::-1].")
    warn(
        "The dates of the series are not in order, and its rows are used as they stand. "
        "If that is not their time order, call .sort_index() first.",
        LackOfFitWarning,
    )


def _times_among(labels: pd.Index | None) -> pd.Index | None:
    """The dates, also as one level of several; or years, if the index is named for them."""
    if labels is None:
        return None
    for level in map(labels.get_level_values, range(labels.nlevels)):
        times = as_times(level)
        is_years = labels.nlevels == 1 and times.dtype.kind in "iuf" and str(times.name).lower() == "year"
        if isinstance(times, pd.DatetimeIndex | pd.PeriodIndex) or is_years:
            is_whole = labels.nlevels > 1 and labels.is_unique and _is_split_time(labels)
            return times.unique() if is_whole or (is_years and times.is_monotonic_increasing) else times
    return None


def _is_split_time(labels: pd.Index) -> bool:
    """Whether the levels after the first divide its times, as an hour does."""
    return all(re.fullmatch(r"(?i)hour|minute|time|period", str(name)) for name in labels.names[1:])
