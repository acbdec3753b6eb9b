"""An index that is a known function of the last few values, so that any series has its own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.derivatives import call
from lackoffit.fitting.sample import lag_label, lag_matrix


@dataclass(frozen=True, eq=False)
class KnownIndex:
    """A weighted sum of `lags` past values, or a function of them, the most recent value first."""

    lags: int
    rule: Array | Callable[[Array], Any]

    @classmethod
    def of(cls, index: Any, lags: int) -> Self:
        """Read a user's function or weights."""
        if callable(index):
            return cls(lags, index)
        try:
            weights = np.array(index, dtype=float)
        except (TypeError, ValueError):
            weights = np.array(np.nan)
        if weights.shape != (lags,) or not np.isfinite(weights).all() or not weights.any():
            raise InputError(
                f"index must be a function of the (n, {lags}) array of lags, or {lags} finite weights, not "
                "all zero. Set lags to the number of weights."
            )
        return cls(lags, weights)

    def of_past(self, past: Array) -> Array:
        """The index for each row of lags."""
        return call(self.rule, "index", (len(past),), past) if callable(self.rule) else past @ self.rule

    def values(self, y: Array) -> Array:
        """The index of each observation after the first `lags`, for a series or for each row of several."""
        length = y.shape[-1]
        if not callable(self.rule):
            # One lag at a time: equal pasts then give exactly equal sums, and memory stays linear.
            parts = (self.rule[j] * y[..., self.lags - 1 - j : length - 1 - j] for j in np.flatnonzero(self.rule))
            return sum(parts, next(parts))
        if y.ndim > 1:
            return np.array([self.of_past(lag_matrix(path, self.lags)) for path in y])
        values = self.of_past(lag_matrix(y, self.lags))
        if not np.isfinite(values).all():
            raise InputError(
                f"Your index function is not finite for observation {self.lags + np.isfinite(values).argmin()}. "
                "Define it for every past that occurs, zeros included."
            )
        return values

    def label(self, name: str) -> str:
        """The index of the named series, in words."""
        if callable(self.rule):
            return f"known index of {name}"
        if self.rule[:-1].any() or self.rule[-1] != 1:
            return f"weighted sum of {self.lags} past value(s) of {name}"
        return lag_label(name, self.lags)
