"""Simulate a model that is given as a NumPy function, advancing many paths at once."""

from collections.abc import Callable

import numpy as np

from lackoffit._types import Array


def step_paths(advance: Callable[[Array, int], Array], shape: tuple[int, ...], lags: int, past: Array | float) -> Array:
    """Paths of the given shape, (paths, time) or (paths, time, d), that follow a `past`.

    `advance(recent, t)` gives the values at time t from the last `lags` values, the most recent first.
    """
    count, length = shape[:2]
    y = np.empty((count, lags + length, *shape[2:]))
    y[:, :lags] = past
    with np.errstate(all="ignore"):
        for t in range(length):
            y[:, lags + t] = advance(y[:, t : t + lags][:, ::-1], t)
    return np.ascontiguousarray(y[:, lags:])
