"""The upper tail of a quadratic form, by inverting its moment generating function.

With φ(s) = ln E exp(sQ) − sx − ln s, the tail P(Q > x) is the integral of exp(φ)/2πi up any line that
crosses the real axis between 0 and the first singularity. On Imhof's line the integrand oscillates, and a
tiny answer is the difference of large terms. We bend the line into the path of steepest descent through
the saddle point c, on which φ(s) = φ(c) − τ² with τ real. Nothing oscillates there, and

    P(Q > x) = exp(φ(c))/π · ∫ exp(−τ²)·Im s′(τ) dτ,   τ from 0 to ∞,

where the trapezoid rule converges geometrically. φ is one-to-one above the real axis, so Newton's method
cannot stray to another branch of the path.
"""

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array

# The spacing of the trapezoid rule in τ, which gives a relative error below 1e-12.
STEP = 0.06


@compiled
def log_upper_tail(weights: Array, df: Array, x: float) -> float:
    """ln P(Σ weights·χ²(df) > x), for weights of size at most 1 and x inside the support."""
    saddle = _saddle(weights, df, x)
    # With s = c(1 + d), each singularity of φ gives a term −power·ln(1 − rate·d); the last is the pole at 0.
    m = len(weights)
    rates, powers = np.full(m + 1, -1.0), np.ones(m + 1)
    logarithm, drift, curvature = -saddle * x, -1.0, 1.0
    for j in range(m):
        rates[j], powers[j] = 2 * weights[j] * saddle / (1 - 2 * weights[j] * saddle), df[j] / 2
        logarithm -= powers[j] * np.log1p(-2 * weights[j] * saddle)
        drift += powers[j] * rates[j]
        curvature += powers[j] * rates[j] ** 2

    d, speed, turn = 0j, 1j * np.sqrt(2 / curvature), 0j
    total = speed.imag / 2
    for node in range(1, 250):
        tau = node * STEP
        move = STEP * (speed + STEP * turn / 2)
        for _ in range(50):
            while (d + move).imag <= 0:
                move /= 2
            d += move
            value, slope, bend = _exponent(d, rates, powers, drift)
            move = -(value + tau**2) / slope
            if abs(move * bend) < 0.5 * abs(slope):
                move /= 1 + move * bend / (2 * slope)  # Halley's correction
            if abs(move * bend) < 1e-7 * abs(slope):
                break
        d, slope = d + move, slope + bend * move
        speed = -2 * tau / slope
        turn = -(2 + bend * speed**2) / slope
        total += np.exp(-(tau**2)) * speed.imag
        if np.exp(-(tau**2)) * abs(speed) < 1e-14 * total:
            break
    return min(logarithm + np.log(STEP * total / np.pi), 0.0)


@compiled
def _saddle(weights: Array, df: Array, x: float) -> float:
    """The root of φ′, which rises from −∞ to the right of zero, by bisection on a log scale."""
    low = 0.25 / (df.sum() + abs(x) + 1)
    high = 0.5 / weights.max() if weights.max() > 0 else (df.sum() / 2 + 1) / abs(x)
    while high - low > 1e-15 * high:
        middle = np.sqrt(low) * np.sqrt(high) if high > 2 * low else (low + high) / 2
        slope = -x - 1 / middle
        for j in range(len(weights)):
            slope += df[j] * weights[j] / (1 - 2 * weights[j] * middle)
        low, high = (middle, high) if slope < 0 else (low, middle)
    return low


@compiled
def _exponent(d: complex, rates: Array, powers: Array, drift: float) -> tuple[complex, complex, complex]:
    """φ − φ(c) at s = c(1 + d), and its first two derivatives in d."""
    value, slope, bend = -drift * d, -drift + 0j, 0j
    # Logarithms are slow, so factors share one for as long as their product cannot wind round zero.
    product, load, size = 1 + 0j, 0.0, abs(d)
    for j in range(len(rates)):
        factor = 1 - rates[j] * d
        ratio = factor.conjugate() * (rates[j] / (factor.real**2 + factor.imag**2))
        slope += powers[j] * ratio
        bend += powers[j] * ratio * ratio
        if powers[j] != 0.5:
            value -= powers[j] * np.log(factor)
            continue
        load += abs(rates[j]) * size
        if load > 1:
            value -= 0.5 * np.log(product)
            product, load = 1 + 0j, abs(rates[j]) * size
        product *= factor
    return value - 0.5 * np.log(product), slope, bend
