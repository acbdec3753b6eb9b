"""`check` against its first release, which had far fewer looks. It needs a clone with its history."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks.timing import Comparison

RELEASE = "671e43e"
ROOT = Path(__file__).resolve().parents[1]
# Each version runs in a process of its own, which checks an AR(1) fit of each length that it is sent.
WORKER = """
import functools, sys
import lackoffit as lof
fitted = functools.cache(lambda n: lof.AR(1).fit(lof.AR(1).simulate([0, 0.4], n, rng=0)))
for line in sys.stdin:
    print(lof.check(fitted(int(line)), rng=0, workers=1, progress=False).pvalue, flush=True)
"""


def worker(source: Path) -> Callable[[int], float]:
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "env": os.environ | {"PYTHONPATH": str(source)}}
    process = subprocess.Popen([sys.executable, "-c", WORKER], text=True, **options)

    def ask(n: int) -> float:
        print(n, file=process.stdin, flush=True)
        return float(process.stdout.readline())

    return ask


def comparisons() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", RELEASE, "src"], cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        ours, released = worker(ROOT / "src"), worker(Path(folder, "src"))
        for n in 500, 1_000_000:
            job = f"`check` of AR(1) on one core, n = {n:,}"
            yield Comparison(job, "its first release", partial(ours, n), partial(released, n), limit=2, rounds=5)
