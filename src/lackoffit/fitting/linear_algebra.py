"""Linear algebra that does not depend on the parameters' units and survives a singular matrix."""

import numpy as np

from lackoffit._types import Array

# In a matrix scaled to a unit diagonal, an eigenvalue below this counts as zero.
SINGULAR = 1e-11


def inverse(matrix: Array) -> tuple[Array, Array]:
    """A generalised inverse of a symmetric matrix, and a flag for each coordinate that it leaves open.

    Directions of zero or negative curvature are dropped.
    """
    scale = np.sqrt(np.abs(matrix.diagonal()))
    scale[scale == 0] = 1.0
    values, vectors = np.linalg.eigh(matrix / scale / scale[:, None])
    good = values > SINGULAR
    kept = vectors[:, good] / scale[:, None]
    return (kept / values[good]) @ kept.T, (vectors[:, ~good] ** 2).sum(axis=1) > 1e-6


def least_squares(design: Array, y: Array) -> Array:
    """The coefficients of y (one column or several) on the columns of the design, whatever their units."""
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1.0
    return np.linalg.lstsq(design / lengths, y, rcond=None)[0].T / lengths


def largest_root(coefficients: Array) -> float:
    """The rate at which x[t] = Σ coefficient·x[t − j] grows or fades."""
    if len(coefficients) < 2:
        return float(np.abs(coefficients).sum())
    return float(np.abs(np.roots([1.0, *-coefficients])).max())


def unit_columns(matrix: Array) -> Array:
    """Each column over its length, unless that is zero."""
    lengths = np.linalg.norm(matrix, axis=0)
    return matrix / np.where(lengths > 0, lengths, 1.0)


def orthonormal(matrix: Array, least: float, *, rescale: bool = True) -> Array:
    """An orthonormal basis for the columns, without the directions that are shorter than `least`."""
    vectors, values, _ = np.linalg.svd(unit_columns(matrix) if rescale else matrix, full_matrices=False)
    return vectors[:, values > least]
