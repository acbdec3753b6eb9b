"""Run replicates on all cores, with the same answer on any number of them."""

import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass
from functools import cache
from typing import Any

import joblib
import numpy as np
from threadpoolctl import ThreadpoolController

from lackoffit._arguments import generator, is_quiet, whole_number
from lackoffit._types import Array, Seed
from lackoffit.errors import InputError, ResamplingWarning, warn
from lackoffit.inference import helpers
from lackoffit.laws.simulated import Simulated

# (generator, count) -> one row of statistics for each replicate; a row with a NaN is a failed replicate.
Job = Callable[[np.random.Generator, int], Array]
# Each batch, as it is finished, with its number.
Finished = Generator[tuple[int, Array], None, None]

# A batch holds about this many observations. That bounds its memory, and the wait after Ctrl-C.
BATCH_VALUES = 2**16
# Seconds of work that make a progress bar, or the start of worker processes, worth while.
PATIENCE = 3.0
MOST_RESAMPLES = 10_000_000


def batch_size(size: int) -> int:
    """How many replicates of this many observations make a batch."""
    return int(np.clip(BATCH_VALUES // size, 1, 128))


def require_few_enough(name: str, count: int) -> None:
    """Refuse a number of resamples that would only fill the memory."""
    if count > MOST_RESAMPLES:
        raise InputError(
            f"{name} is {count:,}, above the limit of {MOST_RESAMPLES:,}. With 99,999 the Monte Carlo error of a "
            "p-value is already below 0.002."
        )


@dataclass(frozen=True)
class Replicates:
    """The statistics of the replicates that succeeded, one in each row, and how many others failed."""

    values: Array
    failed: int

    def law(self, column: int = 0) -> Simulated:
        """The resampled law of one statistic."""
        return Simulated(self.values[:, column])

    def notes(self, statistic: float, column: int = 0) -> list[str]:
        """Warn of failures, and say how far they could move the p-value."""
        if not self.failed:
            return ["With fewer than 19 replicates no model can be rejected at 5 %. Raise n_resamples."] * (
                len(self.values) < 19
            )
        above, total = np.sum(self.values[:, column] >= statistic), len(self.values) + self.failed
        message = (
            f"{self.failed} of {total} replicates failed: their path exploded or their fit did not converge. The "
            f"p-value uses the others; with them it would lie between {(1 + above) / (1 + total):.3g} and "
            f"{(1 + above + self.failed) / (1 + total):.3g}. A simpler model, or bounds on this one, may help."
        )
        warn(message, ResamplingWarning)
        return [message]


@dataclass(frozen=True)
class Resampler:
    """The options that every resampling test takes."""

    n_resamples: int
    rng: Seed
    workers: int
    progress: bool

    def __post_init__(self) -> None:
        require_few_enough("n_resamples", whole_number("n_resamples", self.n_resamples, 1))
        if self.workers != -1:
            whole_number("workers, unless it is -1 for all cores,", self.workers, 1)

    @property
    def cores(self) -> int:
        """How many cores to use."""
        return joblib.cpu_count() if self.workers == -1 else self.workers

    def run(self, job: Job, size: int, *, threads: bool, instead: str = "method='imhof'") -> Replicates:
        """Run the job in batches. `size` is a replicate's cost, in observations.

        The batches and their seeds depend on `size` and `rng` alone. A job whose time is spent in compiled
        code says `threads`; any other gets help from worker processes if it turns out to be long. `instead` is what
        a user should run if most replicates fail.
        """
        batches = _Batches(job, generator(self.rng).integers(2**63, size=2), batch_size(size), self.n_resamples)
        workers = min(self.cores, len(batches))
        running = (_on_threads if threads and workers > 1 else _on_processes)(batches, workers)

        parts: dict[int, Array] = {}
        bar, start = None, time.perf_counter()
        with one_blas_thread(), closing(running):
            try:
                for number, part in running:
                    parts[number] = part
                    if bar is not None:
                        bar.update(len(part))
                    elif self.progress and not is_quiet() and time.perf_counter() - start > PATIENCE:
                        bar = _progress_bar(sum(map(len, parts.values())), self.n_resamples)
            finally:
                if bar is not None:
                    bar.close()
        values = np.concatenate([parts[number] for number in range(len(batches))])
        good = np.isfinite(values).all(axis=1)
        if good.mean() < 0.5:
            raise InputError(
                f"{np.sum(~good)} of {len(good)} replicates failed: their path exploded or their fit did not "
                f"converge. Use {instead}, which needs no refitting, or a simpler model."
            )
        return Replicates(values[good], int(np.sum(~good)))


@dataclass(frozen=True)
class _Batches:
    """A run's batches, by number. Each makes its own seed when its turn comes, so a huge run starts at once."""

    job: Job
    entropy: Array
    step: int
    total: int

    def __len__(self) -> int:
        return -(-self.total // self.step)

    def run(self, number: int) -> Array:
        rng = np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=(number,)))
        with np.errstate(all="ignore"):  # an overflow marks its replicate as failed
            return self.job(rng, min(self.step, self.total - number * self.step))

    def run_alone(self, number: int) -> Array:
        with one_blas_thread():
            return self.run(number)


def _on_threads(batches: _Batches, workers: int) -> Finished:
    pool, count, ahead = ThreadPoolExecutor(workers), len(batches), 4 * workers
    try:
        queue = deque(pool.submit(batches.run, number) for number in range(min(ahead, count)))
        for number in range(count):
            if number + ahead < count:
                queue.append(pool.submit(batches.run, number + ahead))
            yield number, queue.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _on_processes(batches: _Batches, workers: int) -> Finished:
    fastest, count = np.inf, len(batches)
    for number in range(count):
        # The first batch may have paid for compilation, so two are timed.
        worth = PATIENCE / 10 if helpers.POOL.size == workers - 1 else PATIENCE
        if workers > 1 and number >= 2 and fastest * (count - number) > worth:
            yield from helpers.shared(batches.run_alone, range(number, count), workers - 1)
            return
        start = time.perf_counter()
        part = batches.run(number)
        fastest = min(fastest, time.perf_counter() - start)
        yield number, part


def one_blas_thread() -> AbstractContextManager[Any]:
    """Threads inside the linear algebra would compete with ours, and their number would show in the last digit."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _progress_bar(done: int, total: int) -> Any:
    from tqdm.auto import tqdm

    return tqdm(total=total, initial=done, unit=" replicates", leave=False)
