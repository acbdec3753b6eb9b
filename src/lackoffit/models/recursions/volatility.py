"""Compiled recursions of ARMA means and GARCH variances. Each is tested against plain Python.

The variance's parameters are ω, p alphas, o gammas, q betas and a δ for each input. Before the first observation,
e² and h equal the mean of e², which itself moves with the mean's parameters; terms in the sign of e average out.
`inputs` has a row for each input, and a column for each value that is returned.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lackoffit._compile import compiled, vectorised
from lackoffit._types import Array
from lackoffit.models.roots import amplifies

MEAN_SIZE = np.sqrt(2 / np.pi)  # E|η| for a standard normal η


class Equations(NamedTuple):
    """A model's orders and inputs. The first `skip` values of the recursions are only conditioned on."""

    constant: int
    lags: Array
    ma: int
    in_mean: Array
    p: int
    o: int
    q: int
    in_variance: Array
    skip: int


def moments(
    variance_of: Callable[..., tuple[Array, Array]], theta: Array, y: Array, equations: Equations
) -> tuple[Array, Array, Array, Array]:
    """The mean, the variance and their derivatives; NaN if the moving average is not invertible."""
    constant, lags, ma, in_mean, p, o, q, in_variance, skip = equations
    mean, by_mean = arma_mean(theta, y, in_mean, constant, lags, ma)
    if ma > 1 and amplifies(-theta[constant + len(lags) : constant + len(lags) + ma]):
        mean[:] = np.nan
    errors = y[len(y) - len(mean) :] - mean
    variance, by_variance = variance_of(theta[len(by_mean) :], errors, by_mean, in_variance, p, o, q)
    if skip:
        mean, variance = mean[skip:], variance[skip:]
        by_mean, by_variance = by_mean[:, skip:].copy(), by_variance[:, skip:].copy()
    return mean, variance, by_mean, by_variance


@compiled
def arma_mean(theta: Array, y: Array, inputs: Array, constant: int, lags: Array, ma: int) -> tuple[Array, Array]:
    """The conditional mean of y after its longest lag, and its derivatives, with the errors before it set to zero."""
    ar = lags[-1] if len(lags) else 0
    n, k = len(y) - ar, constant + len(lags) + ma
    mean, rows = np.zeros(n), np.zeros((k + len(inputs), n))
    for i in range(constant + len(lags)):
        past = y if i < constant else y[ar - lags[i - constant] :]
        for t in range(n):
            rows[i, t] = 1.0 if i < constant else past[t]
            mean[t] += theta[i] * rows[i, t]
    for i in range(len(inputs)):
        for t in range(n):
            rows[k + i, t] = inputs[i, t]
            mean[t] += theta[k + i] * inputs[i, t]
    for t in range(n if ma else 0):
        for j in range(1, min(ma, t) + 1):
            weight, error = theta[k - ma + j - 1], y[t + ar - j] - mean[t - j]
            mean[t] += weight * error
            rows[k - ma + j - 1, t] += error
            for i in range(len(rows)):
                rows[i, t] -= weight * rows[i, t - j]
    return mean, rows


@vectorised
def _presample(errors: Array, by_mean: Array) -> tuple[float, Array]:
    """The mean of e², and its derivatives."""
    n, size, slopes = len(errors), 0.0, np.empty(len(by_mean))
    for t in range(n):
        size += errors[t] ** 2
    for i in range(len(by_mean)):
        total = 0.0
        for t in range(n):
            total += errors[t] * by_mean[i, t]
        slopes[i] = -2 * total / n
    return size / n, slopes


def garch_variance(
    theta: Array, errors: Array, by_mean: Array, inputs: Array, p: int, o: int, q: int
) -> tuple[Array, Array]:
    """h = ω + Σ α·e² + Σ γ·e²·1(e < 0) + Σ β·h + δ'v, and its derivatives in every parameter, the mean's first."""
    own = 1 + p + o + q
    variance, rows = _without_inputs(theta[:own], errors, by_mean, p, o, q)
    if len(inputs):
        rows = _add_inputs(variance, rows, theta[own - q : own], theta[own:], inputs)
    return variance, rows


@compiled
def _add_inputs(variance: Array, own: Array, betas: Array, deltas: Array, inputs: Array) -> Array:
    """Add the inputs' share to h in place, and return all its derivatives. The recursion is linear in that share."""
    (k, n), q = own.shape, len(betas)
    rows, share = np.zeros((k + len(inputs), n)), np.zeros(n)
    for i in range(len(inputs)):
        for t in range(n):
            rows[k + i, t] = inputs[i, t]
    _feed_back(rows[k:], betas)
    for i in range(len(inputs)):
        for t in range(n):
            share[t] += deltas[i] * rows[k + i, t]
    for t in range(n):
        variance[t] += share[t]
        for j in range(min(q, t)):
            rows[k - q + j, t] = share[t - j - 1]
    _feed_back(rows[k - q : k], betas)
    for i in range(k):
        for t in range(n):
            rows[i, t] += own[i, t]
    return rows


@vectorised
def _without_inputs(theta: Array, errors: Array, by_mean: Array, p: int, o: int, q: int) -> tuple[Array, Array]:
    """`garch_variance` for a variance that has no inputs."""
    first, n = by_mean.shape
    size, slopes = _presample(errors, by_mean)
    variance, rows = np.full(n, theta[0]), np.zeros((first + len(theta), n))
    rows[first] = 1.0
    # Everything but the betas is known at once, for all times.
    for term in range(p + o):
        lag, signed = (term + 1, False) if term < p else (term - p + 1, True)
        weight, share, news = theta[1 + term], 0.5 if signed else 1.0, rows[first + 1 + term]
        news[:lag] = share * size
        later = news[lag:]
        for t in range(n - lag):
            later[t] = 0.0 if signed and errors[t] >= 0 else errors[t] ** 2
        for t in range(n):
            variance[t] += weight * news[t]
        for i in range(first):
            for t in range(min(lag, n)):
                rows[i, t] += weight * share * slopes[i]
            later = rows[i, lag:]
            for t in range(n - lag):
                later[t] -= 0.0 if signed and errors[t] >= 0 else 2 * weight * errors[t] * by_mean[i, t]
    betas = theta[1 + p + o :]
    for t in range(min(q, n)):
        weight = betas[t:].sum()
        variance[t] += weight * size
        for i in range(first):  # an assignment of one array to another takes seconds to compile
            rows[i, t] += weight * slopes[i]
    _feed_back(variance.reshape(1, n), betas)
    for j in range(q):
        row = rows[len(rows) - q + j]
        row[: j + 1] = size
        later = row[j + 1 :]
        for t in range(n - j - 1):
            later[t] = variance[t]
    _feed_back(rows, betas)
    return variance, rows


@vectorised
def _feed_back(rows: Array, betas: Array) -> None:
    """row[t] += Σ β·row[t − j], in place, for each row."""
    n = rows.shape[1]
    if len(betas) == 1:  # the usual order; four steps at a time, so that each does not wait for the last
        b1 = betas[0]
        b2, b3, b4 = b1 * b1, b1**3, b1**4
        for row in rows:
            last = 0.0
            for t in range(0, n - 3, 4):
                one = row[t]
                two = row[t + 1] + b1 * one
                three = row[t + 2] + b1 * two
                four = row[t + 3] + b1 * three
                row[t], row[t + 1], row[t + 2] = one + b1 * last, two + b2 * last, three + b3 * last
                last = row[t + 3] = four + b4 * last
            for t in range(n - n % 4, n):
                last = row[t] = row[t] + b1 * last
        return
    for t in range(1, n if len(betas) else 0):
        for j in range(1, min(len(betas), t) + 1):
            for i in range(len(rows)):
                rows[i, t] += betas[j - 1] * rows[i, t - j]


@compiled
def egarch_variance(
    theta: Array, errors: Array, by_mean: Array, inputs: Array, p: int, o: int, q: int
) -> tuple[Array, Array]:
    """ln h = ω + Σ α·(|η| − E|η|) + Σ γ·η + Σ β·ln h + δ'v; returns h and its derivatives."""
    first, n = by_mean.shape
    k, own = first + len(theta), 1 + p + o + q
    size, slopes = _presample(errors, by_mean)
    logs, shocks, variance = np.empty(n), np.empty(n), np.empty(n)
    by_log, by_shock, rows = np.zeros((n, k)), np.empty((n, k)), np.empty((k, n))
    for t in range(n):
        row, logs[t] = by_log[t], theta[0]
        row[first] = 1.0
        for i in range(len(inputs)):
            row[first + own + i] = inputs[i, t]
            logs[t] += theta[own + i] * inputs[i, t]
        for term in range(p + o):
            s = t - 1 - (term if term < p else term - p)
            if s >= 0:
                value = abs(shocks[s]) - MEAN_SIZE if term < p else shocks[s]
                slope = theta[1 + term] * (np.sign(shocks[s]) if term < p else 1.0)
                logs[t] += theta[1 + term] * value
                row[first + 1 + term] += value
                for i in range(k):
                    row[i] += slope * by_shock[s, i]
        for j in range(q):
            s, beta = t - 1 - j, theta[1 + p + o + j]
            value = logs[s] if s >= 0 else np.log(size)
            logs[t] += beta * value
            row[first + own - q + j] += value
            for i in range(k if s >= 0 else first):
                row[i] += beta * (by_log[s, i] if s >= 0 else slopes[i] / size)
        inverse = np.exp(-logs[t] / 2)
        shocks[t], variance[t] = errors[t] * inverse, 1 / inverse**2
        for i in range(k):
            by_shock[t, i] = -shocks[t] * row[i] / 2 - (by_mean[i, t] * inverse if i < first else 0.0)
            rows[i, t] = row[i] * variance[t]
    return variance, rows


@compiled
def garch_errors(
    theta: Array, shocks: Array, intercepts: Array, p: int, o: int, q: int, first: float, logarithmic: bool
) -> Array:
    """Paths of e = √h·η, one for each row of shocks η, whose past h (or ln h) is `first`.

    `intercepts` holds ω + δ'v for each time.
    """
    count, n = shocks.shape
    errors, state = np.empty((count, n)), np.empty((n, count))
    for t in range(n):
        for b in range(count):
            s = intercepts[t]
            for term in range(p + o):
                u = t - 1 - (term if term < p else term - p)
                if logarithmic:
                    news = 0.0 if u < 0 else abs(shocks[b, u]) - MEAN_SIZE if term < p else shocks[b, u]
                elif u < 0:
                    news = first if term < p else first / 2
                else:
                    news = errors[b, u] ** 2 if term < p or errors[b, u] < 0 else 0.0
                s += theta[1 + term] * news
            for j in range(q):
                s += theta[1 + p + o + j] * (state[t - 1 - j, b] if t > j else first)
            state[t, b] = s
            errors[b, t] = shocks[b, t] * (np.exp(s / 2) if logarithmic else np.sqrt(s))
    return errors
