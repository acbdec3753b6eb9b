"""The statistic of `check`: an average of likelihood ratios over indices, moments and shapes.

Along each index the marks are correlated with four Legendre polynomials of its rank. Corrected for
estimation and whitened in order, these components are independent standard normal variables if the model
is right. A component whose mean is drawn from N(0, a) has the likelihood ratio

    (1 + a)^(−1/2) · exp{a/(1 + a) · component²/2}.

Averaging such ratios gives the test with the best average power against the mixture that the weights describe.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array
from lackoffit.fitting.protocol import Sensitivity, TwoMoments
from lackoffit.procedures.check.indices import Look, bend, looks

DEGREE = 4
# A fault worth finding moves its component by about three standard errors.
TAU = 9.0
# The shapes tried along an index: the variance of each component's mean, and the shape's share of the weight.
SHAPES = TAU * np.array([[1.0, 0, 0, 0], [1, 1 / 2, 1 / 4, 1 / 6]])
SHARES = np.array([0.5, 0.5])
# The bend takes this share of the last value's weight in the mean, and the variance counts this much beside the mean.
BEND, VARIANCE = 0.7, 0.5
# A component is dropped if estimation and the earlier components leave less than this share of its variance.
# The overall level is worth a look only if the model has no free constant to set it.
ABSORBED, LEVEL_ABSORBED = 1e-6, 0.5
CHUNK = 8192


@dataclass(frozen=True, eq=False)
class Evidence:
    """The whitened components of a fit, of shape (moments, looks, DEGREE). The bend is an extra, last look."""

    fit: Sensitivity

    @cached_property
    def moments(self) -> TwoMoments:
        return self.fit.projected().claimed_moments()

    @cached_property
    def looks(self) -> list[Look]:
        return looks(self.fit, self.moments)

    @cached_property
    def _used(self) -> Array:
        """Which components of each look are computed."""
        used = np.ones((len(self.looks) + 1, DEGREE), bool)
        used[[*(look.is_straight for look in self.looks), True], 1:] = False
        return used

    @cached_property
    def _columns(self) -> list[Array]:
        return [*(look.ranks for look in self.looks), bend(self.fit, self.moments, self.looks[0])]

    @cached_property
    def _sums(self) -> tuple[Array, Array, Array]:
        """The corrected sums of mark × instrument, their covariance matrix, and their variances before correction."""
        marks, gradient, _, influence, _ = self.moments
        (n, parts), k, m = marks.shape, influence.shape[1], int(self._used.sum())
        columns = self._columns
        total, gram, slopes = np.zeros(parts * m + k), np.zeros((parts * m + k,) * 2), np.zeros((m, parts * k))
        for first in range(0, n, CHUNK):
            rows = slice(first, first + CHUNK)
            instruments = _polynomials(np.array([column[rows] for column in columns]), self._used)
            terms = np.vstack([*(instruments * column for column in marks[rows].T), influence[rows].T])
            total += terms.sum(axis=1)
            gram += terms @ terms.T
            slopes += instruments @ gradient[rows].reshape(instruments.shape[1], parts * k)
        correction = np.hstack([np.eye(parts * m), -np.vstack(np.split(slopes, parts, axis=1)) / n])
        return correction @ total, correction @ gram @ correction.T, gram.diagonal()[: parts * m]

    @cached_property
    def _whitener(self) -> Array:
        _, covariance, raw = self._sums
        least = np.where([*(look.kind == "level" for look in self.looks), False], LEVEL_ABSORBED, ABSORBED)
        parts, sizes = self.moments.marks.shape[1], self._used.sum(axis=1)
        return _whiten(covariance, raw * np.tile(np.repeat(least, sizes), parts), np.tile(sizes, parts))

    def scores(self, sums: Array | None = None) -> Array:
        """The log of each (moment, look)'s share in the average, for the data or for rows of other sums."""
        whitener, parts = self._whitener, self.moments.marks.shape[1]
        components = np.atleast_2d(self._sums[0] if sums is None else sums) @ whitener.T
        squares = np.zeros((len(components), parts, *self._used.shape))
        squares[:, :, self._used] = components.reshape(len(components), parts, -1) ** 2
        alive = np.zeros(squares.shape[1:])
        alive[:, self._used] = (whitener.diagonal() > 0).reshape(parts, -1)
        logs = (squares @ (SHAPES / (1 + SHAPES)).T - alive @ np.log1p(SHAPES).T) / 2 + np.log(SHARES)

        is_mean = np.array([len(series) == 1 for series in self.moments.series])
        weights = np.outer(np.where(is_mean, 1.0, VARIANCE), [*(look.weight for look in self.looks), 0.0])
        weights[0, [0, -1]] = self.looks[0].weight * np.array([1 - BEND, BEND])
        weights *= alive.any(axis=2)
        with np.errstate(divide="ignore"):
            scores = np.logaddexp.reduce(logs, axis=-1) + np.log(weights / weights.sum())
        scores[..., 0] = np.logaddexp(scores[..., 0], scores[..., -1])  # the bend belongs to the last value
        return scores[..., :-1]

    def of_marks(self, moments: TwoMoments) -> "Evidence":
        """The evidence of other marks along the same looks."""
        other = Evidence(self.fit)
        vars(other).update(moments=moments, looks=self.looks, _columns=self._columns, _used=self._used)
        return other

    def normal_draws(self, rng: np.random.Generator, count: int) -> Array:
        """Sums drawn from their estimated limit law."""
        return rng.standard_normal((count, len(self._root))) @ self._root

    @cached_property
    def _root(self) -> Array:
        covariance = self._sums[1]
        scale = np.sqrt(np.maximum(self._sums[2], 1e-300))
        values, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
        return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T * scale


def summarise(scores: Array) -> Array:
    """For each row of scores, the statistic and the largest score."""
    flat = scores.reshape(len(scores), -1)
    largest = flat.max(axis=1)
    return np.column_stack([largest + np.log(np.exp(flat - largest[:, None]).sum(axis=1)), largest])


@compiled
def _polynomials(ranks: Array, used: Array) -> Array:
    """The Legendre polynomials of each row, of degree 1 or of degrees 1 to 4."""
    rows, row = np.empty((used.sum(), ranks.shape[1])), 0
    for j in range(len(ranks)):
        for t, x in enumerate(ranks[j]):
            rows[row, t] = x
        if used[j, 1]:
            for t, x in enumerate(ranks[j]):
                square = x * x
                rows[row + 1, t] = 1.5 * square - 0.5
                rows[row + 2, t] = x * (2.5 * square - 1.5)
                rows[row + 3, t] = (35 * square * square - 30 * square + 3) / 8
        row += DEGREE if used[j, 1] else 1
    return rows


@compiled
def _whiten(covariance: Array, least: Array, sizes: Array) -> Array:
    """Gram-Schmidt within each block of components. A dropped component has a row of zeros."""
    whitener, first = np.zeros(covariance.shape), 0
    for size in sizes:
        for i in range(first, first + size):
            whitener[i, i], variance = 1.0, covariance[i, i]
            for j in range(first, i):
                shared = 0.0
                for m in range(first, j + 1):
                    shared += whitener[j, m] * covariance[m, i]
                variance -= shared**2
                for m in range(first, j + 1):
                    whitener[i, m] -= shared * whitener[j, m]
            for m in range(first, i + 1):
                whitener[i, m] *= 1 / np.sqrt(variance) if variance > least[i] > 0 else 0.0
        first += size
    return whitener
