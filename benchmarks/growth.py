"""Time and peak memory at n and at 10 n, as a Markdown table: python -m benchmarks.growth"""

import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import lackoffit as lof
from benchmarks.reading import plain_file
from benchmarks.timing import seconds

Job = Callable[[], Any]


def fitting(model: lof.Model, theta: list[float]) -> Callable[[int], Job]:
    return lambda n: partial(model.fit, model.simulate(theta, n, rng=0))


def testing(test: Callable[..., Any], model: lof.Model, theta: list[float], **options: Any) -> Callable[[int], Job]:
    return lambda n: partial(test, fitting(model, theta)(n)(), **options)


GARCH, SEEDED = (lof.GARCH(1, 1), [0, 0.05, 0.1, 0.85]), {"rng": 0, "progress": False}
JOBS = [
    ("ACD(1, 1) fit", 100_000, fitting(lof.ACD(1, 1), [0.1, 0.1, 0.8])),
    ("GARCH(1, 1) fit", 100_000, fitting(*GARCH)),
    ("Transform test", 100_000, testing(lof.transform_test, lof.ACD(1), [0.2, 0.5])),
    ("Minimum-distance bootstrap", 1000, testing(lof.minimum_distance_test, lof.ACD(1), [0.2, 0.5], **SEEDED)),
    (
        "Kernel bootstrap, AR(1), 99 replicates",
        5000,
        testing(lof.kernel_test, lof.AR(1), [0, 0.5], n_resamples=99, **SEEDED),
    ),
    (
        "Kernel statistic and one replicate, AR(2)",
        5000,
        testing(lof.kernel_test, lof.AR(2), [0, 0.5, 0], n_resamples=1),
    ),
    (
        "Kernel statistic and one replicate, AR(3)",
        5000,
        testing(lof.kernel_test, lof.AR(3), [0, 0.5, 0, 0], n_resamples=1),
    ),
    ("Multiplier bootstrap", 5000, testing(lof.joint_test, *GARCH, **SEEDED)),
    (
        "Quadratic form (n weights)",
        500,
        lambda n: partial(lof.laws.quadratic_form([j**-2.0 for j in range(1, n + 1)]).sf, 5),
    ),
    ("`check` of GARCH(1, 1)", 100_000, testing(lof.check, *GARCH, **SEEDED)),
    ("`read_series`", 100_000, lambda n: partial(lof.read_series, plain_file(n))),
]


def measure(job: Job) -> tuple[float, int]:
    """The best of two times, and the most memory that Python, NumPy and Numba held at once for the job."""
    best = min(seconds(job) for _ in range(2))
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return best, peak


print("| Job | 10 n | Time at 10 n | Times that at n | Memory at 10 n | Times that at n |\n" + "| --- " * 6 + "|")
for name, n, make in JOBS:
    (short, small), (long, large) = measure(make(n)), measure(make(10 * n))
    print(
        f"| {name} | {10 * n:,} | {long:.2g} s | {long / short:.1f} | {large / 1e6:.3g} MB | {large / small:.1f} |",
        flush=True,
    )
