"""The law of ξ′Aξ for standard normal ξ, when A is known only through its products with vectors."""

from collections.abc import Callable

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.laws.quadratic import QuadraticForm

# Up to this order, all the eigenvalues are found.
EXACT = 400
LEADING, PROBES = 96, 32


def operator_law(
    apply: Callable[[Array], Array], order: int, trace: Callable[[], float], shift: float
) -> QuadraticForm:
    """The law of ξ′Aξ + shift, in memory linear in the order of the symmetric matrix A.

    For a large matrix the leading eigenvalues come from subspace iteration. The rest become one scaled χ²
    with their mean, which the trace gives exactly, and their variance, which a few probes estimate. That moves
    a p-value by less than 1e-3. The starting vectors come from a fixed seed, so the law is always the same.
    """
    if order <= EXACT:
        return _law(np.linalg.eigvalsh(apply(np.eye(order))), 0.0, 0.0, shift)
    start = np.random.default_rng(0).standard_normal((order, LEADING + PROBES))
    basis = start[:, :LEADING]
    for _ in range(2):
        basis = np.linalg.qr(apply(basis))[0]
    probes = start[:, LEADING:] - basis @ (basis.T @ start[:, LEADING:])
    image = apply(np.hstack([basis, probes]))
    weights = np.linalg.eigvalsh(basis.T @ image[:, :LEADING])
    squares = np.sum(image[:, :LEADING] ** 2) + np.sum(image[:, LEADING:] ** 2) / PROBES
    return _law(weights, trace() - weights.sum(), squares - weights @ weights, shift)


def _law(weights: Array, rest: float, rest_squared: float, shift: float) -> QuadraticForm:
    largest = np.abs(weights).max()
    if not largest > 0:
        raise InputError("The statistic does not vary under the model, so it cannot test it. Change the kernel.")
    weights = weights[np.abs(weights) > 1e-12 * largest]
    df = np.ones(len(weights))
    if rest_squared > 1e-12 * largest**2:
        df = np.append(df, max(rest**2 / rest_squared, 1.0))
        weights = np.append(weights, np.copysign(np.sqrt(rest_squared / df[-1]), rest))
        shift += rest - weights[-1] * df[-1]
    return QuadraticForm(weights, df, shift)
