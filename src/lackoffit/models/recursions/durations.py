"""Compiled recursions. Each is tested against the same formula in plain Python."""

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array


@compiled
def filtered(theta: Array, x: Array, p: int, q: int, first: float) -> tuple[Array, Array]:
    """s[t] = ω + Σ α·x[t − j] + Σ β·s[t − j] and its derivatives; the first max(p, q) values are `first`."""
    n, k, begin = len(x), 1 + p + q, max(p, q)
    state, derivatives = np.empty(n), np.empty((k, n))
    state[:begin] = first
    derivatives[:, :begin] = 0.0
    if p == 1 and q == 1:  # the usual order; with its state in registers it runs four times faster
        omega, alpha, beta = theta[0], theta[1], theta[2]
        s, by_omega, by_alpha, by_beta = first, 0.0, 0.0, 0.0
        for t in range(1, n):
            by_omega, by_alpha, by_beta = 1 + beta * by_omega, x[t - 1] + beta * by_alpha, s + beta * by_beta
            s = omega + alpha * x[t - 1] + beta * s
            state[t], derivatives[0, t], derivatives[1, t], derivatives[2, t] = s, by_omega, by_alpha, by_beta
        return state, derivatives
    for t in range(begin, n):
        derivatives[0, t] = 1.0
        for j in range(1, p + 1):
            derivatives[j, t] = x[t - j]
        for j in range(1, q + 1):
            derivatives[p + j, t] = state[t - j]
        s = 0.0
        for i in range(k):
            s += theta[i] * derivatives[i, t]
            for j in range(1, q + 1):
                derivatives[i, t] += theta[p + j] * derivatives[i, t - j]
        state[t] = s
    return state, derivatives


@compiled
def acd_paths(theta: Array, errors: Array, p: int, q: int, first: float, logarithmic: bool) -> Array:
    """Paths of x = s·ε, or of x = s + ε on the log scale, with s as in `filtered` and a past of `first`."""
    count, n = errors.shape
    begin = max(p, q)
    # Time runs down the rows, so that the paths, which are independent, advance side by side.
    x, state = np.empty((begin + n, count)), np.empty((begin + n, count))
    x[:begin] = first
    state[:begin] = first
    for t in range(begin, begin + n):
        for b in range(count):
            s = theta[0]
            for j in range(1, p + 1):
                s += theta[j] * x[t - j, b]
            for j in range(1, q + 1):
                s += theta[p + j] * state[t - j, b]
            state[t, b] = s
            x[t, b] = s + errors[b, t - begin] if logarithmic else s * errors[b, t - begin]
    return np.ascontiguousarray(x[begin:].T)


@compiled
def combine(weights: Array, rows: Array) -> Array:
    """Σ weights[j]·rows[j], added in one fixed order, so that equal columns give exactly equal sums."""
    total = np.zeros(rows.shape[1])
    for j in range(len(weights)):
        for t in range(len(total)):
            total[t] += weights[j] * rows[j, t]
    return total
