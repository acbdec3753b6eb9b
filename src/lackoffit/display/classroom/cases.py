"""The detective's hidden models. A student should not read this file first."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lackoffit._types import Array

BURN = 200


class Past(NamedTuple):
    """The values so far, the last shock and its variance, and the share of the series that has gone by."""

    y: list[float]
    shock: float
    variance: float
    share: float


class Case(NamedTuple):
    """A true model, the candidate that is right if one is, and the quantity along which AR(1) fails."""

    n: int
    truth: str
    answer: str | None
    clue: str
    along: Callable[[Past], float]
    mean: Callable[[Past], float]
    variance: Callable[[Past], float] | None = None

    def simulate(self, seed: int) -> Array:
        """Four rows: the series, its true mean and variance, and the clue."""
        y, shock, variance, rows = [0.0] * 20, 0.0, 1.0, []
        rng = np.random.default_rng([seed, list(CASES.values()).index(self)])  # no two cases share their luck
        for t, error in enumerate(rng.standard_normal(BURN + self.n).tolist(), -BURN):
            past = Past(y, shock, variance, t / self.n)
            mean, clue, variance = self.mean(past), self.along(past), self.variance(past) if self.variance else 1.0
            shock = math.sqrt(variance) * error
            y.append(mean + shock)
            rows.append((y[-1], mean, variance, clue))
        return np.array(rows[BURN:]).T


def _three(past: Past) -> float:
    return past.y[-3] * past.y[-8] * past.y[-14]


CASES = {
    "1. A warm-up": Case(
        300,
        "The mean is 0.9 y(t−1) − 0.5 y(t−2), so AR(2) is right.",
        "AR(2)",
        "value 2 steps back",
        lambda p: p.y[-2],
        lambda p: 0.9 * p.y[-1] - 0.5 * p.y[-2],
    ),
    "2. The shop": Case(
        400,
        "The mean is 0.3 y(t−1) + 0.4 y(t−12): a season that drifts. AR([1, 12]) is right.",
        "AR([1, 12])",
        "value 12 steps back",
        lambda p: p.y[-12],
        lambda p: 0.3 * p.y[-1] + 0.4 * p.y[-12],
    ),
    "3. The river": Case(
        400,
        "The slope on the last value is 0.8 above zero and −0.2 below it. TAR(1) is right.",
        "TAR(1)",
        "last value",
        lambda p: p.y[-1],
        lambda p: (0.8 if p.y[-1] > 0 else -0.2) * p.y[-1],
    ),
    "4. The currency": Case(
        600,
        "The mean is 0, and the variance is 0.1 + 0.2 y(t−1)² + 0.7 times the last variance. GARCH(1, 1) is right, "
        "and so is GJR, with a parameter to spare.",
        "GARCH(1, 1)",
        "last value",
        lambda p: p.shock,
        lambda p: 0.0,
        lambda p: 0.1 + 0.2 * p.shock**2 + 0.7 * p.variance,
    ),
    "5. The usual suspect": Case(
        300,
        "AR(1) was right all along, with a slope of 0.6. Any rejection of it was the one false alarm in twenty.",
        "AR(1)",
        "last value",
        lambda p: p.y[-1],
        lambda p: 0.6 * p.y[-1],
    ),
    "6. The echo": Case(
        400,
        "The mean is 0.4 y(t−1) + 0.8 times the last shock. ARMA(1, 1) is right, and AR(2) only comes nearer.",
        "ARMA(1, 1)",
        "last shock",
        lambda p: p.shock,
        lambda p: 0.4 * p.y[-1] + 0.8 * p.shock,
    ),
    "7. The stock market": Case(
        800,
        "Only falls raise the variance: it is 0.1 + 0.75 times the last variance, plus 0.3 y(t−1)² after a fall. "
        "GJR(1, 1) is right.",
        "GJR(1, 1)",
        "last value",
        lambda p: p.shock,
        lambda p: 0.0,
        lambda p: 0.1 + 0.3 * min(p.shock, 0) ** 2 + 0.75 * p.variance,
    ),
    "8. The new gauge": Case(
        400,
        "It is AR(1), with a constant that jumps by 0.7 after 60 % of the series. No model on the list is right, "
        "though those with a long memory can imitate the jump.",
        None,
        "share of the series",
        lambda p: p.share,
        lambda p: 0.3 * p.y[-1] + 0.7 * (p.share > 0.6),
    ),
    "9. The perfect crime": Case(
        400,
        "The mean is 0.3 y(t−1) ± 0.8, with the sign of the product of the values 3, 8 and 14 steps back. Each of "
        "them alone, and each pair, says almost nothing, so no index that the book's tests try can see it. Every "
        "model on the list is wrong.",
        None,
        "cube root of that product",
        lambda p: math.cbrt(_three(p)),
        lambda p: 0.3 * p.y[-1] + math.copysign(0.8, _three(p)),
    ),
}
