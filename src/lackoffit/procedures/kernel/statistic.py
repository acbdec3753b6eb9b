"""Leucht's U and V statistics, with the options that define them."""

import inspect
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from lackoffit._arguments import one_of, whole_number
from lackoffit._compile import vectorised
from lackoffit._types import Array
from lackoffit.errors import InputError, UnsupportedError
from lackoffit.fitting.derivatives import call
from lackoffit.fitting.protocol import Sensitivity
from lackoffit.processes.kernels import NAMED, TILE, Given, Kernel


@dataclass(frozen=True)
class KernelStatistic:
    """The statistic as a function of a fit, so that a replicate is treated exactly as the data are."""

    diagonal: bool
    kernels: tuple[Any, ...]  # a name or a function for each response
    bandwidth: Array
    standardize: bool
    arctan: bool
    lags: int | None

    @classmethod
    def of(
        cls, fit: Sensitivity, statistic: str, kernel: Any, bandwidth: Any, standardize: bool, arctan: bool, lags: Any
    ) -> Self:
        """Check the user's options."""
        lags = None if lags is None else whole_number("lags", lags, 1)
        width, count = len(fit.sample.names), fit.regressors(lags).values.shape[1]
        kernels = tuple(kernel) if isinstance(kernel, list | tuple) else (kernel,) * width
        if len(kernels) != width:
            raise InputError(f"Give one kernel, or one for each of the {width} series; got {len(kernels)}.")
        for each in kernels:
            if isinstance(each, str) and each.lower() in ("uniform", "epanechnikov"):
                raise UnsupportedError(
                    f"The {each} kernel is refused: its Fourier transform changes sign, so some wrong models would "
                    "never be rejected, however long the series. For bounded support use kernel='triangular'."
                )
            if not callable(each):
                one_of("kernel, unless it is a function,", each, NAMED)
        try:
            widths = np.broadcast_to(np.asarray(bandwidth, dtype=float), count)
        except (TypeError, ValueError):
            widths = np.array(np.nan)
        if not np.all((widths > 0) & (widths < np.inf)):
            raise InputError(f"bandwidth must be a positive number, or one for each of the {count} regressors.")
        is_v = one_of("statistic", statistic, ("V", "U")) == "V"
        return cls(is_v, kernels, widths, bool(standardize), bool(arctan), lags)

    def parts(self, fit: Sensitivity) -> list[tuple[Kernel, Array]]:
        """For each response, its kernel and the points that the kernel sees."""
        regressors = fit.regressors(self.lags).values
        if self.standardize:
            regressors = _standardized(np.ascontiguousarray(regressors))
        kernels = [_given(each, fit) if callable(each) else NAMED[each] for each in self.kernels]
        return [
            (k, (np.arctan(regressors) if self.arctan or k.bounded else regressors) / self.bandwidth) for k in kernels
        ]

    def of_marks(self, parts: list[tuple[Kernel, Array]], marks: Array, workers: int = 1) -> Array:
        """The statistic for several sets of marks, of shape (n, responses, sets), at the same points."""
        total = np.zeros(marks.shape[2])
        for j, (kernel, points) in enumerate(parts):
            each = marks[-len(points) :, j]
            sums = kernel.forms(points, each, workers)
            if not self.diagonal:
                sums -= kernel.diagonal(points) @ each**2
            scale = np.einsum("tb,tb->b", each, each) if self.standardize else len(each)
            total += sums / scale
        return total

    def __call__(self, fit: Sensitivity, workers: int = 1) -> float:
        return float(self.of_marks(self.parts(fit), fit.marks.reshape(fit.nobs, -1, 1), workers)[0])

    def diagonal_terms(self, fit: Sensitivity) -> float:
        """V less U: what each observation adds when it is paired with itself."""
        total = 0.0
        for marks, (kernel, points) in zip(fit.marks.reshape(fit.nobs, -1).T, self.parts(fit), strict=True):
            squares = marks[-len(points) :] ** 2
            total += kernel.diagonal(points) @ squares / (squares.sum() if self.standardize else len(squares))
        return total

    def quadratic_seconds(self, fit: Sensitivity) -> float:
        """How long one core needs for the sums that visit every pair, scaled up from a few tiles."""
        total = 0.0
        for kernel, points in self.parts(fit):
            if len(points) > 4 * TILE and kernel.is_quadratic(points):
                tile = partial(kernel.across, points[:TILE], points[: 2 * TILE], np.ones((2 * TILE, 1)))
                total += min(timeit.repeat(tile, number=1, repeat=3)) * (len(points) / TILE) ** 2 / 4
        return total

    def check(self, fit: Sensitivity) -> None:
        """Refuse a kernel that is not symmetric, or that sees nothing in these data."""
        for kernel, points in self.parts(fit):
            some = points[:: -(-len(points) // 200)]
            matrix = kernel.matrix(some, some)
            size = np.abs(matrix).max()
            if not np.isfinite(size) or np.abs(matrix - matrix.T).max() > 1e-9 * size:
                raise InputError(
                    "The kernel must be finite and symmetric in its two arguments. Check it and the bandwidth."
                )
            apart = np.abs(matrix - np.diag(matrix.diagonal())).max() <= 1e-12 * size
            if apart or np.ptp(matrix) <= 1e-9 * size:
                raise InputError(
                    f"At this bandwidth the kernel sees {'no point near another' if apart else 'all points as one'}"
                    f". {'Raise' if apart else 'Lower'} the bandwidth, or keep standardize=True."
                )


def _given(function: Callable[..., Any], fit: Any) -> Given:
    try:
        inspect.signature(function).bind(None, None)
    except TypeError:
        theta = fit.params.to_numpy()
        return Given(lambda a, b: call(function, "kernel", (len(a), len(b)), a, b, theta))
    return Given(lambda a, b: call(function, "kernel", (len(a), len(b)), a, b))


@vectorised
def _standardized(columns: Array) -> Array:
    n, result = len(columns), np.empty(columns.shape)
    for j in range(columns.shape[1]):
        mean, variance = 0.0, 0.0
        for t in range(n):
            mean += columns[t, j]
        for t in range(n):
            result[t, j] = columns[t, j] - mean / n
            variance += result[t, j] ** 2
        factor = np.sqrt(n / variance) if variance > 1e-24 * mean * mean / n else 0.0
        for t in range(n):
            result[t, j] *= factor
    return result
