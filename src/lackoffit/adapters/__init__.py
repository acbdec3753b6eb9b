"""Read other packages' fitted models. None of them is imported: a fit is known by its class's name."""

from collections.abc import Callable
from typing import Any

from lackoffit.adapters import arch, pmdarima, statsmodels
from lackoffit.adapters.forecasts import Forecasts
from lackoffit.adapters.standing import StandingFit
from lackoffit.errors import InputError, UnsupportedError
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.models import Fit, Model

__all__ = ["Forecasts", "StandingFit", "as_fit"]

STANDING: dict[str, Callable[[Any], StandingFit]] = {
    "arch": arch.standing,
    "statsmodels": statsmodels.standing,
    "pmdarima": pmdarima.standing,
}
CONVERTED: dict[str, Callable[[Any, bool], Fit | None]] = {"arch": arch.converted, "statsmodels": statsmodels.converted}


def as_fit(fit: Any = None, *, refit: bool | None = None, result: Any = None) -> Sensitivity:
    """Make a fit of arch, statsmodels or pmdarima ready for the tests. Every test calls this first.

    There are two routes. The fit's `route`, and the notes of every result, say which was taken. Chapter 15
    explains both.

    *As it stands.* The test takes the package's own one-step means and variances, and allows for its
    estimates through their gradient. Parameters that came from elsewhere (`fix`, `apply`, `append`,
    `extend`) get no allowance, so wrong values are caught. This route takes:

    - arch: every mean, volatility process and error law;
    - statsmodels: every state-space model, `ETSModel`, exponential smoothing, `AutoReg`, `ARDL`, `UECM`,
      `VAR`, `VECM`, and `OLS` or `WLS` on rows in time order;
    - pmdarima: `ARIMA`, `AutoARIMA` and `Pipeline`.

    *Converted.* The same model is fitted again as one of ours, which can be simulated for a bootstrap:

    - `AutoReg` and `VAR`, with a constant or none, and with inputs: the same least-squares fit;
    - `ARIMA` without a season, inputs or gaps: the series is differenced and refitted as `ARMA`;
    - arch, with a constant, zero or AR mean and ARCH, GARCH, GJR or EGARCH volatility: refitted by Gaussian
      quasi-likelihood, whatever its error law.

    Parameters
    ----------
    fit, result
        The fitted model, under either name. One of ours, or `Forecasts`, is returned as it is.
    refit : bool, optional
        False tests the fit as it stands, and True converts it. By default it is converted if it is on the
        second list and was estimated on its own data.

    Examples
    --------
    >>> import lackoffit as lof
    >>> from statsmodels.tsa.api import AutoReg
    >>> theirs = AutoReg(lof.datasets.sunspots().to_numpy(), 2).fit()
    >>> lof.as_fit(theirs).model, lof.as_fit(theirs, refit=False).route
    (AR(2), 'as it stands')
    """
    given = result if fit is None else fit
    if refit not in (None, True, False):
        raise InputError(f"refit must be True, False or None, not {refit!r}.")
    if isinstance(given, Sensitivity) and not (refit and isinstance(given, StandingFit)):
        return given
    if isinstance(given, Model):
        raise InputError(f"A test takes a fitted model. Fit it first: {given}.fit(y).")
    packages = (kind.__module__.partition(".")[0] for kind in type(given).__mro__)
    package = next((name for name in packages if name in STANDING), "")
    if not package and not isinstance(given, StandingFit):
        raise InputError(
            f"A test takes a fitted model, not {type(given).__name__}. Fit one first, as in lof.ACD(1, 0).fit(y), or "
            "give one-step predictions as lof.Forecasts(observed, mean)."
        )
    if (
        (refit is None or refit)
        and package in CONVERTED
        and (ours := CONVERTED[package](given, bool(refit))) is not None
    ):
        return ours
    standing = STANDING[package](given) if package else given
    if refit:
        raise UnsupportedError(f"{standing.model} cannot be refitted as one of our models. Use refit=False.")
    return standing
