"""Compiled paths of the diffusions whose drift has a name."""

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array

# Every named drift is a weighted sum of some of these functions of the level.
TERMS = np.ones_like, np.positive, np.reciprocal, np.square, lambda x: x / np.sqrt(1 + x**2)
ONE, LEVEL, RECIPROCAL, SQUARE, HYPERBOLIC = range(5)


@compiled
def euler_paths(
    weights: Array, sigma: float, power: float, dt: float, shocks: Array, first: float, reflected: bool
) -> Array:
    """One path for each row of shocks, after the value `first`. `weights` has an entry for each of the terms."""
    count, n = shocks.shape
    paths, root = np.empty((count, n)), np.sqrt(dt)
    for t in range(n):
        for b in range(count):
            x = paths[b, t - 1] if t else first
            drift = weights[ONE] + weights[LEVEL] * x
            if weights[RECIPROCAL] or weights[SQUARE]:
                drift += weights[RECIPROCAL] / x + weights[SQUARE] * x**2
            if weights[HYPERBOLIC]:
                drift += weights[HYPERBOLIC] * x / np.sqrt(1 + x**2)
            y = x + drift * dt + sigma * x**power * root * shocks[b, t]
            paths[b, t] = abs(y) if reflected else y
    return paths
