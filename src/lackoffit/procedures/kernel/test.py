"""Leucht's kernel tests of the conditional mean."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lackoffit._arguments import is_quiet, one_of
from lackoffit._types import Array, Seed
from lackoffit._waiting import in_words, tell
from lackoffit.adapters import as_fit
from lackoffit.errors import InputError
from lackoffit.fitting.protocol import Sensitivity, Simulation
from lackoffit.inference.fits import fit_notes, mean_hypothesis, simulable
from lackoffit.inference.resampling import PATIENCE, Resampler, batch_size, one_blas_thread
from lackoffit.inference.result import Result
from lackoffit.laws.quadratic import QuadraticForm
from lackoffit.laws.spectrum import operator_law
from lackoffit.procedures.kernel.smoothed import smoothed_marks
from lackoffit.procedures.kernel.statistic import KernelStatistic
from lackoffit.processes.kernels import Kernel


def kernel_test(
    fit: Any,
    *,
    statistic: str = "V",
    kernel: Any = "gauss",
    bandwidth: Any = 1.0,
    standardize: bool = True,
    arctan: bool = False,
    lags: int | None = None,
    method: str = "bootstrap",
    inputs: str = "fixed",
    n_resamples: int = 999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool = True,
) -> Result:
    r"""Test the conditional mean along all the regressors at once, for a scalar or vector series.

    .. math:: T_V = \frac1n\sum_{s,t} r_s'\,K(I_s, I_t)\,r_t,

    where :math:`I_t` holds the regressors and K is a diagonal matrix of kernels, one for each response.
    :math:`T_U` leaves out the terms with s = t. Memory is linear in n. Time is about linear with one regressor,
    and for "gauss" with two or three. With more it is quadratic. Chapters 7 and 8 derive the test.

    Parameters
    ----------
    fit : Fit, or a fit that `as_fit` accepts
        Any model; a multiplicative one is tested through its marks y/ψ − 1.
    statistic : {"V", "U"}
    kernel : str or function, or a list with one for each response
        "gauss", "cauchy", "triangular" and "picard" are products of Leucht's densities, constants
        included, at the difference of two points. "exponential" and "logistic" are of Bierens' type: the
        mean of f(t₀ + t'a)·f(t₀ + t'b) over t uniform between −1 and 1, always with the arctan map. A
        function ``kernel(a, b)`` or ``kernel(a, b, theta)`` takes two arrays with a point in each row,
        and returns the matrix between them. "uniform" and "epanechnikov" are refused as inconsistent.
    bandwidth : float, or one for each regressor
        A point is the row of regressors, standardised, then mapped by arctan, then divided by this.
    standardize : bool
        Give each regressor mean 0 and variance 1, and each mark a mean square of 1, so that units do not
        matter. With False the statistic is exactly Leucht's.
    arctan : bool
        Whether to map each regressor by arctan, which tames outliers.
    lags : int, optional
        How many lags of the series the kernel sees. The default is what the model itself reads; for a
        recursive model, the last value and the fitted mean or variance.
    method : {"bootstrap", "wild", "imhof"}
        Leucht's bootstrap simulates the fitted model from its resampled residuals and refits it; it
        assumes independent, identically distributed errors. The wild bootstrap gives the marks random
        signs, and refits to first order (exactly, for `AR`). Imhof's method finds the wild bootstrap's
        law without simulation. The last two allow any conditional variance, and take a fit that is tested
        as it stands. For one series and a kernel of differences, they give the same p-value for U and V.
    inputs : {"fixed", "resample"}
        For the model bootstrap: hold the inputs as observed, or resample their rows as the paper does,
        which is right only if they are independent over time.
    n_resamples, rng, workers, progress
        As in `minimum_distance_test`.

    Returns
    -------
    Result
        Its processes are the smoothed marks along each regressor and, with up to three regressors, along
        their products. Each has a simultaneous band, and the most striking comes first.

    Examples
    --------
    >>> import numpy as np
    >>> import lackoffit as lof
    >>> lof.kernel_test(lof.AR(2).fit(np.log10(lof.datasets.lynx())), rng=0).pvalue < 0.01
    True
    """
    given = as_fit(fit)
    fit = given.projected()
    one_of("method", method, ("bootstrap", "wild", "imhof"))
    resample_inputs = one_of("inputs", inputs, ("fixed", "resample")) == "resample"
    resampler = Resampler(n_resamples, rng, workers, progress)
    measure = KernelStatistic.of(fit, statistic, kernel, bandwidth, standardize, arctan, lags)
    if method == "bootstrap" or isinstance(fit, Simulation):
        source = simulable(fit, "kernel_test(fit, method='wild'), or check(fit)")
        source.require_stable(simulating=method == "bootstrap")
    regressors = fit.regressors(lags)
    with one_blas_thread(), np.errstate(over="ignore", invalid="ignore"):
        measure.check(fit)
        if progress and not is_quiet():
            _announce(measure, fit, method, resampler)
        value = measure(fit, resampler.cores)
    if not np.isfinite(value):
        raise InputError("The kernel is not finite for some pair of points. Define it everywhere, or set arctan=True.")
    own_terms = measure.diagonal_terms(fit)
    if abs(value if measure.diagonal else value + own_terms) < 1e-12 * own_terms:
        raise InputError(
            "The model already matches the mean in every way that this kernel can see, so nothing is left to test. "
            "Lower the bandwidth or, if the regressors take only a few values, raise lags."
        )

    notes, failed = fit_notes(fit), 0
    law: Any
    if method == "imhof":
        with one_blas_thread():
            law = _limit_law(fit, measure, resampler.cores)
        calibration = "estimated limit law: a quadratic form in normal variables"
    else:
        named = not any(map(callable, measure.kernels))
        if method == "wild":
            job, threads = partial(_wild, fit, measure), named
        else:
            job, threads = partial(_model_based, source, measure, resample_inputs), named and source.refits_quickly
        replicates = resampler.run(job, fit.marks.size, threads=threads)
        law, failed = replicates.law(), replicates.failed
        notes += replicates.notes(value)
        calibration = f"{'wild' if method == 'wild' else 'model-based'} bootstrap, {n_resamples:,} replicates"
        if method == "bootstrap" and fit.sample.exog is not None:
            calibration += ", inputs resampled" if resample_inputs else ", inputs held fixed"
    names = dict.fromkeys(each if isinstance(each, str) else "your function" for each in measure.kernels)
    return Result(
        name=f"Kernel {statistic} test",
        statistic=value,
        pvalue=law.sf(value),
        hypothesis=mean_hypothesis(fit),
        nobs=len(regressors.values),
        calibration=calibration,
        law=law,
        processes=smoothed_marks(fit, regressors),
        fit=given,
        n_failed=failed,
        details={
            "kernel": ", ".join(names) + ", after arctan" * measure.arctan,
            "bandwidth": np.asarray(bandwidth, dtype=float).tolist(),
            "regressors": len(regressors.labels),
        },
        notes=tuple(notes),
    )


def _announce(measure: KernelStatistic, fit: Sensitivity, method: str, resampler: Resampler) -> None:
    """Say beforehand how long a quadratic run will take."""
    batches = -(-resampler.n_resamples // batch_size(fit.marks.size))
    sums = 1 + {"bootstrap": resampler.n_resamples, "wild": batches + resampler.n_resamples / 12, "imhof": 50}[method]
    if (seconds := measure.quadratic_seconds(fit) * sums / resampler.cores) > 3 * PATIENCE:
        instead = "method='imhof', " * (method != "imhof") + "kernel='gauss' with at most three regressors"
        tell(f"this test visits every pair of observations, and will take {in_words(seconds)}. Quicker: {instead}.")


def _model_based(
    fit: Simulation, measure: KernelStatistic, resample_inputs: bool, rng: np.random.Generator, count: int
) -> Array:
    refits = map(fit.refit, fit.samples(rng, count, resample_inputs))
    return np.array([[np.nan if refit is None else measure(refit)] for refit in refits])


def _linearised(fit: Sensitivity) -> tuple[Array, Array, Callable[[Array], Array]]:
    """The marks (n, d), the gradient (n, d, k), and the map from multipliers (n, b) to refitted marks (n, d, b)."""
    marks = fit.marks.reshape(fit.nobs, -1)
    gradient = fit.gradient.reshape(*marks.shape, -1)

    def perturbed(multipliers: Array) -> Array:
        shift = gradient.reshape(marks.size, -1) @ (fit.influence.T @ multipliers / fit.nobs)
        return marks[:, :, None] * multipliers[:, None, :] - shift.reshape(*marks.shape, -1)

    return marks, gradient, perturbed


def _wild(fit: Sensitivity, measure: KernelStatistic, rng: np.random.Generator, count: int) -> Array:
    signs = 2.0 * rng.integers(2, size=(fit.nobs, count)) - 1
    parts, (marks, _, perturbed) = measure.parts(fit), _linearised(fit)
    copies = perturbed(signs)
    if not measure.standardize:
        # The refit makes every copy shorter than the marks. Left so, V would reject too often and U too seldom.
        n = len(parts[0][1])
        copies *= np.linalg.norm(marks[-n:], axis=0)[:, None] / np.linalg.norm(copies[-n:], axis=0)
    return measure.of_marks(parts, copies)[:, None]


def _limit_law(fit: Sensitivity, measure: KernelStatistic, workers: int) -> QuadraticForm:
    """The law of the wild statistic, as a constant plus a quadratic form in normal variables.

    For random signs ξ each response adds a ratio ξ′Aξ/ξ′Bξ, which is c + ξ′(A − cB)ξ/ξ′Bξ for c = tr A/tr B. That
    numerator has mean zero, so its denominator may be replaced by tr B. Doing so in the ratio itself would miss that
    the refit shrinks both parts together. Without standardising, the ratio is multiplied by the marks' mean square.

    Signs make the diagonal of a form constant, so they are replaced by normal variables only off it. On it those would
    add a variance that the statistic does not have. Both points matter when few observations are neighbours.
    """
    marks, gradient, perturbed = _linearised(fit)
    parts: list[tuple[Kernel, Array]] = measure.parts(fit)
    n = len(parts[0][1])
    marks, gradient, pull = marks[-n:], gradient[-n:], fit.influence / fit.nobs

    def diagonal_of(j: int, own: Array | float, sums: Array) -> Array:
        """Of the form that a matrix gives in ξ, from its own diagonal and its product with the gradient."""
        result = np.sum(pull @ (gradient[:, j].T @ sums) * pull, axis=1)
        result[-n:] += own * marks[:, j] ** 2 - 2 * marks[:, j] * np.sum(sums * pull[-n:], axis=1)
        return result

    diagonal, mean, terms = np.zeros(fit.nobs), 0.0, []
    for j, (kernel, points) in enumerate(parts):
        own = kernel.diagonal(points)
        removed = np.zeros((n, 1)) if measure.diagonal else own[:, None]
        sums = kernel.apply(points, gradient[:, j], workers) - removed * gradient[:, j]
        above = diagonal_of(j, own - removed[:, 0], sums)
        below = diagonal_of(j, 1.0, gradient[:, j])
        centre = above.sum() / below.sum()
        scale = below.sum() / (1.0 if measure.standardize else np.mean(marks[:, j] ** 2))
        diagonal += (above - centre * below) / scale
        mean += above.sum() / scale
        terms.append((kernel, points, removed + centre, scale))

    def apply(multipliers: Array) -> Array:
        moved, result = perturbed(multipliers)[-n:], -diagonal[:, None] * multipliers
        for j, (kernel, points, lowered, scale) in enumerate(terms):
            sums = (kernel.apply(points, moved[:, j], workers) - lowered * moved[:, j]) / scale
            result[-n:] += marks[:, j, None] * sums
            result -= pull @ (gradient[:, j].T @ sums)
        return result

    return operator_law(apply, fit.nobs, mean)
