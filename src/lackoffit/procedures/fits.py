"""How every test reads its first argument."""

from typing import Any

from lackoffit._arguments import whole_number
from lackoffit.errors import ConvergenceWarning, InputError
from lackoffit.models import Fit, Model


def as_fit(fit: Any) -> Fit:
    """Return the fit, or say what was passed in its place."""
    if isinstance(fit, Fit):
        return fit
    if isinstance(fit, Model):
        raise InputError(f"A test takes a fitted model. Fit it first: {fit}.fit(y).")
    raise InputError(
        f"A test takes a fitted model, not {type(fit).__name__}. Fit one first, as in lof.ACD(1, 0).fit(y)."
    )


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
    return [message + doubt * (category is ConvergenceWarning) for message, category in fit.problems]
