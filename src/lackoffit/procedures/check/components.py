"""From marks and instruments to components: sums that are nearly standard normal if the model is right.

The marks of all the moments are stacked, each in its own spread, and regressed on the gradient. An instrument loses
its part along the gradient too, so that the estimate does not move its sum.
"""

from typing import NamedTuple

import numpy as np

from lackoffit._compile import compiled, vectorised
from lackoffit._types import Array
from lackoffit.fitting.projection import ROUNDING
from lackoffit.procedures.check.instruments import DEGREE, LEGENDRE
from lackoffit.procedures.check.sums import PAIRS, TOTAL, summed


class Cleaned(NamedTuple):
    """`marks` (moments, n) are what the regression leaves, in units of `spread`; `basis` (k, moments, n) spans it."""

    marks: Array
    basis: Array
    spread: Array


class Components(NamedTuple):
    """One entry or row for each instrument."""

    z: Array
    #: The share of its sum of squares that the gradient and the earlier polynomials leave; 0 if it was dropped.
    kept: Array
    #: Its coefficients on the basis.
    absorbed: Array
    #: What makes it orthonormal to the polynomials before it: its own coefficient, then theirs, the nearest first.
    whitener: Array
    #: The standard deviation of z in the limit.
    spread: Array


@vectorised
def cleaned(marks: Array, gradient: Array) -> Cleaned:
    """Regress marks (moments, n) on a gradient (k, moments, n), by Gram-Schmidt. Both arrays are overwritten.

    The last columns go first. They belong to the variance, so their vectors of the basis stay zero in the mean.
    """
    parts, n = marks.shape
    spread = np.ones(parts)
    for p in range(parts):
        spread[p] = np.sqrt(marks[p] @ marks[p] / n) or 1.0
        _scale(marks[p], 1 / spread[p], marks[p])
        for j in range(len(gradient)):
            _scale(gradient[j, p], 1 / spread[p], gradient[j, p])
    left, columns, first = marks.reshape(parts * n), gradient.reshape(len(gradient), parts * n), len(gradient)
    for j in range(len(columns) - 1, -1, -1):
        column = columns[j]
        length = np.sqrt(column @ column)
        for _ in range(2):  # the second pass removes the rounding of the first
            for i in range(first, len(columns)):
                _take_out(column, columns[i])
        rest = np.sqrt(column @ column)
        if rest > ROUNDING * length:
            first -= 1
            _scale(column, 1 / rest, columns[first])
            _take_out(left, columns[first])
    return Cleaned(marks, gradient[first:], spread)


@compiled
def _scale(values: Array, factor: float, result: Array) -> None:
    for t in range(len(values)):
        result[t] = factor * values[t]


@vectorised
def _take_out(values: Array, unit: Array) -> None:
    share = values @ unit
    for t in range(len(values)):
        values[t] -= share * unit[t]


@compiled
def pulls(data: Cleaned) -> Array:
    """Each observation's share in the regression's coefficients, of shape (k, n)."""
    result = np.zeros((len(data.basis), data.marks.shape[1]))
    for j in range(len(result)):
        for p in range(len(data.marks)):
            for t in range(result.shape[1]):
                result[j, t] += data.basis[j, p, t] * data.marks[p, t]
    return result


@compiled
def components(table: Array, blocks: Array, edges: Array, least: Array, is_mean: Array, data: Cleaned) -> Components:
    """Moment p has the blocks from `edges[p]` to `edges[p + 1]`. An instrument must keep its share `least`."""
    m, k, pull = len(least), len(data.basis), pulls(data)
    found = Components(np.zeros(m), np.zeros(m), np.zeros((m, k)), np.zeros((m, DEGREE)), np.zeros(m))
    first = 0
    for p in range(len(is_mean)):
        own = blocks[edges[p] : edges[p + 1]]
        if len(own):
            depth = _depths(own)
            rows, marks = slice(first, first + len(depth)), data.marks[p]
            low, high = _acting(data.basis[:, p])
            acting = pull[low:high]
            sums, plain, weighted = summed(table, own, marks, data.basis[low:high, p], acting)
            for i in range(len(depth)):
                for j in range(high - low):
                    found.absorbed[first + i, low + j] = sums[i, PAIRS + 2 * j]
            outer = acting @ acting.T if len(acting) else np.zeros((0, 0))
            _whiten(sums, plain, weighted, outer, depth, least[rows], found.kept[rows], found.whitener[rows])
            usual = marks @ marks / len(marks)
            _studentise(
                sums, weighted, depth, usual, is_mean[p], found.whitener[rows], found.z[rows], found.spread[rows]
            )
            first += len(depth)
    return found


@compiled
def _acting(basis: Array) -> tuple[int, int]:
    """The stretch of the basis outside which its vectors are zero in this moment."""
    low, high = 0, len(basis)
    while low < high and not basis[low].any():
        low += 1
    while low < high and not basis[high - 1].any():
        high -= 1
    return low, high


@compiled
def _depths(blocks: Array) -> Array:
    """For each instrument, how many of those just before it are polynomials of the same index."""
    depth, row = np.zeros(blocks[:, 5].sum(), np.int64), 0
    for b in range(len(blocks)):
        if blocks[b, 0] == LEGENDRE:
            for i in range(DEGREE):
                depth[row + i] = i
        row += blocks[b, 5]
    return depth


@compiled
def _whiten(
    sums: Array, plain: Array, weighted: Array, outer: Array, depth: Array, least: Array, kept: Array, whitener: Array
) -> None:
    """Take the gradient's share out of both kinds of products. Then make the polynomials of an index orthonormal."""
    k = len(outer)
    for i in range(len(depth)):
        whole = plain[i, 0]
        for back in range(depth[i] + 1):
            for a in range(k):
                one, other = sums[i, PAIRS + 2 * a], sums[i - back, PAIRS + 2 * a]
                plain[i, back] -= one * other
                weighted[i, back] -= one * sums[i - back, PAIRS + 2 * a + 1] + other * sums[i, PAIRS + 2 * a + 1]
                for b in range(k):
                    weighted[i, back] += one * outer[a, b] * sums[i - back, PAIRS + 2 * b]
        whitener[i, 0], rest = 1.0, plain[i, 0]
        for back in range(1, depth[i] + 1):
            shared = 0.0
            for further in range(back, depth[i] + 1):
                shared += whitener[i - back, further - back] * plain[i, further]
            rest -= shared**2
            for further in range(back, depth[i] + 1):
                whitener[i, further] -= shared * whitener[i - back, further - back]
        kept[i] = rest / whole if rest > least[i] * whole > 0 else 0.0
        for back in range(DEGREE):
            whitener[i, back] *= 1 / np.sqrt(rest) if kept[i] else 0.0


@compiled
def _studentise(
    sums: Array, weighted: Array, depth: Array, usual: float, is_mean: bool, whitener: Array, z: Array, spread: Array
) -> None:
    """Divide by a blend of the marks' usual variance and the one seen where the instrument acts.

    The second alone would be near zero, and the component huge, whenever a few tied or skewed marks happen to agree.
    """
    for i in range(len(depth)):
        total = seen = 0.0
        for a in range(depth[i] + 1):
            total += whitener[i, a] * sums[i - a, TOTAL]
            for b in range(depth[i] + 1):
                seen += whitener[i, a] * whitener[i, b] * weighted[i - min(a, b), abs(a - b)]
        variance = max((seen + 2 * usual) / 3, seen if is_mean else 0.0)
        if variance > 1e-20:
            z[i], spread[i] = total / np.sqrt(variance), np.sqrt(max(seen, 0.0) / variance)
