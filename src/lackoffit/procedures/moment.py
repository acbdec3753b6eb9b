"""A conditional-moment test with instruments of the user's choice."""

from typing import Any

import numpy as np
import pandas as pd

from lackoffit._arguments import whole_number
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.conversion import as_columns
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.inference.chi_squared import chi_squared_result, moment_statistic, terms
from lackoffit.inference.fits import check_lags, mean_hypothesis, scalar_fit
from lackoffit.inference.result import Result
from lackoffit.processes.ordering import order_by


def moment_test(fit: Any, *, instruments: Any = None, lags: int = 2, degree: int = 2, robust: bool = False) -> Result:
    r"""Test that the marks are uncorrelated with a few functions of the past.

    Let :math:`\tilde v_t` be what is left of the instruments after a regression on the gradient. Then

    .. math:: T = \Big(\sum_t r_t\tilde v_t\Big)'\Big(\hat\sigma^2\sum_t\tilde v_t\tilde v_t'\Big)^{-1}
                  \Big(\sum_t r_t\tilde v_t\Big)

    is χ², with one degree of freedom for each instrument that the gradient does not span. This is a
    generalized conditional-moment test. It is not claimed to be Chen and Hsieh's, which fills the column
    M of Koul and Perera's tables. Chapter 6 compares it with others.

    Parameters
    ----------
    fit : Fit, or a fit that `as_fit` accepts
        A fitted model of a scalar series.
    instruments : array-like, optional
        One column for each instrument, with one row for each observation (or each residual), known before
        that observation. The first rows may be missing.
    lags, degree : int
        The default instruments are the Legendre polynomials up to this degree in the rank of each of
        this many past values. Being bounded and free of units, they suit heavy tails.
    robust : bool
        Whether to put :math:`r_t^2` inside the sum in place of :math:`\hat\sigma^2`, which allows the
        variance of the marks to depend on the past. A fit that claims no variance always gets this form.

    Examples
    --------
    >>> import lackoffit as lof
    >>> fit = lof.ACD(1, 1).fit(lof.datasets.sp500_range())
    >>> lof.moment_test(fit, instruments=lof.datasets.sp500_returns().shift(1)).pvalue < 1e-10
    True
    """
    fit = scalar_fit(fit, "moment_test")
    robust = robust or not fit.claims_spread
    if instruments is None:
        lags, degree = check_lags(lags, fit), whole_number("degree", degree, 1)
        columns = [column for j in range(1, lags + 1) for column in _polynomials(fit.index(j).values, degree)]
        described = f"degrees 1 to {degree} in the rank of each of {lags} past value(s)"
    else:
        columns, described = _given(fit, instruments), "given"
    n = min(map(len, columns))
    if 4 * len(columns) > n:
        raise InputError(f"{len(columns)} instruments are too many for {n} observations. Use at most {n // 4}.")
    matrix = np.column_stack([column[-n:] for column in columns])
    statistic, df, ratios = moment_statistic(fit.marks[-n:], fit.gradient[-n:, fit.moving], matrix, robust)
    return chi_squared_result(
        "Conditional-moment test",
        mean_hypothesis(fit),
        fit,
        statistic,
        df,
        n,
        terms(ratios, "instrument", "t-ratio"),
        {"instruments": described, "robust": bool(robust)},
    )


def _polynomials(values: Array, degree: int) -> Array:
    return np.polynomial.legendre.legvander(2 * order_by(values).ranks - 1, degree).T[1:]


def _given(fit: Sensitivity, instruments: Any) -> list[Array]:
    table = as_columns(instruments, "instruments")
    columns = (column if table.labels is None else pd.Series(column, table.labels) for column in table.values.T)
    return [fit.aligned(column, "instruments").values for column in columns]
