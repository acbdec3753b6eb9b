"""The limit law of the components: normal, with the correlations of their contributions.

A studentised sum that a few terms dominate has thinner tails than the normal law. So each draw x is bent to
x(1 + κ/2)/√(1 + κx²/3), where the lumpiness κ is the sum of the terms' squared shares in the variance. That is twice
the correction for terms with random signs, a factor chosen by simulation with skewed and heavy-tailed marks.
"""

import numpy as np
import scipy

from lackoffit._types import Array
from lackoffit.procedures.check.components import Cleaned, Components, pulls
from lackoffit.procedures.check.instruments import DEGREE, written
from lackoffit.procedures.check.plan import Plan

# In a long series the correlations come from this many evenly spaced runs of observations, each of this length.
RUNS, RUN = 32, 128
# Added to the diagonal, since the components are linearly dependent.
RIDGE = 1e-6


class Limit:
    """Draws of all that a statistic is made from."""

    def __init__(self, plan: Plan, data: Cleaned, found: Components) -> None:
        self._plan, n, pull = plan, data.marks.shape[1], pulls(data)
        starts = np.linspace(0, n - RUN, RUNS).astype(int) if n > RUNS * RUN else range(0, n, RUN)
        terms = np.hstack([self._contributions(data, found, pull, first, min(RUN, n - first)) for first in starts])
        lengths = np.linalg.norm(terms, axis=1)
        terms /= np.where(lengths > 0, lengths, 1.0)[:, None]
        self._lumpiness, self._spread = np.einsum("it,it->i", *[terms**2] * 2) * terms.shape[1] / n, found.spread
        if len(terms) > terms.shape[1]:
            root = terms
        else:
            correlations = terms @ terms.T
            np.fill_diagonal(correlations, 1 + RIDGE)
            root = scipy.linalg.cholesky(correlations, lower=True, check_finite=False)
        self._root, self.size = root.T, len(root)

    def _contributions(self, data: Cleaned, found: Components, pull: Array, first: int, count: int) -> Array:
        plan, times = self._plan, slice(first, first + count)
        raw = -found.absorbed @ pull[:, times]
        row = 0
        for marks, start, stop in zip(data.marks, plan.edges, plan.edges[1:], strict=False):
            block = written(plan.indices.table, plan.blocks[start:stop], plan.indices.pad + first, count)
            raw[row : row + len(block)] += block * marks[times]
            row += len(block)
        terms = raw * found.whitener[:, :1]
        for back in range(1, DEGREE):
            rows = np.flatnonzero(found.whitener[:, back])
            terms[rows] += raw[rows - back] * found.whitener[rows, back, None]
        return terms

    def draws(self, rng: np.random.Generator, count: int) -> Array:
        """One in each row. The cycles, which are spread over many frequencies, count as independent of the rest."""
        normal = rng.standard_normal((count, len(self._root))) @ self._root
        normal *= self._spread * (1 + self._lumpiness / 2) / np.sqrt(1 + self._lumpiness / 3 * normal**2)
        return np.column_stack(
            [normal, *(self._plan.spectrum.draws(kind, rng, count) for _, kind in self._plan.cycles)]
        )
