"""The classical checks run as one test, which competes with ours in studies of power."""

from functools import partial
from typing import Any

import numpy as np

from lackoffit._types import Array, Seed
from lackoffit.errors import InputError
from lackoffit.fitting.protocol import Sensitivity, Simulation
from lackoffit.inference.fits import fit_notes, scalar_fit, simulable
from lackoffit.inference.process import Process
from lackoffit.inference.resampling import Resampler, one_blas_thread
from lackoffit.inference.result import Result
from lackoffit.procedures.familiar import Check, computed, familiar, ljung_box, standardised
from lackoffit.procedures.nonlinearity import bds, reset

NOMINAL = "Each check's own p-value comes from its textbook law, with no allowance for the others."


def battery(fit: Any, *, n_resamples: int = 999, rng: Seed = None, workers: int = -1, progress: bool = True) -> Result:
    """Run the classical checks, and judge the smallest of their p-values by the model-based bootstrap.

    The statistic is −ln of the smallest p-value among the four of `familiar_checks`; Ljung-Box at 24 lags, or a
    quarter of the observations if that is fewer; BDS in dimension 2, at 1.5 standard deviations of the standardised
    residuals; and RESET with the squares and cubes of the fitted mean. A check that cannot be computed is left out,
    as RESET is if the fitted mean is constant. The bootstrap assumes independent, identically distributed errors.

    Parameters
    ----------
    fit : Fit
        One of our own fits of a scalar series, or one that `as_fit` converts.
    n_resamples, rng, workers, progress
        As in `minimum_distance_test`.

    Returns
    -------
    Result
        Its `statistics` holds each check with its own p-value. `power_study` can pool it at warp speed.

    Examples
    --------
    >>> import lackoffit as lof
    >>> from lackoffit.studies.battery import battery
    >>> battery(lof.AR(1).fit(lof.datasets.dem_gbp()), n_resamples=99, rng=0).pvalue
    0.01
    """
    source = simulable(scalar_fit(fit, "battery"), "familiar_checks(fit), or check(fit)")
    resampler = Resampler(n_resamples, rng, workers, progress)
    source.require_stable(simulating=True)
    with one_blas_thread():
        found = checks(source)
    if not found:
        raise InputError(f"The residuals of {source.model} are constant, so no check can be computed. Check the data.")
    heights = np.array([-check.log_pvalue for check in found.values()])
    value, names = float(heights.max()), list(found)
    replicates = resampler.run(partial(_replicates, source), source.nobs, threads=False)
    law = replicates.law()
    along = "check: " + ", ".join(f"{number} {name}" for number, name in enumerate(names, 1))
    return Result(
        name="Classical battery",
        statistic=value,
        pvalue=law.sf(value),
        hypothesis=f"{source.model} describes {source.sample.names[0]}, with independent errors of one law.",
        nobs=source.nobs,
        calibration=f"model-based bootstrap, {n_resamples:,} replicates",
        law=law,
        processes=(Process(np.arange(1, len(names) + 1), heights, along, "−ln p", law, bars=True),),
        fit=source,
        n_failed=replicates.failed,
        statistics={name: check.outcome for name, check in found.items()},
        details={"strongest": names[heights.argmax()]},
        notes=(*fit_notes(source), *replicates.notes(value), NOMINAL),
    )


def checks(fit: Sensitivity) -> dict[str, Check]:
    """Those of the seven checks that can be computed, by name."""
    others = {"Ljung-Box, long": ljung_box(fit, 24), "BDS": bds(standardised(fit)), "RESET": reset(fit)}
    return computed(familiar(fit) | others)


def _replicates(fit: Simulation, rng: np.random.Generator, count: int) -> Array:
    found = ({} if refit is None else checks(refit) for refit in map(fit.refit, fit.samples(rng, count)))
    return np.array([[max((-check.log_pvalue for check in each.values()), default=np.nan)] for each in found])
