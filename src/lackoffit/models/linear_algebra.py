"""Inverses that do not depend on the parameters' units and survive a singular matrix."""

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
