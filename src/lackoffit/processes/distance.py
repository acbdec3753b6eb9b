"""The integrated square of a multiplicative model's marked process, with its derivatives."""

import numpy as np

from lackoffit._compile import compiled, vectorised
from lackoffit._types import Array
from lackoffit.processes.ordering import TIE


@compiled
def tie_weights(ascending: Array) -> Array:
    """Each group of tied values puts its whole count on its last member, where its sum is complete."""
    n = len(ascending)
    weights, size = np.zeros(n), 0.0
    for t in range(n):
        size += 1
        if t == n - 1 or ascending[t + 1] - ascending[t] > TIE * abs(ascending[t]):
            weights[t], size = size, 0.0
    return weights


@vectorised
def distance_sums(y: Array, psi: Array, derivatives: Array, weights: Array) -> tuple[float, Array, Array]:
    """Mₙ/2n, its gradient and its Gauss-Newton matrix, from observations sorted by the index."""
    k, n = derivatives.shape
    sums = np.empty((k + 1, n))  # the running sums of minus the marks' derivatives, and of the marks
    negative = 0
    for t in range(n):
        negative += not psi[t] > 0
        sums[k, t] = y[t] / psi[t]
    for i in range(k):
        for t in range(n):
            sums[i, t] = sums[k, t] * derivatives[i, t] / psi[t]
    for i in range(k + 1):
        total, centre = 0.0, 1.0 if i == k else 0.0
        for t in range(n):
            total += sums[i, t] - centre
            sums[i, t] = total
    products = np.empty((k + 1, k + 1))
    for i in range(k + 1):
        for j in range(i + 1):
            total = 0.0
            for t in range(n):
                total += weights[t] * sums[i, t] * sums[j, t]
            products[i, j] = products[j, i] = total / float(n) ** 3
    usable = negative == 0 and np.isfinite(products.sum())
    return float(products[k, k]) / 2 if usable else np.inf, -products[k, :k], products[:k, :k].copy()


@vectorised
def distance_statistics(resid: Array, weights: Array) -> tuple[float, float]:
    """T = Mₙ/s², and the largest |Uₙ|/s, from residuals y/ψ sorted by the index."""
    n = len(resid)
    mean, variance = resid.sum() / n, 0.0
    for t in range(n):
        variance += (resid[t] / mean - 1) ** 2 / n
    total, squares, largest = 0.0, 0.0, 0.0
    for t in range(n):
        total += resid[t] - 1
        squares += weights[t] * total**2
        largest = max(largest, abs(total) if weights[t] else 0.0)
    return squares / n / n / variance, largest / np.sqrt(n * variance)
