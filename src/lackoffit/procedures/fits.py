"""How every test reads its first argument."""

from typing import Any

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


def mean_hypothesis(fit: Fit) -> str:
    """The null hypothesis of a test of the conditional mean, in words."""
    return f"{fit.model} gives the conditional mean of {', '.join(fit.sample.names)}."


def fit_notes(fit: Fit) -> list[str]:
    """The fit's problems, to be repeated beside a test's result."""
    doubt = " The p-value assumes that it did."
    return [message + doubt * (category is ConvergenceWarning) for message, category in fit.problems]
