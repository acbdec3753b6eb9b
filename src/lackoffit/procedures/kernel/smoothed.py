"""Kernel-smoothed marks with simultaneous bands: the picture of where a mean is wrong."""

from itertools import combinations

import numpy as np

from lackoffit._types import Array
from lackoffit.fitting.past import Regressors
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.inference.process import Process
from lackoffit.laws.simulated import GaussianSupremum

POINTS = 48
# With more regressors than this, their products would crowd the picture.
FEW = 3


def smoothed_marks(fit: Sensitivity, regressors: Regressors) -> tuple[Process, ...]:
    """One curve for each response and regressor, and each product of two regressors; the most striking first."""
    columns = list(zip(regressors.labels, regressors.values.T, strict=True))
    if len(columns) <= FEW:
        pairs = combinations(columns.copy(), 2)
        columns += [(f"({a}) × ({b}), centred", (x - x.mean()) * (y - y.mean())) for (a, x), (b, y) in pairs]
    marks = fit.marks.reshape(fit.nobs, -1)
    gradient = fit.gradient.reshape(*marks.shape, -1)
    curves = []
    for label, x in columns:
        grid, weights = _smoother(x)
        for j, name in enumerate(fit.sample.names):
            # Each observation acts on the curve through its own mark, and through the estimate.
            effects = -(weights @ gradient[-len(x) :, j]) @ fit.influence.T / fit.nobs
            effects[:, -len(x) :] += weights * marks[-len(x) :, j]
            covariance = effects @ effects.T
            scale = np.sqrt(covariance.diagonal()) + 1e-9 * marks[:, j].std()
            law = GaussianSupremum(covariance / scale / scale[:, None])
            title = "smoothed residual" + f" of {name}" * (marks.shape[1] > 1)
            curves.append(Process(grid, weights @ marks[-len(x) :, j], label, title, law, scale=scale))
    return tuple(sorted(curves, key=lambda curve: -np.abs(curve.values / curve.scale).max()))


def _smoother(x: Array) -> tuple[Array, Array]:
    """Points over the middle 95 % of x, and the weights of a Gaussian moving average at each."""
    low, high = np.quantile(x, [0.025, 0.975])
    if low == high:
        low, high = x.min(), x.max()
    grid = np.linspace(low, high, POINTS)
    exponents = -0.5 * ((grid[:, None] - x) / (0.3 * (high - low) * len(x) ** -0.2 or 1.0)) ** 2
    weights = np.exp(np.maximum(exponents - exponents.max(axis=1, keepdims=True), -50))
    return grid, weights / weights.sum(axis=1, keepdims=True)
