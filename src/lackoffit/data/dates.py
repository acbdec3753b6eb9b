"""Times as people write them."""

import datetime
import re
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from lackoffit.errors import InputError

# The starts of month names in English, German, French, Spanish, Italian, Dutch and Portuguese.
_MONTHS = {
    "Jan": "jan|jän|ene|gen", "Feb": "feb|f[ée]v", "Mar": "m[aä]r|mr[zt]|maa", "Apr": "a[pvb]r", "May": "ma[yig]|mei",
    "Jun": "jui?n|giu", "Jul": "jui?l|lug", "Aug": "aug|ao[uû]|ago", "Sep": "se[pt]", "Oct": "o[cktu]t",
    "Nov": "nov", "Dec": "de[cz]|d[éi]c",
}  # fmt: skip
_WORD = r"[^\W\d_]{3,10}\.?"
_MONTH = rf"(?i:{'|'.join(_MONTHS.values())})[^\W\d_]{{0,7}}\.?"
_ZONE = r"Z|[A-Z]{1,3}T|UTC|[-+]\d\d(?::?\d\d)?"
_CLOCK = rf"\d{{1,2}}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?(?: ?(?:{_ZONE}))?"
_DAYS = [
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?:/\d{4}-\d\d-\d\d)?",
    r"\d{1,4}\. \d{1,2}\. \d{1,4}\.?",
    r"\d{4}[年년] ?\d{1,2}[月월](?: ?\d{1,2}[日일])?",
    r"\d{8}(?:[T ]\d{6}|(?=[T ]))",
    r"\d{4}[-/:]\d{1,2}|\d{1,2}[-/]\d{4}",
    r"\d{4}[- :]?[QqTMmWw]\d{1,2}|[Qq][1-4][- /]?\d{4}",
    rf"(?:{_WORD},? )?\d{{1,2}}\.?(?:[- /]| de )?{_WORD},?(?:[- /]| de )?\d{{2,4}}",
    rf"(?:{_WORD},? )?{_WORD}[- ]\d{{1,2}}(?:st|nd|rd|th)?,?[- ](?:{_CLOCK} )?\d{{4}}",
    rf"{_MONTH}[- /](?:\d\d|\d{{4}})|\d{{4}}[- ]?{_MONTH}(?:[- ]\d\d?)?",
]
CLOCK = re.compile(_CLOCK)
DATE = re.compile(rf"(?:{'|'.join(_DAYS)})(?:[T ,]+{_CLOCK})?|{_CLOCK}")

_NUMERIC = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)(?!\d)")
# Spellings that pandas does not read, and what to turn them into.
_REWRITES = [
    (r"^[Qq]([1-4])[- /]?(\d{4})$", r"\2Q\1"),
    (r"^(\d{4})[- :]?[QqT]0?([1-4])$", lambda m: f"{m[1]}-{3 * int(m[2]) - 2:02}"),
    (r"^(\d{4})[- :]?[Ww](\d{1,2})$", lambda m: _monday(int(m[1]), int(m[2]))),
    (r"^(\d{4})(?:[- :]?[Mm]|[:/])(\d{1,2})$", r"\1-\2"),
    (r"^(\d{4})[年년] ?(\d{1,2})[月월](?: ?(\d{1,2})[日일])?", lambda m: f"{m[1]}-{m[2]}-{m[3] or 1}"),
    (r"^(\d+)\. (\d+)\. (\d+)\.?", r"\1.\2.\3"),
    (r"^(\d{4}-\d\d-\d\d)/.*", r"\1"),
    (r"^(\d{8}) (\d{6})$", r"\1T\2"),
    (r"^([^\W\d]+)\.?[- /](\d\d|\d{4})$", r"1 \1 \2"),
    (r"^(\d{4})([^\W\d]{3,})", r"\1 \2"),
    (r" de ", " "),
]


def read_times(cells: Sequence[str], lines: Sequence[int], dayfirst: bool | None, notes: list[str]) -> pd.DatetimeIndex:
    """Read a column of dates or time stamps."""
    texts = pd.Series(cells, dtype=object)
    for pattern, replacement in _REWRITES:
        if re.search(pattern, texts[0]):
            texts = texts.str.replace(pattern, replacement, regex=True)
    if CLOCK.fullmatch(texts[0]):
        return _past_midnight(_checked(_parse("1970-01-01 " + texts, False), cells, lines))
    short_year = bool(re.match(r"\d{1,2}\W*(\d{1,2}\W|[^\W\d]+\W*)\d\d(?!\d)", texts[0]))
    if _NUMERIC.match(texts[0]):
        return _day_or_month(texts, cells, lines, dayfirst, short_year, notes)
    if re.search(r"[^\W\d]{3}", texts[0]):
        for month, starts in _MONTHS.items():
            texts = texts.str.replace(rf"(?i)\b(?:{starts})[^\W\d]*\.?", month, regex=True)
    return _checked(_parse(texts, short_year), cells, lines)


def is_ordered(times: pd.Index) -> bool:
    """Whether the times run one way, forwards or backwards."""
    return bool(times.is_monotonic_increasing or times.is_monotonic_decreasing)


def _monday(year: int, week: int) -> str:
    return (datetime.date.fromisocalendar(max(year, 1), 1, 1) + datetime.timedelta(weeks=week - 1)).isoformat()


def _parse(texts: pd.Series, short_year: bool) -> pd.DatetimeIndex:
    """Times keep their own clock, unless it was put back between two of them: then only UTC keeps them apart."""
    if ":" not in texts[0]:
        return _with_centuries(_timestamps(texts)) if short_year else _timestamps(texts)
    local = texts.str.replace(rf"(:\d\d(?:[.,]\d+)?(?: ?[AaPp][Mm])?) ?(?:{_ZONE})$", r"\1", regex=True)
    is_day_end = local.str.contains(r"[T ]24:00(?::00)?$").to_numpy()
    times = _timestamps(local.str.replace(r"([T ])24:00", r"\g<1>00:00", regex=True) if is_day_end.any() else local)
    times += pd.to_timedelta(is_day_end.astype(int), "D")
    if not (is_ordered(times) and times.is_unique) and re.search(r":\d\d.*[-+]\d\d(:?\d\d)?$", texts[0]):
        universal = _timestamps(texts)
        times = universal if not universal.hasnans and (universal - times).nunique() > 1 else times
    return _with_centuries(times) if short_year else times


def _timestamps(texts: pd.Series) -> pd.DatetimeIndex:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        times = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
        if times.isna().any():
            times = pd.to_datetime(texts, format="mixed", errors="coerce", utc=True)
    return pd.DatetimeIndex(times).tz_localize(None)


def _with_centuries(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """For years of two digits: data are from the past, and a series in order does not leap by a century."""
    latest = pd.Timestamp.now() + pd.DateOffset(years=1)
    times = times.where(~(times > latest), times - pd.DateOffset(years=100))
    if times.hasnans or is_ordered(times):
        return times
    steps = np.rint((np.unwrap(times.year.to_numpy(float), period=100) - times.year.to_numpy()) / 100).astype(int)
    moved = times
    for back in range(1, min(np.ptp(steps), 3) + 1):
        moved = moved.where(steps != steps.max() - back, times - pd.DateOffset(years=100 * back))
    return moved if is_ordered(moved) else times


def _past_midnight(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """For times of day with no date: a step against the flow starts another day."""
    steps = np.sign(np.diff(times.asi8, prepend=times.asi8[0]))
    flow = 1 if steps.sum() >= 0 else -1
    if np.sum(steps == -flow) > np.sum(steps == flow) / 2:
        return times
    return times + pd.to_timedelta(flow * np.cumsum(steps == -flow), "D")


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
    if short and dayfirst is None and not any(map(is_ordered, readings.values())):
        written = "20" + parts[0].str.zfill(2) + "-" + parts[2].str.zfill(2) + "-" + parts[3] + parts[4]
        year_first = _parse(written.where(pd.to_numeric(parts[2]) <= 12, "NaT").fillna("?").astype(object), True)
        if is_ordered(year_first):
            notes.append("The dates were read with the year first, since only then are they in order.")
            return year_first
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
        if re.search("dat|time|unix|epoch", name) and whole.min() > 0.3 * size and whole.max() < 4 * size:
            return pd.to_datetime(whole, unit=unit)
    return pd.Index(whole)
