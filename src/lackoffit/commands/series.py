"""From the command's options to the series that is modelled."""

import argparse
import re
import warnings
from typing import Any

import pandas as pd

from lackoffit.adapters import Forecasts
from lackoffit.data.changes import differences, log_returns
from lackoffit.data.reading import read_series, read_stamps
from lackoffit.data.trades import durations
from lackoffit.errors import InputError, ReadingWarning

FILE = "a text, JSON, Excel, Stata or Parquet file, which may be zipped"


def describe_reading(parser: argparse.ArgumentParser) -> None:
    """Declare the options of the reader."""
    group = parser.add_argument_group("reading, where the file leaves something open")
    add = group.add_mutually_exclusive_group().add_argument
    add("--day-first", dest="dayfirst", action="store_const", const=True, help="01/02/2024 is in February")
    add("--month-first", dest="dayfirst", action="store_const", const=False, help="01/02/2024 is in January")
    add = group.add_mutually_exclusive_group().add_argument
    add("--time", metavar="COLUMN", help="the column of times")
    add("--no-time", dest="time", action="store_const", const=False, help="take the rows in their order")
    add = group.add_argument
    add("--series", action="append", metavar="NAME", help="which of several series in one table; may be repeated")
    add("--sheet", help="the sheet of a workbook, or the file in an archive")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--separator", help="one character, tab or space")
    add("--encoding", help="such as cp1251")
    add("--missing", action="append", default=[], metavar="MARK", help="one more mark for a missing value")


def printable(text: str) -> str:
    """A file's text must not drive the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


def load(options: argparse.Namespace) -> tuple[pd.Series, list[str], int]:
    """The series, the notes on it, and how many values of its column were missing."""
    if (options.hours or options.overnight) and not options.durations:
        raise InputError("--hours and --overnight have no effect without --durations.")
    whole = read_stamps(options.file, **reading(options)) if options.durations else _column(options, options.column)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ReadingWarning)
        series = _prepared(_between(whole, options.start, options.end), options)
    later = [str(each.message) for each in caught if each.category is ReadingWarning]
    return series, [*whole.attrs["notes"], *later], whole.attrs["n_missing"]


def load_forecasts(options: argparse.Namespace) -> tuple[pd.Series, list[str], int, Forecasts]:
    """What `load` gives, and the forecasts that stand on the same rows of the file."""
    if options.log_returns or options.differences or options.durations:
        raise InputError(
            "--forecast tests the columns as they are. Leave out --log-returns, --differences and --durations."
        )
    if options.column is None:
        raise InputError("--forecast needs --column, to name the observations that were forecast.")
    series, notes, n_missing = load(options)
    columns = [_column(options, name) for name in (options.forecast, options.variance) if name is not None]
    return series, notes, n_missing, Forecasts(series, *(_on_rows_of(series, each) for each in columns))


def _on_rows_of(series: pd.Series, column: pd.Series) -> pd.Series:
    """Missing values were dropped from each column on its own, so the times must pair them up again."""
    if series.index.is_unique and column.index.is_unique:
        return column.reindex(series.index)
    column = column.loc[series.index[0] : series.index[-1]]
    if not column.index.equals(series.index):
        raise InputError(
            f"Times repeat in this file, and {column.name} is missing on other rows than {series.name}, so the two "
            "cannot be paired. Remove the rows on which either is missing."
        )
    return column


def reading(options: argparse.Namespace) -> dict[str, Any]:
    """Those options, as keywords."""
    names = "sheet", "series", "time", "dayfirst", "decimal", "separator", "encoding", "missing"
    return {name: getattr(options, name) for name in names}


def _column(options: argparse.Namespace, name: str | None) -> pd.Series:
    return read_series(options.file, name, **reading(options))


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
    if options.durations:
        return durations(series.index, hours=options.hours, overnight=options.overnight)["adjusted"].rename(
            "adjusted duration"
        )
    if options.log_returns:
        return log_returns(series, "--log-returns", "--differences")
    return differences(series) if options.differences else series
