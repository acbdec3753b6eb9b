"""The past along which outside predictions are tested.

The rank of a value in a series that wanders depends on all that comes later, and a sum along it has the law of a
unit-root statistic. So such a series gives way to its changes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.fitting.sample import Sample
from lackoffit.fitting.times import check_order

# A series wanders if its first autocorrelation ρ is above the first number, and n(1 − ρ) is below the second.
# For a random walk that product passes 25 less than once in a hundred times.
WANDERING = 0.7, 25


class Data(NamedTuple):
    """Observations of shape (rows, d), in which NaN is a missing value, and what came with them."""

    y: Array
    names: tuple[str, ...]
    labels: pd.Index | None = None
    exog: Array | None = None
    exog_names: tuple[str, ...] = ()
    #: The lag of each difference that the model itself takes.
    differences: Sequence[int] = ()


def history(data: Data, mean: Array, rows: Array) -> tuple[Sample, Array, list[str]]:
    """The sample that ends in these rows, the part of each that differencing takes from the past, and any notes."""
    check_order(data.labels)
    y = pd.DataFrame(np.where(np.isnan(data.y), mean, data.y)).ffill().to_numpy()
    lags = list(data.differences)
    while len(lags) < 3 and any(map(_wanders, (y - _baseline(y, lags))[rows].T)):
        lags.append(1)
    baseline = _baseline(y, lags)
    baseline[rows] = np.where(np.isnan(baseline[rows]), mean[rows], baseline[rows])  # before the first difference
    changes = y - baseline
    earlier = np.flatnonzero(np.isfinite(changes[: rows[0]]).all(axis=1))
    kept = np.concatenate([earlier, rows])
    values = _filled(changes[kept])
    exog, exog_names = _inputs(data, kept)
    prefix = "".join("change of " if lag == 1 else f"{lag}-step change of " for lag in lags)
    labels = None if data.labels is None else data.labels[kept]
    names = tuple(prefix + name for name in data.names)
    sample = Sample(values[:, 0] if values.shape[1] == 1 else values, names, labels, (0, 0), exog, exog_names, kept)
    gaps = rows[-1] - rows[0] + 1 - len(rows)
    note = f"{gaps} missing observation(s) are left out. The lags that the test looks along span those gaps."
    return sample, baseline[rows], [note] * bool(gaps)


def _baseline(y: Array, lags: Sequence[int]) -> Array:
    """y less its differences, worked out from the past alone."""
    baseline = np.zeros(y.shape)
    for lag in lags:
        baseline = baseline + pd.DataFrame(y - baseline).shift(lag).to_numpy()
    return baseline


def _wanders(values: Array) -> bool:
    values = values[np.isfinite(values)]
    if len(values) < 10 or not np.ptp(values):
        return False
    shortfall = np.mean(np.diff(values) ** 2) / (2 * values.var())  # nearly 1 − ρ
    return bool(shortfall < 1 - WANDERING[0] and len(values) * shortfall < WANDERING[1])


def _filled(values: Array) -> Array:
    return np.where(np.isnan(values), np.nanmedian(values, axis=0), values)


def _inputs(data: Data, kept: Array) -> tuple[Array | None, tuple[str, ...]]:
    """The inputs that vary. One that wanders may be a lag of the series, so it too gives way to its changes."""
    found = {}
    for name, values in zip(data.exog_names, () if data.exog is None else data.exog[kept].T, strict=True):
        if not np.isfinite(values).any():
            continue
        values = _filled(values)
        size = np.ptp(values)
        if len(np.unique(values)) > 2 and _wanders(values):
            changes = np.diff(values)
            name, values = f"change of {name}", np.concatenate([[np.median(changes)], changes])
        if np.ptp(values) > 1e-9 * size:
            found[name] = values
    return np.column_stack(list(found.values())) if found else None, tuple(found)
