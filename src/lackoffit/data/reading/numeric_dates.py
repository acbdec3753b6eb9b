"""Numbers that stand for times: 20240131, 31012024, 2024.01, 01.2024, seconds since 1970, a spreadsheet's days."""

import re

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.data.reading.dates import Reading, is_ordered, numbered, stamps
from lackoffit.data.reading.grid import Column
from lackoffit.data.reading.numbers import floats
from lackoffit.data.reading.words import CLOCK_NAME, DATE_NAME, part_named

EARLIEST, LATEST = 1500, 2200


def numbers_in(column: Column) -> Array:
    """The cells under either decimal mark; not finite where there is no number."""
    return floats(column, "," if any("," in shape for shape in column.shapes[0]) else ".")


def numeric_readings(column: Column, values: Array, dayfirst: bool | None) -> list[Reading]:
    """Every reading as dates that fits all the cells."""
    is_date = bool(DATE_NAME.fullmatch(column.words) or "dat" in column.words)
    is_serial = bool(is_date and "period" not in column.words and values.min() > 3000 and values.max() < 80_000)
    if np.any(values % 1) or np.abs(values).max() > 9e18:
        found = _with_point(column) or [Reading("", _serial(values))] * is_serial
    else:
        whole = (
            np.array(column.text.cast("int64"))
            if set("".join(column.shapes[0])) == {"9"} and max(map(len, column.shapes[0])) < 20
            else values.astype(np.int64)
        )
        is_serial = is_serial and max(map(len, column.shapes[0])) != 6  # a first zero belongs to a date
        found = [Reading("", _serial(values))] if is_serial else _valid(_packed(whole, column, dayfirst, is_date))
        if not found and (is_date or CLOCK_NAME.fullmatch(column.words) or column.position == 1):
            found = _since_1970(whole)
    return _valid(found)


def _valid(readings: list[Reading]) -> list[Reading]:
    valid = [each for each in readings if not each.times.hasnans]
    return [each for each in valid if each.times.min().year >= EARLIEST and each.times.max().year <= LATEST]


def _serial(days: Array) -> pd.DatetimeIndex:
    seconds = np.rint((np.clip(days, 0, 80_000) - 25_569) * 86_400)
    return pd.DatetimeIndex(seconds.astype(np.int64).view("M8[s]"))


def _since_1970(whole: Array) -> list[Reading]:
    """Seconds, or thousandths, millionths or billionths of them. Before 1980 only the last three can be told."""
    size = np.abs(whole).max()
    for unit, scale in ("s", 1), ("ms", 10**3), ("us", 10**6), ("ns", 10**9):
        is_midnight = scale > 1 and not np.any(whole % (86_400 * scale))
        if size < 4e9 * scale and (whole.min() > 3e8 * scale or (is_midnight and size > 0)):
            return [Reading("", pd.DatetimeIndex(whole.view(f"M8[{unit}]")))]
    return []


def _packed(whole: Array, column: Column, dayfirst: bool | None, is_date: bool) -> list[Reading]:
    """Digits run together. A first zero may have been lost."""
    written = max(map(len, column.shapes[0])) * (set("".join(column.shapes[0])) == {"9"})
    length, part = max(len(str(whole.max())), written), part_named(column.words)

    def cut(*widths: int) -> list[Array]:
        return [whole // 10 ** sum(widths[j + 1 :]) % 10**width for j, width in enumerate(widths)]

    def year_first(names: str, *widths: int) -> list[Reading]:
        return _valid([Reading("", stamps(dict(zip(names, cut(4, *widths), strict=False))))])

    if whole.min() < 0:
        return []
    if length in (8, 10, 12, 14) and (found := year_first("ymdHMS", *[2] * (length // 2 - 2))):
        return found
    if length in (7, 8) and (found := _valid(numbered(dict(zip("abc", cut(2, 2, 4), strict=True)), dayfirst, False))):
        return found
    if length == 7 and is_date:
        return year_first("yj", 3)
    if length == 6 and (found := year_first("yw" if part == "week" else "ym", 2)):
        return found
    if length == 5 and (part == "quarter" or "period" in column.words) and (found := year_first("yq", 1)):
        return found
    if length in (5, 6) and (is_date or part == "month"):
        month, year = cut(2, 4)
        if found := _valid([Reading("", stamps({"y": year, "m": month}))]):
            return found
    is_placed = column.position == 1 and not column.name and column.shapes[0] == ["999999"] and len(column) > 5
    if (is_date or is_placed) and (length == 6 or whole.max() > 80_000) and length < 7:
        return numbered(dict(zip("abc", cut(2, 2, 2), strict=True)), dayfirst, True)
    return []


def _with_point(column: Column) -> list[Reading]:
    """A year and its month or quarter. A spreadsheet drops the last zero of October, and of a year like 2020."""
    shapes = column.shapes[0]
    if not all(re.fullmatch(r"9999[.,]9{1,2}|9{1,2}[.,]9{1,4}", shape) for shape in shapes):
        return []
    cells, which = column.distinct
    before, after = zip(*(re.split("[.,]", cell) for cell in cells), strict=True)

    def numbers(texts: tuple[str, ...], width: int = 0) -> Array:
        return np.array([int(text.ljust(width, "0")) for text in texts])[which]

    if len(before[0]) < 4:
        is_written_out = np.mean([len(text) == 4 for text in after]) > 0.4
        return [Reading("", stamps({"m": numbers(before), "y": numbers(after, 4)}))] * bool(is_written_out)
    year, last = numbers(before), numbers(after)
    ways = [{"q": last}] if set(after) == set("1234") else [{"m": numbers(after, 2)}, {"m": last}]
    found = _valid([Reading("", stamps({"y": year, **way})) for way in ways])
    is_decimal = set(after) <= {"0", "00", "25", "5", "50", "75"} or "0" in after
    return (
        [] if is_decimal else ([each for each in found if each.times.is_unique and is_ordered(each.times)] or found)[:1]
    )
