"""The one way in which inner loops are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from lackoffit._arguments import is_quiet
from lackoffit._waiting import tell

F = TypeVar("F", bound=Callable[..., Any])


class _Announcer(event.Listener):
    """Explains the wait, once in a process, when code is compiled and not found on disk."""

    announced = False

    def on_start(self, happening: Any) -> None:
        is_ours = happening.data["dispatcher"].py_func.__module__.startswith("lackoffit.")
        if is_ours and not self.announced and not is_quiet():
            self.announced = True
            tell("compiling what this run needs. Later runs reuse it.")

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


class _ForgivingCache(FunctionCache):
    """The cache only saves time, so a full disk or a damaged file must cost no more than that."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def _jit(function: F, **options: Any) -> F:
    # nogil lets threads share the cores; NumPy's error model spares a zero check at each division.
    # No function is passed to another as a pointer, so none needs the wrapper for that, which is slow to compile.
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    with suppress(RuntimeError, OSError):  # there may be no writable folder for the cache
        dispatcher._cache = _ForgivingCache(function)
    return cast(F, dispatcher)


def compiled(function: F) -> F:
    """Compile on first use, and keep the machine code on disk."""
    return _jit(function)


def vectorised(function: F) -> F:
    """Like `compiled`, but sums may be reordered, so that they use vector instructions."""
    return _jit(function, fastmath={"reassoc", "contract"})


def fused(function: F) -> F:
    """Like `compiled`, but a product and a sum may share one rounding. Nothing is reordered, whatever calls it."""
    return _jit(function, fastmath={"contract"})


def inlined(function: F) -> F:
    """A copy for compiled code, which takes in its source. It may be given functions, and adds no layer to compile."""
    return cast(F, numba.njit(inline="always")(function))
