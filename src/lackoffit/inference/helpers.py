"""Share tasks with worker processes, without ever waiting for them.

A worker takes seconds to import the package, which is as long as many a run. So the caller works too, and at the end
does whatever has not come back. A worker that is slow, fails or dies then costs nothing but its help.
"""

import multiprocessing
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from itertools import islice
from threading import Lock
from typing import Any

import joblib
from joblib.externals.loky import ProcessPoolExecutor
from joblib.externals.loky.backend.reduction import dumps

from lackoffit.inference.workers import deaf

# Workers wait this many seconds for another run.
IDLE = 300
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Pool:
    """The worker processes, which outlive a run. One run at a time may use them."""

    def __init__(self) -> None:
        self.in_use, self.size = Lock(), 0
        self._executor: Any = None
        self._futures: list[Future[Any]] = []

    def room(self, size: int) -> int:
        """How many more tasks the queue of that many workers can take at once."""
        self._futures = [future for future in self._futures if not future.done()]
        return 2 * size + 1 - len(self._futures) * (size == self.size)

    def send(self, packed: bytes, number: int, size: int) -> Future[Any]:
        try:
            if size != self.size:
                self.stop()
            with deaf():
                if not self.size:
                    self._executor, self.size = ProcessPoolExecutor(size, timeout=IDLE, env=ONE_THREAD), size
                self._futures.append(self._executor.submit(_unpack_and_run, packed, number))
            return self._futures[-1]
        except (OSError, RuntimeError) as error:  # no process can be started, or one has died
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def stop(self) -> None:
        # The executor prints a traceback if it is killed before it has put every task in the queue.
        deadline = time.monotonic() + 1
        while not all(future.running() or future.done() for future in self._futures) and time.monotonic() < deadline:
            time.sleep(0.005)
        if self.size:
            self._executor.shutdown(kill_workers=True)
        self.size, self._futures = 0, []


POOL = _Pool()


def shared(task: Callable[[int], Any], numbers: range, helpers: int) -> Iterator[tuple[int, Any]]:
    """Each number with the task's result for it, in any order."""
    # In a worker of the user's own, the other cores are taken already.
    may_start = multiprocessing.parent_process() is None and joblib.effective_n_jobs(2) > 1
    if not (may_start and (packed := _packed(task)) and POOL.in_use.acquire(blocking=False)):
        yield from ((number, task(number)) for number in numbers)
        return
    try:
        yield from _with_help(task, packed, iter(numbers), helpers)
    except BaseException:  # such as Ctrl-C, after which nothing should run on
        POOL.stop()
        raise
    finally:
        POOL.in_use.release()


def _with_help(
    task: Callable[[int], Any], packed: bytes, left: Iterator[int], helpers: int
) -> Iterator[tuple[int, Any]]:
    sent: dict[int, Future[Any]] = {}
    is_helping = True
    for own in left:
        for number in islice(left, POOL.room(helpers) if is_helping else 0):
            sent[number] = POOL.send(packed, number, helpers)
        yield own, task(own)
        for number in [number for number, future in sent.items() if future.done()]:
            is_helping &= _has_result(sent[number])
            yield number, _result(sent.pop(number), task, number)
    while sent:
        number, future = sent.popitem()  # the latest is the least likely to have begun
        yield number, _result(future, task, number)
    if not is_helping:
        POOL.stop()


def _has_result(future: Future[Any]) -> bool:
    return future.done() and future.exception() is None


def _result(future: Future[Any], task: Callable[[int], Any], number: int) -> Any:
    """If the task itself was at fault, it raises its error here."""
    return future.result() if _has_result(future) else task(number)


def _packed(task: Callable[[int], Any]) -> bytes:
    """Empty if the task holds something, such as an open file, that cannot go to another process."""
    with suppress(Exception):
        return bytes(dumps(task))
    return b""


def _unpack_and_run(packed: bytes, number: int) -> Any:
    return pickle.loads(packed)(number)
