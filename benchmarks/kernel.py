"""The kernel bootstrap against a dense matrix for each replicate."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.signal import lfilter

import lackoffit as lof
from benchmarks.timing import Comparison
from lackoffit.processes.kernels import NAMED, Kernel

# The dense loop costs the same for every replicate, so a few are timed and scaled up.
TIMED = 20


def dense_replicates(fit: lof.Fit) -> None:
    rng, lags = np.random.default_rng(0), len(fit.theta) - 1
    for _ in range(TIMED):
        y = lfilter([1], [1, *-fit.theta[1:]], fit.theta[0] + rng.choice(fit.resid, 300 + len(fit.sample)))[300:]
        x = np.column_stack([y[lags - j : -j] for j in range(1, lags + 1)])
        design = np.column_stack([np.ones(len(x)), x])
        resid = y[lags:] - design @ np.linalg.lstsq(design, y[lags:], rcond=None)[0]
        first, *rest = (x / x.std(axis=0)).T
        squares = (first[:, None] - first) ** 2
        for column in rest:
            squares += (column[:, None] - column) ** 2
        resid @ np.exp(-0.5 * squares) @ resid


def against_the_tiles(width: int) -> Comparison:
    rng, gauss = np.random.default_rng(0), NAMED["gauss"]
    points, marks = rng.normal(size=(50_000, width)), rng.normal(size=(50_000, 1))
    ours, tiles = partial(gauss.forms, points, marks), partial(Kernel.apply, gauss, points[:12_500], marks[:12_500])
    job = f"Kernel statistic on one core, {width} regressors, n = 50,000"
    return Comparison(job, "the tiles", ours, tiles, 1 / 20, rounds=5, share=1 / 16)


def comparisons() -> Iterator[Comparison]:
    yield from map(against_the_tiles, (2, 3))
    for lags, limit in [(1, 1 / 100), (3, 1 / 10)]:
        fit = lof.AR(lags).fit(lof.AR(1).simulate([0, 0.5], 2000 + lags, rng=0))
        yield Comparison(
            f"Kernel bootstrap, AR({lags}), n = 2,000, 499 replicates",
            "a dense NumPy matrix for each replicate",
            lambda fit=fit: lof.kernel_test(fit, n_resamples=499, rng=0, progress=False),
            lambda fit=fit: dense_replicates(fit),
            limit,
            rounds=5,
            share=TIMED / 499,
        )
