"""The gradient of a package's predictions, by differences of its own filter."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from lackoffit._types import Array
from lackoffit.adapters.standing import Moments
from lackoffit.errors import InputError

# A step should move a typical mark by about this much: far above rounding, and too little to feel any curvature.
MOVE = 1e-6
# An estimate within this many standard errors of a bound has stopped there, and does not move with the data.
STUCK = 0.05


def slopes_of(
    predict: Callable[[Array], Moments], theta: Array, estimated: Iterable[int], allowed: Callable[[Array], bool]
) -> tuple[Moments, list[int]]:
    """The derivatives in each estimated parameter that is off its bounds, and which those are.

    `allowed` says what the model admits.
    """
    base, means, covariances, moving = predict(theta), [], [], []
    for j in estimated:
        direction = np.eye(1, len(theta), j)[0]
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # a trial step may leave the model
            slope, speed = _derivative(predict, theta, direction, base)
            reach = direction * STUCK / (speed * np.sqrt(len(base.mean))) if speed else None
            if reach is None or (allowed(theta) and not (allowed(theta + reach) and allowed(theta - reach))):
                continue
        moving.append(j)
        means.append(slope.mean)
        covariances.append(slope.covariance)
    if not means:
        return Moments(np.empty((*base.mean.shape, 0))), moving
    return Moments(np.stack(means, -1), None if base.covariance is None else np.stack(covariances, -1)), moving  # type: ignore[arg-type]


def _derivative(
    predict: Callable[[Array], Moments], theta: Array, direction: Array, base: Moments
) -> tuple[Moments, float]:
    """A forward difference, and how fast it moves a typical mark. The step adapts, so that units do not matter."""
    step, found = MOVE * (abs(float(theta @ direction)) or 1.0), None
    for _ in range(8):
        try:
            moved = predict(theta + step * direction)
            change = Moments(*(None if old is None else new - old for new, old in zip(moved, base, strict=True)))  # type: ignore[arg-type]
            size = _size(change, base)
        except (ValueError, np.linalg.LinAlgError):
            size = np.nan
        if not np.isfinite(size):
            step *= -0.1
            continue
        found = change.mapped(partial(np.multiply, 1 / step)), size / abs(step)
        if 1e-2 * MOVE < size < 1e2 * MOVE:
            break
        step *= min(MOVE / size, 1e4) if size else 1e4
    if found is None:
        raise InputError(
            "The model's filter breaks down next to its estimate, so its gradient cannot be found. Fit a smaller "
            "model, or pass its predictions to lof.Forecasts."
        )
    return found


def _size(change: Moments, base: Moments) -> float:
    used = np.isfinite(base.mean)
    if base.covariance is None or change.covariance is None:
        return float(np.sqrt(np.mean(change.mean[used] ** 2)) / (np.diff(base.mean[used]).std() or 1.0))
    sizes = np.sqrt(np.where(used, base.covariance.diagonal(axis1=1, axis2=2), 1.0))
    spread = (change.covariance / sizes[:, :, None] / sizes[:, None, :])[used[:, :, None] & used[:, None, :]]
    return float(np.sqrt(np.mean((change.mean / sizes)[used] ** 2) + np.mean(spread**2) / 2))


def with_scale(slopes: Moments, covariance: Array) -> Moments:
    """Add the derivative in a common factor of the variances, which the package estimated beside its parameters."""
    others = np.zeros((*covariance.shape, slopes.mean.shape[2])) if slopes.covariance is None else slopes.covariance
    return Moments(np.pad(slopes.mean, ((0, 0), (0, 0), (0, 1))), np.concatenate([others, covariance[..., None]], -1))
