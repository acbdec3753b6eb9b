"""Read the `errors` argument of `simulate`."""

from typing import Any

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError


def draw(errors: Any, n: int, burn: int, rng: np.random.Generator, mean: float) -> Array:
    """The errors of the burn-in and the series, from a law with the given mean, a function or an array."""
    try:
        if hasattr(errors, "rvs"):
            values, found = errors.rvs(size=n + burn, random_state=rng), errors.mean
            found = found() if callable(found) else found
        else:
            values, found = errors(rng, n + burn) if callable(errors) else errors, mean
        values = np.array(values, dtype=float, order="C")
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            "errors must be a law such as lof.laws.weibull(0.6), a function errors(rng, size), or an "
            f"array of numbers. Reading it gave {error!r}."
        ) from error
    if not np.allclose(found, mean, rtol=0, atol=1e-6):
        raise InputError(
            f"The error law has mean {found}, but this model needs mean {mean:g}. Shift or rescale it; "
            "lof.laws has five laws with mean 1."
        )
    if values.ndim == 0 or len(values) < n or not np.isfinite(values).all():
        raise InputError(f"errors must hold at least n = {n} finite values; it has shape {values.shape}.")
    return values
