"""Columns that hold one part of a time, and the times that they make together."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.data.reading.dates import ROMAN, Reading, is_ordered, numbered, stamps
from lackoffit.data.reading.grid import MISSING, NUMBER, TEXT, Column
from lackoffit.data.reading.numeric_dates import numbers_in
from lackoffit.data.reading.words import CLOCK_NAME, month_readings, part_named
from lackoffit.errors import InputError

LABELS = {
    "q": (
        r"(?:[QTK]|Qtr\.?|Quarter|Quartal|Trim(?:estre)?\.?) ?0?([1-4])|([1-4])(?:st|nd|rd|th|er|e|\.|"
        r"º)? ?(?:[QT]|Qtr\.?|Quarter|Quartal|Trim\w*|кв\w*\.?)|(IV|I{1,3})(?: ?(?:Q\w*|кв\w*\.?|kw\w*\.?))?"
    ),
    "m": r"M(\d\d?)|(\d\d?)[月월]",
    "half": r"[HS]0?([12])",
    "w": r"(?:W|KW|Wk|Week) ?(\d\d?)",
}
FIELDS = {"month": "m", "quarter": "q", "week": "w", "day of year": "j", "day": "d"}
SECONDS = {"hour": 3600, "minute": 60, "second": 1}


def whole_numbers(column: Column, blanks: bool = False) -> Array | None:
    """None unless every cell is one, or is blank if that is allowed. A blank gives −1."""
    if (
        np.any(column.kinds > NUMBER)
        or not np.any(column.kinds == NUMBER)
        or (not blanks and np.any(column.kinds <= MISSING))
    ):
        return None
    if len(column) > 200 and np.any(np.nan_to_num(numbers_in(column.take(np.arange(100))), posinf=0.5) % 1):
        return None
    values = np.nan_to_num(numbers_in(column), nan=-1, posinf=0.5)
    return None if np.any(values % 1) or np.abs(values).max() > 1e15 else values.astype(np.int64)


def years_in(column: Column) -> Array | None:
    """The years, if the column is named for them, or has no other name and they run in order. A blank gives −1."""
    is_named = part_named(column.words) == "year" or column.words.endswith(" year")
    if (values := whole_numbers(column, blanks=True)) is None:
        return None
    known = values[values != -1]
    if is_named and len(known) and known.min() >= 0 and known.max() < 100 and len(column.name) > 1:
        return (
            None
            if column.words != "yy" and column.words != "yr"
            else np.where(values < 0, -1, values + np.where(values > pd.Timestamp.now().year - 1999, 1900, 2000))
        )
    if not len(known) or known.min() < (1000 if is_named else 1500) or known.max() > 2200:
        return None
    steps, is_dense = (
        np.abs(np.diff(known)),
        known.min() > 1800 and known.max() < 2100 and len(set(known)) == np.ptp(known) + 1,
    )
    return values if is_named or np.sum(steps > 1) <= len(steps) / 10 or is_dense else None


def within_year(cells: Sequence[str]) -> tuple[str, list[list[int]]] | None:
    """If the cells name months, quarters, halves or weeks: that field, and each reading of their numbers."""
    cells = [re.sub(r" ?(?:[(\[][^()]*[)\]]|\*+)$| [per]$", "", cell) for cell in cells]
    for field, pattern in LABELS.items():
        if all(matches := [re.fullmatch(pattern, cell, re.IGNORECASE) for cell in cells]):
            texts = [next(filter(None, match.groups())).upper() for match in matches if match]
            return field, [[ROMAN.get(text) or int(text) for text in texts]]
    is_wordy = len(cells) <= 60 and all(2 < len(cell) < 20 and not re.search(r"\d", cell) for cell in cells)
    readings = month_readings(set(cells)) if is_wordy else []
    return ("m", [[known[cell] for cell in cells] for known in readings]) if readings else None


def labelled(column: Column) -> tuple[str, list[Array]] | None:
    """The same for a column."""
    if not np.any(column.kinds == TEXT) or len(column.shapes[0]) > 60 or len(column.distinct[0]) > 120:
        return None
    found = within_year(column.distinct[0])
    return found and (found[0], [np.array(numbers)[column.distinct[1]] for numbers in found[1]])


def filled_in(known: Array) -> list[Array]:
    """For a column that is typed only where it changes: the rows to copy from, looking up and looking down."""
    rows = np.arange(len(known))
    up, down = (
        np.maximum.accumulate(np.where(known, rows, -1)),
        np.minimum.accumulate(np.where(known, rows, len(rows))[::-1])[::-1],
    )
    return [each for each in (up, down)[: 2 - bool(known.all())] if each.min() >= 0 and each.max() < len(rows)]


def from_years(years: Array, year: Column, others: Sequence[Column]) -> tuple[pd.Index, list[Column]]:
    """Join the year to the columns that divide it. Without names, they are those just beside it."""
    fields, used = _named_fields(others), [year]
    if not fields and len(np.unique(years[years >= 0])) < len(years):
        fields = _neighbours(years, year, others)
    if list(fields) == ["m"] and not fields["m"][0].name:
        beside = (each for each in others[:-1] if abs(each.position - fields["m"][0].position) == 1)
        days = ((each, values) for each in beside if (values := whole_numbers(each)) is not None)
        for each, values in days:
            if values.min() >= 1 and values.max() <= 31:
                fields["d"] = each, [values]
    fields = _enough(fields)
    found, blank = [], int(np.argmax(years < 0))
    for rows in filled_in(years >= 0):
        for choice in range(max((len(readings) for _, readings in fields.values()), default=1)):
            numbers = {key: readings[min(choice, len(readings) - 1)] for key, (_, readings) in fields.items()}
            found.append(stamps({"y": years[rows], **numbers}) if fields else pd.Index(years[rows]))
    valid = [times for times in found if not times.hasnans]
    if found and not valid:
        column = next(iter(fields.values()))[0]
        i = int(found[0].isna().argmax())
        raise InputError(f"{column.where(i)}, which makes no date with the other parts of its time. Correct the line.")
    used += [column for column, _ in fields.values()]
    if len(valid) == 1 and years.min() >= 0:
        return valid[0], used
    fitting = [times for times in valid if is_ordered(times) and fields] or [
        each for each in valid[:1] if each.is_unique and years.min() < 0 and _rises_within(each)
    ]
    if not fitting:
        cause = f"Line {year.lines[blank]} has no year" if years.min() < 0 else "The months fit two languages"
        raise InputError(f"{cause}, and the order of the rows does not settle it. Write the dates in full, as 2024-01.")
    return min(fitting, key=lambda times: times.max() - times.min()), used


def _rises_within(times: pd.Index) -> bool:
    return isinstance(times, pd.DatetimeIndex) and bool(
        np.all((times[1:] > times[:-1]) | (times.year[1:] != times.year[:-1]))
    )


Found = dict[str, tuple[Column, list[Array]]]


def _enough(fields: Found) -> Found:
    """The finest parts that make a date with the year. A day without a month is a day of the year."""
    if list(fields) == ["d"]:
        return {"j": fields["d"]}
    keys = next(
        (keys for keys in (("m", "d"), ("j",), ("w",), ("m",), ("q",), ("half",)) if set(keys) <= set(fields)), ()
    )
    return {key: fields[key] for key in keys}


def _named_fields(others: Sequence[Column]) -> Found:
    found: Found = {}
    for column in others:
        part = part_named(column.words)
        if labels := labelled(column):
            found.setdefault(labels[0], (column, labels[1]))
        elif part and (part in FIELDS or part == "slot") and (values := whole_numbers(column)) is not None:
            if (field := FIELDS.get(part) or _field_by_range(values)) and (
                field != "d" or values.max() > 7 or values.min() > 0
            ):
                found.setdefault(field, (column, [values]))
        elif part in ("month", "quarter"):
            odd = next(
                (cell for cell in column.distinct[0] if not cell.isdigit() and not within_year([cell])), column[0]
            )
            where = column.where(int(np.argmax(column.distinct[1] == column.distinct[0].index(odd))))
            raise InputError(
                f"{where} where a {part} should be. Correct it, or keep the rows' order with time=False (--no-time)."
            )
    return found


def _field_by_range(values: Array) -> str | None:
    most = values.max() if values.min() >= 1 else 0
    ranges = {"half": (2, 2), "q": (4, 4), "m": (5, 12), "w": (14, 53), "j": (54, 366)}
    return next((field for field, (low, high) in ranges.items() if low <= most <= high), None)


def _beside(year: Column, others: Sequence[Column], steps: Sequence[int]) -> list[tuple[Column, Array]]:
    """The unnamed columns this many places from the year, as long as they hold whole numbers from 1 on."""
    by_place = {column.position - year.position: column for column in others if len(column.name) < 3}
    found = []
    for step in steps:
        if step not in by_place or (values := whole_numbers(by_place[step])) is None or values.min() < 1:
            break
        found.append((by_place[step], values))
    return found


def before_year(
    years: Array, year: Column, others: Sequence[Column], dayfirst: bool | None
) -> tuple[list[Reading], list[Column]]:
    """The readings of an unnamed day and month, in either order, that stand just before the year."""
    found = _beside(year, others, (-1, -2))
    if len(found) < 2 or max(values.max() for _, values in found) > 31:
        return [], []
    readings = numbered({"a": found[1][1], "b": found[0][1], "c": years}, dayfirst, False)
    return [each for each in readings if not each.times.hasnans], [found[1][0], found[0][0], year]


def _neighbours(years: Array, year: Column, others: Sequence[Column]) -> Found:
    """A month and a day after the year, or one part of the year on either side."""
    after, before = _beside(year, others, (1, 2)), _beside(year, others, (-1,))
    is_date = len(after) == 2 and after[0][1].max() <= 12 and after[1][1].max() <= 31
    if is_date and len(np.unique(100 * years + after[0][1])) < len(years):
        return {key: (column, [values]) for key, (column, values) in zip("md", after, strict=True)}
    for column, values in after[:1] + before:
        if field := _field_by_range(values):
            return {field: (column, [values])}
    return {}


def with_clock(days: pd.Index, used: Sequence[Column], others: Sequence[Column]) -> tuple[pd.Index, list[Column]]:
    """Add the days, hours, minutes and seconds that other columns of numbers give to whole days."""
    if not isinstance(days, pd.DatetimeIndex) or np.any(
        days.to_numpy()[:1000].astype("M8[D]") != days.to_numpy()[:1000]
    ):
        return days, []
    seconds, joined, seen = np.zeros(len(days)), list[Column](), set[str]()
    place = max(column.position for column in used)
    for column in others:
        part, is_repeated = part_named(column.words), not (days + pd.to_timedelta(seconds, "s")).is_unique
        is_next = not column.name and column.position == place + len(joined) + 1 and is_repeated
        if part == "month" and column.name == "mm" and "hour" in seen:
            part = "minute"
        part = part or (
            "clock"
            if CLOCK_NAME.fullmatch(column.words)
            else ("minute" if "hour" in seen else "clock")
            if is_next
            else None
        )
        if part is None or part in seen or "clock" in seen or (part in ("minute", "second") and "hour" not in seen):
            continue
        values = numbers_in(column) if np.all(column.kinds == NUMBER) else np.full(1, np.nan)
        if (
            not np.isfinite(values).all()
            or values.min() < 0
            or not (
                is_repeated
                or seen
                or (part == "hour" and values.max() <= 24 and not np.any(values % 1) and not column.words.endswith("s"))
            )
        ):
            continue
        if part == "day" and values.max() <= 31 and np.all(days.day == 1):
            added: Array | None = (values - 1) * 86_400
        elif part in ("hour", "clock"):
            added, part = _of_the_day(values, bool(column.name)), "hour" if values.max() <= 25 else "clock"
        else:
            added = values * SECONDS[part] if part in SECONDS and values.max() <= 60 else None
        if added is not None:
            seconds, joined, seen = seconds + added, [*joined, column], seen | {part}
    return (days + pd.to_timedelta(seconds, "s") if joined else days), joined


def _of_the_day(values: Array, is_named: bool) -> Array | None:
    """Seconds since midnight, from a share of the day, hours, 1030, 103000, or seconds."""
    most, is_whole = values.max(), not np.any(values % 1)
    if most <= 25 and (is_named or (is_whole and most >= 12)):
        return values * (86_400 if most <= 1 and not is_whole else 3600)
    if is_whole and np.all(values % 100 < 60) and 25 < most <= 2400 and (is_named or not np.any(values % 5)):
        return values // 100 * 3600 + values % 100 * 60
    if is_whole and np.all(values % 100 < 60) and np.all(values % 10_000 < 6000) and 2400 < most <= 240_000:
        return values // 10_000 * 3600 + values // 100 % 100 * 60 + values % 100
    return values * (60 if most <= 1440 else 1) if is_named and most <= 86_400 else None
