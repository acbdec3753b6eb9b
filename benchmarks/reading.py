"""The file reader against pandas, which is told where the dates are."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import lackoffit as lof
from benchmarks.timing import Comparison

FOLDER = tempfile.TemporaryDirectory()


def plain_file(n: int) -> Path:
    values = np.random.default_rng(0).normal(100, 10, n).round(4)
    path = Path(FOLDER.name, f"{n}.csv")
    pd.Series(values, pd.date_range("2000", periods=n, freq="min", name="time"), name="y").to_csv(path)
    return path


def comparisons() -> Iterator[Comparison]:
    path = plain_file(1_000_000)
    theirs = partial(pd.read_csv, path, parse_dates=["time"], index_col="time")
    job = "`read_series` of a million rows"
    yield Comparison(job, "`pandas.read_csv` with its dates parsed", partial(lof.read_series, path), theirs, 3, 5)
    path = Path(FOLDER.name, "wide.csv")
    pd.DataFrame(np.random.default_rng(0).normal(size=(100, 20_000)).round(4)).add_prefix("c").to_csv(path)
    job, ours = "One column of 100 rows by 20,000", partial(lof.read_series, path, "c7")
    yield Comparison(job, "`pandas.read_csv`", ours, partial(pd.read_csv, path), 3, 5)
