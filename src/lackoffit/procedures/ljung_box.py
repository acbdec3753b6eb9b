"""The Ljung-Box test on a model's residuals."""

from typing import Any

import numpy as np

from lackoffit._arguments import whole_number
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.protocol import Predictions
from lackoffit.inference.chi_squared import chi_squared_result, terms
from lackoffit.inference.fits import check_lags, scalar_fit
from lackoffit.inference.result import Result
from lackoffit.models.lags import has_gaps


def ljung_box_test(fit: Any, *, lags: int | None = None, model_df: int | None = None) -> Result:
    r"""Test whether the residuals are autocorrelated.

    .. math:: T = n(n+2)\sum_{j=1}^{\text{lags}}\frac{\hat\rho_j^2}{n-j},

    which is compared with χ² on ``lags - model_df`` degrees of freedom. Chapter 1 shows what it misses.
    If the fit claims no variance, the squares in that law get weights: the largest eigenvalues of the
    estimated covariance matrix of the terms.

    Parameters
    ----------
    fit : Fit, or a fit that `as_fit` accepts
        A fitted model of a scalar series.
    lags : int, optional
        How many autocorrelations to use. The default is 10, or if the model uses up that many, 10 more than it uses.
    model_df : int, optional
        The degrees of freedom that estimation has used up. The default is the number of estimated
        coefficients of lags in the mean: p + q for ACD(p, q). That is right in the limit for ARMA models
        and many lags. For others it rejects a little too often (7 % for 5 % in a test of ACD(1, 1)), and 0,
        which the papers' tables use, too seldom. Of a list of lags with gaps, only those up to `lags` count.

    Examples
    --------
    >>> import lackoffit as lof
    >>> result = lof.ljung_box_test(lof.ACD(1, 1).fit(lof.datasets.sp500_range()))
    >>> result.calibration
    'limit law: chi-squared with 8 degrees of freedom'
    """
    fit = scalar_fit(fit, "ljung_box_test")
    used = fit.lag_coefficients if model_df is None else whole_number("model_df", model_df, 0)
    lags = check_lags(10 + used * (used >= 10) if lags is None else lags, fit)
    model_df = used_degrees(fit, lags) if model_df is None else used
    if model_df >= lags:
        raise InputError(
            f"lags={lags} leaves no degree of freedom after the {model_df} that the model uses. "
            "Raise lags, or set model_df."
        )
    ratios, weights = autocorrelation_terms(fit.marks, lags, model_df, not fit.claims_spread)
    return chi_squared_result(
        "Ljung-Box test",
        f"The residuals of {fit.model} are uncorrelated up to lag {lags}.",
        fit,
        float(ratios @ ratios),
        lags - model_df,
        fit.nobs,
        terms(ratios, "lag", "standardised autocorrelation"),
        {"lags": lags, "model_df": model_df},
        weights,
    )


def used_degrees(fit: Predictions, lags: int) -> int:
    """How many of this many autocorrelations estimation uses up. A listed lag beyond them uses none."""
    listed = getattr(fit.model, "ar_lags", ())
    return max(fit.lag_coefficients - has_gaps(listed) * sum(lag > lags for lag in listed), 0)


def autocorrelation_terms(values: Array, lags: int, model_df: int, robust: bool) -> tuple[Array, Array | None]:
    """The terms whose squares add up to the statistic and, if `robust`, the weights of the squares in its law."""
    centred = values - values.mean()
    n, steps = len(centred), np.arange(1, lags + 1)
    correlations = np.array([centred[j:] @ centred[:-j] for j in steps]) / (centred @ centred)
    ratios = correlations * np.sqrt(n * (n + 2) / (n - steps))
    if not robust:
        return ratios, None
    products = np.column_stack([np.pad(centred[j:] * centred[:-j], (j, 0)) for j in range(1, lags + 1)])
    products *= np.sqrt(n * (n + 2) / (n - steps)) / (centred @ centred)
    return ratios, np.maximum(np.linalg.eigvalsh(products.T @ products)[model_df:], 1e-12)
