"""Read one series from a file as people have them."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from lackoffit._arguments import one_of
from lackoffit.data.cells import read_sheets
from lackoffit.data.dates import numeric_times, read_times
from lackoffit.data.layout import COUNTER_NAME, TIME_NAME, Table, find_table, folded
from lackoffit.data.numbers import CLOCK, SENTINELS, decimal_marks, read_numbers
from lackoffit.errors import InputError, ReadingWarning, warn


def read_series(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    sheet: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    missing: str | Sequence[str] = (),
) -> pd.Series:
    """Read one column of a text, Excel, Stata or Parquet file, in time order.

    Titles, footers, empty rows and the usual marks for a missing value are passed over. The encoding, the
    separator, the decimal mark and the spelling of dates are worked out; where the file leaves one of them
    open, an error names the option that settles it. Files of up to 400 MB are read. Chapter 15 shows it at work.

    Parameters
    ----------
    path : str or path
    column : str or int, optional
        A name, in any letter case, or a position counting from 1. It may be left out if there is one column of
        numbers beside the times, or no header; then the last column is taken.
    sheet : str, optional
        The sheet of a workbook, if more than one has such a column.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February.
    decimal : {".", ","}, optional
    separator : str, optional
        One character, "tab" or "space".
    encoding : str, optional
    missing : str or list of str
        More marks for a missing value.

    Returns
    -------
    pandas.Series
        Indexed by the file's times, if it has any. Missing values are left out and counted in
        ``attrs["n_missing"]``. Gaps, a reversed order and other choices are listed in ``attrs["notes"]``, and
        given as a `ReadingWarning`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import lackoffit as lof
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "rates.csv")
    ...     _ = path.write_text("Rates\\n\\nDatum;Zins\\n30.01.2024;1,5\\n31.01.2024;1,75\\n")
    ...     lof.read_series(path).tolist()
    [1.5, 1.75]
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a file, not {type(path).__name__}. Data in memory can go straight to fit.")
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    sheets = read_sheets(Path(path).expanduser(), encoding, separator, decimal)
    if sheet is not None and not any(folded(each.name) == folded(sheet) for each in sheets):
        raise InputError(f"There is no sheet {sheet!r}. The sheets are {[each.name for each in sheets]}.")
    tables = [find_table(each) for each in sheets if sheet is None or folded(each.name) == folded(sheet)]
    table, position = _choose([table for table in tables if table], None if column == "" else column)

    notes, lines, cells = list(table.notes), [i + 1 for i in table.body], table.cells(position)
    values = read_numbers(
        cells, lines, decimal or _decimal(table, cells), [missing] if isinstance(missing, str) else missing
    )
    low = np.nanmin(values, initial=0.0)
    if low in SENTINELS and np.min(values[values > low], initial=0.0) > low * 0.6:
        values[values == low] = np.nan
        notes.append(f"The value {low:g} was taken to mark a missing value.")
    series = pd.Series(values, _times(table, position, lines, dayfirst, notes), name=table.name(position) or None)
    series = _in_order(series, notes)
    if series.isna().all():
        raise InputError(
            f"Column {series.name or position + 1!r} has no values. Choose another with column (--column)."
        )
    notes += _gaps(series)
    result = series.dropna()
    result.attrs = {"n_missing": len(series) - len(result), "notes": notes}
    for note in notes:
        warn(note, ReadingWarning)
    return result


def _choose(tables: list[Table], column: str | int | None) -> tuple[Table, int]:
    if not tables:
        raise InputError(
            "The file has no column of numbers. Check that it is the right file and was saved whole, or set "
            "separator (--separator)."
        )
    found = [(table, j) for table in tables for j in _matches(table, column)]
    longest = max((len(table.body) for table, _ in found), default=0)
    found = [(table, j) for table, j in found if len(table.body) >= min(longest, 10)]  # a sheet of notes is no table
    if len(found) == 1:
        return found[0]
    if len(names := list(dict.fromkeys(table.sheet.name for table, _ in found))) > 1:
        raise InputError(f"The sheets {', '.join(map(repr, names))} all have data. Choose one with sheet (--sheet).")
    listed = found or [(table, j) for table in tables for j in table.numeric]
    choices = ", ".join(repr(table.name(j)) if column is None or not found else str(j + 1) for table, j in listed[:30])
    if column is None:
        raise InputError(f"The file has several columns of numbers: {choices}. Choose one with column (--column).")
    if found:
        raise InputError(f"Several columns are named {column!r}. Give column (--column) as a position: {choices}.")
    if not tables[0].names:
        raise InputError(f"The file has no header, and no column {column!r}. Give column (--column) as 1, 2, …")
    raise InputError(f"No column of numbers is named {column!r}. Set column (--column) to one of {choices}.")


def _matches(table: Table, column: str | int | None) -> list[int]:
    if column is None:
        if not table.names:
            return table.numeric[-1:]
        labels = [j for j in table.numeric if _is_label(table, j, TIME_NAME) or _is_label(table, j, COUNTER_NAME)]
        return [j for j in table.numeric if j not in labels] or table.numeric[-1:]
    if isinstance(column, str):
        for same in (str.strip, folded):
            for row in [table.names or [], *table.above]:
                if found := [j for j, name in enumerate(row) if same(name) == same(column) and j not in table.dated]:
                    return found
    return [j for j in table.numeric if str(j + 1) == str(column)]


def _is_label(table: Table, column: int, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.fullmatch(folded(table.name(column)))) and len(table.numeric) + len(table.dated) > 1


def _decimal(table: Table, cells: list[str]) -> str:
    """The column's own evidence, or failing that the other columns'."""
    alone = len(table.sheet.rows[table.body[0]]) == 1
    if not any("," in cell for cell in cells) and (table.sheet.separator in (",", " ", None) or alone):
        return "." if not any(cell.count(".") > 1 for cell in cells) else ","
    marks = decimal_marks(cells) or decimal_marks([c for j in table.numeric for c in table.cells(j)[:2000]])
    if len(marks) == 1:
        return marks.pop()
    odd = next((cell for cell in cells if "," in cell), None) or next((cell for cell in cells if "." in cell), "")
    if not odd.strip(".") or (
        not marks
        and "," not in odd
        and table.sheet.separator != ";"
        and all("." in cell for cell in cells if cell[-1:].isdigit())
    ):
        return "."
    raise InputError(
        f"In a number such as {odd!r} the mark could be decimal or separate thousands"
        f"{', and the file uses both' * bool(marks)}. Set decimal (--decimal) to '.' or ','."
    )


def _times(table: Table, position: int, lines: list[int], dayfirst: bool | None, notes: list[str]) -> pd.Index:
    if table.dated:
        cells = table.cells(table.dated[0])
        if len(table.dated) > 1 and ":" not in cells[0] and CLOCK.fullmatch(table.cells(table.dated[-1])[0]):
            cells = [f"{day} {clock}" for day, clock in zip(cells, table.cells(table.dated[-1]), strict=True)]
        return read_times(cells, lines, dayfirst, notes).rename(table.name(table.dated[0]) or None)
    for j in table.numeric:
        if j != position and (_is_label(table, j, TIME_NAME) or (j == table.numeric[0] and not table.name(j))):
            values = pd.to_numeric(pd.Series(table.cells(j)).str.replace(",", "."), errors="coerce").to_numpy(float)
            if np.isfinite(values).all():
                times = numeric_times(values, folded(table.name(j)))
                is_time = isinstance(times, pd.DatetimeIndex) or times.is_monotonic_increasing
                if is_time or (times.is_monotonic_decreasing and (table.name(j) or times.min() >= 1000)):
                    return times
    return pd.RangeIndex(len(lines))


def _in_order(series: pd.Series, notes: list[str]) -> pd.Series:
    times = series.index
    if times.is_monotonic_increasing:
        pass
    elif times.is_monotonic_decreasing:
        notes.append("The file runs from the newest time to the oldest, so it was reversed.")
        series = series.iloc[::-1]
    elif times.is_unique:
        notes.append("The rows were not in time order, so they were sorted.")
        series = series.sort_index()
    else:
        raise InputError(
            f"The times are out of order and repeat ({times[times.duplicated()][0]}), as when several series are "
            "stacked in one column. Keep one series, in order."
        )
    if repeats := int(times.duplicated().sum()):
        notes.append(f"{repeats:,} row(s) repeat the time of the row before. If they are different series, keep one.")
    return series


def _gaps(series: pd.Series) -> list[str]:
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
