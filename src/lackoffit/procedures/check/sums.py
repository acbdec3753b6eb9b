"""The sums of products with each instrument, in which `check` spends most of its time."""

import numpy as np

from lackoffit._compile import vectorised
from lackoffit._types import Array
from lackoffit.procedures.check.instruments import (
    CIRCLE,
    DEGREE,
    LEGENDRE,
    PLACES,
    STEPS,
    fill,
    groups_of,
    heights_of,
)

# This many times fit in the processor's cache.
CHUNK = 512
# The compiler uses vector instructions only on whole multiples of this many numbers.
LANES = 16


@vectorised
def summed(table: Array, blocks: Array, marks: Array, basis: Array, pull: Array) -> tuple[Array, Array, Array]:
    """For each instrument, its sums with the marks, with the basis, and with marks × pull. Then its sums with itself
    and with the polynomials before it: plain, and weighted by the squared marks."""
    m, (k, n) = blocks[:, 5].sum(), pull.shape
    wide = 1 + 4 * max((k + 1) // 2, 1)  # the columns are taken four at a time
    sums, plain, weighted = np.zeros((m, wide)), np.zeros((m, DEGREE)), np.zeros((m, DEGREE))
    padded = LANES * -(-(wide + 2) // LANES)
    # Rows that lie a power of 2 apart would push each other out of the cache.
    others, by_time = np.zeros((wide, CHUNK + 8)), np.zeros((CHUNK, padded))
    space, row = np.empty(blocks[:, 5].max() * CHUNK), 0
    groups = np.zeros((len(blocks), max(blocks[:, 5].max() + 1, blocks[:, 6].max()), padded))
    for first in range(0, n, CHUNK):
        count, column, row = min(CHUNK, n - first), table.shape[1] - n + first, 0
        for t in range(count):
            others[0, t] = by_time[t, 0] = mark = marks[first + t]
            for j in range(k):
                others[1 + j, t] = by_time[t, 1 + j] = basis[j, first + t]
                others[1 + k + j, t] = by_time[t, 1 + k + j] = mark * pull[j, first + t]
        for b in range(len(blocks)):
            form, width = blocks[b, 0], blocks[b, 5]
            if form in (STEPS, PLACES):
                x, factor = table[blocks[b, 1], column - blocks[b, 2] :], table[blocks[b, 3], column - blocks[b, 4] :]
                _add_by_group(groups_of(blocks[b], x[:count]), factor, by_time, wide, groups[b])
            elif form != CIRCLE:
                instruments = space[: width * count].reshape(width, count)
                fill(table, blocks[b : b + 1], column, instruments)
                for i in range(width):
                    _add_products(instruments, i, others, row + i, sums, plain, weighted)
                if form == LEGENDRE:
                    _add_crossed(instruments, others, row, plain, weighted)
            row += width
    row = 0
    for b in range(len(blocks)):
        if blocks[b, 0] in (STEPS, PLACES, CIRCLE):  # a circle follows the places of its season
            _from_groups(heights_of(blocks[b]), groups[b - (blocks[b, 0] == CIRCLE)], row, sums, plain, weighted)
        row += blocks[b, 5]
    return sums, plain, weighted


@vectorised
def _add_products(
    instruments: Array, i: int, others: Array, row: int, sums: Array, plain: Array, weighted: Array
) -> None:
    for j in range(1, len(others), 4):
        a = b = c = d = total = square = seen = 0.0
        for t in range(instruments.shape[1]):
            x = instruments[i, t]
            a, b = a + x * others[j, t], b + x * others[j + 1, t]
            c, d = c + x * others[j + 2, t], d + x * others[j + 3, t]
            if j == 1:
                term = x * others[0, t]
                total, square, seen = total + term, square + x * x, seen + term * term
        sums[row, 0] += total
        sums[row, j] += a
        sums[row, j + 1] += b
        sums[row, j + 2] += c
        sums[row, j + 3] += d
        plain[row, 0] += square
        weighted[row, 0] += seen


@vectorised
def _add_crossed(instruments: Array, others: Array, row: int, plain: Array, weighted: Array) -> None:
    for i in range(1, DEGREE):
        for j in range(i):
            one = other = 0.0
            for t in range(instruments.shape[1]):
                product = instruments[i, t] * instruments[j, t]
                one, other = one + product, other + product * others[0, t] ** 2
            plain[row + i, i - j] += one
            weighted[row + i, i - j] += other


@vectorised
def _add_by_group(members: Array, factor: Array, by_time: Array, wide: int, groups: Array) -> None:
    """The two columns after the `wide` ordinary ones take the factor's square: plain, and times the squared mark."""
    for t in range(len(members)):
        by_time[t, wide], by_time[t, wide + 1] = factor[t], factor[t] * by_time[t, 0] ** 2
    source, target, padded = by_time.ravel(), groups.ravel(), np.uint64(by_time.shape[1])
    for t in range(len(members)):
        x, here, there = factor[t], np.uint64(t) * padded, np.uint64(members[t]) * padded
        for j in range(padded):
            target[there + j] += x * source[here + j]


@vectorised
def _from_groups(heights: Array, groups: Array, row: int, sums: Array, plain: Array, weighted: Array) -> None:
    wide = sums.shape[1]
    for i in range(len(heights)):
        for g, height in enumerate(heights[i]):
            for j in range(wide):
                sums[row + i, j] += height * groups[g, j]
            plain[row + i, 0] += height * height * groups[g, wide]
            weighted[row + i, 0] += height * height * groups[g, wide + 1]
