"""The residual checks that other packages print, for comparison with ours."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from lackoffit._types import Array
from lackoffit.adapters import as_fit
from lackoffit.errors import UnsupportedError
from lackoffit.fitting.linear_algebra import orthonormal
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.inference.result import Outcome
from lackoffit.laws.base import SMALLEST
from lackoffit.laws.bridge import squared_bridges
from lackoffit.laws.quadratic import QuadraticForm
from lackoffit.procedures.ljung_box import autocorrelation_terms, used_degrees

# A spread, or a direction among columns of length 1, that is smaller than this share is rounding.
ROUNDING = 1e-8


class Check(NamedTuple):
    """A statistic and the logarithm of its p-value, which still orders p-values that are too small for a float."""

    statistic: float
    log_pvalue: float

    @property
    def outcome(self) -> Outcome:
        """The statistic and the p-value itself."""
        return Outcome(self.statistic, max(float(np.exp(self.log_pvalue)), SMALLEST))


def familiar_checks(fit: Any) -> pd.DataFrame:
    """The usual checks of a model's residuals, each with the p-value of its textbook law.

    Each p-value stands alone, with no allowance for having run several. With e for the standardised residuals,
    which are the fit's `marks`, the rows are:

    - "Ljung-Box": `ljung_box_test` at 10 lags, or a quarter of the observations if that is fewer. If the model
      uses up that many degrees of freedom, they are added to the lags.
    - "Ljung-Box on squares": the same statistic for e², against χ² with a degree of freedom for each lag. After a
      fit of the variance it rejects too seldom.
    - "Sign bias": Engle and Ng's joint test. It is n·R² from the regression of e² on a constant and on 1(e < 0),
      e·1(e < 0) and e·1(e ≥ 0) of the step before, against χ² with 3 degrees of freedom.
    - "Nyblom stability": Hansen's form of the joint test that the parameters are constant. It is Σ S'V⁻¹S/n, where S
      is the running sum of the centred scores and V the sum of their outer products. A least-squares fit counts its
      variance as a parameter. The law is that of the integral of a squared Brownian bridge with a dimension for
      each parameter that was estimated and is off its bounds. It assumes that no regressor has a trend or a break.

    The second and third look for a variance that moves, even if the fit claims nothing about it.

    Parameters
    ----------
    fit : Fit, or a fit that `as_fit` accepts
        A fitted model of a scalar series.

    Returns
    -------
    pandas.DataFrame
        A row for each check, with its `statistic` and `pvalue`. A check that cannot be computed is left out, as
        Nyblom's is if nothing was estimated.

    Examples
    --------
    >>> import lackoffit as lof
    >>> table = lof.familiar_checks(lof.GARCH(1, 1).fit(lof.datasets.sp500_returns()))
    >>> list(table.index)
    ['Ljung-Box', 'Ljung-Box on squares', 'Sign bias', 'Nyblom stability']
    >>> bool(table.loc["Sign bias", "pvalue"] < 0.001)
    True
    """
    fit = as_fit(fit)
    if fit.sample.y.ndim > 1:
        raise UnsupportedError(
            "familiar_checks takes a scalar series. For a vector series use check(fit), or give one series at a "
            "time, as in lof.Forecasts(fit.observed[:, 0], fit.fitted[:, 0])."
        )
    found = computed(familiar(fit))
    rows, names = [check.outcome for check in found.values()], pd.Index(list(found), name="check")
    return pd.DataFrame(rows, index=names, columns=list(Outcome._fields), dtype=float)


def familiar(fit: Sensitivity) -> dict[str, Check | None]:
    """Each check by name; None if it has no meaning for this fit."""
    marks = standardised(fit)
    return {
        "Ljung-Box": ljung_box(fit, 10),
        "Ljung-Box on squares": _autocorrelated(marks**2, min(10, len(marks) // 4), 0, False),
        "Sign bias": sign_bias(marks),
        "Nyblom stability": nyblom(fit),
    }


def computed(checks: Mapping[str, Check | None]) -> dict[str, Check]:
    """The checks that have a finite value."""
    return {name: check for name, check in checks.items() if check is not None and np.isfinite(check).all()}


def standardised(fit: Sensitivity) -> Array:
    """The marks, with a mean square of 1."""
    marks = fit.marks
    return marks / np.sqrt(marks @ marks / len(marks))


def varies(values: Array) -> bool:
    """Whether the values differ by more than rounding."""
    return bool(np.ptp(values) > ROUNDING * np.abs(values).max())


def chi_squared(statistic: float, df: int) -> Check:
    """A statistic with its upper tail in the χ² law."""
    pvalue = scipy.special.chdtrc(df, statistic)
    return Check(float(statistic), QuadraticForm(1.0, df).logsf(statistic) if pvalue < 1e-290 else np.log(pvalue))


def ljung_box(fit: Sensitivity, lags: int) -> Check | None:
    """`ljung_box_test`, with fewer lags on a short series, and more if the model uses them all up."""
    lags = min(lags, fit.nobs // 4)
    if used_degrees(fit, lags) >= lags:
        lags += fit.lag_coefficients
    if lags > fit.nobs // 2:
        return None
    return _autocorrelated(fit.marks, lags, used_degrees(fit, lags), not fit.claims_spread)


def _autocorrelated(values: Array, lags: int, model_df: int, robust: bool) -> Check | None:
    if not varies(values):
        return None
    ratios, weights = autocorrelation_terms(values, lags, model_df, robust)
    statistic = float(ratios @ ratios)
    if weights is None:
        return chi_squared(statistic, lags - model_df)
    return Check(statistic, QuadraticForm(weights).logsf(statistic))


def sign_bias(marks: Array) -> Check | None:
    """Engle and Ng's joint test. Residuals that all have one sign leave it fewer degrees of freedom."""
    squares, past = marks[1:] ** 2, marks[:-1]
    basis = orthonormal(np.column_stack([np.ones(len(past)), past < 0, past.clip(max=0), past.clip(min=0)]), ROUNDING)
    if not varies(squares) or basis.shape[1] < 2:
        return None
    centred = squares - squares.mean()
    explained = centred @ basis
    return chi_squared(len(past) * (explained @ explained) / (centred @ centred), basis.shape[1] - 1)


def nyblom(fit: Sensitivity) -> Check | None:
    """Hansen's joint statistic. Any linear map of the scores gives the same value, so the influence serves."""
    if not fit.moving.any():
        return None
    scores, squares = fit.influence[:, fit.moving], standardised(fit) ** 2
    if _is_least_squares(fit) and varies(squares):
        scores = np.column_stack([scores, squares])  # if the variance is among them already, the basis drops it
    basis = orthonormal(scores - scores.mean(axis=0), ROUNDING)
    if not 0 < basis.shape[1] < len(basis) - 1:
        return None
    statistic = float(np.sum(np.cumsum(basis, axis=0) ** 2) / len(basis))
    return Check(statistic, squared_bridges(basis.shape[1]).logsf(statistic))


def _is_least_squares(fit: Sensitivity) -> bool:
    """Whether the residuals are the plain errors, and the marks give them all the same weight."""
    errors = fit.observed - fit.fitted
    return all(
        (errors @ other) ** 2 > (1 - 1e-12) * (errors @ errors) * (other @ other) for other in (fit.resid, fit.marks)
    )
