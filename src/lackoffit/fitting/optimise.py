"""Minimise a criterion over a box by the method of scoring.

Every criterion in the package comes with a positive semi-definite stand-in for its Hessian. Steps built
on that matrix do not depend on the parameters' units, which a general-purpose optimiser's do, and need
about ten evaluations. Secant corrections make the last steps converge faster than linearly.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from lackoffit._compile import compiled, inlined
from lackoffit._types import Array

# The criterion (an average over observations), its gradient, and the stand-in for its Hessian.
Evaluation = tuple[float, Array, Array]
Criterion = Callable[[Array], Evaluation]

# A search ends when its next step promises less than this: about nine correct digits in the estimate.
TOLERANCE = 1e-18
# A step that promises less than this may be lost in rounding, so a stall there counts as convergence.
STALL = 1e-11
# A minimum on a kink, which |η| gives EGARCH, keeps a small gradient that no step can cash.
KINK = 1e-6
# Secants describe the curvature only once the promised gain is below this.
NEAR = 1e-3
MAX_STEPS = 300
MAX_HALVINGS = 40


def minimise(
    criterion: Callable[[Array, Any], Evaluation],
    data: Any,
    start: Array,
    lower: Array,
    upper: Array,
    tolerance: float,
) -> tuple[Array, float, bool]:
    """Return the minimiser of `criterion(theta, data)`, the minimum, and whether the search converged.

    The same source runs from Python and, as `minimise_inline`, inside compiled loops. The criterion is infinite
    where the model is undefined.
    """
    theta = _between(start, start, 0.0, lower, upper)
    value, gradient, information = criterion(theta, data)
    secants = np.zeros((len(theta), 2, len(theta)))
    damping = 0.0
    converged = False
    for _ in range(MAX_STEPS if np.isfinite(value) else 0):
        target, gain = _step(theta, gradient, information, secants, damping, lower, upper)
        if not gain > tolerance:
            converged = gain <= tolerance
            break
        length, trial = 1.0, target
        new_value, new_gradient, new_information = value, gradient, information
        accepted = False
        for _ in range(MAX_HALVINGS):
            new_value, new_gradient, new_information = criterion(trial, data)
            accepted = new_value <= value - 1e-4 * length * gain + 1e-14 * abs(value)
            if accepted:
                break
            length /= 2
            trial = _between(theta, target, length, lower, upper)
        if (gain < STALL and length < 0.1) or (gain < KINK and length < 1e-4):
            converged = True
            break
        if not accepted and damping > 1:
            break
        if length == 1:
            damping /= 10
        elif length < 0.25:  # the cap keeps a heavily damped step from passing for convergence
            damping = min(max(10 * damping, 1e-6), 10.0)
        _remember(secants, theta, trial, gradient, new_gradient, accepted and gain < NEAR)
        if accepted:
            theta, value, gradient, information = trial, new_value, new_gradient, new_information
    return theta, value, converged


minimise_inline = inlined(minimise)


@compiled
def _between(start: Array, end: Array, share: float, lower: Array, upper: Array) -> Array:
    point = np.empty(len(start))
    for i in range(len(start)):
        point[i] = min(max(start[i] + share * (end[i] - start[i]), lower[i]), upper[i])
    return point


@compiled
def _remember(secants: Array, old: Array, new: Array, old_slope: Array, new_slope: Array, keep: bool) -> None:
    """Push the latest (step, change of gradient) onto the queue, or empty the queue."""
    last = len(secants) - 1
    for i in range(len(old)):
        for side in range(2):
            for m in range(last):
                secants[m, side, i] = secants[m + 1, side, i] if keep else 0.0
        secants[last, 0, i] = new[i] - old[i] if keep else 0.0
        secants[last, 1, i] = new_slope[i] - old_slope[i] if keep else 0.0


@compiled
def _corrected(information: Array, secants: Array) -> Array:
    """Apply a BFGS update for each remembered secant."""
    k = len(information)
    curvature = information.copy()
    expected = np.empty(k)
    for m in range(len(secants)):
        step, change = secants[m, 0], secants[m, 1]
        modelled, observed = 0.0, 0.0
        for i in range(k):
            expected[i] = 0.0
            for j in range(k):
                expected[i] += curvature[i, j] * step[j]
            modelled += step[i] * expected[i]
            observed += step[i] * change[i]
        if modelled > 0 and observed > 1e-3 * modelled:
            for i in range(k):
                for j in range(k):
                    curvature[i, j] += change[i] * change[j] / observed - expected[i] * expected[j] / modelled
    return curvature


@compiled
def _solve(curvature: Array, slope: Array, held: Array, damping: float) -> Array:
    """The Newton direction in the coordinates that are not held, by Gaussian elimination."""
    k = len(slope)
    matrix, direction = np.zeros((k, k)), np.zeros(k)
    for i in range(k):
        matrix[i, i] = 1.0
        if not held[i]:
            for j in range(k):
                matrix[i, j] = 0.0 if held[j] else curvature[i, j]
            matrix[i, i] *= 1 + 1e-12 + damping
            direction[i] = -slope[i]
    for i in range(k):
        for j in range(i + 1, k):
            factor = matrix[j, i] / matrix[i, i]
            direction[j] -= factor * direction[i]
            for m in range(i, k):
                matrix[j, m] -= factor * matrix[i, m]
    for i in range(k - 1, -1, -1):
        for j in range(i + 1, k):
            direction[i] -= matrix[i, j] * direction[j]
        direction[i] /= matrix[i, i]
    return direction


@compiled
def _step(
    theta: Array,
    gradient: Array,
    information: Array,
    secants: Array,
    damping: float,
    lower: Array,
    upper: Array,
) -> tuple[Array, float]:
    """Minimise the quadratic model over the box by an active-set method; return the point and its gain."""
    k = len(theta)
    curvature = _corrected(information, secants)
    target, slope = theta.copy(), gradient.copy()
    held = np.zeros(k, np.bool_)
    release = True
    for _ in range(3 * k + 1):
        changed = False
        for i in range(k if release else 0):
            pressed = (target[i] <= lower[i] and slope[i] >= 0) or (target[i] >= upper[i] and slope[i] <= 0)
            stuck = pressed or curvature[i, i] <= 0
            changed |= held[i] != stuck
            held[i] = stuck
        if release and not changed and _ > 0:
            break
        direction = _solve(curvature, slope, held, damping)
        length, blocking, wall = 1.0, -1, 0.0
        for i in range(k):
            bound = lower[i] if direction[i] < 0 else upper[i]
            if direction[i] != 0 and (bound - target[i]) / direction[i] < length:
                length, blocking, wall = (bound - target[i]) / direction[i], i, bound
        for i in range(k):
            target[i] = min(max(target[i] + length * direction[i], lower[i]), upper[i])
            slope[i] += length * damping * curvature[i, i] * direction[i]
            for j in range(k):
                slope[j] += length * curvature[j, i] * direction[i]
        release = blocking < 0
        if not release:
            target[blocking], held[blocking] = wall, True
    gain = 0.0
    for i in range(k):
        gain -= gradient[i] * (target[i] - theta[i])
    return target, gain
