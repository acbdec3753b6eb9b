"""The data behind a statsmodels result, and whether they are still the ones that it was fitted to."""

from typing import Any

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.adapters.history import Data
from lackoffit.errors import InputError


def kinds_of(result: Any) -> list[str]:
    """The names of the result's class and of its bases."""
    return [kind.__name__ for kind in type(getattr(result, "_results", result)).__mro__]


def require_data(result: Any) -> None:
    """Refuse a result that has dropped its data."""
    if result.model.endog is None:
        raise InputError(
            "This statsmodels result has no data, since remove_data() was called or it was saved with "
            "remove_data=True. Fit the model again."
        )


def overwritten() -> InputError:
    """The refusal of a result whose arrays are views of the user's, which have changed since."""
    return InputError(
        "This statsmodels result no longer matches its data: the array that it was fitted to has been overwritten. "
        "Fit the model again, on a copy."
    )


def data_of(model: Any, y: Array, names: Any = None) -> Data:
    """These observations, which end where the model's do, with its names, dates and inputs."""
    y = np.array(y, dtype=float).reshape(len(y), -1)
    names = tuple(map(str, np.atleast_1d(model.endog_names if names is None else names)))
    if len(names) != y.shape[1] or names[0] in ("None", "0"):
        names = ("y",) if y.shape[1] == 1 else tuple(f"y{j + 1}" for j in range(y.shape[1]))
    labels = model.data.row_labels
    data = Data(y, names, None if labels is None else labels[-len(y) :])
    if model.data.orig_exog is None:
        return data
    inputs = pd.DataFrame(model.data.orig_exog).iloc[-len(y) :]
    if len(inputs) != len(y):  # a regression keeps the rows that it dropped
        inputs = pd.DataFrame(model.exog, columns=model.exog_names)
    exog_names = tuple(name if isinstance(name, str) else f"x{j + 1}" for j, name in enumerate(inputs.columns))
    return data._replace(exog=inputs.to_numpy(dtype=float, copy=True), exog_names=exog_names)


def dropped_rows(model: Any) -> list[str]:
    """A note if missing="drop" took rows out of the middle of the series."""
    missing = set(getattr(model.data, "missing_row_idx", None) or ())
    kept = [row for row in range(len(model.endog) + len(missing)) if row not in missing] if missing else [0]
    gaps = sum(kept[0] < row < kept[-1] for row in missing)
    return [f"statsmodels dropped {gaps} row(s) with missing values, so the lags span those gaps."] * bool(gaps)
