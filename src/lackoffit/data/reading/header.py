"""The rows of names above a table."""

import re
from dataclasses import replace

import numpy as np

from lackoffit._types import Array
from lackoffit.data.reading.grid import EMPTY, MISSING, NUMBER, TEXT, TIME, Column, Grid
from lackoffit.data.reading.numeric_dates import numbers_in, numeric_readings
from lackoffit.data.reading.spellings import spelling_of
from lackoffit.data.reading.words import CLOCK_NAME, DATE_NAME, part_named, plain
from lackoffit.errors import InputError

# How far above the data a name may stand.
HIGHEST = 60


def is_time_name(name: str) -> bool:
    """Whether it heads a time, or a part of one."""
    words = plain(name)
    return bool(DATE_NAME.fullmatch(words) or CLOCK_NAME.fullmatch(words) or part_named(words))


def times_across(grid: Grid, filled: Array) -> int | None:
    """A row near the top whose cells are times, or count from 1 to 12, 24 or 31, and head columns of numbers."""
    for place, i in enumerate(filled[:HIGHEST].tolist()):
        kinds = grid.kinds[grid.starts[i] :][: grid.widths[i]]
        at, columns = grid.starts[i] + np.arange(len(kinds)), np.flatnonzero((kinds == NUMBER) | (kinds == TIME))
        if len(columns) < max(3, np.count_nonzero(kinds) / 4):
            continue
        below = grid.kinds[grid.at(filled[place + 1 : place + 5, None], columns)]
        above = Column(grid, grid.at(filled[max(place - 1, 0)], columns), columns)
        has_names = place and np.all(above.kinds == TEXT) and len(above.distinct[0]) == len(columns)
        if has_names or not np.any(below == NUMBER) or np.mean(below == TIME) > 0.3:
            return None
        return i if _are_headings(Column(grid, at[columns], columns)) else None
    return None


def _are_headings(cells: Column) -> bool:
    if np.mean(cells.kinds == TIME) > 0.7:
        return True
    if all((spelling := spelling_of(shape)) and spelling.step == "year" for shape in cells.shapes[0]):
        years = np.array([int(re.findall(r"\d{4}", cell)[0]) for cell in cells.text.to_pylist()])
        steps = np.diff(years)
        is_even = (steps.min() >= 0 or steps.max() <= 0) and len(set(steps)) <= 3 + len(steps) // 10
        return bool(
            years.min() >= 1500
            and years.max() <= 2200
            and steps.any()
            and (is_even or len(set(years)) == np.ptp(years) + 1 > 8)
        )
    values, named = numbers_in(cells), replace(cells, name="period")
    if (
        len(cells) > 5
        and len(cells.distinct[0]) == len(cells)
        and np.isfinite(values).all()
        and numeric_readings(named, values, None)
    ):
        return True
    numbers = [int(cell) for cell in cells.text.to_pylist() if cell.isascii() and cell.isdigit() and len(cell) < 3]
    return (
        len(numbers) == len(cells) >= 12
        and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
        and numbers[0] < 2
    )


def is_numbered_header(grid: Grid, body: Array, numeric: list[int]) -> bool:
    """Whether a first row of numbers names the columns: pandas writes 0, 1, … and people write years."""
    first = grid.row(body[0]) + [""] * (numeric[-1] + 1)
    if len(numeric) > 1 and not first[0] and grid.kinds[grid.at(body[1], 0)] > MISSING:
        return True
    names = [first[j] for j in numeric]
    are_years = len(names) > 1 and all(re.fullmatch(r"(?:19|20)\d\d", name) for name in names)
    if len(body) <= 10 or not (are_years or names == list(map(str, range(len(names))))):
        return False
    codes = np.unique(grid.codes[grid.at(body[1:200, None], np.array(numeric))])
    return all("." in grid.shapes[code] for code in codes)


def rows_above(grid: Grid, body: Array, width: int, floor: int) -> list[list[str]]:
    """The unbroken rows of text between row `floor` and the data, the nearest first, as wide as the table."""
    kept: list[list[str]] = []
    for i in range(body[0] - 1, max(body[0] - HIGHEST, floor) - 1, -1):
        row = grid.row(i)
        if not any(row):
            if kept:
                break
            continue
        is_comment = row[0].startswith("#")
        row = row[1:] if row[0] == "#" else row
        if len(row) == width - 1 > 0 and all(row) and not kept and not is_comment and grid.separator:
            row = _completed(grid, body, row, grid.lines[i])
        if grid.separator == " " and len(row) != width and width > 1:
            row = [" ".join(row)]  # its words cannot be matched to the columns
        if not all(re.fullmatch(r"[-=_+|:* ]*", cell) for cell in row):
            kept.append(row + [""] * (width - len(row)))
    return kept


def _completed(grid: Grid, body: Array, names: list[str], line: int) -> list[str]:
    """R writes no name above its row names, and a column of flags at the end may have none either."""
    first, last = (Column(grid, grid.at(body[:200], j), body[:200]) for j in (0, len(names)))
    has_clock = all(
        (each := spelling_of(shape)) and each.step == "clock"
        for shape in Column(grid, grid.at(body[:200], 1), body[:200]).shapes[0]
    )
    are_labels = len(first.distinct[0]) == len(first) and not any(
        re.fullmatch(r"-?9*[.,]9+", shape) for shape in first.shapes[0]
    )
    if len(names) == 1:  # or it is a title
        return ["", *names] if are_labels and " " not in names[0] and np.all(first.kinds != TIME) else names
    if has_clock:
        return [names[0], "", *names[1:]]
    if np.all(last.kinds != NUMBER):
        return (
            [*names, ""]
            if (np.all(first.kinds != TEXT) and not (are_labels and np.all(first.kinds == NUMBER)))
            or np.all(last.kinds == EMPTY)
            else ["", *names]
        )
    if are_labels and not (is_time_name(names[0]) and np.all(first.kinds == TIME)):
        return ["", *names]
    if grid.separator == " ":
        return names
    raise InputError(
        f"Line {line} has {len(names)} names for {len(names) + 1} columns, so the columns are "
        f"uncertain. Name them all, "
        "or if a decimal comma has split the numbers, quote them or use another separator."
    )


def names_among(above: list[list[str]], numeric: list[int], dated: list[int]) -> list[str] | None:
    """The row with the most distinct names; titles, groups and units have fewer."""

    def score(row: list[str]) -> float:
        cells = [row[j] for j in (*dated, *numeric)]
        covered = sum(bool(row[j]) for j in numeric) >= max(len(numeric) - 1, 1) and any(cells[-1:])
        timely = any(map(is_time_name, cells[:6]))
        distinct = len({cell for cell in row if cell})
        return covered * (1 + distinct + timely / 2 - any(cell.endswith(":") for cell in cells))

    single = len(numeric) + len(dated) == 1  # then a title looks like a name, and the nearer line is the name
    best = max(above if single else reversed(above), key=score, default=None)
    return best if best and score(best) else None
