"""Step 5: take a table to one series, so that every row is a value or a missing value, or the file is refused."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from lackoffit.data.reading.axis import Axis, axis_of, finest, with_own_times
from lackoffit.data.reading.choice import columns_named, no_such_column, one_table
from lackoffit.data.reading.dates import is_ordered
from lackoffit.data.reading.grid import EMPTY, Column
from lackoffit.data.reading.header import is_time_name
from lackoffit.data.reading.identifiers import identifiers, rows_named, several
from lackoffit.data.reading.numbers import decimal_mark, read_numbers, without_codes
from lackoffit.data.reading.numeric_dates import numbers_in
from lackoffit.data.reading.order import gaps, in_order, require_calendar_years
from lackoffit.data.reading.parts import labelled, whole_numbers, years_in
from lackoffit.data.reading.reshape import lengthened
from lackoffit.data.reading.table import Table
from lackoffit.data.reading.words import CLOCK_NAME, COUNTER_NAME, DATE_NAME, SERIES_NAME, part_named
from lackoffit.errors import InputError


@dataclass(frozen=True)
class Request:
    """What the user has said about the file."""

    column: str | int | None = None
    series: list[str] = field(default_factory=list)
    #: The column of times; False if the rows are to be taken in their order.
    time: str | int | bool | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    missing: list[str] = field(default_factory=list)
    #: Whether the first column of values will do, where there are several.
    any_column: bool = False


class Understood(NamedTuple):
    """The series with its missing values, the notes on it, and the name, role and first cell of each column."""

    series: pd.Series
    notes: list[str]
    roles: list[tuple[str, str, str]]
    #: The sheet, and the first and last line of the table.
    sheet: str
    lines: tuple[int, int]


def understand(tables: list[Table], request: Request) -> Understood:
    """The one series that the request leaves."""
    table, names = one_table([each for each in tables if each.numeric], request.column, request.series)
    table, column, names, reshaped = _shaped(table, request.column, names)
    notes = list(table.notes)
    table = finest(selected(table, names), notes)
    found = (
        []
        if column is None
        else columns_named(table, column, [j for j in range(len(table.columns)) if j not in table.dated])
    )
    if len(found) == 1 and request.time is None:
        table = with_own_times(table, found[0])
        found = [each for each in table.columns if each.position == found[0].position]
    value = table.columns[-1] if reshaped else found[0] if len(found) == 1 else None
    lone = table.columns[table.numeric[0]] if len(table.numeric) == 1 else None
    if (
        value is None
        and lone is not None
        and any(_has_digits(each) for j, each in enumerate(table.columns) if j not in table.dated + table.numeric)
    ):
        lone = (
            None if lone in times_of(table, None, request, []).columns else lone
        )  # the values may be the unreadable ones
    axis = times_of(table, value or lone, request, notes)
    rest = [each for j, each in enumerate(table.columns) if each not in axis.columns and j not in table.dated]
    if "*" not in names and (
        ids := identifiers([each for each in rest if each is not (value or lone)], axis.times, reshaped)
    ):
        raise several(ids)
    values = _values(table, [each for each in rest if not (each[0] in names and len(each.distinct[0]) == 1)])
    if value is None:
        for each in [each for each in rest if _has_digits(each)] * (not values):
            read_numbers(each, request.decimal or ".", request.missing)  # names a cell that is no number
        if (
            column is not None
            or not values
            or (len(values) > 1 and (table.named or table.unmatched) and not request.any_column)
        ):
            raise no_such_column(table, values, column, found)
        if axis.times is None and not request.any_column and _may_be_wrapped(values):
            raise InputError(
                f"The file has {len(values):,} like columns of numbers and no names or times, so it may be one series "
                "that runs along the lines. If so, write one value to a line; if not, choose a column by its position "
                "with column (--column)."
            )
        value = (
            next((each for each in values if len(values) == 1 or len(each.distinct[0]) > 1), values[0])
            if table.named
            else values[-1]
        )
        if len(values) > 1:
            notes.append(
                f"Of {len(values):,} columns of numbers, column {value.label} was read. Choose with column (--column)."
            )
    others = (each for each in values[:50] if each is not value)
    numbers = read_numbers(value, request.decimal or decimal_mark(value, others, axis.columns), request.missing)
    name = (
        " ".join(each for each in names if each != "*")
        if reshaped
        else str(column)
        if column in value.titles
        else value.name
    )
    series = _series(pd.Series(numbers, axis.times, name=name or None), axis, notes)
    if series.isna().all():
        raise InputError(f"Column {value.label} has no values. Choose another with column (--column).")
    if len(series) == 1 and len(values) > 2:
        raise InputError(
            "That leaves one row, and the names of the columns cannot be read as times. Write them as 2024-01-31."
        )
    lines = table.columns[0].lines
    return Understood(
        series,
        notes + gaps(series),
        _roles(table, axis, values, value, names),
        table.sheet,
        (int(lines.min()), int(lines.max())),
    )


def _may_be_wrapped(values: list[Column]) -> bool:
    """Whether there are more columns than a bar of prices has, and all of one size."""
    if len(values) < 5:
        return False
    heads = (numbers_in(each.take(np.arange(min(len(each), 500)))) for each in values[:50])
    sizes = [np.abs(np.nan_to_num(head, posinf=0)).mean() for head in heads]
    return bool(max(sizes) <= 4 * min(sizes))


def _has_digits(column: Column) -> bool:
    return bool(np.mean(["9" in shape for shape in column.shapes[0]]) > 0.5) and not labelled(column)


def _shaped(
    table: Table, column: str | int | None, names: list[str]
) -> tuple[Table, str | int | None, list[str], bool]:
    """A column that is asked for stays a column. A name that no column has may be that of a series."""
    if column is not None and columns_named(
        table, column, [j for j in range(len(table.columns)) if j not in table.dated]
    ):
        return table, column, names, False
    labels = [each for j, each in enumerate(table.columns[:40]) if j not in table.dated + table.numeric]
    if isinstance(column, str) and rows_named(labels, [column]) is not None:
        names = [*names, column]
        column = None
    long = lengthened(table) if column is None else None
    return long or table, column, names, long is not None


def selected(table: Table, names: list[str]) -> Table:
    """The rows of the series that has these names."""
    names = [name for name in names if name != "*"]
    if not names:
        return table
    labels = [each for j, each in enumerate(table.columns[:40]) if j not in table.dated + table.numeric]
    counts = [
        table.columns[j]
        for j in table.numeric[:-1][:12]
        if not is_time_name(table.columns[j].name) and whole_numbers(table.columns[j], blanks=True) is not None
    ]
    named = [each for each in counts if SERIES_NAME.fullmatch(each.words)]
    for columns in labels, labels + named, *([*labels, each] for each in counts):
        if (rows := rows_named(columns, names)) is not None and rows.any():
            return table.take(rows)
    known = ", ".join(repr(cell[:40]) for each in labels + named for cell in each.distinct[0][:10] if cell)
    remedy = (
        f"Set series (--series) to one of {known}."
        if known
        else "The file has only one, so leave series (--series) out."
    )
    raise InputError(f"No series is named {' and '.join(map(repr, names))}. {remedy}")


def times_of(table: Table, value: Column | None, request: Request, notes: list[str]) -> Axis:
    """The time axis, as the request has it."""
    if request.time is False:
        return Axis(None, [])
    chosen = [None] if request.time is None else columns_named(table, request.time, range(len(table.columns)))
    if len(chosen) != 1:
        names = ", ".join(each.label for each in table.columns[:30])
        raise InputError(
            f"No single column is named {request.time!r}. Set time (--time) to one of {names}, or to its position."
        )
    axis = axis_of(table, value, chosen[0], request.dayfirst, notes)
    is_named = axis.times is not None and len(axis.columns) == 1
    return (
        axis._replace(times=axis.times.rename(axis.columns[0].name or None))
        if is_named and isinstance(axis.times, pd.DatetimeIndex)
        else axis
    )


def _values(table: Table, rest: list[Column]) -> list[Column]:
    """The columns of numbers that are no labels of the rows, unless there are no others."""
    is_left = set(rest)
    numeric = [table.columns[j] for j in table.numeric if table.columns[j] in is_left]

    def is_label(column: Column) -> bool:
        if not table.named:
            return False
        if COUNTER_NAME.fullmatch(column.words) or (
            SERIES_NAME.fullmatch(column.words) and column.words.endswith(("id", "code"))
        ):
            return whole_numbers(column, blanks=True) is not None or not column.name
        part = part_named(column.words)
        is_timely = (
            DATE_NAME.fullmatch(column.words)
            or CLOCK_NAME.fullmatch(column.words)
            or (part and len(column.words) > 2 and part not in ("minute", "second"))
        )
        return bool(is_timely and whole_numbers(column, blanks=True) is not None)

    return [each for each in numeric if not is_label(each)] or numeric[-1:]


def _series(series: pd.Series, axis: Axis, notes: list[str]) -> pd.Series:
    if isinstance(axis.times, pd.DatetimeIndex) and not is_ordered(axis.times) and axis.times.is_unique:
        require_calendar_years(axis.times, len(axis.columns) > 1 and years_in(axis.columns[0]) is not None)
    if axis.times is not None:
        if axis.slots is None and not axis.times.is_unique:  # such as the date of the export, on a line of its own
            series = series[series.notna() | ~axis.times.duplicated(keep=False)]
        series = in_order(series, axis.slots, notes) if len(series) else series
    return pd.Series(without_codes(series.to_numpy(), notes), series.index, name=series.name)


def _roles(
    table: Table, axis: Axis, values: list[Column], value: Column, names: list[str]
) -> list[tuple[str, str, str]]:
    roles, is_value = [], set(values)
    for j, column in enumerate(table.columns):
        if column is value:
            role = "value, read"
        elif column in axis.columns:
            role = "time" if len(axis.columns) == 1 else "part of the time"
        elif column in is_value:
            role = "value"
        elif not np.any(column.kinds != EMPTY):
            continue
        else:
            is_constant = (
                j not in table.dated
                and column[0] == column[len(column) - 1]
                and (names or SERIES_NAME.fullmatch(column.words))
            )
            role = (
                "identifier"
                if is_constant
                else "another time"
                if j in table.dated or is_time_name(column.name)
                else "label"
                if j in table.numeric
                else "flag"
            )
        roles.append(
            (column.name or (f"column {column.position}" if column.position else "the cells"), role, column[0])
        )
    return roles
