"""The default `check` against as many plain fits as it has replicates, and on two cores against one."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

import lackoffit as lof
from benchmarks.timing import Comparison

GARCH = [0, 0.05, 0.08, 0.87]
DESIGNS = [(lof.AR(1), [0, 0.4], 500), (lof.GARCH(1, 1), GARCH, 1000), (lof.GARCH(1, 1), GARCH, 3000)]


def fit_each(model: lof.Model, paths: list[np.ndarray]) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lof.LackOfFitWarning)
        for y in paths:
            model.fit(y)


def comparisons() -> Iterator[Comparison]:
    for model, theta, n in DESIGNS:
        paths = [model.simulate(theta, n, rng=seed) for seed in range(999)]
        one, two = (partial(lof.check, model.fit(paths[0]), rng=0, workers=w, progress=False) for w in (1, 2))
        job = f"`check` of {model}, n = {n:,}"
        yield Comparison(f"{job}, one core", "999 plain fits", one, partial(fit_each, model, paths), 2, rounds=3)
        # On a shared machine the second core is not always there, so this takes more rounds.
        yield Comparison(f"{job}, two cores", "one core", two, one, 1 / 1.6, rounds=7, above=1.0)
