"""What several test files share."""

import warnings
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lackoffit as lof

ROOT = Path(__file__).resolve().parents[2]


def outside_data(name):
    """A real file that the project may not carry; the test skips where it is absent."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is other people's data, and is not beside this checkout")
    return pd.read_csv(path)


@contextmanager
def quiet():
    """In a simulation some estimates land on a boundary. They stay in the count."""
    with warnings.catch_warnings():
        for category in (lof.BoundaryWarning, lof.StationarityWarning, lof.IdentificationWarning):
            warnings.simplefilter("ignore", category)
        yield


def rejection_rate(pvalue, replications, seed=0):
    """The share of `pvalue(rng)` at or below 5 %. If it returns several, one share for each."""
    with quiet():
        pvalues = np.array([pvalue(rng) for rng in np.random.default_rng(seed).spawn(replications)])
    assert np.all((pvalues > 0) & (pvalues <= 1))
    rate = (pvalues <= 0.05).mean(axis=0)
    print("rejection rate", np.round(rate, 4), "in", replications, "replications")
    return rate


def difference_error(ours, replications, printed, printed_replications):
    """The standard error of the difference between two simulated rates."""
    return np.sqrt(ours * (1 - ours) / replications + printed * (1 - printed) / printed_replications)


def is_uniform(pvalue, replications):
    """A quick study of a level, which uses every p-value and not only the small ones: each column's share at or
    below 5, 25 and 50 % is within 3.5 standard errors of that."""
    with quiet():
        pvalues = np.array([pvalue(rng) for rng in np.random.default_rng(0).spawn(replications)])
    errors = [((pvalues <= p).mean(axis=0) - p) / np.sqrt(p * (1 - p) / replications) for p in (0.05, 0.25, 0.5)]
    print("in standard errors", np.round(errors, 1))
    return np.abs(errors).max() < 3.5
