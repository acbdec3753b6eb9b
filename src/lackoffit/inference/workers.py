"""Start worker processes that leave Ctrl-C to their parent."""

import signal
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Any

import joblib


def in_processes(tasks: Iterable[Any], workers: int, **options: Any) -> Iterator[Any]:
    """The results of joblib's delayed tasks. `options` must ask for a generator."""
    with deaf():
        results = joblib.Parallel(workers, **options)(tasks)
    try:
        for result in results:  # noqa: UP028  (yield from would close it before the warning is hushed)
            yield result
    finally:
        with warnings.catch_warnings(), closing(results):
            warnings.filterwarnings("ignore", module="joblib")  # it counts the tasks that were cancelled


@contextmanager
def deaf() -> Iterator[None]:
    """A terminal sends Ctrl-C to every worker, and one that is still importing would print its traceback.

    A child inherits a blocked signal. The parent gets it when the block ends.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    from joblib.externals.loky.backend import resource_tracker as joblibs_tracker

    resource_tracker.ensure_running()  # each of these lifts the block when it starts
    joblibs_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
