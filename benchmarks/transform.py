"""The transform test against the sort that it cannot avoid."""

from collections.abc import Iterator

import numpy as np

import lackoffit as lof
from benchmarks.timing import Comparison


def comparisons() -> Iterator[Comparison]:
    y = lof.ACD(1, 0).simulate([0.2, 0.5], 1_000_000, rng=0)
    fit = lof.ACD(1, 0).fit(y)
    yield Comparison(
        "Transform test of a fitted ACD(1, 0), n = 1,000,000",
        "`np.argsort` of the series",
        lambda: lof.transform_test(fit),
        lambda: np.argsort(y),
        limit=6,
    )
