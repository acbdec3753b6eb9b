"""The minimum-distance test of Koul and Perera."""

from functools import partial
from typing import Any

import numpy as np

from lackoffit._arguments import one_of
from lackoffit._types import Array, Seed
from lackoffit.adapters import as_fit
from lackoffit.fitting.linear_algebra import inverse
from lackoffit.inference.fits import fit_notes, mean_hypothesis
from lackoffit.inference.process import Process, Quantiles
from lackoffit.inference.resampling import Resampler, one_blas_thread
from lackoffit.inference.result import Result
from lackoffit.laws.quadratic import QuadraticForm
from lackoffit.laws.simulated import GaussianSupremum
from lackoffit.procedures.minimum_distance.estimator import MinimumDistanceFit, minimum_distance_fit
from lackoffit.processes.grid import quadrature


def minimum_distance_test(
    fit: Any,
    *,
    index: Any = None,
    method: str = "bootstrap",
    n_resamples: int = 999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool = True,
) -> Result:
    r"""Test a Markov multiplicative model by how small its marked process can be made.

    .. math:: T = \frac{M_n(\hat\theta)}{\hat\sigma^2}, \qquad
              M_n(\theta) = \int U_n(x;\theta)^2\,dG_n(x),

    where :math:`\hat\theta` minimises :math:`M_n`, and :math:`\hat\sigma^2` is the variance of the
    residuals once they are rescaled to mean 1. The errors are assumed independent and identically
    distributed. Chapter 6 derives the test.

    Parameters
    ----------
    fit : Fit
        Any fit of the model. It is refitted by `minimum_distance_fit`; the new fit is ``result.fit``.
    index : int, weights, function or array-like, optional
        As in `minimum_distance_fit`. The bootstrap must work out the index of each simulated series, so
        with it the index must be a lag, the weights of the lags, or a function of them.
    method : {"bootstrap", "imhof"}
        The paper's residual bootstrap (rescale, simulate, refit), or the estimated limit law, which is
        a quadratic form. In that law a parameter on its boundary counts as known.
    n_resamples : int
        The number of bootstrap replicates.
    rng : int or numpy.random.Generator, optional
        The seed. The result does not depend on `workers`.
    workers : int
        How many cores to use; -1 for all.
    progress : bool
        Whether a run that lasts more than a few seconds shows a progress bar.

    Returns
    -------
    Result
        Its process is :math:`U_n(x;\hat\theta)/\hat\sigma`. The band belongs to the largest value of that
        curve, and T to its mean square, so near the critical value the two can disagree.

    Examples
    --------
    >>> import lackoffit as lof
    >>> result = lof.minimum_distance_test(lof.ACD(1, 0).fit(lof.datasets.sp500_range()), rng=0)
    >>> round(result.statistic, 4), result.pvalue
    (0.362, 0.001)
    """
    one_of("method", method, ("bootstrap", "imhof"))
    resampler = Resampler(n_resamples, rng, workers, progress)
    fit = minimum_distance_fit(as_fit(fit), index=index)
    along, ordering = fit.along, fit.ordering
    resid = along.rows(fit.resid)
    n = len(resid)
    path = ordering.cumulate(resid - 1) / np.sqrt(n * np.var(resid / resid.mean()))
    statistic = float(ordering.sizes @ path**2 / n)

    notes, failed = fit_notes(fit), 0
    law: Any
    band: Quantiles
    if method == "imhof":
        with one_blas_thread():
            law, band = _limit_law(fit)
        calibration = "estimated limit law: a quadratic form in normal variables"
    else:
        replicates = resampler.run(partial(_replicate, fit), len(fit.sample), threads=fit.model.linear)
        law, band, failed = replicates.law(0), replicates.law(1), replicates.failed
        notes += replicates.notes(statistic)
        calibration = f"residual bootstrap, {n_resamples:,} replicates"
    return Result(
        name="Minimum-distance test",
        statistic=statistic,
        pvalue=law.sf(statistic),
        hypothesis=mean_hypothesis(fit),
        nobs=n,
        calibration=calibration,
        law=law,
        processes=(Process(ordering.values, path, along.label, "marked process", band),),
        fit=fit,
        n_failed=failed,
        details={"index": along.label, "estimate": dict(zip(fit.parameters.names, fit.theta.tolist(), strict=True))},
        notes=tuple(notes),
    )


def _replicate(fit: MinimumDistanceFit, rng: np.random.Generator, count: int) -> Array:
    return fit.refit_statistics(fit.resample(rng, count))


def _limit_law(fit: MinimumDistanceFit) -> tuple[QuadraticForm, GaussianSupremum]:
    """The limit process is W∘G less its projection on Γ, and T is its mean square."""
    grid = quadrature(fit.ordering)
    share = fit.ordering.counts[grid.nodes] / fit.ordering.counts[-1]
    # Given that an estimate stopped at its bound, T has the law that it has when that parameter is known.
    gamma = fit.cumulated_gradient[grid.nodes][:, fit.moving]
    weighted = gamma.T * grid.mass
    remainder = np.eye(len(share)) - gamma @ inverse(weighted @ gamma)[0] @ weighted
    covariance = remainder @ np.minimum.outer(share, share) @ remainder.T
    root = np.sqrt(grid.mass)
    weights = np.linalg.eigvalsh(root[:, None] * covariance * root)
    return QuadraticForm(weights[weights > 1e-12 * weights[-1]]), GaussianSupremum(covariance, grid.margin(1.0))
