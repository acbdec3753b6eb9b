"""Turn lists, arrays, pandas and polars objects into floats, or say why that cannot be done."""

import datetime
import decimal
import numbers
from collections.abc import Mapping, Set
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.errors import InputError


class Columns(NamedTuple):
    """Numbers with one row for each time, and the names that came with them."""

    values: Array  # (rows, columns); NaN marks a missing value
    names: tuple[str, ...] | None
    labels: pd.Index | None

    def place(self, row: int) -> str:
        """Name a row for an error message."""
        if self.labels is None or self.labels.equals(pd.RangeIndex(len(self.values))):
            return f"position {row} (counting from 0)"
        return f"position {row} (counting from 0; label {self.labels[row]})"


def as_columns(data: Any, what: str) -> Columns:
    """Copy `data` into a two-dimensional float array. Time spans become seconds."""
    names, labels = None, None
    if isinstance(data, pd.Series | pd.DataFrame):
        labels = data.index
    if hasattr(data, "column_names"):  # an Arrow table
        names = tuple(data.column_names)
    elif hasattr(data, "columns"):
        names = tuple(map(str, data.columns))
    elif getattr(data, "name", None) not in (None, ""):
        names = (str(data.name),)

    raw = _as_array(data, what)
    if raw.ndim not in (1, 2):
        found = "a single value" if raw.ndim == 0 else f"an array of shape {raw.shape}"
        raise InputError(f"{what} must have one row for each time, but it is {found}. Pass a 1-D series.")
    if raw.size == 0:
        raise InputError(f"{what} is empty. Check the file, column or filter that it came from.")
    columns = Columns(raw.reshape(len(raw), -1), names, labels)
    values = _as_floats(columns, what)
    if np.ma.isMaskedArray(data):
        values[np.ma.getmaskarray(data).reshape(values.shape)] = np.nan
    return columns._replace(values=values)


def _as_array(data: Any, what: str) -> Array:
    if data is None or isinstance(data, str | bytes | Mapping | Set) or not hasattr(data, "__len__"):
        raise InputError(
            f"{what} must be a series of numbers in time order, not {type(data).__name__}. "
            "Pass a list, an array, or a pandas or polars column."
        )
    try:
        raw = np.asarray(_unwrapped(data))
    except ValueError:
        raise InputError(f"The rows of {what} differ in length. Give each the same length.") from None
    # One string in a list turns every entry into text; keep the entries, to name the right one.
    return np.asarray(data, dtype=object) if raw.dtype.kind in "US" else raw


def _unwrapped(data: Any) -> Any:
    """polars and Arrow would give all the columns of a table one type, and so turn dates and spans into counts."""
    package = type(data).__module__.partition(".")[0]
    if package not in ("polars", "pyarrow"):
        return data.to_numpy() if hasattr(data, "to_numpy") else data
    if hasattr(data, "columns"):
        columns = data.get_columns() if package == "polars" else data.columns
        return pd.DataFrame(dict(enumerate(map(_unwrapped, columns)))).to_numpy()
    return data.to_numpy() if package == "polars" else data.to_numpy(zero_copy_only=False)


def _as_floats(columns: Columns, what: str) -> Array:
    raw = columns.values
    if raw.dtype.kind in "biuf":
        return np.array(raw, dtype=float, order="C")
    if raw.dtype.kind == "m":
        return np.ascontiguousarray(raw / np.timedelta64(1, "s"))
    values = np.empty(raw.shape)
    for (row, column), entry in np.ndenumerate(raw):
        if entry is None or entry is pd.NA or entry is pd.NaT:
            values[row, column] = np.nan
        elif isinstance(entry, np.timedelta64):  # NumPy counts it as a whole number
            values[row, column] = entry / np.timedelta64(1, "s")
        elif isinstance(entry, datetime.timedelta):
            values[row, column] = entry.total_seconds()
        elif isinstance(entry, numbers.Real | decimal.Decimal):
            values[row, column] = float(entry)
        else:
            is_date = isinstance(entry, datetime.date | np.datetime64)
            remedy = (
                "Leave the time column out, or take its differences if you want durations."
                if is_date
                else "Convert it to real numbers first, for example with pandas.to_numeric."
            )
            raise InputError(f"{what} holds {entry!r} at {columns.place(row)}, not a real number. {remedy}")
    return values
