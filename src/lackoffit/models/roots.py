"""The largest root of an autoregression, without the eigenvalues of its companion matrix."""

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array
from lackoffit.models.lags import Lags

# Up to this size a companion matrix is the quicker way.
SMALL = 24


def largest_listed_root(lags: Lags, coefficients: Array) -> float:
    """The rate at which x[t] = Σ A·x[t − lag] grows or fades. `coefficients` holds the A side by side.

    >>> round(largest_listed_root((365,), np.array([[0.5]])) ** 365, 9)
    0.5
    """
    width, steps = len(coefficients), np.array(lags)
    if width * lags[-1] > SMALL:
        root = _bisect(steps, coefficients[0].copy()) if width == 1 else _of_determinant(steps, coefficients)
        # Rounding spreads out the close roots of many series, so a root that would refuse their model is checked.
        if width <= 3 or root < 1:
            return root
    companion = np.eye(width * lags[-1], k=-width)
    companion[:width, ((steps[:, None] - 1) * width + np.arange(width)).ravel()] = coefficients
    return float(np.abs(np.linalg.eigvals(companion)).max())


def _of_determinant(steps: Array, coefficients: Array) -> float:
    width = len(coefficients)
    blocks, degree = coefficients.reshape(width, len(steps), width).swapaxes(0, 1), width * int(steps[-1])
    # det(I − Σ A·z^lag) is a scalar polynomial with the same roots. Its values on a circle give its coefficients,
    # and rounding does least harm if that circle passes near the root.
    radius = float(np.max(np.abs(np.linalg.eigvals(blocks)).max(axis=1) ** (1 / steps))) or 1.0
    size = 2 ** degree.bit_length()
    powers = np.exp(-2j * np.pi / size * (np.outer(np.arange(size // 2 + 1), steps) % size))
    with np.errstate(divide="ignore"):
        scaled = np.sign(blocks) * np.exp(np.log(np.abs(blocks)) - steps[:, None, None] * np.log(radius))
    polynomial = np.fft.irfft(np.linalg.det(np.eye(width) - np.tensordot(powers, scaled, 1)))[1 : degree + 1]
    kept = np.flatnonzero(np.abs(polynomial) > 1e-14)
    return radius * _bisect(kept + 1, -polynomial[kept])


@compiled
def _bisect(lags: Array, coefficients: Array) -> float:
    """The least rate by which the recursion must be damped to be stable."""
    kept = coefficients != 0
    lags, signs, logs = lags[kept], np.sign(coefficients[kept]), np.log(np.abs(coefficients[kept]))
    if not len(lags):
        return 0.0
    # On the log scale: the geometric mean of the roots, and a rate at which the damped terms add up to less than 1.
    low, high = logs[-1] / lags[-1], np.max((logs + np.log(len(lags))) / lags)
    work = np.empty(lags[-1] + 1)
    while high - low > 1e-13 * max(1.0, abs(high)):
        middle = (low + high) / 2
        work[:] = 0.0
        for j in range(len(lags)):
            work[lags[j]] = signs[j] * np.exp(logs[j] - lags[j] * middle)
        # Terms whose sizes add up to less than 1 are stable, and positive terms only then.
        if np.abs(work[lags]).sum() < 1 or (signs.min() < 0 and _is_stable(work)):
            high = middle
        else:
            low = middle
    return float(np.exp(high))


@compiled
def amplifies(coefficients: Array) -> bool:
    """Whether x[t] = Σ coefficient·x[t − j] grows. A root on the unit circle, within rounding, does not count."""
    damped = np.zeros(len(coefficients) + 1)
    for j in range(len(coefficients)):
        damped[j + 1] = coefficients[j] * (1 - 1e-12) ** (j + 1)
    return not _is_stable(damped)


@compiled
def _is_stable(phi: Array) -> bool:
    """Whether every partial autocorrelation is below 1, by Levinson's recursion run backwards, in place."""
    for order in range(len(phi) - 1, 0, -1):
        partial = phi[order]
        if not abs(partial) < 1:
            return False
        if abs(partial) > 1e-17:  # within a long gap many are too small to change anything
            scale = 1 / (1 - partial**2)
            for j in range(1, order // 2 + 1):
                near, far = phi[j], phi[order - j]
                phi[j], phi[order - j] = (near + partial * far) * scale, (far + partial * near) * scale
    return True
