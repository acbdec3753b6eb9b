"""Put a series in the order of its times, and say where it has gaps."""

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.times import clocks_went_back, is_stacked


def in_order(series: pd.Series, slots: Array | None, notes: list[str], events: bool = False) -> pd.Series:
    """The series, oldest value first. `slots` order the rows within a time. Events may share any time."""
    times = series.index
    keys = times if slots is None else pd.MultiIndex.from_arrays([times, slots])
    if slots is None and not events and is_stacked(times):
        raise InputError(
            f"The times repeat ({_shown(times[times.duplicated()][0])}), as when several series are stacked in one "
            "column. Keep one series, add the part of the time that tells the rows apart, or take them in their "
            "order with time=False (--no-time)."
        )
    if keys.is_monotonic_increasing:
        pass
    elif keys.is_monotonic_decreasing:
        notes.append("The file runs from the newest time to the oldest, so it was reversed.")
        series = series.iloc[::-1]
    elif clocks_went_back(times) or clocks_went_back(times[::-1]):
        way = 1 if times[0] < times[-1] else -1
        notes.append(
            f"The times step back by an hour, as when summer time ends. The file's order was "
            f"{'kept' if way > 0 else 'reversed'}."
        )
        return series.iloc[::way]
    else:
        notes.append("The rows were not in time order, so they were sorted.")
        series = series.iloc[np.argsort(times, kind="stable") if slots is None else np.lexsort([slots, times])]
    if slots is None and not events and not times.is_unique:
        repeats = int(times.duplicated().sum())
        notes.append(f"{repeats:,} row(s) repeat the time of an earlier row. If they are different series, keep one.")
    return series


def require_calendar_years(times: pd.DatetimeIndex, has_year_column: bool) -> None:
    """Refuse to sort rows whose months run on while the year changes elsewhere than in January.

    A fiscal year does so, and so does a typical year of weather, which takes each month from another year.
    """
    for run in times, times[::-1]:
        if run[0] != run[0].normalize():  # 24:00 belongs to the day that it ends
            run = run - pd.Timedelta(1, "s")
        months, changes = np.diff(run.month), np.diff(run.year) != 0
        steps = months[months != 0] % 12
        if len(steps) < 3 or np.mean(steps <= 3) < 0.9 or not changes.any() or np.any(changes & (months <= 0)):
            continue
        turns = int(np.sum(months < 0))
        if (has_year_column and turns) or (not turns and changes.sum() > 1):
            i = int(changes.argmax())
            raise InputError(
                f"The months run on, but the year changes between {run[i].date()} and "
                f"{run[i + 1].date()}, as in a fiscal or a typical year. Write the calendar dates, or if the "
                "rows run from the oldest to the newest, say so with time=False (--no-time)."
            )


def _shown(time: object) -> str:
    return str(time).removesuffix(" 00:00:00")


def gaps(series: pd.Series) -> list[str]:
    """Notes on missing values and on absent times."""
    notes, inner = [], series.iloc[series.notna().argmax() : len(series) - series.notna().iloc[::-1].argmax()]
    if total := int(series.isna().sum()):
        inside = int(inner.isna().sum())
        notes.append(f"{total:,} missing value(s) were left out")
        if inside:
            first = _shown(inner.index[inner.isna().argmax()])
            notes[0] += f", {inside:,} of them inside the series (the first at {first}). The values on either side of a"
        notes[0] += (
            " gap now count as consecutive, which changes the lags." if inside else ", at the ends of the series."
        )
    dated = isinstance(inner.index, pd.DatetimeIndex)
    steps = np.diff(inner.index.to_numpy()) / (np.timedelta64(1, "D") if dated else 1)
    if len(steps) > 4 and (usual := np.median(steps)) > 0 and np.mean(np.abs(steps / usual - 1) < 0.11) > 0.6:
        jumps = steps > (
            4.5 if dated and usual == 1 and np.mean(steps == 3) > 0.05 else 1.5 * usual
        )  # weekends are no gaps
        if jumps.any():
            first = _shown(inner.index[jumps.argmax()])
            notes.append(
                f"The times have {int(jumps.sum()):,} gap(s), the first after {first}. Lags reach across them."
            )
    return notes
