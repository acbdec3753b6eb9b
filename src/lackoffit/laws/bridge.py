"""The law of the integral of a squared Brownian bridge."""

from functools import cache

import numpy as np
import scipy

from lackoffit.laws.quadratic import QuadraticForm

TERMS = 60


@cache
def squared_bridges(copies: int) -> QuadraticForm:
    """The sum of independent copies of ∫B(u)²du over [0, 1], whose weights are 1/(jπ)².

    The terms past the 60th become one scaled χ² with the same mean and variance.

    >>> round(squared_bridges(1).isf(0.05), 4)  # Cramér and von Mises
    0.4614
    """
    total, squares = (scipy.special.zeta(s, TERMS + 1) / np.pi**s for s in (2, 4))
    weights = np.append((np.pi * np.arange(1, TERMS + 1)) ** -2.0, squares / total)
    return QuadraticForm(weights, copies * np.append(np.ones(TERMS), total**2 / squares))
