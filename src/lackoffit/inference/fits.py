"""How every test reads its first argument."""

from typing import Any

from lackoffit._arguments import whole_number
from lackoffit.adapters import as_fit
from lackoffit.errors import ConvergenceWarning, InputError, UnsupportedError
from lackoffit.fitting.protocol import Predictions, Sensitivity, Simulation

NOTHING_LEFT = "The index has too few distinct values, so nothing is left to test. Choose another."


def scalar_fit(fit: Any, test: str) -> Sensitivity:
    """The fit, for a test that takes one series at a time."""
    fit = as_fit(fit)
    if fit.sample.y.ndim > 1:
        raise UnsupportedError(
            f"{test} takes a scalar series. For a vector series use check(fit), or kernel_test(fit, method='wild')."
        )
    return fit


def simulable(fit: Predictions, instead: str) -> Simulation:
    """The fit, for a bootstrap that needs the third step of the protocol. `instead` names what works without it."""
    if not isinstance(fit, Simulation):
        raise UnsupportedError(
            f"{fit.model} is tested as it stands, so it cannot be simulated and refitted for the model-based "
            f"bootstrap. Use {instead}."
        )
    return fit


def check_lags(lags: Any, fit: Predictions) -> int:
    """A number of lags that the series is long enough for."""
    if whole_number("lags", lags, 1) > fit.nobs // 2:
        raise InputError(f"lags={lags} is too many for {fit.nobs} observations. Use at most {fit.nobs // 2}.")
    return int(lags)


def mean_hypothesis(fit: Predictions) -> str:
    """The null hypothesis of a test of the conditional mean, in words."""
    return f"{fit.model} gives the conditional mean of {', '.join(fit.sample.names)}."


def fit_notes(fit: Predictions) -> list[str]:
    """The fit's problems, to be repeated beside a test's result."""
    doubt = " The p-value assumes that it did."
    return [*fit.remarks, *(message + doubt * (kind is ConvergenceWarning) for message, kind in fit.problems)]
