"""The exponential and the Gaussian quasi-likelihood, each with its gradient and information matrix.

Both are averages, are infinite where the model is undefined, and are summed in blocks that fit the processor's cache.
`unit` is a typical size of the mean or variance; dividing by it makes the criterion, and so the search, free of units.
"""

import numpy as np

from lackoffit._compile import vectorised
from lackoffit._types import Array
from lackoffit.fitting.optimise import Evaluation

BLOCK = 1024
# This many values share one logarithm.
FACTORS = 64


@vectorised
def exponential(y: Array, psi: Array, derivatives: Array, unit: float) -> Evaluation:
    """The averages of y/ψ + ln ψ, of (1 − y/ψ)·g and of g·g', where g = ψ̇/ψ."""
    k, n = derivatives.shape
    value, gradient, information = _log_sum(psi, unit), np.zeros(k), np.zeros((k, k))
    weight, pull = np.empty(BLOCK), np.empty(BLOCK)
    for first in range(0, n, BLOCK):
        observed, means = y[first : first + BLOCK], psi[first : first + BLOCK]
        for t in range(len(means)):
            inverse = 1 / means[t]
            value += observed[t] * inverse
            weight[t], pull[t] = inverse * inverse, (1 - observed[t] * inverse) * inverse
        _add_block(derivatives, first, weight, pull, gradient, information)
    return _finite(value / n, information), gradient, information


@vectorised
def gaussian(y: Array, mean: Array, variance: Array, by_mean: Array, by_variance: Array, unit: float) -> Evaluation:
    """The average of (η² + ln h)/2, with its gradient and information matrix."""
    k, n = by_variance.shape
    value, gradient, information = _log_sum(variance, unit), np.zeros(k), np.zeros((k, k))
    weights, pulls = np.empty((2, BLOCK)), np.empty((2, BLOCK))
    for first in range(0, n, BLOCK):
        observed, means, variances = y[first:], mean[first:], variance[first : first + BLOCK]
        for t in range(len(variances)):
            inverse, error = 1 / variances[t], observed[t] - means[t]
            value += error * error * inverse
            weights[0, t], pulls[0, t] = inverse, -error * inverse
            weights[1, t], pulls[1, t] = inverse * inverse / 2, (1 - error * error * inverse) * inverse / 2
        _add_block(by_mean, first, weights[0], pulls[0], gradient, information)
        _add_block(by_variance, first, weights[1], pulls[1], gradient, information)
    return _finite(value / n / 2, information), gradient, information


@vectorised
def _add_block(rows: Array, first: int, weight: Array, pull: Array, gradient: Array, information: Array) -> None:
    """Add one block's share in the averages of pull·row and of weight·row·row'."""
    n = rows.shape[1]
    for i in range(len(rows)):
        one, total = rows[i, first : first + BLOCK], 0.0
        for t in range(len(one)):
            total += pull[t] * one[t]
        gradient[i] += total / n
        for j in range(i + 1):
            other, total = rows[j, first : first + BLOCK], 0.0
            for t in range(len(one)):
                total += weight[t] * one[t] * other[t]
            information[i, j] += total / n
            information[j, i] = information[i, j]


@vectorised
def _log_sum(values: Array, unit: float) -> float:
    """Σ ln(value/unit), as logarithms of products; infinite unless every value is positive."""
    total, inverse = 0.0, 1 / unit
    for first in range(0, len(values), FACTORS):
        factors, product, positive = values[first : first + FACTORS], 1.0, 0
        for t in range(len(factors)):
            product *= factors[t] * inverse
            positive += factors[t] > 0
        if positive < len(factors):
            return np.inf
        if 1e-200 < product < 1e200:
            total += np.log(product)
        else:
            for factor in factors:
                total += np.log(factor * inverse)
    return total


@vectorised
def _finite(value: float, information: Array) -> float:
    total = value
    for i in range(len(information)):
        total += information[i, i]
    return value if np.isfinite(total) else np.inf
