"""The one way in which inner loops are compiled."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from lackoffit._arguments import is_quiet

F = TypeVar("F", bound=Callable[..., Any])


class _Announcer(event.Listener):
    """Explains the wait, once in a process, when code is compiled and not found on disk."""

    announced = False

    def on_start(self, happening: Any) -> None:
        is_ours = happening.data["dispatcher"].py_func.__module__.startswith("lackoffit.")
        if is_ours and not self.announced and not is_quiet():
            self.announced = True
            print("lackoffit: compiling what this run needs. Later runs reuse it.", file=sys.stderr, flush=True)

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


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
