"""A series far from zero is fitted about its mean.

At a level of a million standard deviations, a lag and the constant are the same column to twelve digits, and the
information matrix is singular to a computer. The same model of the centred series has no such trouble.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lackoffit._types import Array
from lackoffit.fitting.parameters import Parameters
from lackoffit.fitting.sample import Sample

# A series is centred if its mean is more than this many standard deviations from zero.
FAR = 1e3


class Centred(NamedTuple):
    """The model, sample and parameters of the series less `level`."""

    model: Any
    sample: Sample
    parameters: Parameters
    level: Array

    def restored(self, theta: Array, original: Parameters) -> Array:
        """An estimate in the user's terms. One on a bound stays exactly on it."""
        values = np.clip(self.model.shifted(theta, self.level)[1], original.lower, original.upper)
        values = np.where(theta <= self.parameters.lower, original.lower, values)
        return np.where(theta >= self.parameters.upper, original.upper, values)

    @property
    def jacobian(self) -> Array:
        """The derivatives of the user's parameters in the centred ones. The map between them is linear."""
        size = len(self.parameters.names)
        zero, *columns = (self.model.shifted(theta, self.level)[1] for theta in np.eye(size + 1, size, -1))
        return (np.array(columns) - zero).T


def centred(model: Any, sample: Sample, parameters: Parameters) -> Centred | None:
    """None if the series is near enough to zero, or if the model or a held parameter ties it to its level."""
    level = np.atleast_1d(sample.y.mean(axis=0))
    if np.all(np.abs(level) <= FAR * sample.y.std(axis=0)):
        return None
    probe = np.random.default_rng(0).normal(size=len(parameters.names))
    if (found := model.shifted(probe, -level)) is None or np.any((found[1] != probe) & ~parameters.free):
        return None
    moves = found[1] != probe
    starts, bounds = (
        np.array([model.shifted(row, -level)[1] for row in np.nan_to_num(rows, posinf=0, neginf=0)])
        for rows in (parameters.starts, [parameters.lower, parameters.upper])
    )
    lower, upper = (
        np.where(moves & np.isfinite(old), new, old)
        for old, new in zip((parameters.lower, parameters.upper), bounds, strict=True)
    )
    box = replace(parameters, starts=starts, lower=lower, upper=upper)
    return Centred(found[0], replace(sample, y=sample.y - level), box, level)


def shifted_by_name(names: tuple[str, ...], theta: Array, shift: Array) -> Array:
    """The parameters of a scalar autoregression, with or without a second regime, for the series plus `shift`."""

    def total(letters: str) -> float:
        return sum(
            v for name, v in zip(names, theta, strict=True) if name.rstrip("0123456789") == letters and name != "pi0"
        )

    factors = {"const": 1 - total("phi"), "mu": 1.0, "pi0": -total("pi"), "threshold": 1.0}
    return theta + shift[0] * np.array([factors.get(name, 0.0) for name in names])
