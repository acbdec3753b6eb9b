"""The marks, gradients and scales of `TwoMoments`, with time along the last axis. Every replicate needs them."""

import numpy as np

from lackoffit._compile import compiled, vectorised
from lackoffit._types import Array


@compiled
def of_moments(y: Array, mean: Array, variance: Array, by_mean: Array, by_variance: Array) -> tuple[Array, ...]:
    """For a scalar mean and variance. The derivatives of the mean may stop early."""
    k, n = by_variance.shape
    marks, gradient, scale = np.empty((2, n)), np.zeros((k, 2, n)), np.empty((2, n))
    for t in range(n):
        scale[0, t], scale[1, t] = np.sqrt(variance[t]), variance[t]
        marks[0, t] = (y[t] - mean[t]) / scale[0, t]
        marks[1, t] = marks[0, t] ** 2 - 1
    for part, rows in enumerate((by_mean, by_variance)):
        for j in range(len(rows)):
            for t in range(n):
                gradient[j, part, t] = rows[j, t] / scale[part, t]
    return marks, gradient, scale


@vectorised
def of_errors(errors: Array, slopes: Array) -> tuple[Array, ...]:
    """For errors (d, n) with a gradient (k, d, n). The entries of their constant covariance join the parameters."""
    k, width, n = slopes.shape
    parts = width + width * (width + 1) // 2
    marks, gradient, scale = np.empty((parts, n)), np.zeros((k + parts - width, parts, n)), np.empty((parts, n))
    for i in range(width):
        size = np.sqrt(_mean_product(errors[i], errors[i]))
        for t in range(n):
            marks[i, t], scale[i, t] = errors[i, t] / size, size
        for j in range(k):
            for t in range(n):
                gradient[j, i, t] = slopes[j, i, t] / size
    row = width
    for i in range(width):
        for j in range(i, width):
            mean = _mean_product(marks[i], marks[j])
            for t in range(n):
                marks[row, t], scale[row, t] = marks[i, t] * marks[j, t] - mean, scale[i, 0] * scale[j, 0]
                gradient[k + row - width, row, t] = 1.0
            row += 1
    return marks, gradient, scale


@vectorised
def _mean_product(one: Array, other: Array) -> float:
    total = 0.0
    for t in range(len(one)):
        total += one[t] * other[t]
    return total / len(one)
