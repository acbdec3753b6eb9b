"""One or two values so far from the rest that they can make a finding, or hide one."""

from dataclasses import replace

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.models import Fit
from lackoffit.procedures.check.seasons import when

MOST = 2
# A mark is gross if it is this many times the root mean square of the others, and this many times the next largest.
FAR, APART = 6.0, 2.0


def gross(fit: Sensitivity) -> list[int]:
    """The observations, counted among the marks, in the order of time."""
    marks = fit.marks.reshape(fit.nobs, -1)
    sizes = np.max(np.abs(marks) / np.maximum(marks.std(axis=0), 1e-300), axis=1)
    largest = np.argpartition(-sizes, range(MOST + 1))[: MOST + 1]
    for count in range(MOST, 0, -1):
        rest = np.sqrt(np.mean(np.delete(sizes, largest[:count]) ** 2))
        if rest and sizes[largest[count - 1]] > max(FAR * rest, APART * sizes[largest[count]]):
            return sorted(largest[:count].tolist())
    return []


def named(fit: Sensitivity, rows: list[int]) -> list[str]:
    """Each with its value and its date."""
    observed, marks = (each.reshape(fit.nobs, -1) for each in (fit.observed, fit.marks))
    worst = np.argmax(np.abs(marks[rows]) / np.maximum(marks.std(axis=0), 1e-300), axis=1)
    return [f"{observed[t, j]:.4g} at {when(fit.sample, fit.nobs, t)}" for t, j in zip(rows, worst, strict=True)]


def refitted_without(fit: Fit, rows: list[int]) -> tuple[Fit, list[int]] | None:
    """The fit in which its own predictions stand in for those values, and the ones that had to be replaced.

    A wild value spoils the next prediction too, so a second is replaced only if it stays wild without the first.
    """
    replaced: list[int] = []
    for t in rows:
        if replaced and t not in gross(fit):
            break
        y = fit.sample.y.copy()
        y[t - fit.nobs] = fit.fitted[t]
        if (other := _afresh(fit, y)) is None:
            return None
        fit, replaced = other, [*replaced, t]
    return fit, replaced


def _afresh(fit: Fit, y: Array) -> Fit | None:
    """The old estimate is a poor start, since the wild value bent it."""
    model, sample = fit.model, replace(fit.sample, y=y)
    held = {name: fit.params[name] for name in fit.parameters.named(~fit.parameters.free)}
    try:
        box = model.parameters(sample).holding(held)
        other = model.fit_at(sample, box, *model.search(model.criterion(sample), box, len(sample)))
    except InputError:
        return None
    return other if type(other) is type(fit) and other.converged else fit.refit(sample)
