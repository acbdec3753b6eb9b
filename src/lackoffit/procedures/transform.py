"""The martingale transform test of Koul, Perera and Silvapulle, and its extension to many lags."""

from typing import Any

import numpy as np

from lackoffit._arguments import number_between, one_of
from lackoffit._types import Array
from lackoffit.errors import InputError, UnsupportedError
from lackoffit.fitting.index import Index
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.inference.fits import fit_notes, mean_hypothesis, scalar_fit
from lackoffit.inference.process import Process
from lackoffit.inference.result import Result
from lackoffit.laws import sup_brownian
from lackoffit.models import Fit
from lackoffit.processes.martingale import transform
from lackoffit.processes.ordering import Ordering, order_by
from lackoffit.processes.smoothing import inverse_gamma_smooth


def transform_test(
    fit: Any,
    *,
    index: Any = None,
    quantile: float = 0.99,
    gradient: str = "observed",
    smoothing: float | None = None,
) -> Result:
    r"""Test a model's conditional mean with the martingale transform. No resampling is needed.

    With marks :math:`r_t`, gradient :math:`g_t` and index :math:`z_t`, let :math:`\hat b(x)` be the
    least-squares coefficient of r on g among the observations with :math:`z_t \ge x`. Then

    .. math:: \hat W_n(x) = \frac1{\sqrt n}\sum_{t} \{r_t - g_t'\hat b(z_t)\}\,1(z_t\le x), \qquad
              T = \frac{\max_{x\le x_0}|\hat W_n(x)|}{\hat\sigma\sqrt{G_n(x_0)}},

    where :math:`\hat\sigma^2` is the mean squared mark and :math:`G_n(x_0)` the share of index values
    up to :math:`x_0`. If the model is right and the marks have constant conditional variance, T tends
    in law to the supremum of the absolute value of a Brownian motion. Chapters 4 and 5 derive the test.

    Parameters
    ----------
    fit : Fit, or a fit that `as_fit` accepts
        A fitted model.
    index : int, "fitted", weights, function or array-like, optional
        What to sort the marks by, in any form that `Fit.index` reads. The default is the last value for a
        model with one lag, and otherwise the model's fitted index or mean.
    quantile : float
        The cut-off :math:`x_0` is the smallest index value with :math:`G_n(x_0)` at least this. It keeps
        the supremum away from the tail, where few observations are left for the regression.
    gradient : {"observed", "smoothed"}
        "smoothed" replaces g by a kernel estimate of its mean given the index, as Balakrishna, Koul,
        Ossiander and Sakhanenko do. It needs finitely many lags and a non-negative index, and often has
        less power.
    smoothing : float, optional
        The shape κ (their α) of the inverse-gamma kernel, whose relative width is about 1/√κ. The
        default is n^(2/5).

    Returns
    -------
    Result
        Its process is :math:`\hat W_n` up to the cut-off, scaled as T is.

    Examples
    --------
    >>> import lackoffit as lof
    >>> result = lof.transform_test(lof.ACD(1, 0).fit(lof.datasets.sp500_range()))
    >>> round(result.statistic, 3), round(result.pvalue, 4)
    (2.823, 0.0095)
    """
    fit = scalar_fit(fit, "transform_test")
    if not fit.claims_spread:
        raise UnsupportedError(
            f"The transform needs marks of constant variance, and {fit.model} claims nothing about the variance. "
            "Use check(fit), or kernel_test(fit, method='wild')."
        )
    quantile = 1.0 if quantile == 1 else number_between("quantile", quantile, 0, 1)
    along = fit.index(index)
    ordering = order_by(along.values)
    marks = along.rows(fit.marks)
    n = len(marks)
    details: dict[str, Any] = {"index": along.label, "gradient": gradient}
    if one_of("gradient", gradient, ("observed", "smoothed")) == "smoothed":
        details["smoothing"] = n**0.4 if smoothing is None else number_between("smoothing", smoothing, 0, 1e8)
        regressors = _smoothed(fit, along, ordering, details["smoothing"])
    elif smoothing is not None:
        raise InputError("smoothing has no effect on the observed gradient. Add gradient='smoothed'.")
    else:
        regressors = along.rows(fit.gradient)

    # In a tail, rounding decides which columns count as collinear. The level of the series must not.
    sums, variances = transform(marks, fit.centred(regressors), ordering)
    last = int(np.searchsorted(ordering.counts, n * quantile - 1e-9))
    inside = ordering.counts[last]
    notes = fit_notes(fit) + _variance_notes(variances[last] / inside, along, ordering)
    is_time = np.all(np.diff(along.values) >= 0) or np.all(np.diff(along.values) <= 0)
    if is_time and isinstance(fit, Fit) and (fit.model.persistence(fit.theta) or 0) > 0.9:
        notes.append(
            "Along time, this test rejects a correct model far too often if the model is as persistent as this one. "
            "Use check(fit), which looks for breaks and drifts."
        )
    if not fit.moving.all():
        notes.append(
            "The transform cannot see a fault that the model could absorb by crossing that boundary. To test "
            "for one, hold the parameter at its bound with fixed=."
        )
    path = sums[: last + 1] / np.sqrt(inside * np.mean(marks**2))
    statistic = float(np.abs(path).max())
    return Result(
        name="Martingale transform test",
        statistic=statistic,
        pvalue=sup_brownian.sf(statistic),
        hypothesis=mean_hypothesis(fit),
        nobs=n,
        calibration="limit law: the supremum of |Brownian motion|",
        law=sup_brownian,
        processes=(Process(ordering.values[: last + 1], path, along.label, "transformed process", sup_brownian),),
        fit=fit,
        details=details | {"quantile": quantile, "cutoff": float(ordering.values[last])},
        notes=tuple(notes),
    )


def _smoothed(fit: Sensitivity, along: Index, ordering: Ordering, kappa: float) -> Array:
    if fit.model.memory is None:
        raise UnsupportedError(
            f"The smoothed gradient is for models with finitely many lags. With {fit.model} the test would hardly "
            "ever reject. Use gradient='observed'."
        )
    if ordering.values[0] < 0 or ordering.values[-1] == 0:
        raise UnsupportedError(
            f"The inverse-gamma smoother needs a non-negative index that varies, but this one runs from "
            f"{ordering.values[0]:.4g} to {ordering.values[-1]:.4g}. Use gradient='observed'."
        )
    return fit.smoothed_gradient(along, lambda values: inverse_gamma_smooth(values, ordering, kappa))


def _variance_notes(share: float, along: Index, ordering: Ordering) -> list[str]:
    """`share` is the variance of the transformed sum at the cut-off, over what the limit law assumes."""
    if share < 1e-6:
        raise InputError(
            f"The index ({along.label}) takes {len(ordering.values)} distinct value(s), and the model can "
            "match the mean at each of them, so nothing is left to test. Choose another index."
        )
    if share > 0.8:
        return []
    return [
        f"Ties or a short series leave the process {share:.0%} of the variance that the limit law assumes, so "
        "the p-value is too large. An index with more distinct values gives a sharper test."
    ]
