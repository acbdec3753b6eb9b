"""Marks grouped along an index: the picture of a fault, and the stretch in which it is clearest."""

from typing import NamedTuple

import numpy as np

from lackoffit._types import Array
from lackoffit.processes.ordering import order_by

# A switch leaves at least this share of the observations on each side.
EDGE = 0.05


class Bins(NamedTuple):
    """Each bin's count, its sum of marks, and its least, middle and greatest index.

    With a factor, the count is the sum of its squares, and the sum is that of mark × factor.
    """

    counts: Array
    sums: Array
    low: Array
    middle: Array
    high: Array
    spread: float


class Stretch(NamedTuple):
    """Neighbouring bins, from `first` up to but not including `stop`, with their mean mark and its t-ratio."""

    first: int
    stop: int
    mean: float
    ratio: float


class Switch(NamedTuple):
    """The coefficient of a factor in the marks, where the index is at most `at` and where it is above."""

    at: float
    below: float
    above: float


def bins_of(values: Array, marks: Array, factor: Array | None = None, most: int = 10, by_value: bool = False) -> Bins:
    """At most that many bins of equal size, or one for each value. A missing index leaves its mark out."""
    known = ~np.isnan(values)
    order = order_by(values[known])
    values, marks = order.sort(values[known]), order.sort(marks[known])
    factor = np.ones(len(values)) if factor is None else order.sort(factor[known])
    count = int(np.clip(len(values) // 25, 4, most))
    member = values if by_value else np.floor(order.sort(order.ranks) * count)
    first = np.flatnonzero(np.diff(member, prepend=-np.inf))
    last = np.append(first[1:], len(values)) - 1
    counts, sums = np.add.reduceat(factor**2, first), np.add.reduceat(factor * marks, first)
    middle = (values[(first + last) // 2] + values[(first + last + 1) // 2]) / 2
    used = counts > 0
    return Bins(
        counts[used], sums[used], values[first[used]], middle[used], values[last[used]], float(marks.std()) or 1.0
    )


def clearest(bins: Bins, longest: int | None = None) -> tuple[Stretch, Stretch]:
    """The runs of bins, by default at most six tenths of them, in which the marks are clearest above and below 0."""
    total = len(bins.counts)
    longest, stretches = longest or max(int(0.6 * total), 1), []
    for first in range(total):
        for stop in range(first + 1, min(first + longest, total) + 1):
            count, amount = bins.counts[first:stop].sum(), bins.sums[first:stop].sum()
            stretches.append(Stretch(first, stop, amount / count, amount / (bins.spread * np.sqrt(count))))
    return max(stretches, key=lambda each: each.ratio), min(stretches, key=lambda each: each.ratio)


def switch_of(values: Array, marks: Array, factor: Array) -> Switch:
    """The value of the index at which the factor's coefficient changes most clearly."""
    known = ~np.isnan(values)
    order = order_by(values[known])
    sums, sizes = order.cumulate((marks * factor)[known]), order.cumulate(factor[known] ** 2)
    rest = sizes[-1] - sizes
    usable = np.minimum(sizes, rest) > 1e-9 * sizes[-1]
    inner = usable & (np.minimum(order.counts, known.sum() - order.counts) >= EDGE * known.sum())
    cuts = np.flatnonzero(inner if inner.any() else usable)
    if not len(cuts):
        return Switch(float(order.values[0]), 0.0, 0.0)
    below, above = sums[cuts] / sizes[cuts], (sums[-1] - sums[cuts]) / rest[cuts]
    best = np.argmax((above - below) ** 2 * sizes[cuts] * rest[cuts])
    return Switch(float(order.values[cuts[best]]), float(below[best]), float(above[best]))
