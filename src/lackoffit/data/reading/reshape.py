"""Step 3, first part: a table whose time runs across its columns becomes one with a row for each time."""

import re
from dataclasses import replace

import numpy as np

from lackoffit._types import Array
from lackoffit.data.reading.dates import steps_of
from lackoffit.data.reading.grid import EMPTY, MISSING, NUMBER, Column, Grid
from lackoffit.data.reading.header import is_time_name
from lackoffit.data.reading.numeric_dates import numbers_in
from lackoffit.data.reading.parts import within_year, years_in
from lackoffit.data.reading.spellings import STEPS
from lackoffit.data.reading.table import Table
from lackoffit.data.reading.words import SUMMARY, is_month, part_named

INITIALS = "JFMAMJJASOND"


def lengthened(table: Table) -> Table | None:
    """None if no time runs across."""
    left = [table.columns[j] for j in range(min(len(table.columns), 8))]
    has_years = any(years_in(column) is not None for column in left[:4])
    has_days = any(steps_of(table.columns[j]).max() >= STEPS.index("month") for j in table.dated)
    grid, width = left[0].grid, len(table.columns)
    if not table.named:
        return _unnamed_months(table) if has_years and table.numeric[:1] == [0] else None
    heads = [Column(grid, at, np.full(width, left[0].lines[0] - 1)) for at in table.heads]
    names = [column.name for column in table.columns]
    for number, head in enumerate(heads):
        steps = steps_of(head)
        if (
            table.across
            and not number
            and not has_days
            and np.sum(steps >= 0) < len(table.numeric) / 2
            and max(map(len, head.shapes[0])) > 4
            and not has_years
        ):
            chosen = np.flatnonzero(head.kinds == NUMBER)  # dates written as numbers
            return _melted(table, chosen, [replace(head.take(chosen), name="date")]) if len(chosen) else None
        if len(chosen := np.flatnonzero((steps >= 0) & (steps < STEPS.index("clock")))) >= 3 and not has_days:
            if number and len(parts := _seasons(heads[0].text.to_pylist())) >= 4:  # years over quarters or months
                years = chosen[np.maximum(np.searchsorted(chosen, parts, "right") - 1, 0)]
                return _melted(table, parts, [replace(head.take(years), name="year"), heads[0].take(parts)])
            if len(chosen) >= len(table.numeric) / 2 and not (has_years and _is_axis(left, chosen)):
                return _melted(
                    table, chosen, [replace(head.take(chosen), name="year" if steps.max() == 0 else "period")]
                )
        if has_days and len(chosen := np.flatnonzero(steps == STEPS.index("clock"))) >= 4:
            return _melted(table, chosen, [replace(head.take(chosen), name="time")])
    if has_years and len(chosen := _seasons(names)) >= 4:
        return _melted(table, chosen, [_made([names[j] for j in chosen], "period")])
    if has_years and (start := "".join(name.upper() if len(name) == 1 else "?" for name in names).find(INITIALS)) > 0:
        return _melted(table, np.arange(start, start + 12), [_made(range(1, 13), "month")])
    return _counted(table, names, has_years, has_days)


def _is_axis(left: list[Column], chosen: Array) -> bool:
    """Whether the rows have years of their own, so that the years above them are vintages or cohorts."""
    return any(part_named(column.words) == "year" and years_in(column) is not None for column in left[: chosen[0]])


def _seasons(names: list[str]) -> Array:
    """The columns that are named for months or, failing that, for quarters."""
    months = [
        j
        for j, name in enumerate(names[:400])
        if re.fullmatch(r"(?i)M\d\d?", name) or (2 < len(name) < 15 and is_month(name))
    ]
    months = [j for j in months if names[j].upper() != "M13"]
    quarters = [j for j, name in enumerate(names[:400]) if (found := within_year([name])) and found[0] == "q"]
    is_monthly = len({names[j] for j in months}) >= 6 and within_year([names[j] for j in months])
    # With fewer than twelve, a name beside them that is not known may be a month that was misspelt.
    beside = [
        name
        for j, name in enumerate(names)
        if j not in months and months and max(months[0] - 2, 0) < j < months[-1] + 2
    ]
    is_whole = len(months) == 12 or all(not name or SUMMARY.match(name) or is_time_name(name) for name in beside)
    return np.array(months if is_monthly and is_whole else [] if months else quarters, int)


def _counted(table: Table, names: list[str], has_years: bool, has_days: bool) -> Table | None:
    """Columns numbered 1 to 12 beside years, 1 to 24 beside dates, or 1 to 31 beside months."""
    found = {
        j: int(match[2])
        for j, name in enumerate(names)
        if (match := re.fullmatch(r"(?i)(h|he|hr|hour|d|day)?[ _]?(\d\d?)(?:h|月|월)?", name))
    }
    numbers, has_months = list(found.values()), any(part_named(column.words) == "month" for column in table.columns[:6])
    if not numbers or numbers != list(range(numbers[0], numbers[0] + len(numbers))) or numbers[0] > 1:
        return None
    fits = {
        12: "month" * (has_years and not has_months and not has_days),
        24: "hour" * (has_days or has_months),
        31: "day" * (has_days or has_months),
    }
    return _melted(table, np.array(list(found)), [_made(numbers, part)]) if (part := fits.get(len(numbers))) else None


def _unnamed_months(table: Table) -> Table | None:
    """A year and twelve values of one size, perhaps with their mean or their sum."""
    if len(table.columns) not in (13, 14) or len(table.numeric) != len(table.columns):
        return None
    years, values = numbers_in(table.columns[0]), np.column_stack([numbers_in(column) for column in table.columns[1:]])
    sizes = np.median(np.abs(np.nan_to_num(values[:, :12], posinf=0)), axis=0)
    is_summary = any(
        np.mean(np.abs(values[:, -1] - values[:, :12].sum(axis=1) / by) <= 0.1 * sizes.max() * 12 / by) > 0.7
        for by in (1, 12)
    )
    if len(set(years)) < len(years) or (len(table.columns) == 14 and not is_summary):
        return None
    return _melted(table, np.arange(1, 13), [_made(range(1, 13), "month")])


def _made(cells: range | list[int] | list[str], name: str) -> Column:
    return Column(Grid.of([list(map(str, cells))]), np.arange(len(cells)), np.zeros(len(cells), int), name)


def _melted(table: Table, chosen: Array, parts: list[Column]) -> Table:
    """Columns of numbers to the right of the first that is taken hold totals, and are left out."""
    grid, n, count = table.columns[0].grid, len(table), len(chosen)
    at = np.column_stack([table.columns[j].at for j in chosen]).ravel()
    rows, across = np.repeat(np.arange(n), count), np.tile(np.arange(count), n)
    if parts[0].name == "day":  # the days that a month lacks
        keep = (across < 28) | (grid.kinds[at] > MISSING)
        at, rows, across = at[keep], rows[keep], across[keep]
    labels = [
        j
        for j, column in enumerate(table.columns)
        if j < chosen[0] or (j not in chosen and np.all(column.kinds != NUMBER))
    ]
    labels = [j for j in labels if np.any(table.columns[j].kinds != EMPTY)]
    columns = [table.columns[j].take(rows) for j in labels] + [part.take(across) for part in parts]
    numeric = [k for k, j in enumerate(labels) if j in table.numeric]
    dated = [k for k, j in enumerate(labels) if j in table.dated]
    for k, part in enumerate(parts, len(labels)):
        (
            dated
            if steps_of(part).max() > 0
            else numeric
            if np.all(part.kinds == NUMBER)
            else dated
            if steps_of(part).min() == 0
            else []
        ).append(k)
    first, last = (table.columns[j].label for j in chosen[[0, -1]])
    note = f"The time runs across the columns, from {first} to {last}, and was read in that way."
    values = Column(grid, at, table.columns[0].lines[rows])
    return replace(
        table,
        columns=[*columns, values],
        numeric=[*numeric, len(columns)],
        dated=dated,
        named=True,
        heads=[],
        notes=(*table.notes, note),
    )
