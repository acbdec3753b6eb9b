"""Times as people write them."""

import re
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from lackoffit.data.numbers import CLOCK
from lackoffit.errors import InputError

_NUMERIC = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)(?!\d)")
# Spellings that pandas does not read, and what to turn them into.
_REWRITES = [
    (r"^[Qq]([1-4])[- /]?(\d{4})$", r"\2Q\1"),
    (r"^(\d{4})[- :]?[Qq]0?([1-4])$", lambda m: f"{m[1]}-{3 * int(m[2]) - 2:02}"),
    (r"^(\d{4})(?:[- :]?[Mm]|[:/])(\d{1,2})$", r"\1-\2"),
    (r"^(\d{4})年(\d{1,2})月(?:(\d{1,2})日)?", lambda m: f"{m[1]}-{m[2]}-{m[3] or 1}"),
    (r"^([A-Za-z]+)[- ](\d\d|\d{4})$", r"1 \1 \2"),
]
# The starts of German, French, Spanish and Italian month names that differ from the English.
_MONTHS = {
    "Jan": "janv|jän|ene|gen", "Feb": "f[ée]v", "Mar": "mär|mrz|mars|marz", "Apr": "avr|abr", "May": "mai|mayo|mag",
    "Jun": "jui?n|giu", "Jul": "jui?l|lug", "Aug": "ao[uû]|ago", "Sep": "set|sept", "Oct": "okt|ott|oct",
    "Nov": "nov", "Dec": "dez|d[éi]c",
}  # fmt: skip


def read_times(cells: Sequence[str], lines: Sequence[int], dayfirst: bool | None, notes: list[str]) -> pd.DatetimeIndex:
    """Read a column of dates or time stamps."""
    texts = pd.Series(cells, dtype=object)
    for pattern, replacement in _REWRITES:
        if re.search(pattern, texts[0]):
            texts = texts.str.replace(pattern, replacement, regex=True)
    if CLOCK.fullmatch(texts[0]):
        texts = "1970-01-01 " + texts
    short_year = bool(re.match(r"\d{1,2}\W*(\d{1,2}\W|[^\W\d]+\W*)\d\d(?!\d)", texts[0]))
    if _NUMERIC.match(texts[0]):
        return _day_or_month(texts, cells, lines, dayfirst, short_year, notes)
    if re.search(r"[^\W\d]{3}", texts[0]):
        for month, starts in _MONTHS.items():
            texts = texts.str.replace(rf"(?i)\b(?:{starts})[^\W\d]*\.?", month, regex=True)
    return _checked(_parse(texts, short_year), cells, lines)


def _parse(texts: pd.Series, short_year: bool) -> pd.DatetimeIndex:
    offsets = texts.str.extract(r":\d\d(?:[.,]\d+)? ?(Z|UTC|GMT|[-+]\d\d:?\d\d)$")[0] if ":" in texts[0] else texts[:0]
    # Times keep their own clock, unless its offset changes: then only UTC keeps them in order.
    in_utc = offsets.nunique() > 1
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        times = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=in_utc)
        if times.isna().any():
            times = pd.to_datetime(texts, format="mixed", errors="coerce", utc=in_utc)
    index = pd.DatetimeIndex(times).tz_localize(None)
    if short_year:  # data are from the past
        index = index.where(~(index > pd.Timestamp.now() + pd.DateOffset(years=1)), index - pd.DateOffset(years=100))
    return index


def _checked(times: pd.DatetimeIndex, cells: Sequence[str], lines: Sequence[int]) -> pd.DatetimeIndex:
    if times.hasnans:
        i = int(times.isna().argmax())
        raise InputError(
            f"Line {lines[i]} has {cells[i][:40]!r} where a date should be. Correct it, check dayfirst (--day-first "
            "or --month-first), or write the dates as 2024-01-31."
        )
    return times


def _day_or_month(
    texts: pd.Series, cells: Sequence[str], lines: Sequence[int], dayfirst: bool | None, short: bool, notes: list[str]
) -> pd.DatetimeIndex:
    parts = texts.str.extract(rf"^{_NUMERIC.pattern}(.*)$")
    year = parts[3].where(parts[3].str.len() == 4, "20" + parts[3])
    readings = {}
    for is_day in (True, False) if dayfirst is None else (dayfirst,):
        day, month = (parts[0], parts[2]) if is_day else (parts[2], parts[0])
        written = (year + "-" + month.str.zfill(2) + "-" + day.str.zfill(2) + parts[4]).fillna("?")
        possible = pd.to_numeric(month) <= 12
        readings[is_day] = _parse(written.where(possible, "NaT").astype(object), short)
    valid = {is_day: times for is_day, times in readings.items() if not times.hasnans}
    if len(valid) < 2:
        return _checked(min(readings.values(), key=lambda times: times.isna().sum()), cells, lines)
    if not np.array_equal(np.argsort(valid[True], kind="stable"), np.argsort(valid[False], kind="stable")):
        i = int(np.argmax(valid[True] != valid[False]))
        raise InputError(
            f"A date such as {cells[i]!r} on line {lines[i]} could have its day or its month first, and the order of "
            "the series depends on which. Set dayfirst=True or False (--day-first or --month-first)."
        )
    is_day = min(valid, key=lambda key: np.diff(valid[key].asi8).std())  # the more even spacing
    notes.append(
        f"The dates were read with the {'day' if is_day else 'month'} first. The order is the same either way; "
        "dayfirst (--day-first or --month-first) sets it."
    )
    return valid[is_day]


def numeric_times(values: np.ndarray, name: str) -> pd.Index:
    """Read numbers that stand for times: 20240131, 202401, seconds since 1970, or a spreadsheet's day numbers."""
    if not np.all(values == values.round()):
        is_serial = re.search("dat", name) and np.all((values > 3000) & (values < 80_000))
        return pd.to_datetime(values, unit="D", origin="1899-12-30").round("s") if is_serial else pd.Index(values)
    whole = values.astype(np.int64)
    for low, high, layout in [(15000101, 22001231, "%Y%m%d"), (150001, 220012, "%Y%m")]:
        if low <= whole.min() and whole.max() <= high:
            times = pd.to_datetime(whole.astype(str), format=layout, errors="coerce")
            if not times.hasnans:
                return times
    if re.search("dat", name) and whole.min() > 3000 and whole.max() < 80_000:
        return pd.to_datetime(whole, unit="D", origin="1899-12-30")
    for unit, size in [("s", 1e9), ("ms", 1e12)]:
        if re.search("dat|time", name) and whole.min() > 0.3 * size and whole.max() < 4 * size:
            return pd.to_datetime(whole, unit=unit)
    return pd.Index(whole)
