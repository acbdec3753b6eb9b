"""The series that the looks read, each known before the observation that it is used for."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array
from lackoffit.fitting.protocol import Sensitivity, TwoMoments
from lackoffit.models import MultiplicativeFit
from lackoffit.procedures.check.seasons import Season
from lackoffit.procedures.check.table import FADE, RIPPLE_BASE
from lackoffit.processes.ordering import centred_ranks, ranks_from
from lackoffit.processes.sorting import compiled_order

# The rows that each series has, in order.
OF_A_SERIES = "value", "residual", "run", "turbulence", "cos", "sin", "bend"
EACH = len(OF_A_SERIES)


class Layout(NamedTuple):
    """The columns of the gradient that have rows, by (moment, parameter); and the row of the state, or −1."""

    slopes: Array
    state: int
    is_positive: bool


class Indices:
    """`table` has a row for each index, as the instruments take it: mostly as ranks between −1 and 1.

    Its columns are the n observations, after `pad` earlier times. Where the past is too short an entry is 0, the
    middle rank. `rows` finds an index by its name and numbers, and `values` holds it in the user's terms.
    """

    def __init__(
        self,
        fit: Sensitivity,
        moments: TwoMoments,
        slopes: Sequence[tuple[int, int]],
        pad: int,
        seasons: Sequence[Season],
    ) -> None:
        """`slopes` names columns of the gradient by (moment, parameter)."""
        sample, n, width = fit.sample, fit.nobs, len(fit.sample.names)
        self.n, self.pad = n, pad
        self.seasons = seasons
        self.state = fit.state() if width == 1 and fit.model.memory != 1 else None
        inputs = {("input", j): values for j, values in enumerate(() if sample.exog is None else sample.exog.T)}
        places = {("season", j): season.places.astype(float) for j, season in enumerate(seasons)}
        fixed: dict[Hashable, Array] = {"one": np.ones(n), "time": (2 * np.arange(n) + 1) / n - 1}
        fixed |= places | {key: centred_ranks(values.copy()) for key, values in inputs.items()}
        moving: list[Hashable] = [(name, j) for j in range(width) for name in OF_A_SERIES]
        moving += [*(("slope", *each) for each in slopes), *["state"] * bool(self.state)]
        self.rows = {key: row for row, key in enumerate([*moving, *fixed])}
        self.table = np.zeros((len(self.rows), pad + n))
        for row, values in zip(self.table[len(moving) :], fixed.values(), strict=True):
            _end_with(row, values)
        pairs, is_positive = np.array(slopes, np.int64).reshape(-1, 2), isinstance(fit, MultiplicativeFit)
        self.layout = Layout(pairs, self.rows.get("state", -1), is_positive)
        arrays = sample.y.reshape(len(sample), -1).T, moments.marks.T, moments.scale.T, moments.gradient.T
        state = self.state.values if self.state else np.empty(0)
        write(self.table, self.layout, *(np.array(each, order="C") for each in (*arrays, state)))

        self.values: dict[Hashable, Array] = {"one": np.zeros(n), "time": np.arange(len(sample) - n, len(sample), 1.0)}
        self.values |= inputs | places | ({"state": self.state.values} if self.state else {})
        for j, y in enumerate(sample.y.reshape(len(sample), -1).T):
            marks = moments.marks[:, j].copy()
            own = y, marks, _fading_mean(marks), _fading_mean(np.abs(marks))
            self.values |= {(name, j): values for name, values in zip(OF_A_SERIES, own, strict=False)}

    def entries(self, key: Hashable, lag: int) -> Array:
        """A row of the table, `lag` steps before each observation."""
        return self.table[self.rows[key], self.pad - lag :][: self.n]

    def back(self, key: Hashable, lag: int) -> Array:
        """The same in the user's terms, with NaN where the past is too short."""
        values = self.values[key]
        known = values[: len(values) - lag][-self.n :]
        return np.concatenate([np.full(self.n - len(known), np.nan), known])


@compiled
def _fading_mean(values: Array) -> Array:
    means, mean = np.empty(len(values)), values.mean()
    for t in range(len(values)):
        means[t] = mean = FADE * mean + (1 - FADE) * values[t]
    return means


@compiled
def _end_with(row: Array, values: Array) -> None:
    count = min(len(row), len(values))
    target, source = row[len(row) - count :], values[len(values) - count :]
    for t in range(count):
        target[t] = source[t]


@compiled
def _write_series(rows: Array, y: Array, marks: Array, scale: Array, is_positive: bool) -> None:
    order = compiled_order(y)
    _end_with(rows[0], ranks_from(y, order))
    for j, values in enumerate((marks, _fading_mean(marks), _fading_mean(np.abs(marks)))):
        _end_with(rows[1 + j], centred_ranks(values))
    mean, frequency, end = y.mean(), RIPPLE_BASE / (y.std() or 1.0), rows.shape[1]
    for back in range(1, min(len(y), end) + 1):  # one tangent of the half angle costs less than a cosine and a sine
        half = np.tan((y[-back] - mean) * frequency / 2)
        rows[4, end - back], rows[5, end - back] = (1 - half * half) / (1 + half * half), 2 * half / (1 + half * half)
    centre = (y[order[(len(y) - 1) // 2]] + y[order[len(y) // 2]]) / 2
    for back in range(1, len(marks) + 1):
        last = y[-back - 1] if back < len(y) else centre
        rows[6, end - back] = (np.sqrt(last) if is_positive else abs(last - centre)) / scale[-back]


@compiled
def write(table: Array, layout: Layout, y: Array, marks: Array, scale: Array, gradient: Array, state: Array) -> None:
    """The rows that differ between replicates. Time runs along the last axis of each array."""
    for j in range(len(y)):
        _write_series(table[EACH * j :], y[j], marks[j], scale[j], layout.is_positive)
    for j in range(len(layout.slopes)):
        slope = gradient[layout.slopes[j, 1], layout.slopes[j, 0]]
        _end_with(table[EACH * len(y) + j], slope - slope.mean())
    if layout.state >= 0:
        _end_with(table[layout.state], centred_ranks(state))
