"""What the laws of test statistics have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lackoffit.errors import InputError

# A tail probability too small for a float is reported as this, never as zero.
SMALLEST = float(np.finfo(float).tiny)


class Law(ABC):
    """A continuous law whose two tails are both accurate in relative terms.

    Each method takes a number or an array.
    """

    #: The ends of the support.
    ends: tuple[float, float] = (0.0, np.inf)
    #: A typical value and the spread around it, from which the search for a quantile starts.
    centre: float = 1.0
    spread: float = 1.0

    @abstractmethod
    def _log_tail(self, x: float) -> tuple[float, bool]:
        """For x inside the support: the log of one tail, the smaller roughly, and whether it is the upper."""

    def _log_probability(self, x: float, upper: bool) -> float:
        if not self.ends[0] < x < self.ends[1]:
            return 0.0 if (x <= self.ends[0]) == upper else -np.inf
        logarithm, is_upper = self._log_tail(x)
        return logarithm if is_upper == upper else float(np.log1p(-np.exp(logarithm)))

    def logsf(self, x: ArrayLike) -> Any:
        """ln P(X > x), which stays accurate where the probability itself would underflow."""
        return elementwise(lambda v: self._log_probability(v, True), x, "x")

    def sf(self, x: ArrayLike) -> Any:
        """P(X > x): the p-value of a statistic x."""
        return elementwise(lambda v: max(np.exp(self._log_probability(v, True)), SMALLEST * (v < self.ends[1])), x, "x")

    def cdf(self, x: ArrayLike) -> Any:
        """P(X ≤ x)."""
        return elementwise(lambda v: np.exp(self._log_probability(v, False)), x, "x")

    def isf(self, p: ArrayLike) -> Any:
        """The x with P(X > x) = p: the critical value at level p."""
        return elementwise(self._quantile, p, "p")

    def _quantile(self, p: float) -> float:
        if not 0 <= p <= 1:
            raise InputError(f"p must be a probability between 0 and 1, not {p}. For 5 %, pass 0.05.")
        if p in (0, 1):
            return self.ends[p == 0]
        upper = p < 0.5
        goal = np.log(p) if upper else np.log1p(-p)

        def excess(x: float) -> float:
            """Positive below the quantile and negative above it."""
            return (max(self._log_probability(x, upper), 2 * goal - 1) - goal) * (1 if upper else -1)

        rising = bool(excess(self.centre) > 0)
        end, near, step = self.ends[rising], self.centre, self.spread if rising else -self.spread
        while True:
            far = near + step if abs(step) < abs(end - near) else end + (near - end) / 8
            if (excess(far) > 0) != rising:
                precision = 1e-15 * max(abs(near), abs(far)) or SMALLEST
                return float(scipy.optimize.brentq(excess, near, far, xtol=precision, rtol=1e-13))
            near, step = far, 2 * step


def elementwise(function: Callable[[float], float], values: ArrayLike, name: str) -> Any:
    """Apply a function of one float to a number or to each entry of an array."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers, not {values!r}.") from None
    if np.isnan(array).any():
        raise InputError(f"{name} is NaN. Check the computation that produced it.")
    result = np.array([function(v) for v in array.ravel().tolist()], dtype=float).reshape(array.shape)
    return result if array.ndim else float(result)
