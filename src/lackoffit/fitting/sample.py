"""The checked data that every model is fitted to."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.conversion import Columns, as_columns
from lackoffit.fitting.times import check_order

Support = Literal["real", "non-negative", "positive"]

# Within these sizes the fourth power of a value is still an ordinary float.
SMALLEST, LARGEST = 1e-50, 1e50


@dataclass(frozen=True, eq=False)
class Sample:
    """A finite series in time order, with no missing values.

    `y` has shape (length,) for a scalar series and (length, d) for a vector one. `trimmed` counts the
    rows with missing values that were cut from the start and from the end.
    """

    y: Array
    names: tuple[str, ...] = ("y",)
    labels: pd.Index | None = None
    trimmed: tuple[int, int] = (0, 0)
    exog: Array | None = None
    exog_names: tuple[str, ...] = ()
    #: The row that each value had in the user's data, where outside predictions left some rows out.
    positions: Array | None = None

    def __len__(self) -> int:
        return len(self.y)


def lag_matrix(y: Array, lags: int) -> Array:
    """Row t holds y[t + lags − 1], …, y[t]: the past of y[t + lags], the most recent value first."""
    if lags == 1:
        return y[:-1].reshape(len(y) - 1, -1).copy()
    return np.column_stack([y[lags - j : len(y) - j] for j in range(1, lags + 1)])


def lag_label(name: str, lag: int) -> str:
    """A lag of a series, in words."""
    return f"last value of {name}" if lag == 1 else f"value of {name} {lag} steps back"


def read_sample(y: Any, exog: Any = None, *, support: Support = "real", vector: bool = False) -> Sample:
    """Check a user's series once, for every model."""
    series = as_columns(y, "The series")
    rows, width = series.values.shape
    if width > 1 and (not vector or rows <= width):
        remedy = "Transpose it, so that time runs down the rows." if rows <= width else "Pick one column."
        raise InputError(
            f"The series has shape {(rows, width)}, but this model takes "
            f"{'one column for each variable' if vector else 'a single column'}. {remedy}"
        )
    check_order(series.labels)
    parts = {"The series": series}
    if exog is not None:
        parts["exog"] = _read_exog(exog, series)

    spans = [_observed_span(part, what) for what, part in parts.items()]
    kept = slice(max(span.start for span in spans), min(span.stop for span in spans))
    if kept.start >= kept.stop:
        raise InputError("The series and exog are never observed at the same time. Align them first.")
    for what, part in parts.items():
        _check_values(part, kept, what, support if part is series else "real")

    values = series.values[kept]
    sample = Sample(
        y=values[:, 0] if width == 1 else values,
        names=column_names(series, "y"),
        labels=None if series.labels is None else series.labels[kept],
        trimmed=(kept.start, rows - kept.stop),
    )
    if exog is None:
        return sample
    return replace(sample, exog=parts["exog"].values[kept], exog_names=column_names(parts["exog"], "x"))


def column_names(columns: Columns, letter: str) -> tuple[str, ...]:
    """Their own names if they have distinct ones, and otherwise the letter with a number."""
    width = columns.values.shape[1]
    if columns.names and len(set(columns.names)) == width:
        return columns.names
    return (letter,) if width == 1 else tuple(f"{letter}{j + 1}" for j in range(width))


def _read_exog(exog: Any, series: Columns) -> Columns:
    inputs = as_columns(exog, "exog")
    if len(inputs.values) != len(series.values):
        raise InputError(
            f"exog has {len(inputs.values)} rows and the series has {len(series.values)}. "
            "Give one row of inputs for each observation."
        )
    if inputs.labels is not None and series.labels is not None and not inputs.labels.equals(series.labels):
        raise InputError(
            "The series and exog carry different pandas indexes. Align them, or pass exog.to_numpy() "
            "to pair the rows by position."
        )
    return inputs


def _observed_span(columns: Columns, what: str) -> slice:
    observed = np.asarray(~np.isnan(columns.values).any(axis=1))
    if not observed.any():
        raise InputError(f"{what} has a missing value in every row. Check how it was read or computed.")
    return slice(int(observed.argmax()), len(observed) - int(observed[::-1].argmax()))


def _check_values(columns: Columns, kept: slice, what: str, support: Support) -> None:
    values = columns.values[kept]

    def refuse(bad: Array, problem: str, remedy: str) -> None:
        if bad.any():
            rows = np.flatnonzero(bad.any(axis=1))
            more = f", and {len(rows) - 1} more" if len(rows) > 1 else ""
            raise InputError(f"{what} has {problem} at {columns.place(kept.start + rows[0])}{more}. {remedy}")

    refuse(
        np.isnan(values),
        "a missing value (NaN)",
        "Fill the gap, use an unbroken stretch, or drop it yourself (.dropna()) if its neighbours "
        "may count as consecutive.",
    )
    refuse(np.isinf(values), "an infinite value", "Look for a division by zero or a logarithm of zero.")
    if support != "real":
        refuse(
            values < 0,
            "a negative value",
            f"This model needs {support} data. Correct the value, or use a model that allows it, such as AR or GARCH.",
        )
    if support == "positive":
        refuse(
            values == 0,
            "a zero",
            "This model needs positive data. Use a stretch without zeros, or a model that allows them: ACD for "
            "durations, or a diffusion of power 0 for a rate.",
        )
    for j, column in enumerate(values.T):
        low, high = column.min(), column.max()
        size = max(-low, high)
        name = what if values.shape[1] == 1 else f"Column {j} of {what.lower()}"
        if len(column) > 1 and high - low <= 1e-14 * size:
            remedy = "Leave it out." if what == "exog" else "Check that it is the column you meant."
            raise InputError(f"{name} is constant: every value is {high:g}, so it says nothing. {remedy}")
        if len(column) > 1 and not SMALLEST < size < LARGEST:
            raise InputError(
                f"{name} has values of size {size:.3g}, outside {SMALLEST:g} to {LARGEST:g}. Change its "
                "units, or remove the code that stands for a missing value."
            )
