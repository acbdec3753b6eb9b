"""Khmaladze's transform of the mean and variance processes, for `joint_test`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.inference.fits import NOTHING_LEFT
from lackoffit.processes.kernels import NAMED
from lackoffit.processes.martingale import transform
from lackoffit.processes.ordering import Ordering

# The dependence of the two transformed processes is worked out on this many stretches, for this many terms.
STRETCHES, TERMS = 40, 6


@dataclass(frozen=True, eq=False)
class Transformed:
    """The running sum of weight × the recursive residual of a response on some regressors.

    `spread` is the standard deviation of the response, so the sum gains a variance of (spread × weight)² a step.
    """

    response: Array
    regressors: Array
    weights: Array
    spread: float
    ordering: Ordering

    @cached_property
    def clock(self) -> Array:
        """The share of the variance gained by each distinct index value."""
        return self.ordering.cumulate(self.weights**2) / (self.weights @ self.weights)

    @cached_property
    def path(self) -> Array:
        """The transformed process, scaled to be a standard Brownian motion on that clock."""
        sums, variances = transform(self.response, self.regressors, self.ordering, self.weights)
        if variances[-1] < 1e-6 * (self.weights @ self.weights):
            raise InputError(NOTHING_LEFT)
        return sums / (self.spread * np.linalg.norm(self.weights))

    @property
    def statistic(self) -> float:
        """Its mean square on that clock."""
        return float(np.diff(self.clock, prepend=0) @ self.path**2)

    def loadings(self, ends: Array) -> Array:
        """The weight of each sorted response in the first terms of the sine series of the path.

        Each stretch, which ends at the given distinct value, is treated as one tied group.
        """
        weights, regressors = self.ordering.sort(self.weights), self.ordering.sort(self.regressors)
        regressors = regressors / (np.linalg.norm(regressors, axis=0) + 1e-300)
        sizes = np.diff(self.ordering.counts[ends], prepend=0)
        firsts, clock = self.ordering.counts[ends] - sizes, self.clock[ends]
        waves = np.cos(np.outer(clock - np.diff(clock, prepend=0) / 2, (np.arange(TERMS) + 0.5) * np.pi))
        grams = np.add.reduceat(regressors[:, :, None] * regressors[:, None, :], firsts)
        inverses = np.linalg.pinv(np.cumsum(grams[::-1], axis=0)[::-1], 1e-11, hermitian=True)
        slopes = inverses @ np.add.reduceat(regressors * weights[:, None], firsts)[:, :, None]
        removed = np.repeat(np.cumsum(slopes * waves[:, None, :], axis=0), sizes, axis=0)
        return weights[:, None] * np.repeat(waves, sizes, axis=0) - np.einsum("tk,tkj->tj", regressors, removed)


def observed(marks: Array, gradient: Array, scale: Array, ordering: Ordering) -> Transformed:
    """Our form: studentised marks have constant variance, so their observed gradient serves as it is."""
    return Transformed(marks, gradient, scale, float(np.sqrt(np.mean(marks**2))), ordering)


def smoothed(marks: Array, gradient: Array, points: Array, ordering: Ordering) -> Transformed:
    """The paper's form, in which g = dΓ/dK is a ratio of kernel sums, and K steps by the squared marks.

    Its formula is that of the recursive residuals of 1 on mark × g, each weighted by its mark.
    """
    sums = NAMED["gauss"].apply(points[:, None], np.column_stack([gradient, marks**2]))
    slope = sums[:, :-1] / np.maximum(sums[:, -1:], 1e-12 * np.mean(marks**2))
    return Transformed(np.ones(len(marks)), marks[:, None] * slope, marks, 1.0, ordering)


def correlation(first: Transformed, second: Transformed) -> Array:
    """The correlations between the leading normal variables behind the two statistics."""
    counts = first.ordering.counts
    ends = np.unique(np.searchsorted(counts, np.arange(1, STRETCHES + 1) * counts[-1] // STRETCHES))
    bases = []
    for part in (first, second):
        vectors, values, turn = np.linalg.svd(part.loadings(ends), full_matrices=False)
        bases.append((vectors * (values > 1e-8 * values[0])) @ turn)
    return np.mean(first.response * second.response) / (first.spread * second.spread) * bases[0].T @ bases[1]
