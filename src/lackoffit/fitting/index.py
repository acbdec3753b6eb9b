"""The index: a number, known before each observation, along which the marks are added up."""

import numbers
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lackoffit._arguments import whole_number
from lackoffit._types import Array
from lackoffit.errors import InputError, LackOfFitWarning, warn
from lackoffit.fitting.conversion import as_columns
from lackoffit.fitting.known_index import KnownIndex
from lackoffit.fitting.sample import Sample

LEAST = 10


class Index(NamedTuple):
    """Index values and their name. They belong to the last `len(values)` marks of a fit."""

    values: Array
    label: str
    #: How to work out the index of another series, where that is known.
    rule: KnownIndex | None = None

    def rows(self, array: Array) -> Array:
        """The rows of a fit's array for which the index is known."""
        return array[len(array) - len(self.values) :]


def rule_index(rule: KnownIndex, sample: Sample, nobs: int) -> Index:
    """A known function of the lags. Observations without that much past are left out."""
    return Index(rule.values(sample.y)[-nobs:], rule.label(sample.names[0]), rule)


def lag_index(sample: Sample, nobs: int, lag: Any = 1) -> Index:
    """The value `lag` steps back."""
    lag = whole_number("index, as a lag,", lag, 1)
    if len(sample) - lag < LEAST:
        raise InputError(f"index={lag} reaches too far back for {len(sample)} observations. Use a shorter lag.")
    return rule_index(KnownIndex(lag, np.eye(1, lag, lag - 1)[0]), sample, nobs)


def chosen_index(choice: Any, sample: Sample, resid: Array, memory: int | None) -> Index:
    """Read a lag, weights of the lags, a function of the model's lags, or a series of values."""
    nobs = len(resid)
    if isinstance(choice, numbers.Number):
        return lag_index(sample, nobs, choice)
    if isinstance(choice, str):
        raise InputError(
            f"index must be a lag such as 2, 'fitted', weights or a function of the lags, or one value for each "
            f"observation, not {choice!r}."
        )
    if callable(choice):
        return rule_index(KnownIndex(memory or 1, choice), sample, nobs)
    is_list = isinstance(choice, list | tuple | np.ndarray | pd.Series) and np.asarray(choice, dtype=object).ndim == 1
    if is_list and 0 < len(choice) < nobs / 5:
        return rule_index(KnownIndex.of(list(choice), len(choice)), sample, nobs)
    if is_list and len(choice) < nobs / 2 and not isinstance(choice, pd.Series):
        raise InputError(
            f"index has {len(choice)} values. Give one value for each of the {len(sample)} observations or, as weights "
            "of the lags, fewer than a fifth as many."
        )
    return aligned(choice, sample, resid, "index")


def aligned(choice: Any, sample: Sample, resid: Array, what: str, *present: Array) -> Index:
    """Match a series of values, each known before its observation, to the residuals. `present` is not known."""
    nobs = len(resid)
    labels = sample.labels
    dated = isinstance(choice, pd.Series) and labels is not None and labels.is_unique
    if dated and labels is not None and choice.index.is_unique and labels[-1] in choice.index:
        choice = choice.reindex(labels[-nobs:])
    columns = as_columns(choice, what)
    front, back = sample.trimmed
    length, width = columns.values.shape
    if width > 1 or length not in (nobs, len(sample), len(sample) + front + back):
        raise InputError(
            f"{what} has shape {(length, width)}. Give a single column, with one value for each of the "
            f"{len(sample)} observations or for each of the {nobs} residuals."
        )
    stop = length - back if length > len(sample) else length
    values = columns.values[stop - nobs : stop, 0]
    values = values[np.argmin(np.isnan(values)) :]  # a shifted series starts with missing values
    if not np.isfinite(values).all():
        row = stop - len(values) + int(np.argmin(np.isfinite(values)))
        raise InputError(
            f"{what} is missing or infinite at {columns.place(row)}. Only its first values may be missing."
        )
    if len(values) < LEAST:
        raise InputError(f"{what} has only {len(values)} values that are not missing. Give at least {LEAST}.")
    _refuse_the_present(what, values, sample.y, resid, *present)
    _suspect_the_present(what, values, resid)
    return Index(values, columns.names[0] if columns.names else "the given index")


def _refuse_the_present(what: str, values: Array, *series: Array) -> None:
    """An index that ranks like the observations themselves would reject every model."""
    head = values[:500]
    order = np.argsort(head, kind="stable")
    for array in series:
        for column in array.reshape(len(array), -1)[-len(values) :][:500].T:
            rises, moves = np.sign(np.diff(head[order])), np.sign(np.diff(column[order]))
            if rises.any() and (np.array_equal(rises, moves) or np.array_equal(rises, -moves)):
                raise InputError(
                    f"{what} moves in step with the current observation, but it must be known before it. "
                    "Shift it back by one step, as in y.shift(1)."
                )


def _suspect_the_present(what: str, values: Array, resid: Array) -> None:
    """A moving average that includes the current observation rises and falls with its error."""
    steps, errors = np.diff(values), resid.reshape(len(resid), -1)[1 - len(values) :, 0]
    if len(steps) >= 100 and steps.std() > 0 and (agreement := np.corrcoef(steps, errors)[0, 1]) > 0.5:
        warn(
            f"The changes of {what} have a correlation of {agreement:.2f} with the current residual. If it includes "
            "the current observation, every model will be rejected: shift it back, as in .shift(1).",
            LackOfFitWarning,
        )
