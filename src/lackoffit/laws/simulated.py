"""Laws that are known through draws from them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError


@dataclass(frozen=True, eq=False)
class Simulated:
    """The law of a statistic as B resampled copies of it give it."""

    draws: Array

    def sf(self, x: float) -> float:
        """The p-value (1 + k)/(1 + B), where k of the draws are at least x."""
        return (1 + int(np.sum(self.draws >= x))) / (1 + len(self.draws))

    def isf(self, p: float) -> float:
        """The value above which `sf` is at most p."""
        rank = int(p * (1 + len(self.draws)) + 1e-9)
        if rank < 1:
            raise InputError(
                f"{len(self.draws)} resamples cannot give a critical value at level {p:g}. "
                f"Raise n_resamples to at least {int(np.ceil(1 / p)) - 1}."
            )
        return float(np.sort(self.draws)[-rank])


@dataclass(frozen=True, eq=False)
class GaussianSupremum:
    """The largest absolute value of a normal vector, plus a margin. It serves for the band of a plot.

    The draws are made on first use, from a fixed seed, so a plot is the same every time.
    """

    covariance: Array | Callable[[], Array]
    margin: float = 0.0

    @cached_property
    def _law(self) -> Simulated:
        values, vectors = np.linalg.eigh(self.covariance() if callable(self.covariance) else self.covariance)
        root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        paths = np.random.default_rng(0).standard_normal((9999, len(values))) @ root
        return Simulated(np.abs(paths).max(axis=1) + self.margin)

    def isf(self, p: float) -> float:
        """The height that the vector exceeds somewhere with probability p."""
        return self._law.isf(p)
