"""What the classical tests share: a χ² p-value, and a picture of the terms behind it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.linear_algebra import orthonormal, unit_columns
from lackoffit.fitting.protocol import Predictions
from lackoffit.inference.fits import fit_notes
from lackoffit.inference.process import Process
from lackoffit.inference.result import Result
from lackoffit.laws.quadratic import QuadraticForm


@dataclass(frozen=True)
class LargestNormal:
    """Šidák's bound on the largest of `count` standard normal variables, whatever their correlation."""

    count: int

    def isf(self, p: float) -> float:
        return float(-scipy.special.ndtri(-np.expm1(np.log1p(-p) / self.count) / 2))


def terms(ratios: Array, index_label: str, label: str) -> Process:
    """Terms that are each standard normal if the model is right, numbered from 1."""
    return Process(np.arange(1, len(ratios) + 1), ratios, index_label, label, LargestNormal(len(ratios)), bars=True)


def chi_squared_result(
    name: str,
    hypothesis: str,
    fit: Predictions,
    statistic: float,
    df: int,
    nobs: int,
    process: Process,
    details: Mapping[str, Any],
    weights: Array | None = None,
) -> Result:
    """A result whose statistic is χ² with `df` degrees of freedom, or a sum of as many squares with these weights."""
    law = QuadraticForm(1.0, df) if weights is None else QuadraticForm(weights)
    kind = "chi-squared" if weights is None else "weighted chi-squared, for a variance that may move,"
    return Result(
        name=name,
        statistic=float(statistic),
        pvalue=law.sf(statistic),
        hypothesis=hypothesis,
        nobs=nobs,
        calibration=f"limit law: {kind} with {df} degree{'s' * (df > 1)} of freedom",
        law=law,
        processes=(process,),
        fit=fit,
        details={**details, "df": df},
        notes=tuple(fit_notes(fit)),
    )


def moment_statistic(marks: Array, gradient: Array, instruments: Array, robust: bool) -> tuple[float, int, Array]:
    """Test E(mark × instrument) = 0; return the statistic, its degrees of freedom, and each moment's t-ratio.

    The gradient is first regressed out of the instruments. That removes the effect of estimation, for any
    root-n consistent estimator, and drops any instrument that the model has already used.
    """
    instruments = unit_columns(instruments)
    used = orthonormal(gradient, 1e-7)
    left = instruments - used @ (used.T @ instruments)
    basis = orthonormal(left, 1e-7, rescale=False)
    if basis.shape[1] == 0:
        raise InputError("The model's gradient spans every instrument, so nothing is left to test. Use others.")
    spread = np.abs(marks) if robust else np.full(len(marks), np.sqrt(np.mean(marks**2)))
    moments, weighted = basis.T @ marks, basis * spread[:, None]
    statistic = moments @ np.linalg.lstsq(weighted.T @ weighted, moments, rcond=None)[0]
    errors = np.linalg.norm(left * spread[:, None], axis=0)
    errors[np.linalg.norm(left, axis=0) <= 1e-7] = np.inf
    return float(statistic), basis.shape[1], left.T @ marks / errors
