"""How every test reads its first argument."""

from typing import Any

from lackoffit._arguments import whole_number
from lackoffit.adapters import as_fit
from lackoffit.errors import ConvergenceWarning, InputError, UnsupportedError
from lackoffit.models import Fit

NOTHING_LEFT = "The index has too few distinct values, so nothing is left to test. Choose another."


def scalar_fit(fit: Any, test: str) -> Fit:
    """The fit, for a test that takes one series at a time."""
    fit = as_fit(fit)
    if fit.sample.y.ndim > 1:
        raise UnsupportedError(f"{test} takes a scalar series. For a vector series use kernel_test.")
    return fit


def check_lags(lags: Any, fit: Fit) -> int:
    """A number of lags that the series is long enough for."""
    if whole_number("lags", lags, 1) > fit.nobs // 2:
        raise InputError(f"lags={lags} is too many for {fit.nobs} observations. Use at most {fit.nobs // 2}.")
    return int(lags)


def mean_hypothesis(fit: Fit) -> str:
    """The null hypothesis of a test of the conditional mean, in words."""
    return f"{fit.model} gives the conditional mean of {', '.join(fit.sample.names)}."


def fit_notes(fit: Fit) -> list[str]:
    """The fit's problems, to be repeated beside a test's result."""
    doubt = " The p-value assumes that it did."
    return [*fit.remarks, *(message + doubt * (kind is ConvergenceWarning) for message, kind in fit.problems)]
