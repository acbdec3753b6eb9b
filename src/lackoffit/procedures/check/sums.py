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
CHUNK = 1024
# An instrument's row of sums begins with its square, and its square times the squared marks. Its sum with the marks
# comes next, and then a pair for each vector of the basis: with that vector, and with marks × its pull.
PLAIN, WEIGHTED, TOTAL, PAIRS = range(4)


@vectorised
def summed(table: Array, blocks: Array, marks: Array, basis: Array, pull: Array) -> tuple[Array, Array, Array]:
    """The row of sums of each instrument. Then its sums with itself and with the polynomials before it, the nearest
    first: plain, and weighted by the squared marks."""
    m, (k, n) = blocks[:, 5].sum(), pull.shape
    wide = PAIRS + 2 + 6 * ((k + 1) // 3)  # after the first, the pairs are taken three at a time
    sums, plain, weighted = np.zeros((m, wide)), np.zeros((m, DEGREE)), np.zeros((m, DEGREE))
    # Rows that lie a power of 2 apart would push each other out of the cache.
    others, space = np.zeros((wide, CHUNK + 8)), np.empty(blocks[:, 5].max() * CHUNK)
    groups = np.zeros((len(blocks), max(blocks[:, 5].max() + 1, blocks[:, 6].max()), wide))
    for first in range(0, n, CHUNK):
        count, column, row = min(CHUNK, n - first), table.shape[1] - n + first, 0
        for t in range(count):
            others[TOTAL, t] = marks[first + t]
        for j in range(k):
            vector, pulled = basis[j, first:], pull[j, first:]
            for t in range(count):
                others[PAIRS + 2 * j, t], others[PAIRS + 2 * j + 1, t] = vector[t], others[TOTAL, t] * pulled[t]
        for b in range(len(blocks)):
            form, width = blocks[b, 0], blocks[b, 5]
            if form in (STEPS, PLACES):
                x, factor = table[blocks[b, 1], column - blocks[b, 2] :], table[blocks[b, 3], column - blocks[b, 4] :]
                _add_by_group(groups_of(blocks[b], x[:count]), factor, others, groups[b])
            elif form != CIRCLE:
                instruments = space[: width * count].reshape(width, count)
                fill(table, blocks[b : b + 1], column, instruments)
                _add_products(instruments, others, sums[row:])
                if form == LEGENDRE:
                    _add_crossed(instruments, others, row, plain, weighted)
            row += width
    row = 0
    for b in range(len(blocks)):
        if blocks[b, 0] in (STEPS, PLACES, CIRCLE):  # a circle follows the places of its season
            _from_groups(heights_of(blocks[b]), groups[b - (blocks[b, 0] == CIRCLE)], sums[row:])
        row += blocks[b, 5]
    for i in range(m):
        plain[i, 0], weighted[i, 0] = sums[i, PLAIN], sums[i, WEIGHTED]
    return sums, plain, weighted


@vectorised
def _add_products(instruments: Array, others: Array, sums: Array) -> None:
    for i in range(len(instruments)):
        a = b = c = d = e = 0.0
        for t in range(instruments.shape[1]):
            x = instruments[i, t]
            term = x * others[TOTAL, t]
            a, b, c = a + x * x, b + term * term, c + term
            d, e = d + x * others[PAIRS, t], e + x * others[PAIRS + 1, t]
        for j, total in enumerate((a, b, c, d, e)):
            sums[i, j] += total
        for first in range(PAIRS + 2, len(others), 6):
            a = b = c = d = e = f = 0.0
            for t in range(instruments.shape[1]):
                x = instruments[i, t]
                a, b, c = a + x * others[first, t], b + x * others[first + 1, t], c + x * others[first + 2, t]
                d, e, f = d + x * others[first + 3, t], e + x * others[first + 4, t], f + x * others[first + 5, t]
            for j, total in enumerate((a, b, c, d, e, f)):
                sums[i, first + j] += total


@vectorised
def _add_crossed(instruments: Array, others: Array, row: int, plain: Array, weighted: Array) -> None:
    for i in range(1, DEGREE):
        for j in range(i):
            one = other = 0.0
            for t in range(instruments.shape[1]):
                product = instruments[i, t] * instruments[j, t]
                one, other = one + product, other + product * others[TOTAL, t] ** 2
            plain[row + i, i - j] += one
            weighted[row + i, i - j] += other


@vectorised
def _add_by_group(members: Array, factor: Array, others: Array, groups: Array) -> None:
    """The factor's row of sums within each group."""
    for t in range(len(members)):
        x, g = factor[t], members[t]
        term = x * others[TOTAL, t]
        groups[g, PLAIN] += x * x
        groups[g, WEIGHTED] += term * term
        groups[g, TOTAL] += term
        groups[g, PAIRS] += x * others[PAIRS, t]
        groups[g, PAIRS + 1] += x * others[PAIRS + 1, t]
    for first in range(PAIRS + 2, len(others), 6):
        source, target = others[first:], groups.ravel()[first:]
        for t in range(len(members)):
            x, place = factor[t], np.uint64(members[t]) * np.uint64(len(others))
            for j in range(6):
                target[place + np.uint64(j)] += x * source[j, t]


@vectorised
def _from_groups(heights: Array, groups: Array, sums: Array) -> None:
    for i in range(len(heights)):
        for g in range(heights.shape[1]):
            height = heights[i, g]
            for j in range(sums.shape[1]):
                sums[i, j] += height * groups[g, j] * (height if j < TOTAL else 1.0)
