"""What `check` looks along, and how much of its attention each index gets."""

from typing import NamedTuple

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array
from lackoffit.fitting.protocol import Sensitivity, TwoMoments
from lackoffit.fitting.sample import lag_label
from lackoffit.models import MultiplicativeFit
from lackoffit.processes.ordering import order_by

# The prior weight of each kind of index. Only their ratios matter.
WEIGHTS = {
    "last": 4.0,
    "lag": 3.0,
    "residual": 2.0,
    "earlier residual": 3.0,
    "state": 1.0,
    "product": 1.0,
    "run": 1.5,
    "turbulence": 1.0,
    "time": 1.0,
    "input": 2.0,
    "far": 0.15,
    "level": 1.0,
}
# A model with one lag says that the last value is all that matters, so that index gets this many times its weight.
HEAD_START = 10.0
FAR_LAGS = range(3, 13)
# The weight that a recent average gives to the step before, relative to the present.
FADE = 0.85


class Look(NamedTuple):
    """An index: its `values` in the user's terms, and their `ranks`, scaled to lie between −1 and 1."""

    kind: str
    label: str
    weight: float
    values: Array
    ranks: Array

    @property
    def is_straight(self) -> bool:
        """Whether only a straight line is tried along it."""
        return self.kind in ("far", "level")


def looks(fit: Sensitivity, moments: TwoMoments) -> list[Look]:
    """The indices of a fit. Where the past is too short for one, it takes the middle rank."""
    n, sample, found = fit.nobs, fit.sample, []

    def add(kind: str, label: str, values: Array, ranks: Array | None = None, lag: int = 0) -> None:
        ranks = _ranks(values) if ranks is None else ranks
        weight = WEIGHTS[kind] * (HEAD_START if kind == "last" and fit.model.memory == 1 else 1.0)
        found.append(Look(kind, label, weight, _back(values, lag, n, np.nan), _back(ranks, lag, n, 0.0)))

    for j, name in enumerate(sample.names):
        y, marks = sample.y.reshape(len(sample), -1)[:, j], moments.marks[:, j].copy()
        of = f" of {name}" * (len(sample.names) > 1)
        by_value, by_mark = _ranks(y), _ranks(marks)
        add("last", lag_label(name, 1), y, by_value, 1)
        add("lag", lag_label(name, 2), y, by_value, 2)
        add("residual", f"last residual{of}", marks, by_mark, 1)
        add("earlier residual", f"residual{of} 2 steps back", marks, by_mark, 2)
        add("product", f"agreement of the last two values of {name}", by_value * _back(by_value, 1, len(y), 0.0), lag=1)
        add("run", f"recent average residual{of}", _fading_mean(marks), lag=1)
        add("turbulence", f"recent average size of the residuals{of}", _fading_mean(np.abs(marks)), lag=1)
        # Padded once, so that all the far lags are views of one array.
        longest = len(marks) + max(FAR_LAGS)
        marks, by_mark = _back(marks, 0, longest, np.nan), _back(by_mark, 0, longest, 0.0)
        for lag in FAR_LAGS if len(sample.names) == 1 else ():
            add("far", f"residual {lag} steps back", marks, by_mark, lag)
    if len(sample.names) == 1 and fit.model.memory != 1:
        state = fit.state()
        add("state", state.label, state.values)
    for name, values in zip(sample.exog_names, () if sample.exog is None else sample.exog.T, strict=True):
        add("input", f"input {name}", values)
        add("input", f"input {name} one step back", values, lag=1)
    add("time", "time", np.arange(len(sample) - n, len(sample), dtype=float), np.linspace(-1, 1, n))
    add("level", "whole series", np.zeros(n), np.ones(n))
    return found


def bend(fit: Sensitivity, moments: TwoMoments, last: Look) -> Array:
    """The commonest curvature, on the data's own scale: a square root if they are positive, and otherwise a V."""
    centre = np.median(last.values[1:])
    values = np.where(np.isnan(last.values), centre, last.values)
    shape = np.sqrt(values) if isinstance(fit, MultiplicativeFit) else np.abs(values - centre)
    shape = shape / moments.scale[:, 0]
    return shape / (shape.mean() or 1.0)


def _ranks(values: Array) -> Array:
    return 2 * order_by(values).ranks - 1


def _back(values: Array, lag: int, n: int, fill: float) -> Array:
    """The value `lag` steps before each of the last n times."""
    known = values[: len(values) - lag][-n:]
    return known if len(known) == n else np.concatenate([np.full(n - len(known), fill), known])


@compiled
def _fading_mean(values: Array) -> Array:
    means, mean = np.empty(len(values)), values.mean()
    for t in range(len(values)):
        means[t] = mean = FADE * mean + (1 - FADE) * values[t]
    return means
