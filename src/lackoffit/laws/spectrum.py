"""The law of ξ′Aξ for standard normal ξ, when A is known only through its products with vectors."""

from collections.abc import Callable

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.laws.quadratic import QuadraticForm

# Up to this order, all the eigenvalues are found.
EXACT = 400
LEADING, PROBES = 96, 64


def operator_law(apply: Callable[[Array], Array], order: int, shift: float) -> QuadraticForm:
    """The law of ξ′Aξ + shift for a symmetric A of trace zero, in memory linear in its order.

    For a large matrix the leading eigenvalues come from subspace iteration. The rest become one scaled χ²
    with their mean, which the trace gives exactly, and their variance and skewness, which random probes
    estimate. That moves a p-value by less than 0.002. The probes come from a fixed seed, so the law is always
    the same.
    """
    if order <= EXACT:
        return _law(np.linalg.eigvalsh(apply(np.eye(order))), 0.0, 0.0, shift)
    start = np.random.default_rng(0).standard_normal((order, LEADING + PROBES))
    basis = start[:, :LEADING]
    for _ in range(2):
        basis = np.linalg.qr(apply(basis))[0]
    probes = start[:, LEADING:] - basis @ (basis.T @ start[:, LEADING:])
    image = apply(np.hstack([basis, probes / np.sqrt(PROBES)]))
    weights = np.linalg.eigvalsh(basis.T @ image[:, :LEADING])
    squares, cubes = np.sum(image**2), np.sum(image * apply(image))
    return _law(weights, squares - np.sum(weights**2), cubes - np.sum(weights**3), shift)


def _law(weights: Array, rest_squared: float, rest_cubed: float, shift: float) -> QuadraticForm:
    largest = np.abs(weights).max()
    if not largest > 0:
        raise InputError("The statistic does not vary under the model, so it cannot test it. Change the kernel.")
    weights = weights[np.abs(weights) > 1e-12 * largest]
    df = np.ones(len(weights))
    if rest_squared > 1e-12 * largest**2:
        df = np.append(df, 1 / np.clip((rest_cubed / rest_squared) ** 2 / rest_squared, 1e-5, 1.0))
        weights = np.append(weights, np.copysign(np.sqrt(rest_squared / df[-1]), rest_cubed))
    return QuadraticForm(weights, df, shift - weights @ df)
