"""An index that is a known function of the last few values, so that any series has its own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.models.derivatives import call
from lackoffit.models.index import Index
from lackoffit.models.sample import Sample, lag_matrix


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
        """The index of each observation after the first `lags`."""
        if not callable(self.rule):
            # One lag at a time: equal pasts then give exactly equal sums, and memory stays linear.
            total = np.zeros(len(y) - self.lags)
            for j in np.flatnonzero(self.rule):
                total += self.rule[j] * y[self.lags - 1 - j : len(y) - 1 - j]
            return total
        values = self.of_past(lag_matrix(y, self.lags))
        if not np.isfinite(values).all():
            raise InputError(
                f"Your index function is not finite for observation {self.lags + np.isfinite(values).argmin()}. "
                "Define it for every past that occurs, zeros included."
            )
        return values

    def index(self, sample: Sample) -> Index:
        """Those values with their name."""
        return Index(self.values(sample.y), f"known index of {sample.names[0]}")
