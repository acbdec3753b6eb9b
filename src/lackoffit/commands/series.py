"""From the command's options to the series that is modelled."""

import argparse
import re
import warnings

import numpy as np
import pandas as pd

from lackoffit.data.reading import read_series, read_stamps
from lackoffit.data.trades import durations
from lackoffit.errors import InputError, ReadingWarning


def load(options: argparse.Namespace) -> tuple[pd.Series, list[str], int]:
    """The series, the notes on it, and how many values of its column were missing."""
    if (options.hours or options.overnight) and not options.durations:
        raise InputError("--hours and --overnight have no effect without --durations.")
    reading = {name: getattr(options, name) for name in ("sheet", "dayfirst", "decimal", "separator", "encoding")}
    if options.durations:
        whole = read_stamps(options.file, **reading)
    else:
        whole = read_series(options.file, options.column, missing=options.missing, **reading)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ReadingWarning)
        series = _prepared(_between(whole, options.start, options.end), options)
    later = [str(each.message) for each in caught if each.category is ReadingWarning]
    return series, [*whole.attrs["notes"], *later], whole.attrs["n_missing"]


def _between(series: pd.Series, start: str | None, end: str | None) -> pd.Series:
    if start is None and end is None:
        return series
    if isinstance(series.index, pd.RangeIndex) or series.index[0] == 0:
        raise InputError("--start and --end need a column of dates or years, and the file has none.")
    dated = isinstance(series.index, pd.DatetimeIndex)
    try:
        if dated and not all(re.match(r"\d{4}(?:$|[-Q])", text) for text in (start, end) if text):
            raise ValueError
        chosen = series.loc[slice(*(text if dated or text is None else float(text) for text in (start, end)))]
    except (ValueError, TypeError, KeyError):
        raise InputError(
            f"Write --start and --end as {'2020, 2020-03 or 2020-03-15' if dated else 'numbers'}."
        ) from None
    if chosen.empty:
        raise InputError(
            f"No value lies between --start and --end: the file runs from {series.index[0]} to {series.index[-1]}."
        )
    return chosen


def _prepared(series: pd.Series, options: argparse.Namespace) -> pd.Series:
    name = series.name or "the series"
    if options.durations:
        return durations(series.index, hours=options.hours, overnight=options.overnight)["adjusted"].rename(
            "adjusted duration"
        )
    if options.log_returns:
        if (series <= 0).any():
            raise InputError(f"--log-returns needs positive values, but there is {series.min():g}. Use --differences.")
        return (100 * np.log(series).diff()).iloc[1:].rename(f"log return of {name}")
    return series.diff().iloc[1:].rename(f"change of {name}") if options.differences else series
