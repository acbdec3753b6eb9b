"""Step 4, for times: the one reading of a column of dates that fits all of it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.data.reading.grid import Column
from lackoffit.data.reading.spellings import STEPS, spelling_of
from lackoffit.data.reading.words import month_readings
from lackoffit.errors import InputError

Fields = Mapping[str, Array]
ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4}
# What a row counts as having, where its spelling has no such number.
DEFAULTS = {"m": 1, "d": 1, "wd": 1, "y": 1972}
ORDERS = {"day": ("d", "m", "y"), "month": ("m", "d", "y"), "year": ("y", "m", "d")}
REMEDY = "Correct it, check dayfirst (--day-first or --month-first), or write the dates as 2024-01-31."


class Reading(NamedTuple):
    """Times, with NaT where this reading fails. A doubtful one counts only if it puts the rows in order."""

    name: str
    times: pd.DatetimeIndex
    doubtful: bool = False


def is_ordered(times: pd.Index) -> bool:
    """Whether the times run one way, forwards or backwards."""
    return bool(times.is_monotonic_increasing or times.is_monotonic_decreasing)


def steps_of(column: Column) -> Array:
    """For each cell, its place in `STEPS`; −1 if it is no time."""
    shapes, which = column.shapes
    return np.array([STEPS.index(each.step) if each else -1 for each in map(spelling_of, shapes)], np.int8).take(which)


def read_dates(column: Column, dayfirst: bool | None, notes: list[str]) -> pd.DatetimeIndex:
    """Times of day with no date fall on the first day of 1970."""
    fields, months, short = _fields(column)
    step = STEPS[steps_of(column)[0]]
    if step == "clock":
        return settle([Reading("", stamps({**fields, "y": np.full(len(column), 1970)}))], column, notes)
    if "a" in fields:
        return settle(numbered(fields, dayfirst, short), column, notes)
    if (
        step == "month"
        and not months
        and "m" in fields
        and len(column) > 2
        and np.all(fields["m"] == (fields["y"] + 1) % 100)
    ):
        fields.pop("m")  # 2019/20 is a year that runs into the next
    if column.shapes[0] == ["9999KW99"] and fields["w"].max() <= 4 and np.ptp(fields["y"]):
        fields["q"] = fields.pop("w")  # KW is a week in German, and a quarter in Dutch
    readings = []
    for known in month_readings(set(months)) if months else [{}]:
        named = fields | ({"m": np.array([known[word] for word in months])[column.shapes[1]]} if months else {})
        readings.append(Reading("", stamps(named, short), doubtful=short and step == "month"))
        if short and months:  # the two digits may be the day, and the year missing or first
            swapped = {"d": named["y"], "y": named.get("d", np.full(len(column), 72))}
            readings.append(Reading("year" if "d" in named else "no year", stamps(named | swapped, short), True))
    if not readings:
        raise InputError(f"The months of column {column.label} are in no one language. Write the dates as 2024-01-31.")
    return settle(readings, column, notes)


def _fields(column: Column) -> tuple[dict[str, Array], list[str], bool]:
    """The numbers in each cell, the month's name in each shape, and whether any year has only two digits."""
    shapes, which = column.shapes
    fields: dict[str, Array] = {}
    months, forms, short = [], [], False
    for j, spelling in enumerate(map(spelling_of, shapes)):
        forms.append(
            spelling and (spelling.step, "a" in spelling.spans, "month" in spelling.words, "j" in spelling.spans)
        )
        if not spelling or forms[-1] != forms[0]:
            like = f" like {column[0]!r}" * bool(spelling)
            raise InputError(f"{column.where(int(np.argmax(which == j)))} where a date should be{like}. {REMEDY}")
        rows, words = np.flatnonzero(which == j) if len(shapes) > 1 else slice(None), spelling.words
        found = column.digits(rows, spelling.spans)
        widths = {name: stop - start for name, (start, stop) in spelling.spans.items()}
        short |= widths.get("y", widths.get("c", 4)) < 4
        if "f" in found:
            found["f"] *= 10 ** (9 - widths["f"])
        if "noon" in words:
            found["H"] = found["H"] % 12 + 12 * (words["noon"].upper() == "P")
        if "zH" in found:
            found["zone"] = (60 * found.pop("zH") + found.pop("zM", 0)) * (1 if words["sign"] == "+" else -1)
        if "roman" in words:
            found["q"] = np.array(ROMAN[words["roman"].upper()])
        months += [words["month"]] if "month" in words else []
        for name, values in found.items():
            if len(shapes) == 1 and values.ndim:
                fields[name] = values
            else:
                fields.setdefault(name, np.full(len(column), DEFAULTS.get(name, 0), np.int32))[rows] = values
    return fields, months, short


def numbered(fields: Fields, dayfirst: bool | None, short: bool) -> list[Reading]:
    """The readings of three numbers a, b and c."""
    names = {None: ["day", "month", "year"][: 2 + short], True: ["day"], False: ["month"]}[dayfirst]
    arranged = ({**fields, **dict(zip(ORDERS[name], (fields[key] for key in "abc"), strict=True))} for name in names)
    return [Reading(name, stamps(each, short), name == "year") for name, each in zip(names, arranged, strict=True)]


def settle(readings: list[Reading], column: Column, notes: list[str]) -> pd.DatetimeIndex:
    """The reading that fits. Of several that put the rows in one order, the one with the most even steps."""
    valid = [each for each in readings if not each.times.hasnans]
    if not valid:
        bad = min(readings, key=lambda each: each.times.isna().sum()).times.isna()
        raise InputError(f"{column.where(int(bad.argmax()))} where a date should be. {REMEDY}")
    ordered = [each for each in valid if is_ordered(each.times)]
    if ordered and (all(each.doubtful for each in ordered) or not any(each.name for each in ordered)):
        valid = ordered
    elif ordered:
        valid = [each for each in valid if not each.doubtful or is_ordered(each.times)]
    elif any(each.doubtful for each in valid):  # rows in no order: a reading that scatters the times is wrong
        valid = [each for each in valid if _unevenness(each) <= 5 * min(map(_unevenness, valid))]
    orders = [np.argsort(each.times, kind="stable") for each in valid * (len(valid) > 1)]
    if other := next((each for each, order in zip(valid, orders, strict=False) if np.any(order != orders[0])), None):
        i = int(np.argmax(valid[0].times != other.times))
        if {"day", "month"} & {valid[0].name, other.name}:
            raise InputError(
                f"A date such as {column[i]!r} on line {column.lines[i]} could have its day or its "
                f"{other.name} first, and the "
                "order of the series depends on which. Set dayfirst=True or False (--day-first or --month-first)."
            )
        raise InputError(
            f"A date such as {column[i]!r} on line {column.lines[i]} can be read in two ways, and the order of the "
            "series depends on which. Write the dates as 2024-01-31, or keep the rows' order with "
            "time=False (--no-time)."
        )
    best = valid[0] if len(valid) == 1 else min(valid, key=_unevenness)
    if best.name == "no year":
        notes.append("The dates have no year, and were put in 1972.")
    elif best.name == "year":
        notes.append("The dates were read with the year first, which fits them best.")
    elif {"day", "month"} <= {each.name for each in valid}:
        notes.append(
            f"The dates were read with the {best.name} first. The order is the same either way; "
            "dayfirst (--day-first or --month-first) sets it."
        )
    return best.times


def _unevenness(reading: Reading) -> float:
    """Between two that are even, the shorter step wins."""
    steps = np.diff(np.sort(reading.times.to_numpy())) / np.timedelta64(1, "D")
    return float(steps.std() + steps.mean() / 100) if len(steps) else 0.0


def stamps(fields: Fields, short: bool = False) -> pd.DatetimeIndex:
    """Times from their numbers. They keep their own clock, unless only UTC keeps them in order."""
    year = fields["y"]
    if short:  # data are from the past, and a series in order does not leap by a century
        year = np.where(year < 100, year + np.where(year > pd.Timestamp.now().year - 1999, 1900, 2000), year)
        unwrapped = np.unwrap(year, period=100)
        moved = _stamps(fields, unwrapped - (unwrapped.max() - year[unwrapped.argmax()]))
        if not is_ordered(times := _stamps(fields, year)) and is_ordered(moved) and np.ptp(unwrapped) < 400:
            return moved
    times = _stamps(fields, year)
    if "zone" in fields and np.ptp(fields["zone"]) and not (is_ordered(times) and times.is_unique):
        return times - pd.to_timedelta(fields["zone"], "min")
    return times


def _stamps(fields: Fields, year: Array) -> pd.DatetimeIndex:
    def within(name: str, low: int, high: int) -> Array | int:
        if name not in fields:
            return low
        if low <= fields[name].min() and fields[name].max() <= high:
            return fields[name]
        np.logical_and(valid, (low <= fields[name]) & (fields[name] <= high), out=valid)
        return np.clip(fields[name], low, high)

    valid = (year >= 1) & (year <= 9999)
    month = within("m", 1, 12) - 1 + 3 * (within("q", 1, 4) - 1) + 6 * (within("half", 1, 2) - 1)
    months = (np.clip(year, 1, 9999).astype(np.int32) - 1970) * 12 + month
    firsts = np.arange(months.min(), months.max() + 2).astype("M8[M]").astype("M8[D]").astype(np.int64)
    months -= months.min()
    days = firsts.take(months) + within("d", 1, 31) - 1
    valid &= days < firsts[1:].take(months)
    days += within("j", 1, 366) - 1
    if "w" in fields:  # the first week is the one with 4 January in it
        days += 3 - (days + 6) % 7 + 7 * (within("w", 0, 53) - 1) + within("wd", 1, 7) - 1
    seconds = days * 86_400 + ((within("H", 0, 24) * 60 + within("M", 0, 59)) * 60 + within("S", 0, 60))
    fraction = fields.get("f", np.zeros(1, np.int64))
    is_fine = np.any(fraction % 1000) and year.min() > 1700 and year.max() < 2200
    times = (
        (seconds * 10**9 + fraction).view("M8[ns]") if is_fine else (seconds * 10**6 + fraction // 1000).view("M8[us]")
    )
    times[~valid] = np.datetime64("NaT")
    return pd.DatetimeIndex(times)
