"""Cycles of unknown period: the likelihood ratio of a wave, averaged over a band of the periodogram."""

import numpy as np
import scipy

from lackoffit._compile import compiled, vectorised
from lackoffit._types import Array
from lackoffit.procedures.check.table import WAVE
from lackoffit.processes.exponential import exponentiate

SHRINK = WAVE[0] / (1 + WAVE[0])
# In the limit law, this many of the highest ordinates are drawn, and the others count at their mean.
HIGHEST = 32


class Spectrum:
    """The frequencies j/size, where size is the least power of 2 that is at least twice the span of the rows."""

    def __init__(self, rows: Array) -> None:
        self.rows, self.span = rows - rows[0], int(rows[-1] - rows[0] + 1)
        self.size = 1 << (2 * self.span - 1).bit_length()
        eighth = self.size // 8
        self.bands = {
            "slow cycle": range(-(-3 * self.size // self.span), eighth + 1),
            "fast cycle": range(eighth + 1, self.size // 2 + 1),
        }

    def ordinates(self, marks: Array) -> Array:
        """For each row of marks, half the sum of the squared components of a cosine and a sine at each frequency."""
        spaced = np.zeros((len(marks), self.size))
        spaced[:, self.rows if self.span > len(self.rows) else slice(self.span)] = marks
        return _over_squares(scipy.fft.rfft(spaced), marks)

    def draws(self, kind: str, rng: np.random.Generator, count: int) -> Array:
        """The band's log ratio in the limit, where its Fourier ordinates are independent and exponential."""
        total = max(round(len(self.bands[kind]) * self.span / self.size), 1)
        drawn = min(total, HIGHEST)
        arrivals = rng.standard_exponential((count, drawn)).cumsum(axis=1)
        tails = arrivals / (arrivals[:, -1:] + rng.gamma(total + 1 - drawn, size=(count, 1)))
        others = (total - drawn) * (1 - tails[:, -1] ** (1 - SHRINK)) / (1 - tails[:, -1])
        return np.log(((1 - SHRINK) * (tails**-SHRINK).sum(axis=1) + others) / total)


@vectorised
def _over_squares(transform: Array, marks: Array) -> Array:
    ordinates = np.empty(transform.shape)
    for p in range(len(marks)):
        factor = 1 / max(marks[p] @ marks[p], 1e-20)
        for j in range(transform.shape[1]):
            ordinates[p, j] = factor * (transform[p, j].real ** 2 + transform[p, j].imag ** 2)
    return ordinates


@vectorised
def log_ratio(ordinates: Array) -> float:
    """The log of the average likelihood ratio."""
    top, total = ordinates[0], 0.0
    for ordinate in ordinates:
        top = max(top, ordinate)
    ratios = SHRINK * (ordinates - top)
    exponentiate(ratios)
    for ratio in ratios:
        total += ratio
    return float(SHRINK * top + np.log((1 - SHRINK) * total / len(ratios)))


@compiled
def with_cycles(z: Array, ordinates: Array, bands: Array) -> Array:
    """The components, then the log ratio of each band, which is a moment with a start and a stop."""
    sums = np.empty(len(z) + len(bands))
    for i in range(len(z)):
        sums[i] = z[i]
    for j in range(len(bands)):
        sums[len(z) + j] = log_ratio(ordinates[bands[j, 0], bands[j, 1] : bands[j, 2]])
    return sums
