"""Kernel regression on a non-negative index with the inverse-gamma kernel, in linear time."""

from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from lackoffit._types import Array
from lackoffit.processes.ordering import Ordering

NODES = 20
# A kernel weight below exp(−NEGLIGIBLE) of the peak is dropped.
NEGLIGIBLE = 50.0


def inverse_gamma_smooth(values: Array, ordering: Ordering, kappa: float) -> Array:
    """Estimate E(row | index) at each observation, with weights K(x, u) ∝ (x/u)^(κ+1)·exp(−κx/u)/u.

    For a given x the weight is a fixed smooth function of ln x − ln u, about 1/√κ wide. The weighted
    sums are therefore computed at a few Chebyshev nodes in each stretch of that width, and interpolated,
    which is accurate to about 1e-12. The kernel is undefined at zero, so zeros average among themselves.
    """
    sizes = ordering.sizes
    sums = np.add.reduceat(ordering.sort(values), ordering.counts - sizes, axis=0)
    sums = np.column_stack([sums, sizes])
    zeros = int(ordering.values[0] == 0)
    sums[zeros:] = _convolve(np.log(ordering.values[zeros:]), sums[zeros:], kappa)
    smoothed = np.empty(values.shape)
    smoothed[ordering.order] = np.repeat(sums[:, :-1] / sums[:, -1:], sizes, axis=0)
    return smoothed


def _convolve(logs: Array, sums: Array, kappa: float) -> Array:
    # With t = ln x − ln u the log-weight is (κ + 2)t − κ(eᵗ − 1), up to a term in x alone.
    peak = np.log1p(2 / kappa)
    ratio = NEGLIGIBLE / (kappa + 2)
    below, above = np.sqrt(2 * ratio) + peak, np.sqrt(2 * ratio) + ratio
    nodes = chebyshev.chebpts1(NODES)
    to_coefficients = np.linalg.inv(chebyshev.chebvander(nodes, NODES - 1))
    stretch = np.floor((logs - logs[0]) * 2 * np.sqrt(kappa + 2))
    edges = np.concatenate([[0], np.flatnonzero(np.diff(stretch)) + 1, [len(logs)]])
    result = np.empty_like(sums)
    for first, stop in pairwise(edges):
        points = logs[first:stop]
        near = slice(*np.searchsorted(logs, [points[0] - below, points[-1] + above]))
        centre, radius = (points[0] + points[-1]) / 2, (points[-1] - points[0]) / 2
        direct = len(points) <= NODES or radius == 0
        t = (points if direct else centre + radius * nodes)[:, None] - logs[near]
        exact = np.exp((kappa + 2) * t - kappa * np.expm1(t)) @ sums[near]
        if not direct:
            exact = chebyshev.chebvander((points - centre) / radius, NODES - 1) @ (to_coefficients @ exact)
        result[first:stop] = exact
    return result
