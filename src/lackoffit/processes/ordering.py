"""Sort by an index, and keep tied values together."""

from typing import NamedTuple

import numpy as np

from lackoffit._compile import compiled, inlined
from lackoffit._types import Array
from lackoffit.processes.sorting import compiled_order, stable_order

# Values this close, relative to their size, are tied. A change of units moves a value by a rounding
# error, and must not make or break a tie.
TIE = 4 * np.finfo(float).eps


class Ordering(NamedTuple):
    """The permutation that sorts an index, its distinct `values`, and the count at or below each."""

    order: Array
    values: Array
    counts: Array

    def sort(self, array: Array) -> Array:
        """The rows of an array in the order of the index."""
        return np.take(array, self.order, axis=0)

    def cumulate(self, array: Array) -> Array:
        """For each distinct value, the sum of the rows whose index is at or below it."""
        return np.cumsum(self.sort(array), axis=0)[self.counts - 1]

    @property
    def sizes(self) -> Array:
        """How many observations share each distinct value."""
        return np.diff(self.counts, prepend=0)

    @property
    def ranks(self) -> Array:
        """Each observation's rank, scaled into (0, 1). Tied values share the middle of their ranks."""
        return _middle_ranks(self.order, self.counts)


def order_by(index: Array) -> Ordering:
    """Sort once and find the ties.

    >>> order_by(np.array([2.0, 1.0, 2.0])).cumulate(np.array([10, 1, 100])).tolist()
    [1, 111]
    """
    order = stable_order(index)
    return Ordering(order, *distinct(np.take(index, order)))


@inlined
def _are_apart(low: float, high: float) -> bool:
    return bool(high - low > TIE * abs(low))


@compiled
def distinct(ascending: Array) -> tuple[Array, Array]:
    """The distinct values of a sorted array, and how many entries are at or below each."""
    n = len(ascending)
    values, counts = np.empty(n), np.empty(n, np.int64)
    found = 0
    for i in range(n):
        values[found], counts[found] = ascending[i], i + 1
        found += i == n - 1 or _are_apart(ascending[i], ascending[i + 1])
    return values[:found], counts[:found]


@compiled
def centred_ranks(values: Array) -> Array:
    """The ranks, scaled to lie between −1 and 1."""
    return ranks_from(values, compiled_order(values))


@compiled
def ranks_from(values: Array, order: Array) -> Array:
    """The same, given the order of the values."""
    n, below = len(order), 0
    ranks = np.empty(n)
    for count in range(1, n + 1):
        if count == n or _are_apart(values[order[count - 1]], values[order[count]]):
            for i in range(below, count):
                ranks[order[i]] = (below + count) / n - 1
            below = count
    return ranks


@compiled
def _middle_ranks(order: Array, counts: Array) -> Array:
    ranks, below = np.empty(len(order)), 0
    for count in counts:
        for i in range(below, count):
            ranks[order[i]] = (below + count) / 2 / len(order)
        below = count
    return ranks
