"""Compiled paths and refits of the autoregressions that are linear in their parameters."""

import numpy as np

from lackoffit._compile import compiled, vectorised
from lackoffit._types import Array


@compiled
def add_lags(y: Array, lags: Array, coefficients: Array) -> None:
    """Turn shocks into paths in place. The paths advance side by side, since each waits on its own past."""
    count, length, width = y.shape
    for t in range(lags[-1] if len(lags) else length, length):
        for j in range(len(lags)):
            then = t - lags[j]
            for i in range(width):
                for m in range(width):
                    weight = coefficients[i, j * width + m]
                    for b in range(count):
                        y[b, t, i] += weight * y[b, then, m]


@compiled
def threshold_paths(
    y: Array, first: int, lags: Array, regimes: Array, delay: int, threshold: float, above: Array
) -> None:
    """Turn the shocks from column `first` on into paths in place. Each row of `regimes` is a constant and slopes.

    `above` gives the regime at each of those times, unless it is empty, when the value `delay` steps back does.
    """
    count, length = y.shape
    for t in range(first, length):
        for b in range(count):
            regime = int(above[b, t - first] if len(above) else y[b, t - delay] > threshold)
            value = y[b, t] + regimes[regime, 0]
            for j in range(len(lags)):
                value += regimes[regime, 1 + j] * y[b, t - lags[j]]
            y[b, t] = value


@compiled
def threshold_rows(regressors: Array, lags: Array, inputs: Array, switch: int, threshold: float) -> Array:
    """Rows of ones, the lags, the regime, the lags times the regime, and the inputs, given their columns."""
    n, each = len(regressors), 1 + len(lags)
    rows = np.ones((2 * each + len(inputs), n))
    for t in range(n):
        rows[each, t] = regressors[t, switch] > threshold
    for j, column in enumerate(lags):
        for t in range(n):
            rows[1 + j, t] = regressors[t, column]
            rows[each + 1 + j, t] = regressors[t, column] * rows[each, t]
    for j, column in enumerate(inputs):
        for t in range(n):
            rows[2 * each + j, t] = regressors[t, column]
    return rows


@vectorised
def quick_least_squares(rows: Array, responses: int, constant: bool) -> Array:
    """Regress the last rows on the others by modified Gram-Schmidt; NaN if the regressors are collinear.

    Those last rows are left holding their residuals.
    """
    total, n = rows.shape
    k = total - responses
    means, sizes, slopes = np.zeros(total), np.zeros(total), np.zeros((total, k))
    for i in range(total):
        row, mean, size = rows[i], 0.0, 0.0
        for t in range(n if constant else 0):
            mean += row[t] / n
        for t in range(n):
            row[t] -= mean
            size += row[t] ** 2
        means[i], sizes[i] = mean, size
    for i in range(k):
        size = 0.0
        for t in range(n):
            size += rows[i, t] ** 2
        for j in range(i + 1, total):
            product = 0.0
            for t in range(n):
                product += rows[i, t] * rows[j, t]
            share = product / size if size > 1e-20 * sizes[i] else np.nan
            for t in range(n):
                rows[j, t] -= share * rows[i, t]
            slopes[j, i] += share
            for m in range(i):
                slopes[j, m] -= share * slopes[i, m]
    theta = np.zeros((responses, k + constant))
    for j in range(responses):
        for m in range(k):
            theta[j, constant + m] = slopes[k + j, m]
            means[k + j] -= slopes[k + j, m] * means[m]
        if constant:
            theta[j, 0] = means[k + j]
    return theta.ravel()
