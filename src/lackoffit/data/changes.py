"""From a level, such as a price, to its changes."""

import numpy as np
import pandas as pd

from lackoffit.errors import InputError


def differences(series: pd.Series) -> pd.Series:
    """The change from each value to the next."""
    return series.diff().iloc[1:].rename(f"change of {series.name or 'the series'}")


def log_returns(series: pd.Series, option: str, instead: str) -> pd.Series:
    """100 times the change in the logarithm. A refusal names the user's `option`, and what to use `instead`."""
    if (series <= 0).any():
        raise InputError(f"{option} needs positive values, but there is {series.min():g}. Use {instead}.")
    return (100 * np.log(series).diff()).iloc[1:].rename(f"log return of {series.name or 'the series'}")
