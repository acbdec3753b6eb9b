"""A series far from zero is fitted about its mean, and so is such an input.

At a level of a million standard deviations, a lag and the constant are the same column to twelve digits, and the
information matrix is singular to a computer. The same model of the centred series has no such trouble.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lackoffit._types import Array
from lackoffit.fitting.parameters import Parameters
from lackoffit.fitting.sample import Sample

# A series is centred if its mean is more than this many standard deviations from zero.
FAR = 1e3
# An input in a linear mean: the positions of that mean's constant and of its coefficient, and its name.
Term = tuple[int, int, str]


class Centred(NamedTuple):
    """The model, sample and parameters of the series less `level`, and of the inputs less `input_level`."""

    model: Any
    sample: Sample
    parameters: Parameters
    level: Array
    input_level: Array

    def towards(self, theta: Array, model: Any) -> Array:
        """The parameters of the user's model, in the centred terms."""
        return _shifted(model, self.sample, theta, -self.level, -self.input_level)

    def _back(self, theta: Array) -> Array:
        return _shifted(self.model, self.sample, theta, self.level, self.input_level)

    def moved(self, sample: Sample) -> Sample:
        """Another sample, less the same levels."""
        exog = None if sample.exog is None else sample.exog - self.input_level
        return replace(sample, y=sample.y - self.level, exog=exog)

    def restored(self, theta: Array, original: Parameters) -> Array:
        """An estimate in the user's terms. One on a bound stays exactly on it."""
        values = np.clip(self._back(theta), original.lower, original.upper)
        values = np.where(theta <= self.parameters.lower, original.lower, values)
        return np.where(theta >= self.parameters.upper, original.upper, values)

    @property
    def jacobian(self) -> Array:
        """The derivatives of the user's free parameters in the centred ones. The map between them is linear."""
        size, free = len(self.parameters.names), self.parameters.free
        zero, *columns = map(self._back, np.eye(size + 1, size, -1))
        return (np.array(columns) - zero).T[free][:, free]


def _shifted(model: Any, sample: Sample, theta: Array, level: Array, input_level: Array) -> Array:
    theta = model.shifted(theta, level)[1].copy()
    for constant, coefficient, name in model.input_terms:
        theta[constant] -= theta[coefficient] * input_level[sample.exog_names.index(name)]
    return theta


def centred(model: Any, sample: Sample, parameters: Parameters, beyond: float = FAR) -> Centred | None:
    """None if all is near enough to zero, or if the model or a held parameter ties the series to its level."""
    probe = np.cos(1.0 + np.arange(len(parameters.names)))
    if model.shifted(probe, np.zeros(len(sample.names))) is None:
        return None
    level, input_level = np.atleast_1d(sample.y.mean(axis=0)), np.zeros(len(sample.exog_names))
    is_far = np.any(np.abs(level) > beyond * sample.y.std(axis=0))
    linear = {name for _, _, name in model.input_terms}
    for j, column in enumerate(() if sample.exog is None else sample.exog.T):
        if sample.exog_names[j] in linear and np.ptp(column):
            input_level[j] = column.mean()
            is_far |= abs(input_level[j]) > beyond * column.std()
    if not is_far:
        return None
    near = Centred(model.shifted(probe, -level)[0], sample, parameters, level, input_level)
    if np.any((moves := near.towards(probe, model) != probe) & ~parameters.free):
        return None
    starts, bounds = (
        np.array([near.towards(row, model) for row in np.nan_to_num(rows, posinf=0, neginf=0)])
        for rows in (parameters.starts, [parameters.lower, parameters.upper])
    )
    lower, upper = (
        np.where(moves & np.isfinite(old), new, old)
        for old, new in zip((parameters.lower, parameters.upper), bounds, strict=True)
    )
    box = replace(parameters, starts=starts, lower=lower, upper=upper)
    return near._replace(sample=near.moved(sample), parameters=box)


def shifted_by_name(names: tuple[str, ...], theta: Array, shift: Array) -> Array:
    """The parameters of a scalar autoregression, with or without a second regime, for the series plus `shift`."""

    def total(letters: str) -> float:
        return sum(
            v for name, v in zip(names, theta, strict=True) if name.rstrip("0123456789") == letters and name != "pi0"
        )

    factors = {"const": 1 - total("phi"), "mu": 1.0, "pi0": -total("pi"), "threshold": 1.0}
    return theta + shift[0] * np.array([factors.get(name, 0.0) for name in names])


def terms_by_name(names: tuple[str, ...], inputs: Sequence[str], lags: int = 0, prefix: str = "") -> list[Term]:
    """The terms of these inputs in the equation whose parameters have this prefix."""
    return [
        (names.index(f"{prefix}const"), names.index(f"{prefix}{name}.L{lag}"), name)
        for name in inputs
        for lag in range(lags + 1)
    ]
