"""BIC on the observations that all the models predict, so that a longer lag gains nothing by dropping some."""

from collections.abc import Sequence

import numpy as np

from lackoffit._types import Array
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.models import MultiplicativeFit


def bics(fits: Sequence[Sensitivity], parameters: Sequence[int]) -> Array:
    """From the Gaussian quasi-likelihood; or from the exponential one, over the variance of the last fit's marks."""
    n = min(fit.nobs for fit in fits)
    return np.array([_deviance(fit, n, fits[-1]) for fit in fits]) + np.log(n) * np.array(parameters)


def _deviance(fit: Sensitivity, n: int, last: Sensitivity) -> float:
    if isinstance(fit, MultiplicativeFit):
        return 2 * float(np.sum((fit.resid + np.log(fit.fitted))[-n:]) / np.mean(last.marks**2))
    errors, variance = np.nan_to_num(fit.observed - fit.fitted)[-n:].reshape(n, -1), getattr(fit, "variance", None)
    if variance is None or variance.ndim > 1 or not np.ptp(variance):
        return n * float(np.linalg.slogdet(2 * np.pi * np.e * errors.T @ errors / n)[1])
    return float(np.sum(errors[:, 0] ** 2 / variance[-n:] + np.log(2 * np.pi * variance[-n:])))
