"""Sums of the Gaussian kernel in two or three dimensions, by a non-uniform fast Fourier transform.

The kernel is an integral of waves, K(a − b) = ∫ K̃(ν)·exp{iν′(a − b)} dν. On a grid of frequencies that integral repeats
the kernel with some period, so the period must exceed the points' range. Points outside a box are left to the caller.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from lackoffit._types import Array

# For two and three dimensions: the error of the transform, and the distance at which the kernel is smaller than that.
# The kernel's own transform is as small at the same frequency. More digits cost little in two dimensions.
ACCURACY, REACH = {2: 1e-13, 3: 1e-10}, {2: 8.0, 3: 7.0}
MOST_MODES = 2**21
# Costs, in the units of `pairs`: of a plan, of a mode, and of a point in two and three dimensions.
PLAN, MODE, POINT = 3e5, {2: 40, 3: 130}, {2: 160, 3: 750}
# The shares of the points that may be left outside the box at each end of a coordinate.
TRIMS = np.array([0, 1e-4, 1e-3, 1e-2, 0.04])


class Box(NamedTuple):
    """Which points are `inside`, the lowest corner, and the period in each coordinate."""

    inside: Array
    corner: Array
    periods: Array


def pairs(n: int, vectors: int) -> float:
    """The cost of the tiles. Each further vector reuses the kernel's values."""
    return n * n / 2 * (0.6 + vectors / 12)


def cheapest_box(points: Array, vectors: int) -> Box | None:
    """None if the tiles cost less."""
    (n, width), best = points.shape, None
    if width not in POINT or (least := pairs(n, vectors)) < 2 * PLAN:
        return None
    ranks, ascending = (TRIMS * n).astype(int), np.sort(points.T, axis=1)
    for rank in np.unique(ranks):
        low, high = ascending[:, rank], ascending[:, -1 - rank]
        periods = high - low + REACH[width]
        if not (modes := np.prod(periods * REACH[width] / np.pi + 2)) <= MOST_MODES:
            continue
        outside = min(2 * width * rank, n)
        cost = PLAN + -(-vectors // 2) * (MODE[width] * modes + POINT[width] * n) + 2 * outside / n * pairs(n, vectors)
        if cost < least:
            least, best = cost, (low, high, periods)
    if best is None:
        return None
    low, high, periods = best
    return Box(np.all((points >= low) & (points <= high), axis=1), low, periods)


class Waves:
    """The transform for the points inside a box. Two real vectors travel as one complex one."""

    def __init__(self, points: Array, box: Box) -> None:
        steps = 2 * np.pi / box.periods
        self.angles = list(np.ascontiguousarray(((points - box.corner) * steps - np.pi).T))
        counts = np.ceil(REACH[len(steps)] / steps).astype(int)
        lines = [np.exp(-0.5 * (step * np.arange(-m, m + 1)) ** 2) for step, m in zip(steps, counts, strict=True)]
        self.weights = reduce(np.multiply.outer, lines) / np.prod(box.periods)
        self.forward = self._plan(1)

    def _plan(self, kind: int) -> Any:
        import finufft

        plan = finufft.Plan(
            kind, self.weights.shape, eps=ACCURACY[len(self.angles)], isign=(-1) ** kind, nthreads=1, upsampfac=2.0
        )
        plan.setpts(*self.angles)
        return plan

    def _transforms(self, vectors: Array) -> Any:
        """For each pair of columns, scaled to one length so that neither drowns the other."""
        for j in range(0, vectors.shape[1], 2):
            pair = vectors[:, j : j + 2]
            lengths = np.sqrt(np.einsum("tj,tj->j", pair, pair))
            lengths[lengths == 0] = 1.0
            packed = pair[:, 0] / lengths[0] + (1j * pair[:, 1] / lengths[1] if len(lengths) > 1 else 0j)
            yield lengths, self.forward.execute(packed)

    def forms(self, vectors: Array) -> Array:
        """v′Kv for each column v."""
        found = []
        for lengths, both in self._transforms(vectors):
            whole = np.sum(self.weights * (both.real**2 + both.imag**2))
            gap = np.sum(self.weights * (both * np.flip(both)).real)
            found.append(lengths**2 * np.array([whole + gap, whole - gap])[: len(lengths)] / 2)
        return np.concatenate(found)

    def apply(self, vectors: Array) -> Array:
        """K @ vectors."""
        backward, found = self._plan(2), []
        for lengths, both in self._transforms(vectors):
            sums = backward.execute(both * self.weights)
            found.append(lengths * np.column_stack([sums.real, sums.imag])[:, : len(lengths)])
        return np.hstack([vectors[:, :0], *found])
