"""The one test to run when in doubt."""

from contextvars import ContextVar
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lackoffit._arguments import one_of
from lackoffit._types import Seed
from lackoffit.adapters import as_fit
from lackoffit.errors import InputError, UnsupportedError
from lackoffit.inference.fits import fit_notes
from lackoffit.inference.resampling import Resampler, one_blas_thread
from lackoffit.inference.result import Result
from lackoffit.models import Fit
from lackoffit.procedures.check import outliers
from lackoffit.procedures.check.calibration import METHODS, calibrate, chosen_method, summary
from lackoffit.procedures.check.diagnosis import diagnose
from lackoffit.procedures.check.evidence import Evidence
from lackoffit.procedures.check.faults import Fault
from lackoffit.procedures.check.seasons import read_periods

Examination = tuple[Result, tuple[Fault, ...]]
# With fewer resamples there is no verdict to repeat without an outlier.
FEWEST = 19
#: It rises whenever the statistic changes, so that a stored study can tell why its outcomes no longer repeat.
REVISION = 3
#: A list, if a study wants to know whether a user's function calls `check`.
CALLS: ContextVar[list[str] | None] = ContextVar("calls", default=None)


def check(
    fit: Any,
    *,
    method: str = "auto",
    moments: str = "auto",
    period: Any = None,
    n_resamples: int = 999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool = True,
) -> Result:
    r"""Test any model along many indices at once, and say where it fails.

    It looks for curves and ripples along the recent values and residuals, lags up to 60, thresholds, the effect of
    inputs, seasons, cycles of any period, and a break or a drift in any parameter. The statistic is

    .. math:: T = \ln\sum_j c_j\,\text{LR}_j,

    a weighted average of the likelihood ratios of all those faults. One p-value covers the whole search. The method
    is ours, not one of the papers', and rests on simulation. Chapter 12 derives it.

    Parameters
    ----------
    fit : Fit, or a fit that `as_fit` accepts
    method : {"auto", "bootstrap", "residual", "wild", "normal"}
        "bootstrap" simulates the fitted model from its resampled residuals and refits it. The next two hold the
        past as observed and refit nothing: "residual" resamples the marks, and "wild" gives them random signs,
        which allows any variance. "normal" draws from the estimated limit law, which costs nothing more for a
        long series. "auto" takes that above 3,000 observations. Up to there it takes "wild" if the variance is
        left open, and otherwise the bootstrap, or "residual" for a fit that is tested as it stands and for a
        heavily tied series, such as small counts.
    moments : {"auto", "mean", "variance"}
        "auto" tests all that the model claims, and least squares counts as a claim of constant variance. "mean"
        tests the mean alone, whatever the variance does. "variance" takes the mean to be right.
    period : number or list of numbers, optional
        The length of each season, in observations. The seasons of a time index are tried in any case. With
        neither, the lengths 4, 5, 7, 12 and 24 are.
    n_resamples, rng, workers, progress
        As in `minimum_distance_test`.

    Returns
    -------
    Result
        If the model is rejected at 5 %, `findings` tells each distinct fault, with its size and what to try, and
        `plot` shows them. `looks` lists all that was tried. If one or two values lie far from the rest, a note
        names them, and `details["pvalue_without_outliers"]` is the p-value without them.

    Examples
    --------
    >>> import lackoffit as lof
    >>> result = lof.check(lof.GARCH(1, 1).fit(lof.datasets.sp500_returns()), rng=0)
    >>> result.pvalue, "too little variance after falls" in result.findings[0].text
    (0.001, True)
    """
    return examine(fit, method, moments, period, Resampler(n_resamples, rng, workers, progress))[0]


def examine(fit: Any, method: str, moments: str, period: Any, resampler: Resampler) -> Examination:
    """The result of `check`, and the fault behind each finding."""
    if (calls := CALLS.get()) is not None:
        calls.append(method)
    fit = as_fit(fit)
    one_of("moments", moments, ("auto", "mean", "variance"))
    if moments == "variance" and len(fit.claimed_moments().series) == len(fit.sample.names):
        raise UnsupportedError(f"{fit.model} claims nothing about the variance. Leave moments out, to test the mean.")
    periods = read_periods(period, fit.nobs)
    with one_blas_thread():
        evidence = Evidence(fit, moments=moments, periods=periods)
    result, faults = _tested(evidence, method, resampler)
    if resampler.n_resamples >= FEWEST and (rows := outliers.gross(fit)):
        return _without_outliers(evidence, (result, faults), rows, method, periods, resampler), faults
    return result, faults


def _tested(evidence: Evidence, method: str, resampler: Resampler) -> Examination:
    fit, notes = evidence.fit, fit_notes(evidence.fit)
    method = chosen_method(fit, method, evidence.choice, notes)
    with one_blas_thread():
        statistic = float(summary(evidence)[0, 0])
    replicates = calibrate(evidence, method, resampler)
    pvalue, looks = replicates.law().sf(statistic), _table(evidence, statistic)
    with one_blas_thread():
        faults, findings, processes = diagnose(evidence, replicates.law(1), rejected=pvalue <= 0.05)
    has_variance = len(evidence.moments.series) > len(fit.sample.names)
    moment = "variance" if evidence.choice == "variance" else "mean and variance" if has_variance else "mean"
    result = Result(
        name="Check along many indices",
        statistic=statistic,
        pvalue=pvalue,
        hypothesis=f"{fit.model} gives the conditional {moment} of {', '.join(fit.sample.names)}.",
        nobs=fit.nobs,
        calibration=f"{METHODS[method]}, {resampler.n_resamples:,} draws",
        law=replicates.law(),
        processes=processes,
        fit=fit,
        n_failed=replicates.failed,
        findings=findings,
        details={"indices": len(looks)},
        notes=(*notes, *replicates.notes(statistic)),
        looks=looks,
    )
    return result, faults


def _table(evidence: Evidence, statistic: float) -> pd.DataFrame:
    mixture, scores = evidence.plan.mixture, evidence.shape_scores()[0]
    weights = np.bincount(mixture.slots, mixture.weights * np.isfinite(scores))
    shares, slots = np.bincount(mixture.slots, np.exp(scores - statistic)), np.flatnonzero(weights)
    moments = ["".join(evidence.moment_of(part)) for part in range(len(evidence.moments.series))]
    looks = [evidence.looks[number] for number in (slots % len(evidence.looks)).tolist()]
    columns = {
        "moment": [moments[part] for part in (slots // len(evidence.looks)).tolist()],
        "kind": [look.kind for look in looks],
        "index": [f"{look.label}, for {look.parameter}" if look.parameter else look.label for look in looks],
        "shapes": [look.row.shapes for look in looks],
        "weight": weights[slots] / weights.sum(),
        "evidence": shares[slots],
    }
    return pd.DataFrame(columns)


def _without_outliers(
    evidence: Evidence,
    first: Examination,
    rows: list[int],
    method: str,
    periods: tuple[float, ...],
    resampler: Resampler,
) -> Result:
    """The first result, with the verdict of a second test. Advice that the second does not bear out is withdrawn."""
    (result, faults), fit = first, evidence.fit
    refit = outliers.refitted_without(fit, rows) if isinstance(fit, Fit) else None
    rows = refit[1] if refit else rows
    values, them = outliers.named(fit, rows), "it" if len(rows) == 1 else "them"
    note = f"{'One value lies' if len(rows) == 1 else 'Two values lie'} far from the rest: {' and '.join(values)}."
    try:
        with one_blas_thread():
            rest = Evidence(refit[0], moments=evidence.choice, periods=periods) if refit else evidence.leaving_out(rows)
        second, remaining = _tested(rest, method if refit or not isinstance(fit, Fit) else "wild", resampler)
    except InputError:
        return replace(
            result, details={**result.details, "outliers": values}, notes=(*result.notes, f"{note} Check {them}.")
        )
    how = (
        "replaced by the prediction, and the model fitted again"
        if refit
        else "left out of the test, but not of the fit"
    )
    note += f" With {them} {how}, the model is {'not ' * (second.pvalue > 0.05)}rejected (p = {second.pvalue:.2g})."
    note += f" {second.findings[0].text}" if second.findings else ""
    stands = {(each.part, each.kind) for each in remaining}
    doubt = f"This finding does not stand without {' and '.join(values)}. Check {them} before you change the model."
    findings = [
        finding if (fault.part, fault.kind) in stands else finding._replace(advice=doubt)
        for finding, fault in zip(result.findings, faults, strict=True)
    ]
    details = {**result.details, "outliers": values, "pvalue_without_outliers": second.pvalue}
    return replace(result, findings=tuple(findings), details=details, notes=(*result.notes, note))
