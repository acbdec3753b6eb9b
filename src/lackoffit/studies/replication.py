"""One replication of a study: draw a series, fit the model, run each test."""

import inspect
import warnings
import zlib
from collections.abc import Callable, Collection, Mapping
from contextvars import copy_context
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lackoffit._arguments import FALLBACK
from lackoffit.errors import InputError, LackOfFitWarning, UnsupportedError
from lackoffit.inference.resampling import one_blas_thread
from lackoffit.inference.result import Result
from lackoffit.studies.generators import Generator

# For each test that ran: its p-value, then its statistic if known, then its resampled statistics under warp speed.
# A replication whose fit or test failed is the message of that failure.
Outcome = dict[str, list[float]] | str


class Study(NamedTuple):
    """The arguments of one `power_study`. A table is made of one or more."""

    table: str
    generators: Mapping[str, Generator]
    fit: Callable[..., Any]
    tests: Mapping[str, Callable[..., Any]]
    sizes: tuple[int, ...]
    replications: int
    levels: tuple[float, ...] = (0.05,)
    warp: int = 0


class Task(NamedTuple):
    """Some replications of one generator at one sample size."""

    generator: str
    n: int
    first: int
    stop: int


@dataclass(frozen=True)
class Design:
    """Everything that decides the outcome of a replication."""

    generators: Mapping[str, Callable[..., Any]]
    fit: Callable[..., Any]
    tests: Mapping[str, Callable[..., Any]]
    seed: int
    #: How many resamples each replication adds to the common pool; 0 for the full bootstrap.
    warp: int

    def run(self, task: Task) -> tuple[Task, list[Outcome]]:
        """The task with its outcomes. Estimates on a boundary are ordinary here, so nothing warns."""
        calls = {name: (test, self._settings(test)) for name, test in self.tests.items()}
        with warnings.catch_warnings(), one_blas_thread():
            warnings.simplefilter("ignore", LackOfFitWarning)
            return task, [copy_context().run(self._one, task, number, calls) for number in range(task.first, task.stop)]

    def _settings(self, test: Callable[..., Any]) -> dict[str, Any]:
        wanted = {"rng": None, "workers": 1, "progress": False} | ({"n_resamples": self.warp} if self.warp else {})
        return {name: value for name, value in wanted.items() if name in _arguments_of(test)}

    def _rng(self, task: Task, number: int, purpose: str) -> np.random.Generator:
        # Keyed by name, so that adding or reordering generators and tests changes no other result.
        key = zlib.crc32(task.generator.encode()), task.n, number, zlib.crc32(purpose.encode())
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def _fitted(self, task: Task, number: int) -> tuple[Any, Any]:
        FALLBACK.set(rng := self._rng(task, number, ""))
        generate = self.generators[task.generator]
        data = generate(task.n, rng=rng) if "rng" in _arguments_of(generate) else generate(task.n, rng)
        return data, self.fit(*data) if isinstance(data, tuple) else self.fit(data)

    def fingerprint(self, task: Task) -> list[float]:
        """Numbers that change with the generator or the model, even where every p-value is as small as it can be."""
        with warnings.catch_warnings(), one_blas_thread():
            warnings.simplefilter("ignore")
            try:
                data, fit = copy_context().run(self._fitted, task, task.first)
                y = np.nan_to_num(np.ravel(np.asarray(data[0] if isinstance(data, tuple) else data, float)))
            except (ValueError, TypeError):  # a failed replication, or data that are no array
                return []
            waves = np.cos(np.outer([1, 2], np.arange(len(y)))) @ (y - y.mean()) / (y.std() * len(y) ** 0.5 or 1)
        count = np.size(getattr(fit, "params", ()))
        return np.nan_to_num([*waves, y.mean(), np.log(y.std() or 1), count]).tolist()

    def _one(self, task: Task, number: int, calls: Mapping[str, Any]) -> Outcome:
        outcome: dict[str, list[float]] = {}
        try:
            fit = self._fitted(task, number)[1]
            if not getattr(fit, "converged", True):
                return "The search for the estimate did not converge."
            for name, (test, settings) in calls.items():
                FALLBACK.set(rng := self._rng(task, number, f"test {name}"))
                settings = settings | {"rng": rng} if "rng" in settings else settings
                result = test(fit, **settings)
                if "n_resamples" in settings and not _can_be_pooled(result):
                    result = test(fit, **{key: value for key, value in settings.items() if key != "n_resamples"})
                outcome |= self._read(name, result)
        except UnsupportedError:
            raise
        except InputError as error:
            return str(error)
        return outcome

    def _read(self, name: str, result: Any) -> dict[str, list[float]]:
        if isinstance(result, Mapping):
            return {
                key: row for part, each in result.items() for key, row in self._read(f"{name} {part}", each).items()
            }
        if isinstance(result, Result):
            draws = result.null_distribution if self.warp and result.poolable else None
            return {name: [result.pvalue, result.statistic, *([] if draws is None else draws.tolist())]}
        pvalue = getattr(result, "pvalue", result)
        if not isinstance(pvalue, float | int | np.floating) or not 0 <= pvalue <= 1:
            raise UnsupportedError(f"The test {name!r} returned {result!r:.60}. Return a result or a p-value.")
        return {name: [float(pvalue)]}


def _arguments_of(function: Callable[..., Any]) -> Collection[str]:
    try:
        return inspect.signature(function).parameters
    except ValueError:  # some compiled functions have no signature
        return ()


def _can_be_pooled(result: Any) -> bool:
    """Warp speed needs the statistic itself; a bare p-value from a resample or two would mean nothing."""
    if isinstance(result, Mapping):
        return all(map(_can_be_pooled, result.values()))
    return isinstance(result, Result) and result.poolable
