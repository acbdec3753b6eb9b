"""A stable sort of floats in linear time.

Sorting is the largest cost of most tests. NumPy's fast sort leaves ties in an order that depends on the
processor, and so would a seeded result; its stable sort is several times slower than this one.
"""

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array

PASSES = 3
# The low bits of a sort key hold the position of its value.
POSITION_BITS = 30
# Insertion may move each value this far on average before NumPy's sort takes over.
MOVES = 8


def stable_order(values: Array) -> Array:
    """What ``np.argsort(values, kind="stable")`` gives, for one row of values or for several, without NaN.

    >>> stable_order(np.array([2.0, -1.0, 2.0, 0.5])).tolist()
    [1, 3, 0, 2]
    """
    rows = np.atleast_2d(np.ascontiguousarray(values + 0.0, dtype=float))  # adding zero turns −0.0 into 0.0
    order = np.empty(rows.shape, np.int64)
    if 0 < rows.shape[1] <= 2**POSITION_BITS and _sort_rows(rows.view(np.int64), order):
        return order.reshape(values.shape)
    return np.argsort(values, kind="stable")


@compiled
def compiled_order(values: Array) -> Array:
    """`stable_order` of one row, for compiled code to call."""
    order = np.empty((1, len(values)), np.int64)
    if len(values) <= 2**POSITION_BITS and _sort_rows((values + 0.0).view(np.int64).reshape(1, -1), order):
        return order[0]
    return np.argsort(values, kind="mergesort")


@compiled
def _sort_rows(bits: Array, order: Array) -> bool:
    """Sort by the leading digits of each value, then by insertion. False if the digits decide too little."""
    n = bits.shape[1]
    width = 8 if n <= 4096 else 11
    keys, spare, counts = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(2**width, np.int64)
    for b in range(len(bits)):
        row, low, high = bits[b], 2**62, -(2**62)
        for t in range(n):
            row[t] ^= (row[t] >> 63) & (2**63 - 1)  # now the integers are in the order of the floats
            low, high = min(low, row[t] >> 1), max(high, row[t] >> 1)
        shift = 0
        while (high - low) >> shift >> (PASSES * width):
            shift += 1
        for t in range(n):
            keys[t] = ((row[t] >> 1) - low) >> shift << POSITION_BITS | t
        for digit in range(PASSES):
            _by_digit(keys, spare, counts, POSITION_BITS + digit * width)
            keys, spare = spare, keys
        for t in range(n):
            order[b, t] = keys[t] & (2**POSITION_BITS - 1)
            spare[t] = row[order[b, t]]
        if not _insert(spare, order[b]):
            return False
    return True


@compiled
def _by_digit(keys: Array, result: Array, counts: Array, shift: int) -> None:
    """One pass of a counting sort."""
    mask, total = len(counts) - 1, 0
    counts[:] = 0
    for key in keys:
        counts[key >> shift & mask] += 1
    for digit in range(len(counts)):
        counts[digit], total = total, total + counts[digit]
    for key in keys:
        digit = key >> shift & mask
        result[counts[digit]] = key
        counts[digit] += 1


@compiled
def _insert(values: Array, order: Array) -> bool:
    """Finish sorting values that are nearly in order, and carry `order` along."""
    budget = MOVES * len(values)
    for t in range(1, len(values)):
        while t and values[t] < values[t - 1]:
            values[t], values[t - 1] = values[t - 1], values[t]
            order[t], order[t - 1] = order[t - 1], order[t]
            t, budget = t - 1, budget - 1
        if budget < 0:
            return False
    return True
