"""The martingale transform, as a sum of recursive residuals.

At each value x of the index, regress the marks on their gradient among the observations whose index is
at least x. The transformed process moves at x by the residuals of the observations that sit at x. One
pass from the largest value down updates that regression a row at a time.
"""

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array
from lackoffit.processes.ordering import Ordering

# What is left of a regressor after the earlier ones are taken out is rounding noise below this share of
# it. Numerical gradients are good to about 1e-10.
COLLINEAR = 1e-8


def transform(marks: Array, gradient: Array, ordering: Ordering, weights: Array | None = None) -> tuple[Array, Array]:
    """The transformed sum at each distinct index value, and its variance for marks of variance 1.

    Neither is divided by a power of n. Where the tail matrix is singular, the result is the one that
    any generalised inverse gives. Given `weights`, each residual is multiplied by its weight.
    """
    rows = np.empty((gradient.shape[1] + 1, len(marks)))
    for row, column in zip(rows, [*gradient.T, marks], strict=True):
        np.take(column, ordering.order, out=row, mode="clip")
    jumps, variances = _recursive_residuals(rows, ordering.counts, None if weights is None else ordering.sort(weights))
    return np.cumsum(jumps, out=jumps), np.cumsum(variances, out=variances)


@compiled
def _recursive_residuals(rows: Array, counts: Array, weights: Array | None) -> tuple[Array, Array]:
    """The tail regression is kept as the factors D and U of its Gram matrix U'DU, which Givens rotations
    (in their form without square roots) update without ever forming or inverting that matrix."""
    k = len(rows) - 1
    pivots, upper = np.zeros(k), np.zeros((k, k + 1))
    row, total = np.empty(k + 1), np.empty(k + 1)
    jumps, variances = np.empty(len(counts)), np.empty(len(counts))
    for group in range(len(counts) - 1, -1, -1):
        first = counts[group - 1] if group else 0
        weight = 1.0
        for t in range(first, counts[group]):
            weight = 1.0
            for j in range(k + 1):
                row[j] = rows[j, t]
            for i in range(k):
                if pivots[i] == 0:
                    size = abs(rows[i, t])
                    for m in range(i):
                        size += abs(row[m] * upper[m, i])
                    if weight == 0 or abs(row[i]) <= COLLINEAR * size:
                        continue
                pivot = pivots[i] + weight * row[i] ** 2
                inverse = 1 / pivot
                cosine, sine = pivots[i] * inverse, weight * row[i] * inverse
                pivots[i], weight = pivot, weight * cosine
                for j in range(i + 1, k + 1):
                    entry = row[j]
                    row[j] -= row[i] * upper[i, j]
                    upper[i, j] = cosine * upper[i, j] + sine * entry
        if counts[group] - first == 1:  # the rotations have left this row's residual and 1 − its leverage
            factor = 1.0 if weights is None else weights[first]
            jumps[group], variances[group] = factor * weight * row[k], factor**2 * weight
            continue
        total[:], variance = 0.0, 0.0
        for t in range(first, counts[group]):
            factor = 1.0 if weights is None else weights[t]
            variance += factor**2
            for j in range(k + 1):
                total[j] += factor * rows[j, t]
        for i in range(k):
            if pivots[i] > 0:
                variance -= total[i] ** 2 / pivots[i]
                for j in range(i + 1, k + 1):
                    total[j] -= total[i] * upper[i, j]
        jumps[group], variances[group] = total[k], max(variance, 0.0)
    return jumps, variances
