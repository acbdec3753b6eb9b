"""K @ vectors for points on a line, in time linear in their number (after a sort, where one is needed)."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from lackoffit._compile import compiled, vectorised
from lackoffit._types import Array
from lackoffit.processes.sorting import stable_order

NODES = 20
_NODES = chebyshev.chebpts1(NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, NODES - 1))


def interpolated(apply: Callable[[Array, Array], Array], x: Array, vectors: Array, width: float) -> Array | None:
    """For a smooth kernel. Returns None if the points are too spread out to gain from it.

    Within boxes of the given width the kernel is replaced, in each argument, by its polynomial through
    Chebyshev nodes. Only the small matrix between the nodes is then needed. The error in a kernel value is
    below 1e-13 of the peak for the Gauss kernel with width 2, and the Cauchy kernel with width 0.8.
    """
    order, edges, centres, basis = _boxes(x, width)
    if not 0 < NODES * len(centres) < len(x) / 2:
        return None
    at_nodes = _TO_COEFFICIENTS.T @ _gather(order, edges, basis, vectors)
    nodes = centres[:, None] + width / 2 * _NODES
    sums = apply(nodes.reshape(-1, 1), at_nodes.reshape(nodes.size, -1))
    return _spread(order, edges, basis, _TO_COEFFICIENTS @ sums.reshape(at_nodes.shape))


@vectorised
def _boxes(x: Array, width: float) -> tuple[Array, Array, Array, Array]:
    """Sort the points into boxes by counting. Return their order, the edges and centres of the occupied boxes, and
    the Chebyshev polynomials at the sorted points."""
    n, low, high = len(x), x.min(), x.max()
    order, basis = np.empty(n, np.int64), np.empty((NODES, n))
    if not (high - low) / width < 4 * n:
        return order, order[:0], np.empty(0), basis
    places = (x - low) / width
    counts = np.zeros(int(places.max()) + 1, np.int64)
    for place in places:
        counts[int(place)] += 1
    occupied, ends = np.flatnonzero(counts), np.cumsum(counts)
    edges = np.zeros(len(occupied) + 1, np.int64)
    for i in range(len(occupied)):
        edges[i + 1] = ends[occupied[i]]
    for t in range(n):
        box = int(places[t])
        ends[box] -= 1
        order[ends[box]], basis[1, ends[box]] = t, 2 * (places[t] - box) - 1
    basis[0] = 1.0
    for k in range(2, NODES):
        row, first, last, before = basis[k], basis[1], basis[k - 1], basis[k - 2]
        for t in range(n):
            row[t] = 2 * first[t] * last[t] - before[t]
    return order, edges, low + (occupied + 0.5) * width, basis


@vectorised
def _gather(order: Array, edges: Array, basis: Array, vectors: Array) -> Array:
    """For each box, the sums of each polynomial times each vector."""
    moments, column = np.empty((len(edges) - 1, NODES, vectors.shape[1])), np.empty(len(order))
    for c in range(vectors.shape[1]):
        for i in range(len(order)):
            column[i] = vectors[order[i], c]
        for box in range(len(moments)):
            weights = column[edges[box] : edges[box + 1]]
            for k in range(NODES):
                row, total = basis[k, edges[box] : edges[box + 1]], 0.0
                for i in range(len(row)):
                    total += row[i] * weights[i]
                moments[box, k, c] = total
    return moments


@vectorised
def _spread(order: Array, edges: Array, basis: Array, coefficients: Array) -> Array:
    """Evaluate each box's polynomials at its own points."""
    result = np.empty((len(order), coefficients.shape[2]))
    for c in range(result.shape[1]):
        column = np.zeros(len(order))
        for box in range(len(coefficients)):
            values = column[edges[box] : edges[box + 1]]
            for k in range(NODES):
                row, weight = basis[k, edges[box] : edges[box + 1]], coefficients[box, k, c]
                for i in range(len(row)):
                    values[i] += weight * row[i]
        for i in range(len(order)):
            result[order[i], c] = column[i]
    return result


def exponential(x: Array, vectors: Array) -> Array:
    """For exp(−|x − x′|), exactly: a sum from the left and one from the right, each fading as it moves."""
    order = stable_order(x)
    return _fading(order, np.exp(-np.diff(x[order])), vectors)


@compiled
def _fading(order: Array, decay: Array, vectors: Array) -> Array:
    n, result = len(order), vectors.copy()
    for c in range(vectors.shape[1]):
        left, right = 0.0, 0.0
        for i in range(1, n):
            left = decay[i - 1] * (left + vectors[order[i - 1], c])
            right = decay[n - 1 - i] * (right + vectors[order[n - i], c])
            result[order[i], c] += left
            result[order[n - 1 - i], c] += right
    return result


def triangular(x: Array, vectors: Array) -> Array | None:
    """For max(1 − |x − x′|, 0), exactly, from running sums. None if their rounding would show."""
    if np.ptp(x) > 1e3:
        return None
    order = stable_order(x)
    return _windows(order, x[order] - x.mean(), vectors)


@compiled
def _windows(order: Array, x: Array, vectors: Array) -> Array:
    n, result = len(x), np.empty(vectors.shape)
    mass, moment = np.zeros(n + 1), np.zeros(n + 1)
    for c in range(vectors.shape[1]):
        for i in range(n):
            mass[i + 1] = mass[i] + vectors[order[i], c]
            moment[i + 1] = moment[i] + vectors[order[i], c] * x[i]
        low, high = 0, 0
        for i in range(n):
            while x[low] < x[i] - 1:
                low += 1
            while high < n and x[high] <= x[i] + 1:
                high += 1
            left = (1 - x[i]) * (mass[i] - mass[low]) + moment[i] - moment[low]
            result[order[i], c] = left + (1 + x[i]) * (mass[high] - mass[i]) - (moment[high] - moment[i])
    return result
