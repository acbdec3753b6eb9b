"""The lags that a model reads: all of those up to an order, or a list with gaps."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lackoffit._arguments import whole_number
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.past import Regressors
from lackoffit.fitting.sample import Sample, lag_label, lag_matrix
from lackoffit.models.base import BURN

Lags = tuple[int, ...]

# The default burn-in of a list with gaps covers its longest lag this many times.
CYCLES = 50


def read_lags(name: str, given: Any) -> Lags:
    """An order p, which stands for 1, …, p, or a list of lags, as an increasing tuple.

    >>> read_lags("p", 3), read_lags("p", [24, 1])
    ((1, 2, 3), (1, 24))
    """
    if isinstance(given, np.ndarray | pd.Index | pd.Series):
        given = given.tolist()
    if isinstance(given, numbers.Integral):
        return tuple(range(1, whole_number(name, given, 0) + 1))
    if isinstance(given, str | bytes) or not isinstance(given, Sequence | set | frozenset):
        raise InputError(f"{name} must be a whole number, or a list of lags such as [1, 12], not {given!r:.60}.")
    lags = sorted(whole_number(f"Each lag in {name}", lag, 1) for lag in given)
    if len(set(lags)) < len(lags):
        raise InputError(f"{name} lists a lag twice: {lags!r:.60}. Give each lag once.")
    return tuple(lags)


def longest(lags: Lags) -> int:
    """The largest lag; 0 if there is none."""
    return lags[-1] if lags else 0


def has_gaps(lags: Lags) -> bool:
    """Whether the lags are other than 1, …, p."""
    return longest(lags) > len(lags)


def written(lags: Lags) -> str:
    """The lags as the argument that gives them."""
    return str(list(lags) if has_gaps(lags) else len(lags))


def lag_columns(y: Array, lags: Lags) -> Array:
    """The columns of `lag_matrix` for these lags alone, of which there is at least one."""
    if not has_gaps(lags):
        return lag_matrix(y, len(lags))
    return np.column_stack([y[lags[-1] - j : len(y) - j] for j in lags])


def listed_regressors(sample: Sample, nobs: int, lags: Lags) -> Regressors:
    """These lags of every series."""
    labels = tuple(lag_label(name, j) for j in lags for name in sample.names)
    return Regressors(lag_columns(sample.y, lags)[-nobs:], labels)


def burn_in(lags: Lags, burn: int = BURN) -> int:
    """The burn-in of a simulation. A long lag remembers the start for many of its cycles, so the default grows."""
    return max(burn, CYCLES * longest(lags)) if burn == BURN and has_gaps(lags) else burn
