"""Fitted models of statsmodels."""

from typing import Any

from lackoffit.adapters.standing import StandingFit
from lackoffit.adapters.statsmodels import regression, smoothing, state_space
from lackoffit.adapters.statsmodels.converted import converted as converted
from lackoffit.adapters.statsmodels.data import kinds_of, require_data
from lackoffit.errors import UnsupportedError

READERS = {
    "MLEResults": state_space.from_state_space,
    "ETSResults": smoothing.from_ets,
    "HoltWintersResults": smoothing.from_holt_winters,
    "AutoRegResults": regression.from_autoreg,
    "VARResults": regression.from_var,
    "VECMResults": regression.from_vecm,
    "RegressionResults": regression.from_regression,
}


def standing(result: Any) -> StandingFit:
    """The result's own predictions, with their gradient."""
    for kind in kinds_of(result):
        if kind in READERS:
            require_data(result)
            return READERS[kind](result)
    raise UnsupportedError(
        f"statsmodels' {kinds_of(result)[0]} is not supported. Pass the result of .fit() on a state-space model, ETS, "
        "exponential smoothing, an autoregression or OLS, or give its one-step predictions to lof.Forecasts."
    )
