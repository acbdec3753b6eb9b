"""Run tasks on this machine's cores or on a Dask cluster, and hand back each as it finishes."""

from collections.abc import Generator, Sequence

import joblib

from lackoffit.errors import InputError
from lackoffit.inference.workers import in_processes
from lackoffit.studies.replication import Design, Outcome, Task

Finished = Generator[tuple[Task, list[Outcome]], None, None]


def on_cores(design: Design, tasks: Sequence[Task], workers: int) -> Finished:
    """Through joblib."""
    if workers == 1 or len(tasks) == 1:
        yield from map(design.run, tasks)
    else:
        yield from in_processes(map(joblib.delayed(design.run), tasks), workers, return_as="generator_unordered")


def on_cluster(design: Design, tasks: Sequence[Task], address: str) -> Finished:
    """Through Dask, whose scheduler gives a lost worker's tasks to the others."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("A cluster needs Dask. Install the package with its extra: pip install '.[dask]'.") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"No Dask scheduler answers at {address!r} ({error}). Check its address.") from None
    with client:
        futures = [client.submit(_run, design, *task, pure=False) for task in tasks]
        for future in as_completed(futures, loop=client.loop):
            yield future.result()


def _run(design: Design, generator: str, n: int, first: int, stop: int) -> tuple[Task, list[Outcome]]:
    return design.run(Task(generator, n, first, stop))
