"""The minimum-distance bootstrap against the loop that one would write first."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize

import lackoffit as lof
from benchmarks.timing import Comparison


def plain_fit(y: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    order = np.argsort(y[:-1])
    z, following = y[:-1][order], y[1:][order]

    def distance(theta: np.ndarray) -> float:
        return np.mean(np.cumsum(following / (theta[0] + theta[1] * z) - 1) ** 2) / len(z)

    best = minimize(distance, start, bounds=[(1e-8, None), (0, None)])
    resid = y[1:] / (best.x[0] + best.x[1] * y[:-1])
    resid /= resid.mean()
    return best.x, resid, best.fun / resid.var()


def plain_bootstrap(y: np.ndarray, start: np.ndarray) -> float:
    rng = np.random.default_rng(0)
    theta, resid, statistic = plain_fit(y, start)
    (omega, alpha), above = theta.tolist(), 0
    for _ in range(999):
        value, path = float(y.mean()), []
        for error in rng.choice(resid, len(y)).tolist():
            value = (omega + alpha * value) * error
            path.append(value)
        above += plain_fit(np.array(path), theta)[2] >= statistic
    return (1 + above) / 1000


def comparisons() -> Iterator[Comparison]:
    y = lof.ACD(1, 0).simulate([0.2, 0.5], 1001, rng=0)
    fit = lof.ACD(1, 0).fit(y)
    yield Comparison(
        "Minimum-distance bootstrap, n = 1,000, 999 replicates",
        "a loop over `scipy.optimize.minimize`",
        lambda: lof.minimum_distance_test(fit, rng=0),
        lambda: plain_bootstrap(y, fit.theta),
        limit=1 / 50,
        rounds=5,
    )
