"""A column that looks like time, but gives no dates."""

import itertools
import re

import numpy as np
import pandas as pd

from lackoffit.data.reading.dates import is_ordered
from lackoffit.data.reading.grid import TEXT, Column
from lackoffit.data.reading.header import is_time_name
from lackoffit.data.reading.parts import labelled
from lackoffit.data.reading.words import DATE_NAME, part_named

WEEKDAYS = "mon", "tue", "wed", "thu", "fri", "sat", "sun"
# A year, three numbers, a clock, or two pairs of digits; and a word before two digits, as a month before its year.
TIMELY = re.compile(r"(?<!\d)(?:1[89]|20)\d\d|\d[-/.]\d+[-/.]\d|\d:\d\d|\d\d\D+\d\d")
WORDY = re.compile(r"[^\W\d]{3,}\.?[-' ]?\d\d")


def looks_like_time(column: Column, is_chosen: bool) -> bool:
    """By its name, or by its cells if they are text."""
    sample, part = column.take(np.arange(min(len(column), 200))).distinct[0], part_named(column.words)
    is_named = bool(DATE_NAME.fullmatch(column.words)) or part in ("year", "month", "quarter", "week")
    if len(sample) < 2 or is_chosen:
        return len(sample) > 1
    if np.mean(column.kinds == TEXT) <= 0.3:
        is_measured = column.words in ("data", "period") or (part in ("month", "week") and column.words.endswith("s"))
        return is_named and not is_measured
    if is_time_name(column.name) or (len(sample) > 2 and all(map(TIMELY.search, sample))):
        return True
    is_wordy = len(sample) > 5 and all(map(WORDY.fullmatch, sample)) and len({cell[:3] for cell in sample}) > 2
    return column.position == 1 and (is_wordy or bool(labelled(column)))


def direction_of(column: Column) -> int:
    """1 or −1 if labels such as Jan, Feb or 1-01, 1-02 can only run one way; otherwise 0."""
    cells, which = column.distinct
    numbers = [re.findall(r"[0-9]{1,15}", cell) for cell in cells]
    if labels := labelled(column):
        cycle = labels[1][0]
    elif all(cell[:3].lower() in WEEKDAYS for cell in cells):
        cycle = np.array([WEEKDAYS.index(cell[:3].lower()) for cell in cells])[which]
    elif (
        len({re.sub(r"[0-9]+", "9", cell) for cell in cells}) > 1
        or not 0 < len(numbers[0]) < 5
        or len(set(map(len, numbers))) > 1
    ):
        return 0
    elif len(numbers[0]) == 1 and len(cells) < len(column):
        cycle = np.array(numbers, np.int64)[which, 0]
    else:
        fields = np.array(numbers, np.int64)[which]
        orders = (
            pd.MultiIndex.from_arrays(list(fields.T[list(order)]))
            for order in itertools.permutations(range(fields.shape[1]))
        )
        ways = {1 if order.is_monotonic_increasing else -1 for order in orders if order.is_unique and is_ordered(order)}
        return ways.pop() if len(ways) == 1 else 0
    steps = np.diff(cycle)
    steps, is_round = steps[steps != 0], np.ptp(cycle) > 1
    return next((way for way in (1, -1) if is_round and np.mean(steps == way) > 0.6), 0)
