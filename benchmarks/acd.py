"""The ACD(1, 1) fit against the faster of two other ways to get it."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from rust_timeseries.duration_models import ACD
from scipy.optimize import minimize
from scipy.signal import lfilter

import lackoffit as lof
from benchmarks.timing import Comparison, seconds

START = np.array([0.1, 0.1, 0.8])


def with_scipy(y: np.ndarray) -> None:
    def loss(theta: np.ndarray) -> float:
        rest = lfilter([1], [1, -theta[2]], theta[0] + theta[1] * y[:-1], zi=[theta[2] * y.mean()])[0]
        return np.mean(y[1:] / rest + np.log(rest))

    minimize(loss, START, method="SLSQP", bounds=[(1e-8, None), (0, 1), (0, 1)], tol=1e-10)


def with_rust(y: np.ndarray) -> None:
    ACD(data_length=len(y), p=1, q=1).fit(y, np.zeros(3))


def comparisons() -> Iterator[Comparison]:
    for n in (1000, 35_000):
        y = lof.ACD(1, 1).simulate([0.02, 0.06, 0.92], n, rng=0)
        rivals = {"`scipy.optimize` over `lfilter`": partial(with_scipy, y), "rust-timeseries": partial(with_rust, y)}
        name = min(rivals, key=lambda each: min(seconds(rivals[each]) for _ in range(3)))
        ours = partial(lof.ACD(1, 1).fit, y)
        yield Comparison(f"ACD(1, 1) fit, n = {n:,}", f"{name}, the faster rival", ours, rivals[name], 1 / 5, rounds=25)
