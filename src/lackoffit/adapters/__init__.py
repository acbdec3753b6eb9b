"""Read other packages' fitted models. Neither package is imported: a fit is known by its class's name."""

from typing import Any

from lackoffit.adapters.arch import from_arch
from lackoffit.adapters.statsmodels import from_statsmodels
from lackoffit.errors import InputError
from lackoffit.models.base import Model
from lackoffit.models.fit import Fit


def as_fit(fit: Any) -> Fit:
    """Return a `Fit` for one of ours, or for a fitted model of statsmodels or arch. Every test calls this first.

    - statsmodels' `AutoReg` and `VAR`, with a constant or none, and with inputs: the same least-squares fit.
    - statsmodels' `ARIMA`: the series is differenced and refitted as `ARMA`.
    - arch, with a constant, zero or AR mean and ARCH, GARCH, GJR or EGARCH volatility: refitted by Gaussian
      quasi-likelihood, whatever its error law, so that a test's calibration fits the estimator in use.

    A refit is stated in the notes of the fit and of every result. Anything else is refused by name.

    Examples
    --------
    >>> import lackoffit as lof
    >>> from statsmodels.tsa.api import AutoReg
    >>> lof.as_fit(AutoReg(lof.datasets.sunspots().to_numpy(), 2).fit()).model
    AR(2)
    """
    if isinstance(fit, Fit):
        return fit
    if isinstance(fit, Model):
        raise InputError(f"A test takes a fitted model. Fit it first: {fit}.fit(y).")
    if type(fit).__module__.startswith("arch."):
        return from_arch(fit)
    if type(fit).__module__.startswith("statsmodels."):
        return from_statsmodels(fit)
    raise InputError(
        f"A test takes a fitted model, not {type(fit).__name__}. Fit one first, as in lof.ACD(1, 0).fit(y)."
    )
