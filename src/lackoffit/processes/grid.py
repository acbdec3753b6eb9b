"""A quadrature rule for integrals against the empirical law of an index."""

from typing import NamedTuple

import numpy as np

from lackoffit._types import Array
from lackoffit.processes.ordering import Ordering

POINTS = 200
# −ζ(½)/√(2π): how far a Brownian maximum lies above that on a grid, in standard deviations of one step.
OVERSHOOT = 0.5826


class Grid(NamedTuple):
    """`nodes` are positions among the distinct index values, and `mass` the share of the data at each."""

    nodes: Array
    mass: Array
    distinct: int

    def margin(self, variance: float) -> float:
        """What a maximum over the nodes misses, for a process that gains this variance in all."""
        return OVERSHOOT * np.sqrt(variance) * (len(self.nodes) ** -0.5 - self.distinct**-0.5)


def quadrature(ordering: Ordering, points: int = POINTS) -> Grid:
    """The midpoint rule on about `points` stretches of equal mass; exact if there are no more values than that."""
    counts = ordering.counts
    if len(counts) <= points:
        return Grid(np.arange(len(counts)), ordering.sizes / counts[-1], len(counts))
    middles = np.searchsorted(2 * points * counts, (2 * np.arange(points) + 1) * counts[-1])  # whole, so exact
    nodes, repeats = np.unique(middles, return_counts=True)
    return Grid(nodes, repeats / points, len(counts))
