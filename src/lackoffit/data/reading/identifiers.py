"""Step 3, last part: the columns that say which of several series a row belongs to."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.data.reading.dates import is_ordered
from lackoffit.data.reading.grid import EMPTY, NUMBER, Column
from lackoffit.data.reading.header import is_time_name
from lackoffit.data.reading.parts import filled_in, whole_numbers
from lackoffit.data.reading.words import SERIES_NAME, folded
from lackoffit.errors import InputError

MOST_LISTED = 20


def identifiers(columns: Sequence[Column], times: pd.Index | None, reshaped: bool) -> list[Column]:
    """Those with the name of one, those without which the times would repeat, and those that cut the time in pieces."""
    candidates = [_filled(each) for each in columns[:40] if _may_identify(each, times, reshaped)]
    candidates = [each for each in candidates if 1 < len(each.distinct[0]) <= len(each) / 2]
    found = [each for each in candidates if SERIES_NAME.fullmatch(each.words) and not _is_flag(each, times)]
    if times is None or not candidates:
        return found
    if times.is_unique:
        return found or [each for each in candidates if np.any(each.kinds > NUMBER) and _cuts(each, times)]
    repeats = start = _repeats(times, found)
    added: list[Column] = []
    for column in sorted(candidates, key=lambda each: (np.all(each.kinds == NUMBER), len(each.distinct[0]))):
        if column not in found and repeats and (left := _repeats(times, [*found, *added, column])) < repeats:
            repeats, added = left, [*added, column]
    is_explained = reshaped or (
        start > 0.2 * len(times) and repeats <= 0.02 * start and (len(added) < 3 or times.nunique() < 0.4 * len(times))
    )
    needed = [
        each for each in added if _repeats(times, [*found, *(other for other in added if other is not each)]) > repeats
    ]
    is_whole = (isinstance(times, pd.DatetimeIndex) and not np.any(times.second)) or not isinstance(
        times, pd.DatetimeIndex
    )
    return found + (needed if _repeats(times, found + needed) == repeats else added) * bool(
        is_explained and (is_whole or start > 0.45 * len(times))
    )


def _may_identify(column: Column, times: pd.Index | None, reshaped: bool) -> bool:
    if np.any(column.kinds[:1000] > NUMBER):
        return not is_time_name(column.name) or reshaped
    is_needed = SERIES_NAME.fullmatch(column.words) or (times is not None and not times.is_unique)
    return bool(is_needed and not is_time_name(column.name) and whole_numbers(column, blanks=True) is not None)


def _filled(column: Column) -> Column:
    """A name may be typed only on its first row."""
    known = column.kinds != EMPTY
    is_sparse = known[0] and known.mean() < 0.5 and len(column.take(known).distinct[0]) == known.sum()
    return column.take(filled_in(known)[0]) if is_sparse else column


def _is_flag(column: Column, times: pd.Index | None) -> bool:
    """Whether its values come and go along one unbroken time, as a status or the name of a holiday does."""
    changes = np.count_nonzero(np.diff(column.distinct[1]))
    is_vague = (
        column.words.split()[-1] in ("name", "code", "state", "id", "key", "indicator") and column.words != "unique id"
    )
    is_unbroken = times is None or (times.is_unique and is_ordered(times))
    return bool(is_unbroken and (np.any(column.kinds == EMPTY) or (is_vague and changes >= len(column.distinct[0]))))


def _repeats(times: pd.Index, columns: Sequence[Column]) -> int:
    return int(pd.MultiIndex.from_arrays([times, *(each.distinct[1] for each in columns)]).duplicated().sum())


def _cuts(column: Column, times: pd.Index) -> bool:
    """Whether each value has one run of rows, and the time leaps from each run to the next."""
    edges = np.flatnonzero(np.diff(column.distinct[1]))
    if len(edges) + 1 != len(column.distinct[0]) or np.any(column.kinds == EMPTY):
        return False
    steps = np.diff(times.asi8 if isinstance(times, pd.DatetimeIndex) else times.to_numpy())
    inside = np.delete(steps, edges)
    return bool(
        len(inside)
        and np.all(
            (steps[edges] < inside.min() - 0.5 * abs(inside.min()))
            | (steps[edges] > inside.max() + 0.5 * abs(inside.max()))
        )
    )


def rows_named(columns: Sequence[Column], names: Sequence[str]) -> Array | None:
    """The rows in which some column has each name; None if one of them is in no column."""
    rows = np.ones(len(columns[0]) if columns else 0, bool)
    for name in names:
        for same in str.strip, folded:
            hits = [
                np.array([same(cell) == same(name) for cell in each.distinct[0]])[each.distinct[1]]
                for each in map(_filled, columns[:40])
            ]
            if np.any(hits):
                break
        else:
            return None
        rows &= np.any(hits, axis=0)
    return rows


def several(columns: Sequence[Column]) -> InputError:
    """The refusal that lists them."""
    codes, first = np.unique(np.column_stack([each.distinct[1] for each in columns]), axis=0, return_index=True)
    names = [" / ".join(repr(each[i][:40]) for each in columns) for i in np.sort(first)[:MOST_LISTED]]
    more = f", and {len(codes) - MOST_LISTED:,} more" * (len(codes) > MOST_LISTED)
    return InputError(
        f"The file holds several series, told apart by "
        f"{' and '.join(each.label for each in columns)}: {', '.join(names)}{more}. "
        f"Choose one with series (--series){', once for each of those columns' * (len(columns) > 1)}, "
        f"or take all the rows as one with series='*'."
    )
