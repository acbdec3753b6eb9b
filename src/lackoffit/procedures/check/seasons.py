"""The seasons that `check` tries: those of the dates, those that the user names, or else the common ones."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lackoffit._arguments import number_between
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.sample import Sample
from lackoffit.fitting.times import as_times

COMMON = 4, 5, 7, 12, 24
# A longer season is cut into this many equal stretches.
MOST_PLACES = 52
HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
DAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
MONTHS = tuple(pd.date_range("2001", periods=12, freq="MS").month_name())


class Season(NamedTuple):
    """Something that repeats."""

    label: str
    #: Each observation's place in it, counted from 0.
    places: Array
    #: How many observations it usually lasts.
    period: float
    #: For a season of the calendar, the attribute of a `DatetimeIndex` that gives the place.
    attribute: str = ""
    #: And what each place is called in a sentence, and on an axis.
    names: tuple[str, ...] = ()
    short_names: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        """How many places it has."""
        return int(self.places.max()) + 1


def positions(sample: Sample, n: int) -> Array:
    """The row that each of the last n observations had in the user's data."""
    return (sample.trimmed[0] + np.arange(len(sample)) if sample.positions is None else sample.positions)[-n:]


def when(sample: Sample, n: int, t: int) -> str:
    """The date or other label of number t of the last n observations, and otherwise its position."""
    labels = sample.labels
    if labels is None:
        return f"observation {positions(sample, n)[t]}"
    is_count = pd.api.types.is_integer_dtype(labels) and not 1000 < labels[0] < 2200  # and not a year
    return "observation " * is_count + str(labels[t - n]).removesuffix(" 00:00:00")


def read_periods(period: Any, n: int) -> tuple[float, ...]:
    """The `period` argument, for a series of n observations."""
    given = [] if period is None else list(period) if np.ndim(period) else [period]
    periods = tuple(dict.fromkeys(number_between("period", each, 0) for each in given))
    if wrong := [each for each in periods if not 2 <= each <= n / 2]:
        raise InputError(
            f"period={wrong[0]:g} cannot be tested: a season must last at least 2 observations, and occur at least "
            f"twice in the {n}. Count it in observations, such as 12 for monthly data."
        )
    return periods


def seasons(sample: Sample, n: int, periods: tuple[float, ...]) -> list[Season]:
    """The seasons of the last n observations."""
    dated, rows = _of_dates(sample.labels, n), positions(sample, n)
    if not dated and not periods:
        periods = tuple(period for period in COMMON if period <= n / 6)
    return dated + [_of_period(rows, period) for period in periods if not _is_among(period, rows, dated)]


def places_in(rows: Array, period: float) -> Array:
    """The place of each row in a season of this length."""
    width = min(int(period), MOST_PLACES)
    return (rows % period * width / period + 1e-9).astype(np.int64) % width


def _of_period(rows: Array, period: float) -> Season:
    return Season(f"place in a season of {period:g} steps", places_in(rows, period), period)


def _is_among(period: float, rows: Array, dated: list[Season]) -> bool:
    """Whether the dates give this very season already."""
    return any(each.width == period and not np.ptp((each.places - rows) % period) for each in dated)


def _of_dates(labels: pd.Index | None, n: int) -> list[Season]:
    labels = None if labels is None else as_times(labels)
    if not isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex) or not labels.is_monotonic_increasing:
        return []
    dates = (labels.to_timestamp() if isinstance(labels, pd.PeriodIndex) else labels)[-n:].tz_localize(None)
    span, step = dates[-1] - dates[0], (dates[1:] - dates[:-1]).median()
    kinds = [
        ("minute of the hour", "minute", HOUR, "h", "values at minute {}", map(str, range(60))),
        ("hour of the day", "hour", DAY, "D", "values in the hour from {}:00", map(str, range(24))),
        ("day of the week", "day_of_week", 7 * DAY, "W", "{}s", DAYS),
        ("quarter of the year", "quarter", 365 * DAY, "Y", "values in quarter {}", map(str, range(5)))
        if step > 80 * DAY
        else ("month of the year", "month", 365 * DAY, "Y", "values in {}", ("", *MONTHS)),
    ]
    found = []
    for label, attribute, length, unit, phrase, words in kinds:
        if step <= 0.51 * length and span >= 2 * length:
            codes, names = np.asarray(getattr(dates, attribute)), list(words)
            present = np.flatnonzero(np.bincount(codes))
            if 1 < len(present) <= n / 2:
                period = float(round(np.median(np.unique(dates.to_period(unit).asi8, return_counts=True)[1])))
                called, short = zip(*((phrase.format(names[code]), names[code][:3]) for code in present), strict=True)
                found.append(Season(label, np.searchsorted(present, codes), period, attribute, called, short))
    return found
