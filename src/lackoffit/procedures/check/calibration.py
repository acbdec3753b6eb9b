"""The four ways in which `check` finds the law of its statistic."""

from contextlib import AbstractContextManager, nullcontext
from functools import partial
from threading import Lock
from typing import Any, cast

import numpy as np

from lackoffit._arguments import one_of
from lackoffit._types import Array
from lackoffit.errors import ExplosiveError, UnsupportedError
from lackoffit.fitting.protocol import Sensitivity, Simulation
from lackoffit.inference.fits import simulable
from lackoffit.inference.resampling import Replicates, Resampler, one_blas_thread
from lackoffit.procedures.check import batch
from lackoffit.procedures.check.evidence import Evidence, summarise
from lackoffit.processes.ordering import order_by

METHODS = {
    "bootstrap": "model-based bootstrap",
    "residual": "residual bootstrap with the past held fixed",
    "wild": "wild bootstrap",
    "normal": "estimated limit law",
}
# Up to this many observations the default is a bootstrap.
SMALL = 3000
# A simulated path cannot copy the ties of a series in which two values are equal more often than this.
TIED = 0.1


def chosen_method(fit: Sensitivity, method: str, moments: str, notes: list[str]) -> str:
    """The method to run, if it is valid for this fit and these moments."""
    one_of("method", method, ("auto", *METHODS))
    if moments == "mean" and method in ("bootstrap", "residual"):
        raise UnsupportedError(
            f"method={method!r} resamples the errors as if their variance were right, which moments='mean' leaves "
            "open. Use method='wild' or method='normal'."
        )
    if method == "bootstrap":
        simulable(fit, "check(fit, method='auto')").require_stable(simulating=True)
    if method != "auto":
        return method
    if fit.nobs > SMALL:
        return "normal"
    if moments == "mean" or not fit.claims_spread:
        return "wild"
    if not isinstance(fit, Simulation) or _chance_of_a_tie(fit.sample.y) > TIED:
        return "residual"
    try:
        fit.require_stable(simulating=True)
    except ExplosiveError:
        notes.append("The fitted model cannot be simulated, so the limit law was used, and may be a poor guide.")
        return "normal"
    return "bootstrap"


def _chance_of_a_tie(y: Array) -> float:
    return max(float(np.sum(order_by(column).sizes ** 2.0)) for column in y.reshape(len(y), -1).T) / len(y) ** 2


def calibrate(evidence: Evidence, method: str, resampler: Resampler) -> Replicates:
    """Draws of the statistic and of the largest score."""
    cost = 4 * evidence.fit.marks.size
    if method == "bootstrap":
        threads = cast(Simulation, evidence.fit).suits_threads
        # Gathering a batch takes many short compiled calls. Threads at that would keep waking each other, so they take
        # turns.
        job = partial(_refitted, evidence, Lock() if threads else nullcontext())
        return resampler.run(job, cost, threads=threads, instead="check(fit, method='normal')")
    if method == "normal":
        with one_blas_thread():
            size = evidence.limit.size
        return resampler.run(partial(_normal, evidence), size, threads=True)
    return resampler.run(partial(_redrawn, evidence, method), cost, threads=True)


def summary(evidence: Evidence, sums: Array | None = None) -> Array:
    """The statistic and the largest score, for the data or for rows of draws from the limit law."""
    scores = evidence.scores(sums)
    return summarise(scores.reshape(len(scores), -1))


def _refitted(evidence: Evidence, turn: AbstractContextManager[Any], rng: np.random.Generator, count: int) -> Array:
    fit, result = cast(Simulation, evidence.fit), np.full((count, 2), np.nan)
    pending = fit.refits(rng, count)
    with turn:
        refits = list(pending)
        arrays = batch.stacked(evidence, [refit for refit in refits if refit is not None])
    if len(arrays[0]):
        result[[refit is not None for refit in refits]] = batch.summaries(evidence, *arrays)
    return result


def _redrawn(evidence: Evidence, method: str, rng: np.random.Generator, count: int) -> Array:
    marks, n = evidence.cleaned.marks.T * evidence.cleaned.spread, evidence.fit.nobs
    if method == "wild":
        draws = marks * (2.0 * rng.integers(2, size=(count, n, 1)) - 1)
    else:
        draws = (marks - marks.mean(axis=0))[rng.integers(n, size=(count, n))]
    return batch.of_marks(evidence, draws)


def _normal(evidence: Evidence, rng: np.random.Generator, count: int) -> Array:
    return summary(evidence, evidence.normal_draws(rng, count))
