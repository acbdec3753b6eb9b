"""Rejection rates of tests, by simulation."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lackoffit._arguments import generator, is_quiet, number_between, whole_number
from lackoffit._types import Array, Seed
from lackoffit.errors import InputError, ResamplingWarning, warn
from lackoffit.models import Model, parse_model
from lackoffit.studies.checkpoint import Checkpoint
from lackoffit.studies.replication import Design, Outcome, Task
from lackoffit.studies.running import on_cluster, on_cores

# Replications in one task: the most that an interruption can lose on each core.
CHUNK = 25
COLUMNS = ["generator", "n", "test", "level", "rate", "se", "replications", "failed"]


def power_study(
    generators: Any,
    model: Any,
    tests: Any,
    sizes: int | Sequence[int],
    *,
    replications: int = 1000,
    levels: float | Sequence[float] = 0.05,
    warp: bool | int = False,
    rng: Seed = 0,
    workers: int = -1,
    cluster: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Simulate how often each test rejects a model, for each generator of data and each sample size.

    Every replication has its own seed, so the table is the same on one core, all cores or a cluster, and
    after an interruption. Chapter 14 uses the function.

    Parameters
    ----------
    generators : dict or list of functions
        ``generator(n, rng)`` returns a series, or a tuple of a series and its inputs.
    model : Model, str or function
        The null model, or a function ``model(y)`` that returns a fit.
    tests : dict or list of functions
        ``test(fit)`` returns a result, a p-value, or a dict of either. The package's tests are seeded by the
        study, also inside your own function; for other randomness, give that function an `rng` argument. Set
        options with `functools.partial`.
    sizes : int or list of int
    replications : int
    levels : float or list of float
        The nominal levels. A fine grid gives `lackoffit.display.pvalue_plot` its curves.
    warp : bool or int
        Use the warp-speed bootstrap: each replication draws one resample (or this many), and its statistic is
        compared with those of all the replications. It applies to tests that have an `n_resamples` argument and
        return a result. Fisher's statistic with multipliers depends on its own draws, and runs in full.
    rng : int or numpy.random.Generator
        The seed of the whole study.
    workers : int
        How many cores to use; -1 for all.
    cluster : str, optional
        The address of a Dask scheduler to run on instead. Its workers need the package installed.
    checkpoint : path, optional
        A file that records progress. Running the same study again resumes from it, and one from another
        design is refused.
    progress : bool
        Whether a study that lasts more than a few seconds shows a progress bar.

    Returns
    -------
    pandas.DataFrame
        One row for each `generator`, `n`, `test` and `level`, with the rejection `rate` and its standard error
        `se`, among the `replications` that did not fail. `failed` counts those whose fit or test did. Under
        warp speed, `se` includes the error of the pooled critical value.

    Examples
    --------
    >>> import lackoffit as lof
    >>> wrong = {"two lags": lambda n, rng: lof.ACD(2).simulate([0.2, 0.1, 0.6], n, rng=rng)}
    >>> table = lof.power_study(wrong, lof.ACD(1), [lof.lm_test], 500, replications=20, workers=1)
    >>> table.loc[0, ["generator", "n", "test", "rate"]].to_dict()
    {'generator': 'two lags', 'n': 500, 'test': 'lm_test', 'rate': 1.0}
    """
    model = parse_model(model) if isinstance(model, str) else model
    if not isinstance(model, Model) and not callable(model):
        raise InputError(f"model must be a model, a string such as 'acd(1,1)', or a function, not {model!r:.60}.")
    seed = whole_number("rng", rng, 0) if isinstance(rng, int | np.integer) else int(generator(rng).integers(2**63))
    design = Design(
        _named(generators, "generators"),
        model.fit if isinstance(model, Model) else model,
        _named(tests, "tests"),
        seed,
        whole_number("warp", int(warp) if isinstance(warp, bool) else warp, 0),
    )
    lengths = list(dict.fromkeys(whole_number("Each of sizes", n, 1) for n in np.ravel(sizes).tolist()))
    nominal = [number_between("Each of levels", level, 0, 1) for level in np.ravel(levels).tolist()]
    replications = whole_number("replications", replications, 1)
    workers = workers if workers == -1 else whole_number("workers, unless it is -1 for all cores,", workers, 1)
    cells = [(name, n) for name in design.generators for n in lengths]
    firsts = range(0, replications, CHUNK)
    tasks = [Task(*cell, first, min(first + CHUNK, replications)) for first in firsts for cell in cells]

    store = None
    if checkpoint is not None:
        description = {"generators": sorted(design.generators), "tests": sorted(design.tests), "sizes": sorted(lengths)}
        description |= {"replications": replications, "rng": seed, "warp": design.warp}
        store = Checkpoint(Path(checkpoint), design, description)
    done = _finish(design, tasks, store, workers, cluster, progress)
    rows = []
    for cell in cells:
        outcomes = [outcome for task in tasks if task[:2] == cell for outcome in done[task]]
        rows += [[*cell, *row] for row in _rates(outcomes, nominal, f"{cell[0]!r} at n = {cell[1]}")]
    return pd.DataFrame(rows, columns=COLUMNS)


def _named(functions: Any, what: str) -> dict[str, Any]:
    if isinstance(functions, Mapping):
        names, given = list(map(str, functions)), list(functions.values())
    else:
        given = list(functions) if isinstance(functions, list | tuple) else [functions]
        names = [getattr(getattr(each, "func", each), "__name__", what) for each in given]
    if not given or not all(map(callable, given)) or len(set(names)) < len(names):
        raise InputError(f"{what} must be functions with distinct names. Pass a dict such as {{'name': function}}.")
    return dict(zip(names, given, strict=True))


def _finish(
    design: Design, tasks: list[Task], store: Checkpoint | None, workers: int, cluster: str | None, progress: bool
) -> dict[Task, list[Outcome]]:
    from tqdm.auto import tqdm

    done = dict(store.done) if store else {}
    left = [task for task in tasks if task not in done]
    total, initial = sum(task.stop - task.first for task in tasks), sum(map(len, done.values()))
    running = on_cores(design, left, workers) if cluster is None else on_cluster(design, left, cluster)
    bar = tqdm(
        total=total, initial=initial, unit=" replications", leave=False, delay=3, disable=not progress or is_quiet()
    )
    with bar, closing(running):
        for task, outcomes in running if left else ():
            done[task] = outcomes
            if store:
                store.add(task, outcomes)
            bar.update(len(outcomes))
    return done


def _rates(outcomes: list[Outcome], levels: list[float], cell: str) -> list[list[Any]]:
    good = [outcome for outcome in outcomes if not isinstance(outcome, str)]
    if failures := Counter(outcome for outcome in outcomes if isinstance(outcome, str)):
        message = (
            f"{failures.total()} of {len(outcomes)} replications of {cell} failed. {failures.most_common(1)[0][0]}"
        )
        if not good:
            raise InputError(message)
        warn(message, ResamplingWarning)
    rows = []
    for test in good[0]:
        entries = [outcome[test] for outcome in good]
        pool = np.sort([draw for entry in entries for draw in entry[2:]])
        pvalues = np.array([entry[0] for entry in entries])
        if len(pool):
            pvalues = (1 + len(pool) - np.searchsorted(pool, [entry[1] for entry in entries])) / (1 + len(pool))
        rows += [[test, level, *_rate(pvalues, level, len(pool)), len(good), failures.total()] for level in levels]
    return rows


def _rate(pvalues: Array, level: float, pooled: int) -> tuple[float, float]:
    rate = float(np.mean(pvalues <= level))
    variance = rate * (1 - rate) / len(pvalues)
    if pooled:  # the pool's quantile is off by about this much in level; the rate moves with it
        shift = 2 * np.sqrt(level * (1 - level) / pooled)
        variance += (np.mean(np.abs(pvalues - level) <= shift) / 4) ** 2
    return rate, float(np.sqrt(variance))
