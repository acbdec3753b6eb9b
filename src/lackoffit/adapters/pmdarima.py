"""Fitted models of pmdarima, each of which wraps one of statsmodels."""

from typing import Any

from lackoffit.adapters.standing import StandingFit
from lackoffit.adapters.statsmodels.data import require_data
from lackoffit.adapters.statsmodels.state_space import from_state_space
from lackoffit.errors import UnsupportedError


def standing(result: Any) -> StandingFit:
    """The ARIMA model inside an ARIMA, an AutoARIMA or a Pipeline."""
    last = result.steps_[-1][1] if hasattr(result, "steps_") else result
    inner = getattr(getattr(last, "model_", last), "arima_res_", None)
    if inner is None:
        raise UnsupportedError(f"pmdarima's {type(result).__name__} holds no fitted ARIMA model. Call .fit(y) first.")
    require_data(inner)
    fit = from_state_space(inner, "pmdarima")
    fit.remarks += ("The series is tested as the pipeline transformed it.",) * (last is not result)
    return fit
