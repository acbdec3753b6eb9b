"""Checks of scalar arguments, so that every function refuses bad ones in the same words."""

import math
import numbers
import os
from collections.abc import Collection
from contextvars import ContextVar
from typing import Any

import numpy as np

from lackoffit._types import Seed
from lackoffit.errors import InputError

#: Inside a replication of a power study: the generator that stands in for ``rng=None``.
FALLBACK: ContextVar[np.random.Generator | None] = ContextVar("fallback", default=None)


def whole_number(name: str, value: Any, least: int) -> int:
    """Return `value` as an int of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def number_between(name: str, value: Any, low: float, high: float = math.inf) -> float:
    """Return `value` as a float strictly between `low` and `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not low < float(value) < high:
        wanted = f"above {low:g}" if high == math.inf else f"strictly between {low:g} and {high:g}"
        raise InputError(f"{name} must be a finite number {wanted}, not {value!r}.")
    return float(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """Return `value`, which must be among `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return value


def generator(rng: Seed) -> np.random.Generator:
    """Turn a seed into a generator; a generator is used as it is."""
    try:
        return np.random.default_rng(FALLBACK.get() if rng is None else rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a non-negative whole number, a numpy.random.Generator or None, not {rng!r}."
        ) from None


def is_quiet() -> bool:
    """Whether the environment asks for no progress bars and no notice about compiling."""
    return bool(os.environ.get("LACKOFFIT_QUIET"))
