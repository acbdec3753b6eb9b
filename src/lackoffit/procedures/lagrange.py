"""The Lagrange multiplier test of no remaining dependence, due to Meitz and Teräsvirta."""

from typing import Any

from lackoffit.fitting.sample import lag_matrix
from lackoffit.inference.chi_squared import chi_squared_result, moment_statistic, terms
from lackoffit.inference.fits import check_lags, scalar_fit
from lackoffit.inference.result import Result


def lm_test(fit: Any, *, lags: int = 2, robust: bool = True) -> Result:
    r"""Test whether past residuals predict the next: for an ACD model, the test of no remaining ACD.

    The alternative multiplies the mean by :math:`1 + \sum_j a_j\varepsilon_{t-j}`. The plain statistic is
    n times the uncentred R² that the lagged residuals add to a regression of the marks on their gradient.
    For the robust one, regress the gradient out of the lagged residuals, multiply what is left by the
    marks, regress 1 on that, and take n − SSR. Both are χ² with one degree of freedom for each lag. The
    first `lags` marks are left out. Chapter 6 compares the test with others.

    Parameters
    ----------
    fit : Fit, or a fit that `as_fit` accepts
        A fitted model of a scalar series.
    lags : int
        How many past residuals the alternative uses.
    robust : bool
        Whether to allow the variance of the marks to depend on the past. That form rejects a correct
        model too often when the errors are very skewed and the series is short. A fit that claims no
        variance always gets it.

    Examples
    --------
    >>> import lackoffit as lof
    >>> lof.lm_test(lof.ACD(1, 0).fit(lof.datasets.sp500_range())).pvalue < 1e-10
    True
    """
    fit = scalar_fit(fit, "lm_test")
    lags, robust = check_lags(lags, fit), robust or not fit.claims_spread
    marks = fit.marks[lags:]
    statistic, df, ratios = moment_statistic(
        marks, fit.gradient[lags:, fit.moving], lag_matrix(fit.resid, lags), robust
    )
    return chi_squared_result(
        "Lagrange multiplier test",
        f"The last {lags} residual(s) of {fit.model} do not help to predict the next.",
        fit,
        statistic,
        df,
        len(marks),
        terms(ratios, "lag of the residual", "t-ratio"),
        {"lags": lags, "robust": bool(robust)},
    )
