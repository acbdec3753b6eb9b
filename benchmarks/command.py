"""The whole command against the bare import of a peer."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import lackoffit as lof
from benchmarks.timing import Comparison


def comparisons() -> Iterator[Comparison]:
    run = partial(subprocess.run, check=True, capture_output=True)
    with tempfile.TemporaryDirectory() as folder:
        lof.datasets.sp500_returns()[:5000].to_csv(path := Path(folder, "returns.csv"))
        yield Comparison(
            "`lackoffit check` of GARCH(1, 1) on 5,000 rows, whole process",
            '`python -c "import arch"`',
            partial(run, [sys.executable, "-m", "lackoffit", "check", path, "--model", "garch(1,1)"]),
            partial(run, [sys.executable, "-c", "import arch"]),
            limit=2,
            rounds=5,
        )
