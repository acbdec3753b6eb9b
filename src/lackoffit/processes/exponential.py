"""An exponential that the compiler can give to vector instructions. NumPy's uses them only with AVX-512."""

import math

import numpy as np

from lackoffit._compile import fused
from lackoffit._types import Array

# A smaller argument counts as this one, whose exponential is 1e-261: far from the slow arithmetic of underflow.
LEAST = -600.0
# Adding this rounds a float to a whole number, and leaves that number in its last bits.
ROUNDER = 1.5 * 2**52
# ln 2 in two parts. The first is short enough for its multiples to be exact.
LN2_HIGH, LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
TAYLOR = tuple(1 / math.factorial(j) for j in range(14))


@fused
def exponentiate(values: Array) -> None:
    """Replace a row of values below 700 by their exponentials, as 2^k·exp(r) with |r| ≤ ½ ln 2.

    >>> values = np.array([0.0, 1.0])
    >>> exponentiate(values)
    >>> values.round(14).tolist()
    [1.0, 2.71828182845905]
    """
    c = TAYLOR
    for t in range(len(values)):
        x = LEAST if values[t] < LEAST else values[t]
        shifted = x * (1 / math.log(2)) + ROUNDER
        r = x - (shifted - ROUNDER) * LN2_HIGH - (shifted - ROUNDER) * LN2_LOW
        s = r * r  # even and odd powers apart, so that neither waits for the other
        even = c[2] + s * (c[4] + s * (c[6] + s * (c[8] + s * (c[10] + s * c[12]))))
        odd = c[3] + s * (c[5] + s * (c[7] + s * (c[9] + s * (c[11] + s * c[13]))))
        power = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
        values[t] = (1 + (r + s * (even + r * odd))) * power
