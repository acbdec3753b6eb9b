"""Step 3, second part: which columns hold the time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.data.reading.dates import Reading, is_ordered, read_dates, settle, steps_of
from lackoffit.data.reading.grid import MISSING, NUMBER, Column
from lackoffit.data.reading.header import is_time_name
from lackoffit.data.reading.numeric_dates import numbers_in, numeric_readings
from lackoffit.data.reading.parts import (
    before_year,
    filled_in,
    from_years,
    labelled,
    whole_numbers,
    with_clock,
    years_in,
)
from lackoffit.data.reading.spellings import STEPS
from lackoffit.data.reading.table import Table
from lackoffit.data.reading.unread import direction_of, looks_like_time
from lackoffit.data.reading.words import CLOCK_NAME, DATE_NAME, SIDE_DATE, SUMMARY, part_named
from lackoffit.errors import InputError

CLOCK = STEPS.index("clock")
# Only these first columns, and any with the name of a time, are searched for one.
NEAR = 12
CALENDAR = "year", "quarter", "month", "week", "day"
NO_TIME = "or if the rows run from the oldest to the newest, say so with time=False (--no-time)."


class Axis(NamedTuple):
    """The time of each row, or None; the columns that give it; and one that orders the rows within a time."""

    times: pd.Index | None
    columns: list[Column]
    slots: Array | None = None


def finest(table: Table, notes: list[str]) -> Table:
    """The table less its rows of yearly averages, and of any coarser step that is listed with a finer one."""
    keep = np.ones(len(table), bool)
    for j, column in enumerate(table.columns[:NEAR]):
        if (
            j in table.dated[:1]
            and (steps := steps_of(column)).max() < CLOCK
            and np.any(is_coarse := (steps >= 0) & (steps < steps.max()))
        ):
            if is_coarse.sum() > 0.6 * len(steps) or (steps.max() >= STEPS.index("week") and is_coarse.sum() < 3):
                continue  # a cut date is no summary, and is refused later
            keep &= ~is_coarse
        elif j not in table.numeric + table.dated and len(column.shapes[0]) < 60 and len(column.distinct[0]) < 120:
            is_total = np.array(
                [
                    bool(SUMMARY.match(cell) or re.fullmatch(r"Q05|S03|(?i:year|jahr)", cell))
                    for cell in column.distinct[0]
                ]
            )[column.distinct[1]]
            keep &= ~is_total if 0 < is_total.sum() < len(is_total) / 2 and labelled(column.take(~is_total)) else True
    if keep.all():
        return table
    notes.append(f"{np.sum(~keep):,} row(s) for longer periods, such as whole years, were left out.")
    return table.take(keep)


def with_own_times(table: Table, value: Column) -> Table:
    """Where series stand side by side, each after its own times: the table less the times of the others."""
    place = table.columns.index(value)
    timely = [j for j, each in enumerate(table.columns) if j != place and (j in table.dated or is_time_name(each.name))]
    starts = [j for j in timely if j - 1 not in timely]
    own = max((j for j in starts if j < place), default=None)
    if own is None or len(starts) < 2:
        return table
    kinds = {re.sub(r"[\d ]", "", table.columns[j].words) for j in starts}
    is_paired = all(
        j + 1 < len(table.columns) and table.columns[j + 1].words in table.columns[j].words.split() for j in starts
    )
    if (len(kinds) > 1 and not is_paired) or (kinds == {""} and starts[-1] > table.numeric[-1]):
        return table
    if not (rows := (table.columns[own].kinds > MISSING) | (value.kinds > MISSING)).any():
        return table
    end = min((j for j in starts if j > own), default=len(table.columns))
    kept = [j for j in range(len(table.columns)) if j not in timely or own <= j < end]
    return replace(
        table,
        columns=[table.columns[j] for j in kept],
        numeric=[k for k, j in enumerate(kept) if j in table.numeric],
        dated=[k for k, j in enumerate(kept) if j in table.dated],
    ).take(rows)


def axis_of(table: Table, value: Column | None, chosen: Column | None, dayfirst: bool | None, notes: list[str]) -> Axis:
    """`value` is known to be no time, and `chosen` is the column that the user says is."""
    near = [
        each
        for j, each in enumerate(table.columns)
        if each is not value and (j < NEAR or j in table.dated or is_time_name(each.name))
    ]
    dated = [table.columns[j] for j in table.dated]
    clocks = [column for column in dated if steps_of(column).max() == CLOCK]
    days = [column for column in dated if column not in clocks]
    numeric = [
        each
        for each in near
        if each not in dated and np.mean(each.kinds[:500] <= NUMBER) > 0.5 and np.any(each.kinds == NUMBER)
    ]
    if chosen is not None:
        days, numeric = [chosen] * (chosen in days), [chosen] * (chosen in numeric)
    main = [each for each in days if not SIDE_DATE.search(each.words) and not _is_constant(each)]
    found = (
        None if main or len(table.columns) == 1 else _numeric_axis(numeric, near, dayfirst, notes, chosen is not None)
    )
    if (
        found
        and dated
        and chosen is None
        and not isinstance(found.times, pd.DatetimeIndex)
        and not found.columns[0].name
    ):
        found = None  # a row number beside a date
    if found is None and days:
        found = _dated_axis(main or days, clocks, dayfirst, notes)
    if found is None and clocks and chosen in (None, *clocks):
        return Axis(_past_midnight(read_dates(chosen or clocks[0], None, notes)), [chosen or clocks[0]])
    if found is None or found.times is None:
        return _unread([chosen] if chosen else [each for each in near if each not in dated], chosen is not None, notes)
    others = [column for column in near if column not in found.columns and column not in dated]
    times, joined = with_clock(found.times, found.columns, others)
    if (
        clocks
        and isinstance(times, pd.DatetimeIndex)
        and not set(clocks) & set(found.columns)
        and times.equals(times.normalize())
    ):
        times, joined = times + (read_dates(clocks[0], None, notes) - pd.Timestamp(0)), [*joined, clocks[0]]
    half = next((column for column in others if _is_half_day(column)), None)
    if half is not None and isinstance(times, pd.DatetimeIndex) and 0 < times.hour.max() <= 12:
        is_late = np.array([cell[0] in "pP" for cell in half.distinct[0]])[half.distinct[1]]
        times, joined = times + pd.to_timedelta(12 * is_late - 12 * (times.hour == 12), "h"), [*joined, half]
    found = Axis(times, [*found.columns, *joined])
    if times.is_unique:
        return found
    if len(table) > 2 and times.min() == times.max():
        return Axis(None, found.columns)
    for column in others:
        if (
            column not in joined
            and is_time_name(column.name)
            and (slots := whole_numbers(column)) is not None
            and pd.MultiIndex.from_arrays([times, slots]).is_unique
        ):
            return Axis(times, [*found.columns, column], slots)
    return found


def _is_half_day(column: Column) -> bool:
    return all(shape.replace(".", "").lower() in ("am", "pm") for shape in column.shapes[0])


def _is_constant(column: Column) -> bool:
    return column[0] == column[len(column) // 2] == column[len(column) - 1] and len(column.distinct[0]) == 1


def _dated_axis(days: list[Column], clocks: list[Column], dayfirst: bool | None, notes: list[str]) -> Axis:
    """Of several columns of dates, the one that is named for the time; or else they must agree on the order."""
    if len(days) > 1:
        days = [each for each in days if np.all(each.kinds > MISSING)] or days
        days = [
            each for each in days if each.words in ("date", "time", "timestamp", "datetime", "period", "ds", "datum")
        ] or days
        days.sort(key=lambda each: -len(each.distinct[0]))
    column = days[0]
    known = column.kinds > MISSING
    ways = filled_in(known) if clocks or known.mean() < 0.6 else []
    times = read_dates(column.take(ways[0]) if ways else column, dayfirst, notes)
    for other in days[1:]:
        theirs = read_dates(other, dayfirst, [])
        if not is_ordered(theirs[np.lexsort([theirs, times])]) or theirs[times.argmin()] > theirs[times.argmax()]:
            raise InputError(
                f"The columns {column.label} and {other.label} both hold dates, and put the rows in different orders. "
                "Choose one with time (--time)."
            )
    return Axis(times, [column])


def _numeric_axis(
    numeric: Sequence[Column], near: Sequence[Column], dayfirst: bool | None, notes: list[str], is_chosen: bool
) -> Axis | None:
    """Numbers are times if their name or their place says so, or if they are plainly dates or years in order."""
    counted: Axis | None = None
    for column in sorted(numeric, key=lambda each: not DATE_NAME.fullmatch(each.words)):
        part, values = part_named(column.words), numbers_in(column)
        is_dated = is_chosen or bool(DATE_NAME.fullmatch(column.words)) or part in CALENDAR
        is_named = is_dated or bool(CLOCK_NAME.fullmatch(column.words))
        is_first, is_full = column.position == 1 and not column.name, bool(np.isfinite(values).all())
        readings = numeric_readings(column, values, dayfirst) if is_full else []
        if readings and (is_named or _are_plain(readings, column, is_first)):
            return Axis(settle(readings, column, notes), [column])
        years = years_in(column)
        if years is not None and (is_named or (len(column) > 5 and (np.ptp(years) or not column.name))):
            readings, used = before_year(years, column, near, dayfirst)
            if readings:
                return Axis(settle(readings, used[0], notes), used)
            times, used = from_years(years, column, [each for each in near if each is not column])
            if is_named or is_first or len(used) > 1 or (times.is_unique and is_ordered(times)):
                return Axis(times, used)
        if counted is None and is_full and (is_named or is_first) and len(column) > 1:
            times = pd.Index(values if np.any(values % 1) or np.abs(values).max() > 1e15 else values.astype(np.int64))
            if is_first and not is_chosen and _may_be_days(times):
                remedy = f"Sort by it with time=1 (--time 1), {NO_TIME}"
                raise InputError(f"Column 1 may hold a spreadsheet's day numbers, out of order. {remedy}")
            is_whole = part in (None, "year", "slot")
            is_backwards = times.is_monotonic_decreasing and (is_named or times.min() >= 1000)
            runs = (times.is_monotonic_increasing or is_backwards) and (is_whole or times.is_unique)
            if is_chosen or runs or (is_named and is_whole and _restarts(values, is_dated)):
                counted = Axis(times, [column])
    return counted


def _are_plain(readings: list[Reading], column: Column, is_first: bool) -> bool:
    """Whether numbers with no name of a time are dates all the same: by their order, or by their place and length."""
    ordered = [each.times for each in readings if is_ordered(each.times)]
    # Whole numbers may gain a digit, as seconds since 1970 do in 2001, or lose a first zero.
    is_even = len(set(map(len, column.shapes[0]))) == 1 or set("".join(column.shapes[0])) == {"9"}
    is_placed = is_first and (is_even or any(times.min() < times.max() for times in ordered))
    return len(column) > 5 and (is_placed or any(times.is_unique for times in ordered))


def _may_be_days(times: pd.Index) -> bool:
    """Whether shuffled numbers are evenly spaced, and of the size of a spreadsheet's recent days."""
    is_sized = times.dtype.kind == "i" and 20_000 < times.min() < times.max() < 60_000
    return bool(is_sized and times.is_unique and not is_ordered(times) and np.ptp(np.diff(np.sort(times))) <= 4)


def _restarts(values: Array, is_dated: bool) -> bool:
    """Whether a count of time starts again, as it does for each of several series, or holds years in any order."""
    steps = np.diff(values)
    is_regular = np.mean(steps == np.median(steps)) > 0.7 and np.median(steps) != 0
    return bool(is_regular or (is_dated and values.min() >= 1000 and values.max() <= 2200))


def _past_midnight(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """For times of day with no date: a step against the flow starts another day."""
    steps = np.sign(np.diff(times.asi8, prepend=times.asi8[0]))
    flow = 1 if steps.sum() >= 0 else -1
    if np.sum(steps == -flow) > np.sum(steps == flow) / 2:
        return times
    return times + pd.to_timedelta(flow * np.cumsum(steps == -flow), "D")


def _unread(columns: Sequence[Column], is_chosen: bool, notes: list[str]) -> Axis:
    """No column gives times. One that looks as if it should must at least show which way the rows run."""
    for column in columns:
        if not looks_like_time(column, is_chosen):
            continue
        if direction := direction_of(column):
            notes.append(
                f"Column {column.label} gives no dates, but shows that the rows run "
                f"{'forwards' if direction > 0 else 'backwards'} in time."
            )
            return Axis(pd.RangeIndex(len(column))[::direction], [column])
        i = int(np.argmax(column.kinds != np.bincount(column.kinds).argmax()))
        raise InputError(
            f"Column {column.label} looks like times, but cannot be read: l{column.where(i)[1:]}. "
            f"Write the dates as 2024-01-31, {NO_TIME}"
        )
    return Axis(None, [])
