"""The one test to run when in doubt."""

from typing import Any

from lackoffit._types import Seed
from lackoffit.adapters import as_fit
from lackoffit.inference.fits import fit_notes
from lackoffit.inference.resampling import Resampler, one_blas_thread
from lackoffit.inference.result import Result
from lackoffit.procedures.check.calibration import METHODS, calibrate, chosen_method
from lackoffit.procedures.check.diagnosis import diagnose
from lackoffit.procedures.check.evidence import Evidence, summarise


def check(
    fit: Any,
    *,
    method: str = "auto",
    n_resamples: int = 999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool = True,
) -> Result:
    r"""Test any model along many indices at once, and say where it fails.

    It looks at the mean, and at the variance if the model has one (least squares counts as a constant
    variance). The indices are the last two values and residuals, their agreement, recent averages of the
    residuals and of their size, the residuals up to 12 steps back, the fitted mean or variance, any inputs,
    and time. The statistic is

    .. math:: T = \ln\sum_j c_j\,\text{LR}_j,

    a weighted average of likelihood ratios for smooth faults along each. One p-value covers the whole
    search. The method is ours, not one of the papers', and rests on simulation. Chapter 12 derives it.

    Parameters
    ----------
    fit : Fit, or a fit that `as_fit` accepts
    method : {"auto", "bootstrap", "residual", "wild", "normal"}
        "bootstrap" simulates the fitted model from its resampled residuals and refits it. The next two hold the
        past as observed and refit nothing: "residual" resamples the marks, and "wild" gives them random signs,
        which allows any variance. "normal" draws from the estimated limit law, which costs nothing more for a
        long series. "auto" takes that above 3,000 observations. Up to there it takes the bootstrap for a model
        that can be simulated, "residual" for a fit that is tested as it stands, and "wild" if that fit claims no
        variance.
    n_resamples, rng, workers, progress
        As in `minimum_distance_test`.

    Returns
    -------
    Result
        If the model is rejected at 5 %, `findings` says which moment is wrong, along what, where, in which
        direction, by how much, and what to try. `plot` shows the mean mark along those indices.

    Examples
    --------
    >>> import lackoffit as lof
    >>> result = lof.check(lof.GARCH(1, 1).fit(lof.datasets.sp500_returns()), rng=0)
    >>> result.pvalue, "too little variance after falls" in str(result.findings)
    (0.001, True)
    """
    fit = as_fit(fit)
    resampler, notes = Resampler(n_resamples, rng, workers, progress), fit_notes(fit)
    method = chosen_method(fit, method, notes)
    evidence = Evidence(fit)
    with one_blas_thread():
        scores = evidence.scores()
    statistic = float(summarise(scores)[0, 0])
    replicates = calibrate(evidence, method, resampler)
    pvalue = replicates.law().sf(statistic)
    with one_blas_thread():
        findings, processes = diagnose(evidence, scores[0], replicates.law(1), rejected=pvalue <= 0.05)
    moment = "mean and variance" if len(evidence.moments.series) > len(fit.sample.names) else "mean"
    return Result(
        name="Check along many indices",
        statistic=statistic,
        pvalue=pvalue,
        hypothesis=f"{fit.model} gives the conditional {moment} of {', '.join(fit.sample.names)}.",
        nobs=fit.nobs,
        calibration=f"{METHODS[method]}, {n_resamples:,} draws",
        law=replicates.law(),
        processes=processes,
        fit=fit,
        n_failed=replicates.failed,
        findings=findings,
        details={"indices": len(evidence.looks)},
        notes=(*notes, *replicates.notes(statistic)),
    )
