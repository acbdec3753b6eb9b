"""The sum, the maximum and Fisher's combination of two dependent quadratic forms."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from lackoffit._types import Array
from lackoffit.laws.base import Law
from lackoffit.laws.quadratic import QuadraticForm

# The dependence is read from this many draws of the leading terms, made once from a fixed seed.
DRAWS, LEADING = 8192, 16


@dataclass(frozen=True, eq=False)
class Pair:
    """Two quadratic forms with positive, decreasing weights.

    `correlation[i, j]` is that of the normal variables behind weight i of the first and weight j of the
    second, for up to LEADING of each. Later terms are too small for their dependence to matter.
    """

    first: QuadraticForm
    second: QuadraticForm
    correlation: Array

    @property
    def total(self) -> QuadraticForm:
        """The law of the sum, which is again a quadratic form."""
        a, b = self.correlation.shape
        root = np.sqrt(np.concatenate([self.first.weights[:a], self.second.weights[:b]]))
        joint = np.block([[np.eye(a), self.correlation], [self.correlation.T, np.eye(b)]])
        leading = np.maximum(np.linalg.eigvalsh(root[:, None] * joint * root), 0)
        return QuadraticForm(
            np.concatenate([leading, self.first.weights[a:], self.second.weights[b:]]),
            np.concatenate([np.ones(a + b), self.first.df[a:], self.second.df[b:]]),
        )

    @property
    def maximum(self) -> Law:
        """The law of the larger."""
        return _Maximum(self)

    @property
    def fisher(self) -> QuadraticForm:
        """The law of −2(ln p₁ + ln p₂), whose two terms are each χ² with two degrees of freedom.

        They are treated as squared lengths of two correlated normal pairs, with the correlation that the
        draws give. That is exact for independent forms and identical ones, and within 0.003 at 5 % between.
        """
        dependence = max(np.corrcoef(np.log(self.uniforms))[0, 1], 0.0) if self.correlation.any() else 0.0
        return QuadraticForm([1 + np.sqrt(dependence), 1 - np.sqrt(dependence)], 2)

    @cached_property
    def uniforms(self) -> Array:
        """Draws of the two p-values, one in each row, by rank."""
        a, b = self.correlation.shape
        # The symmetric root moves smoothly with the correlation, so rounding cannot change the draws.
        values, vectors = np.linalg.eigh(np.eye(b) - self.correlation.T @ self.correlation)
        root, one = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T, _normals()[:a]
        other = self.correlation.T @ one + root @ _normals()[LEADING : LEADING + b]
        forms = self.first.weights[:a] @ one**2, self.second.weights[:b] @ other**2
        uniforms = np.empty((2, DRAWS))
        for row, form in zip(uniforms, forms, strict=True):
            row[np.argsort(-form)] = (np.arange(DRAWS) + 0.5) / DRAWS
        return uniforms


class _Maximum(Law):
    """P(either exceeds x) = p₁ + p₂ − P(both), with the exact p₁ and p₂, and P(both) from the draws."""

    def __init__(self, pair: Pair) -> None:
        self.pair, self.centre, self.spread = pair, pair.first.centre, pair.first.spread

    def _log_tail(self, x: float) -> tuple[float, bool]:
        logs = np.array([self.pair.first.logsf(x), self.pair.second.logsf(x)])
        p, q = np.exp(logs)
        if max(p, q) < 1e-12:
            return float(np.logaddexp(*logs)), True
        both = p * q
        if self.pair.correlation.any():
            # Normal variables leave two symmetric convex sets at least as often together as if independent.
            uniforms = self.pair.uniforms
            both = np.clip(np.mean((uniforms[0] < p) & (uniforms[1] < q)), both, min(p, q))
        return float(np.log(min(p + q - both, 1 - 1e-16))), True


@cache
def _normals() -> Array:
    return np.random.default_rng(0).standard_normal((2 * LEADING, DRAWS))
