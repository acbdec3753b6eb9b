"""The one way in which inner loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def _jit(function: F, **options: Any) -> F:
    # nogil lets threads share the cores; NumPy's error model spares a zero check at each division.
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is no writable folder for the cache
        return cast(F, numba.njit(**options)(function))


def compiled(function: F) -> F:
    """Compile on first use, and keep the machine code on disk."""
    return _jit(function)


def vectorised(function: F) -> F:
    """Like `compiled`, but sums may be reordered, so that they use vector instructions."""
    return _jit(function, fastmath={"reassoc", "contract"})
