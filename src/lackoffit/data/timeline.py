"""The times of a table: which column holds them, their order, and their gaps."""

import re

import numpy as np
import pandas as pd

from lackoffit.data.dates import CLOCK, is_ordered, numeric_times, read_times
from lackoffit.data.layout import TIME_NAME, Table, folded
from lackoffit.errors import InputError


def times_of(table: Table, position: int | None, dayfirst: bool | None, notes: list[str]) -> pd.Index:
    """The times of the rows, or their numbers if there are none. The column at `position` holds the values."""
    if table.dated:
        # A column that never changes, such as the day of an export, is no time axis if another is.
        column = next((j for j in table.dated if _is_axis(table.cells(j))), table.dated[0])
        cells, clocks = table.cells(column), table.cells(table.dated[-1])
        if ":" not in cells[0] and CLOCK.fullmatch(clocks[0]):
            cells = [f"{day} {clock}" for day, clock in zip(cells, clocks, strict=True)]
        return read_times(cells, table.lines, dayfirst, notes).rename(table.name(column) or None)
    others = [j for j in range(len(table.sheet.rows[table.body[0]])) if j != position]
    for j in others:
        if j in table.numeric and (times := _numeric_axis(table, j)) is not None:
            return _with_seasons(table, times)
    for j in others:
        cells = table.cells(j)[:200]
        has_years = j not in table.numeric and len(set(cells)) > 2 and all(re.search(r"\d\d", c) for c in cells)
        if has_years or re.search(r"dat[eu]|period|year", folded(table.name(j))):
            notes.append(
                f"Column {table.name(j) or j + 1!r} was not read as times, so the first row counts as the oldest. If "
                "it is not, reverse the rows or write the dates as 2024-01-31."
            )
            break
    return pd.RangeIndex(len(table.body))


def _is_axis(cells: list[str]) -> bool:
    return len(set(cells)) > 1 and not CLOCK.fullmatch(cells[0])


def _with_seasons(table: Table, years: pd.Index) -> pd.Index:
    """Years, joined to a column of months or quarters if there is one."""
    for j in table.numeric if years.dtype.kind == "i" and 1700 < years.min() <= years.max() < 2200 else ():
        if length := {"month": 1, "monat": 1, "quarter": 3, "qtr": 3}.get(folded(table.name(j))):
            months = (pd.to_numeric(pd.Series(table.cells(j)), errors="coerce").to_numpy() - 1) * length + 1
            if np.isin(months, range(1, 13)).all():
                return pd.DatetimeIndex(pd.to_datetime({"year": years, "month": months, "day": 1}))
    return years


def _numeric_axis(table: Table, column: int) -> pd.Index | None:
    """Numbers are times if their name or their place says so, or if they are plainly dates or years in order."""
    name = table.name(column)
    values = pd.to_numeric(pd.Series(table.cells(column)).str.replace(",", "."), errors="coerce").to_numpy(float)
    if not np.isfinite(values).all():
        return None
    times = numeric_times(values, folded(name))
    are_dates = isinstance(times, pd.DatetimeIndex)
    if table.is_label(column, TIME_NAME) or (column == table.numeric[0] and not name):
        is_time = are_dates or times.is_monotonic_increasing or (is_ordered(times) and (name or times.min() >= 1000))
    else:
        are_years = not are_dates and 1000 <= times.min() <= times.max() <= 2200 and set(abs(np.diff(values))) == {1}
        is_time = (are_dates or are_years) and is_ordered(times) and times.is_unique and len(times) > 5
    return times if is_time else None


def in_order(series: pd.Series, notes: list[str]) -> pd.Series:
    """The series, oldest value first."""
    times = series.index
    if times.is_monotonic_increasing:
        pass
    elif times.is_monotonic_decreasing:
        notes.append("The file runs from the newest time to the oldest, so it was reversed.")
        series = series.iloc[::-1]
    elif times.is_unique:
        notes.append("The rows were not in time order, so they were sorted.")
        series = series.sort_index()
    elif _clocks_went_back(times):
        notes.append("The times step back by an hour, as when summer time ends. The file's order was kept.")
        return series
    else:
        raise InputError(
            f"The times are out of order and repeat ({times[times.duplicated()][0]}), as when several series are "
            "stacked in one column. Keep one series, in order."
        )
    return series


def _clocks_went_back(times: pd.Index) -> bool:
    if not isinstance(times, pd.DatetimeIndex):
        return False
    back = np.flatnonzero(times[1:] < times[:-1])
    return bool(np.all(times[back] - times[back + 1] <= pd.Timedelta(hours=1)) and np.all(times[back].hour < 4))


def gaps(series: pd.Series) -> list[str]:
    """Notes on missing values and on absent times."""
    notes, inner = [], series.iloc[series.notna().argmax() : len(series) - series.notna().iloc[::-1].argmax()]
    if total := int(series.isna().sum()):
        inside = int(inner.isna().sum())
        notes.append(f"{total:,} missing value(s) were left out")
        if inside:
            first = str(inner.index[inner.isna().argmax()]).removesuffix(" 00:00:00")
            notes[0] += f", {inside:,} of them inside the series (the first at {first}). The values on either side of a"
        notes[0] += (
            " gap now count as consecutive, which changes the lags." if inside else ", at the ends of the series."
        )
    dated = isinstance(inner.index, pd.DatetimeIndex)
    steps = np.diff(inner.index.to_numpy()) / (np.timedelta64(1, "D") if dated else 1)
    if len(steps) > 4 and (usual := np.median(steps)) > 0 and np.mean(np.abs(steps / usual - 1) < 0.1) > 0.6:
        jumps = steps > (
            4.5 if dated and usual == 1 and np.mean(steps == 3) > 0.05 else 1.5 * usual
        )  # weekends are no gaps
        if jumps.any():
            first = str(inner.index[jumps.argmax()]).removesuffix(" 00:00:00")
            notes.append(
                f"The times have {int(jumps.sum()):,} gap(s), the first after {first}. Lags reach across them."
            )
    return notes
