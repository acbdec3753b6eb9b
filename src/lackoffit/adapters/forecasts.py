"""One-step predictions from anywhere."""

from typing import Any

import numpy as np

from lackoffit._types import Array
from lackoffit.adapters.history import Data
from lackoffit.adapters.standing import Moments, Origin, Outside, StandingFit
from lackoffit.errors import InputError
from lackoffit.fitting.conversion import Columns, as_columns
from lackoffit.fitting.sample import column_names

AS_GIVEN = (
    "The forecasts are tested as they stand, as if made out of sample. If they were fitted to these observations, "
    "give their gradient: without it a small model is rejected too seldom, and a flexible one may be rejected for "
    "its overfit."
)
WITH_GRADIENT = "The forecasts are tested as they stand, with allowance for the estimates behind their gradient."


class Forecasts(StandingFit):
    """One-step predictions from any program, accepted wherever a fit is. Chapter 15 uses them.

    Parameters
    ----------
    observed : array-like
        The series, oldest value first. Several columns make it a vector series.
    mean : array-like
        The forecast of each observation, on its row, made from what was known before it. A row in which
        either is missing is left out.
    variance : array-like or float, optional
        The variance of each forecast's error: not its standard deviation. Without it only the mean is
        tested, and the variance may move in any way.
    exog : array-like, optional
        Inputs known before each observation, for `check` to look along.
    gradient : array-like, or a pair of them, optional
        For forecasts of a scalar series that were fitted to these same observations: the derivatives of
        the mean, with a column for each estimated parameter. For a linear regression that is its design
        matrix. A tuple gives those of the mean and of the variance.

    Examples
    --------
    >>> import lackoffit as lof
    >>> y = lof.datasets.sunspots()
    >>> lof.check(lof.Forecasts(y, y.shift(1)), rng=0).verdict
    'The forecaster is rejected at the 5 % level (p = 0.001).'
    """

    def __init__(
        self, observed: Any, mean: Any, variance: Any = None, *, exog: Any = None, gradient: Any = None
    ) -> None:
        series = as_columns(observed, "observed")
        rows, width = series.values.shape
        if rows <= width:
            raise InputError(f"observed has shape {(rows, width)}. Transpose it, so that time runs down the rows.")
        _beside(series, observed, "observed")
        means = _beside(series, mean, "mean", width).values
        used = np.isfinite(series.values - means)
        covariance = None
        if variance is not None:
            variances = _beside(
                series, np.full((rows, width), variance) if np.isscalar(variance) else variance, "variance", width
            ).values
            if (bad := (used & (variances <= 0)).any(axis=1)).any():
                raise InputError(
                    f"variance must be positive, but is {variances[bad.argmax()].min():g} at "
                    f"{series.place(int(bad.argmax()))}. Check that it is the variance, and not its logarithm."
                )
            means = np.where(np.isnan(variances), np.nan, means)
            covariance = np.where(np.eye(width, dtype=bool), variances[:, :, None], np.nan)
        data = Data(series.values, column_names(series, "y"), series.labels)
        if exog is not None:
            inputs = _beside(series, exog, "exog")
            data = data._replace(exog=inputs.values, exog_names=column_names(inputs, "x"))
        moments = Moments(means, covariance)
        slopes = None if gradient is None else _slopes(series, gradient, moments)
        origin = Origin(estimated=slopes is not None, remarks=[AS_GIVEN if slopes is None else WITH_GRADIENT])
        super().__init__(Outside("The forecaster", "forecasts"), data, moments, slopes, origin)


def _beside(series: Columns, given: Any, what: str, width: int | None = None) -> Columns:
    """Numbers with a row for each observation."""
    columns = as_columns(given, what)
    shape = columns.values.shape
    if shape != (len(series.values), width or shape[1]):
        raise InputError(
            f"{what} has shape {shape}, and observed has {series.values.shape}. Give one row for each observation, "
            "with NaN where there is no forecast."
        )
    if columns.labels is not None and series.labels is not None and not columns.labels.equals(series.labels):
        raise InputError(
            f"observed and {what} carry different pandas indexes. Align them, or pass {what}.to_numpy() to pair the "
            "rows by position."
        )
    if (infinite := np.isinf(columns.values).any(axis=1)).any():
        raise InputError(
            f"{what} has an infinite value at {columns.place(int(infinite.argmax()))}. Correct it, or make it NaN."
        )
    return columns


def _slopes(series: Columns, gradient: Any, moments: Moments) -> Moments:
    if series.values.shape[1] > 1:
        raise InputError("gradient is for a scalar series. Test each series apart, or use held-out forecasts.")
    is_pair = isinstance(gradient, tuple) and len(gradient) == 2
    if is_pair and moments.covariance is None:
        raise InputError("gradient holds derivatives of a variance, but there is none. Give variance too.")
    parts: list[Array] = [_beside(series, each, "gradient").values for each in (gradient if is_pair else [gradient])]
    if parts[0].shape != parts[-1].shape:
        raise InputError("The two parts of gradient differ in shape. Give each a column for every parameter.")
    lacking = np.isnan(np.hstack(parts)).any(axis=1) & np.isfinite(series.values - moments.mean)[:, 0]
    if lacking.any():
        raise InputError(
            f"gradient is missing at {series.place(int(lacking.argmax()))}, where there is a forecast. Fill it in."
        )
    return Moments(parts[0][:, None], parts[1][:, None, None] if is_pair else None)
