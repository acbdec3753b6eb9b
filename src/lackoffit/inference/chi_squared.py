"""What the classical tests share: a χ² p-value, and a picture of the terms behind it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.inference.fits import fit_notes
from lackoffit.inference.process import Process
from lackoffit.inference.result import Result
from lackoffit.laws.quadratic import QuadraticForm
from lackoffit.models import Fit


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
    fit: Fit,
    statistic: float,
    df: int,
    nobs: int,
    process: Process,
    details: Mapping[str, Any],
    notes: Sequence[str] = (),
) -> Result:
    """A result whose statistic is χ² with `df` degrees of freedom."""
    law = QuadraticForm(1.0, df)
    return Result(
        name=name,
        statistic=float(statistic),
        pvalue=law.sf(statistic),
        hypothesis=hypothesis,
        nobs=nobs,
        calibration=f"limit law: chi-squared with {df} degree{'s' * (df > 1)} of freedom",
        law=law,
        processes=(process,),
        fit=fit,
        details={**details, "df": df},
        notes=(*fit_notes(fit), *notes),
    )


def moment_statistic(marks: Array, gradient: Array, instruments: Array, robust: bool) -> tuple[float, int, Array]:
    """Test E(mark × instrument) = 0; return the statistic, its degrees of freedom, and each moment's t-ratio.

    The gradient is first regressed out of the instruments. That removes the effect of estimation, for any
    root-n consistent estimator, and drops any instrument that the model has already used.
    """
    instruments = _unit_columns(instruments)
    used = _basis(_unit_columns(gradient))
    left = instruments - used @ (used.T @ instruments)
    basis = _basis(left)
    if basis.shape[1] == 0:
        raise InputError("The model's gradient spans every instrument, so nothing is left to test. Use others.")
    spread = np.abs(marks) if robust else np.full(len(marks), np.sqrt(np.mean(marks**2)))
    moments, weighted = basis.T @ marks, basis * spread[:, None]
    statistic = moments @ np.linalg.lstsq(weighted.T @ weighted, moments, rcond=None)[0]
    errors = np.linalg.norm(left * spread[:, None], axis=0)
    errors[np.linalg.norm(left, axis=0) <= 1e-7] = np.inf
    return float(statistic), basis.shape[1], left.T @ marks / errors


def _unit_columns(matrix: Array) -> Array:
    lengths = np.linalg.norm(matrix, axis=0)
    return matrix / np.where(lengths > 0, lengths, 1.0)


def _basis(matrix: Array) -> Array:
    """An orthonormal basis for columns of length at most 1, without directions that are only rounding."""
    vectors, values, _ = np.linalg.svd(matrix, full_matrices=False)
    return vectors[:, values > 1e-7]
