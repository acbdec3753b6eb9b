"""Time two jobs against each other."""

import time
from collections.abc import Callable
from statistics import median
from typing import Any, NamedTuple


class Comparison(NamedTuple):
    """Our job and its yardstick. `limit` is the largest acceptable ratio of our time to the yardstick's."""

    job: str
    against: str
    ours: Callable[[], Any]
    theirs: Callable[[], Any]
    limit: float
    rounds: int = 7
    #: The part of its job that the yardstick runs; its time is divided by this.
    share: float = 1.0
    #: The limit holds only if the yardstick takes more than this many seconds.
    above: float = 0.0


def seconds(job: Callable[[], Any]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def timed(comparison: Comparison) -> tuple[float, float, float]:
    """The best time of each job, and the median of their ratio. They take turns, so that a busy machine slows both."""
    comparison.ours()  # compiles
    times = [
        (seconds(comparison.ours), seconds(comparison.theirs) / comparison.share) for _ in range(comparison.rounds)
    ]
    return min(ours for ours, _ in times), min(theirs for _, theirs in times), median(a / b for a, b in times)
