"""The default `check` against as many plain fits as it has replicates, and on two cores against one."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import lackoffit as lof
from benchmarks.timing import Comparison

GARCH = [0, 0.05, 0.08, 0.87]
DESIGNS = [(lof.AR(1), [0, 0.4], 500), (lof.GARCH(1, 1), GARCH, 1000), (lof.GARCH(1, 1), GARCH, 3000)]
# One model for each other way of refitting, at n = 1,000. The last is written in Python, and so needs processes.
OTHERS = [
    (lof.EGARCH(1, 1), [0, 0, 0.15, -0.08, 0.95]),
    (lof.ARMA(1, 1), [0, 0.6, 0.3, 1]),
    (lof.ACD(1, 1), [0.1, 0.1, 0.8]),
    (lof.Diffusion("linear", 0.5), [1, -0.5, 0.1]),
    (lof.ExpAR(1), [0, 0.5, -2, 1]),
]


def fit_each(model: lof.Model, paths: list[np.ndarray]) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lof.LackOfFitWarning)
        for y in paths:
            model.fit(y)


def checking(fit: lof.Fit, workers: int) -> Callable[[], lof.Result]:
    return partial(lof.check, fit, rng=0, workers=workers, progress=False)


def on_two_cores(fit: lof.Fit) -> Comparison:
    job = f"`check` of {fit.model}, n = {len(fit.sample):,}, two cores"
    # On a shared machine the second core is not always there, so this takes more rounds.
    return Comparison(job, "one core", checking(fit, 2), checking(fit, 1), 1 / 1.6, rounds=9, above=1.0)


def comparisons() -> Iterator[Comparison]:
    warnings.simplefilter("ignore", lof.ResamplingWarning)  # a few of EGARCH's replicates fail
    for model, theta, n in DESIGNS:
        paths = [model.simulate(theta, n, rng=seed) for seed in range(999)]
        fit, job = model.fit(paths[0]), f"`check` of {model}, n = {n:,}, one core"
        yield Comparison(job, "999 plain fits", checking(fit, 1), partial(fit_each, model, paths), 2, rounds=3)
        yield on_two_cores(fit)
    for model, theta in OTHERS:
        yield on_two_cores(model.fit(model.simulate(theta, 1000, rng=0)))
