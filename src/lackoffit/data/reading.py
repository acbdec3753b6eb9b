"""Read one series from a file as people have them."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lackoffit._arguments import one_of
from lackoffit.data.cells import read_sheets
from lackoffit.data.layout import COUNTER_NAME, TIME_NAME, Table, find_table, folded
from lackoffit.data.numbers import SENTINELS, decimal_marks, read_numbers
from lackoffit.data.timeline import gaps, in_order, times_of
from lackoffit.errors import InputError, ReadingWarning, warn


def read_series(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    sheet: str | int | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    missing: str | float | Sequence[str | float] | None = (),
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
    sheet : str or int, optional
        The sheet of a workbook, by name or counting from 1, if more than one has such a column.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February.
    decimal : {".", ","}, optional
    separator : str, optional
        One character, "tab" or "space".
    encoding : str, optional
    missing : str, number, or a list of them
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
    tables = [table for table in _tables(path, sheet, decimal, separator, encoding) if table.numeric]
    table, position = _choose(tables, None if column == "" else column)
    notes, cells = list(table.notes), table.cells(position)
    marks = [] if missing is None else [str(mark) for mark in np.ravel(np.array(missing, dtype=object))]
    values = read_numbers(cells, table.lines, decimal or _decimal(table, cells), marks)
    low = np.nanmin(values, initial=0.0)
    if low in SENTINELS and np.min(values[values > low], initial=0.0) > low * 0.6:
        values[values == low] = np.nan
        notes.append(f"The value {low:g} was taken to mark a missing value.")
    series = pd.Series(values, times_of(table, position, dayfirst, notes), name=table.name(position) or None)
    series = in_order(series, notes)
    if series.isna().all():
        raise InputError(
            f"Column {series.name or position + 1!r} has no values. Choose another with column (--column)."
        )
    if repeats := int(series.index.duplicated().sum()):
        notes.append(f"{repeats:,} row(s) repeat the time of an earlier row. If they are different series, keep one.")
    notes += gaps(series)
    result = series.dropna()
    result.attrs = {"n_missing": len(series) - len(result), "notes": notes}
    for note in notes:
        warn(note, ReadingWarning)
    return result


def read_stamps(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """The time stamps of a file of events, as the index of a series of ones, with notes as from `read_series`."""
    tables = _tables(path, sheet, decimal, separator, encoding)
    table = max(tables, key=lambda each: len(each.body), default=None)
    notes = list(table.notes) if table else []
    times = None if table is None else times_of(table, None, dayfirst, notes)
    if not isinstance(times, pd.DatetimeIndex):
        raise InputError("The file has no column of time stamps. Write them as 2024-01-31 10:00:04.")
    stamps = in_order(pd.Series(1.0, times), notes)
    stamps.attrs = {"n_missing": 0, "notes": notes}
    return stamps


def _tables(path: Any, sheet: Any, decimal: str | None, separator: str | None, encoding: str | None) -> list[Table]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a file, not {type(path).__name__}. Data in memory can go straight to fit.")
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    sheets = chosen = read_sheets(Path(path).expanduser(), encoding, separator, decimal)
    if sheet is not None:
        chosen = [each for each in sheets if folded(each.name) == folded(str(sheet))]
        chosen = chosen or [each for number, each in enumerate(sheets, 1) if str(number) == str(sheet)]
    if not chosen:
        names = [each.name for each in sheets]
        raise InputError(f"There is no sheet {sheet!r}. Give one of {names}, or a position counting from 1.")
    return [table for table in map(find_table, chosen) if table]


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
        labels = [j for j in table.numeric if table.is_label(j, TIME_NAME) or table.is_label(j, COUNTER_NAME)]
        return [j for j in table.numeric if j not in labels] or table.numeric[-1:]
    if isinstance(column, str):
        for same in (str.strip, folded):
            for row in [table.names or [], *table.above]:
                if found := [j for j, name in enumerate(row) if same(name) == same(column) and j not in table.dated]:
                    return found
    found = [j for j in table.numeric if str(j + 1) == str(column)]
    return found or [j for j in table.numeric if table.name(j) == str(column)]


def _decimal(table: Table, cells: list[str]) -> str:
    """The column's own evidence, or failing that the other columns'."""
    alone = len(table.sheet.rows[table.body[0]]) == 1
    # A column such as 805, 990, 1.272 may have a point between its thousands.
    is_mixed = table.sheet.separator and sum(len(cell) == 3 and cell.isdigit() for cell in cells) > 2
    if not any("," in cell for cell in cells) and (table.sheet.separator in (",", " ", None) or alone) and not is_mixed:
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
