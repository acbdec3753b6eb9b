"""Numerical derivatives of a user's function, and checked calls of it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError

# The relative change of the function that balances truncation against rounding in a central difference.
CHANGE = 6e-6


def call(function: Callable[..., Any], what: str, shape: tuple[int, ...], past: Array, *rest: Array) -> Array:
    """Call a user's function on the rows of `past`; return floats of the given shape."""
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function(past.copy(order="K"), *(r.copy() for r in rest)), dtype=float)
    except Exception as error:
        if past.ndim == 1:  # a function written for many lags may index the columns of its single one
            with suppress(InputError):
                return call(function, what, shape, past[:, None], *rest)
        given = " and ".join(f"an array of shape {array.shape}" for array in (past, *rest))
        raise InputError(
            f"Your {what} function raised {error!r} when given {given}. It must work on all the rows at "
            "once: use NumPy functions (np.where, np.sqrt), and check the numbers of lags and parameters."
        ) from error
    if values.ndim == 0:
        return np.full(shape, values)
    if values.shape not in (shape, (*shape, 1)):
        raise InputError(
            f"Your {what} function returned shape {values.shape} for a first argument of shape "
            f"{past.shape}. It must return shape {shape}: one value for each row."
        )
    return np.ascontiguousarray(values.reshape(shape))


def with_derivatives(function: Callable[[Array], Array], size: float = 0.0) -> Callable[[Array], tuple[Array, Array]]:
    """Make `theta -> (values, derivatives)`, with one leading row of derivatives for each parameter.

    Each step is tuned to change the function by a set share of its size (at least `size`), so the accuracy (about ten
    digits) does not depend on the units of the data or of the parameter.
    """
    steps: dict[int, float] = {}

    def evaluate(theta: Array) -> tuple[Array, Array]:
        values = function(theta)
        rows = np.zeros((len(theta), *values.shape))
        if not np.isfinite(values).all():
            return values, rows
        wanted = CHANGE * max(np.abs(values).max(), size)
        for j, magnitude in enumerate(np.abs(theta)):
            step = steps.get(j, CHANGE * (magnitude or 1.0))
            for _ in range(6):
                rows[j] = _difference(function, theta, j, step, values)
                change = step * np.abs(rows[j]).max()
                if not np.isfinite(change):
                    step /= 1e3
                elif wanted == 0 or 0.03 * wanted < change < 3 * wanted:
                    steps[j] = step
                    break
                else:
                    step *= min(0.5 * wanted / change, 1e3) if change else 1e3
            else:  # the function is flat in this parameter, or nearly so
                rows[j] = _difference(function, theta, j, CHANGE * (magnitude or 1.0), values)
        return values, rows

    return evaluate


def _difference(function: Callable[[Array], Array], theta: Array, j: int, step: float, values: Array) -> Array:
    above, below = theta.copy(), theta.copy()
    above[j] += step
    below[j] -= step
    if above[j] == below[j]:
        return np.zeros_like(values)
    high, low = function(above), function(below)
    # At the edge of the function's domain, use the side that exists.
    if not np.isfinite(low).all():
        below, low = theta, values
    elif not np.isfinite(high).all():
        above, high = theta, values
    with np.errstate(all="ignore"):
        return (high - low) / (above[j] - below[j])
