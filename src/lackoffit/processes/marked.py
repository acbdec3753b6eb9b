"""Several marked processes along one index, corrected for estimation: their covariance and multiplier draws."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array
from lackoffit.processes.ordering import Ordering


class Sets(Protocol):
    """A family of sets of observations, each with a weight in the integral."""

    @property
    def sizes(self) -> Array: ...

    def cumulate(self, array: Array) -> Array: ...


@dataclass(frozen=True)
class Orthants:
    """For a vector index: the observations at or below a point in every coordinate.

    The points are the observed ones, thinned evenly in time to at most MOST, which keeps the cost linear.
    """

    index: Array
    MOST = 500

    @cached_property
    def corners(self) -> Array:
        return self.index[np.linspace(0, len(self.index) - 1, min(len(self.index), self.MOST)).round().astype(int)]

    @property
    def sizes(self) -> Array:
        return np.ones(len(self.corners))

    def cumulate(self, array: Array) -> Array:
        total = np.zeros((len(self.corners), array[0].size))
        for first in range(0, len(array), 2048):
            rows = slice(first, first + 2048)
            inside = np.logical_and.reduce(
                [c[:, None] >= x for c, x in zip(self.corners.T, self.index[rows].T, strict=True)]
            )
            total += inside @ array[rows].reshape(inside.shape[1], -1)
        return total.reshape(len(total), *array.shape[1:])


@dataclass(frozen=True, eq=False)
class Marked:
    """`marks` (n, parts) and `gradient` (n, parts, k) belong to the last n of the rows of `influence`."""

    marks: Array
    gradient: Array
    influence: Array
    sets: Sets

    @cached_property
    def mass(self) -> Array:
        """The weight of each set in the integral."""
        return self.sets.sizes / self.sets.sizes.sum()

    @cached_property
    def paths(self) -> Array:
        """The processes, one in each column."""
        return self.sets.cumulate(self.marks) / np.sqrt(len(self.marks))

    @cached_property
    def gamma(self) -> Array:
        """Γ, scaled so that a process falls by Γ times the sum of the influence rows."""
        return self.sets.cumulate(self.gradient) / (np.sqrt(len(self.marks)) * len(self.influence))

    @property
    def statistics(self) -> Array:
        """The Cramér-von Mises statistic of each process."""
        return self.mass @ self.paths**2

    @property
    def expected(self) -> Array:
        """What each statistic would average if no parameter were estimated."""
        return self.mass @ self.sets.cumulate(self.marks**2) / len(self.marks)

    def covariance(self, nodes: Array) -> Array:
        """For a scalar index: the covariance of the processes at these sets, of shape (parts, nodes, parts, nodes)."""
        n, parts = self.marks.shape
        others = np.hstack([self.marks / np.sqrt(n), self.influence[-n:]])
        sums = self.sets.cumulate(self.marks[:, :, None] * others[:, None, :])[nodes] / np.sqrt(n)
        gamma, cross = (
            a.transpose(1, 0, 2).reshape(parts * len(nodes), -1) for a in (self.gamma[nodes], sums[..., parts:])
        )
        estimation = gamma @ (self.influence.T @ self.influence @ gamma.T / 2 - cross.T)
        steps = np.arange(len(nodes))
        known = sums[np.minimum.outer(steps, steps), :, :parts].transpose(2, 0, 3, 1)
        return known + (estimation + estimation.T).reshape(known.shape)

    def multiplied(self, multipliers: Array) -> Array:
        """The statistics for each row of multipliers, which has one entry for each row of `influence`."""
        n = len(self.marks)
        if not isinstance(self.sets, Ordering):
            known = self.sets.cumulate(self.marks[:, :, None] * multipliers.T[-n:, None, :]) / np.sqrt(n)
            return np.einsum("m,mpb->bp", self.mass, (known - self.gamma @ (multipliers @ self.influence).T) ** 2)
        # Expand the square: only the running sum needs a pass, and the rest is one matrix product. The multipliers
        # are independent, so they may as well belong to the observations in sorted order.
        marks, weights, linear, quadratic = self._expansion
        sums = (multipliers @ linear).reshape(len(multipliers), 1 + len(marks), -1)
        shift = sums[:, 0]
        correction = np.einsum("bk,bpk->bp", shift, np.einsum("pkl,bl->bpk", quadratic, shift) - 2 * sums[:, 1:])
        return _running_squares(multipliers, marks, weights) + correction

    @cached_property
    def _expansion(self) -> tuple[Array, Array, Array, Array]:
        assert isinstance(self.sets, Ordering)
        (n, parts), (total, k) = self.marks.shape, self.influence.shape
        marks, weights = np.zeros((parts, total)), np.zeros(total)
        marks[:, -n:] = self.sets.sort(self.marks).T / np.sqrt(n)
        weights[total - n + self.sets.counts - 1] = self.mass
        weighted = self.gamma * self.mass[:, None, None]
        linear = np.zeros((total, 1 + parts, k))
        linear[:, 0] = np.vstack([self.influence[:-n], self.sets.sort(self.influence[-n:])])
        linear[-n:, 1:] = (
            np.repeat(np.cumsum(weighted[::-1], axis=0)[::-1], self.sets.sizes, axis=0) * marks.T[-n:, :, None]
        )
        return marks, weights, linear.reshape(total, -1), np.einsum("mpk,mpl->pkl", weighted, self.gamma)


@compiled
def _running_squares(multipliers: Array, marks: Array, weights: Array) -> Array:
    """Σ weight·(running sum of multiplier × mark)², for two processes at a time so that their sums overlap."""
    result = np.empty((len(multipliers), len(marks)))
    for b in range(len(multipliers)):
        for first in range(0, len(marks), 2):
            second = min(first + 1, len(marks) - 1)
            one, other, one_squared, other_squared = 0.0, 0.0, 0.0, 0.0
            for t in range(len(weights)):
                one += multipliers[b, t] * marks[first, t]
                other += multipliers[b, t] * marks[second, t]
                one_squared += weights[t] * one * one
                other_squared += weights[t] * other * other
            result[b, first], result[b, second] = one_squared, other_squared
    return result
