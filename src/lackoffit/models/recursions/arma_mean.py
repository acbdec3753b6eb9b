"""The ARMA mean that the GARCH family shares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from lackoffit._types import Array
from lackoffit.fitting.linear_algebra import largest_root, least_squares
from lackoffit.fitting.sample import lag_matrix
from lackoffit.models.lags import Lags, has_gaps, lag_columns, longest
from lackoffit.models.recursions.autoregression import add_lags
from lackoffit.models.recursions.volatility import arma_mean
from lackoffit.models.roots import largest_listed_root


@dataclass(frozen=True)
class ArmaMean:
    """m[t] = c + Σ φ·y[t − j] + Σ ma·e[t − j] + b'x[t]. Arrays of inputs have a row for each input."""

    constant: bool
    lags: Lags
    ma: int
    inputs: tuple[str, ...] = ()

    def __len__(self) -> int:
        return self.constant + len(self.lags) + self.ma + len(self.inputs)

    @cached_property
    def ar(self) -> int:
        """The longest lag."""
        return longest(self.lags)

    @cached_property
    def steps(self) -> Array:
        """The lags, for compiled code."""
        return np.array(self.lags, dtype=np.int64)

    def _phis(self, theta: Array) -> Array:
        """The coefficients of the lags."""
        return theta[self.constant :][: len(self.lags)]

    def _moving(self, theta: Array) -> Array:
        """The moving-average coefficients, as a view."""
        return theta[self.constant + len(self.lags) :][: self.ma]

    @property
    def names(self) -> tuple[str, ...]:
        lags = (f"phi{j}" for j in self.lags)
        errors, inputs = (f"ma{j + 1}" for j in range(self.ma)), (f"{name}.L0" for name in self.inputs)
        return *["const" if self.ar or self.inputs else "mu"] * self.constant, *lags, *errors, *inputs

    @property
    def limits(self) -> list[float]:
        """The largest size of each parameter. No invertible MA(q) has a coefficient above 2^(q − 1)."""
        unbounded = [np.inf] * (self.constant + len(self.lags))
        return unbounded + [2.0 ** (self.ma - 1)] * self.ma + [np.inf] * len(self.inputs)

    def errors(self, theta: Array, y: Array, inputs: Array) -> Array:
        """The errors of y[ar:], for inputs that line up with it."""
        return y[self.ar :] - arma_mean(theta, y, inputs, int(self.constant), self.steps, self.ma)[0]

    def start(self, y: Array, inputs: Array) -> Array:
        """Least squares on the lags and inputs, with the errors of a long autoregression for the true ones."""
        if len(self) == self.constant:
            return np.array([y.mean()] * self.constant)
        long = min(len(self.lags) + self.ma + 8, len(y) // 4) if self.ma else 0
        columns = [np.ones((len(y), 1))] * self.constant + ([lag_columns(y, self.lags)] if self.ar else [])
        if self.ma:
            # Inverting the moving average brings in the lags that follow each listed one, and those of the inputs.
            read = {*range(1, long + 1)}
            if has_gaps(self.lags):
                read |= {j + i for j in self.lags for i in range(self.ma + 3) if j + i <= len(y) // 2}
            short, long = long, max(read)
            past = np.column_stack([np.ones(len(y) - long), lag_columns(y, tuple(sorted(read)))])
            if self.inputs:
                steps = range(min(short, len(y) // (4 * len(inputs))) + 1)
                past = np.hstack([past, *(inputs.T[long - j : len(y) - j] for j in steps)])
            columns.append(lag_matrix(y[long:] - past @ least_squares(past, y[long:]), self.ma))
        columns += [inputs.T] * bool(self.inputs)
        n = min(map(len, columns))
        theta = least_squares(np.hstack([column[-n:] for column in columns]), y[-n:])
        if self.ma and (root := largest_root(-self._moving(theta))) > 0.95:
            self._moving(theta)[:] *= (0.95 / root) ** np.arange(1, self.ma + 1)
        return theta

    def persistence(self, theta: Array) -> float:
        """The largest autoregressive root."""
        phis = self._phis(theta)
        return largest_listed_root(self.lags, phis[None]) if has_gaps(self.lags) else largest_root(phis)

    def paths(self, theta: Array, errors: Array) -> Array:
        """The series that these errors drive, starting from its long-run mean if it has one."""
        constant, lags = theta[0] if self.constant else 0.0, self._phis(theta)
        if not self.ar + self.ma:
            return constant + errors
        level = constant / (1 - lags.sum()) if self.persistence(theta) < 1 else 0.0
        driven = scipy.signal.lfilter([1.0, *self._moving(theta)], 1.0, errors)
        if has_gaps(self.lags):
            return self._follow(lags, driven + constant, level)
        return level + scipy.signal.lfilter(1.0, [1.0, *-lags], driven + constant - level * (1 - lags.sum()))

    def driven_paths(self, theta: Array, errors: Array, inputs: Array, past: Array | None = None) -> Array:
        """The series that these errors and inputs drive. It follows the `ar` values in `past`, or its mean level."""
        lags, slopes = self._phis(theta), theta[len(self) - len(self.inputs) : len(self)]
        drift = (theta[0] if self.constant else 0.0) + (slopes @ inputs if self.inputs else np.zeros(1))
        driven = drift + scipy.signal.lfilter([1.0, *self._moving(theta)], 1.0, errors)
        if not self.ar:
            return driven
        if past is None:
            past = np.full(self.ar, drift.mean() / (1 - lags.sum()) if self.persistence(theta) < 1 else 0.0)
        if has_gaps(self.lags):
            return self._follow(lags, driven, past)
        state = np.tile(scipy.signal.lfiltic([1.0], [1.0, *-lags], past[::-1]), (len(errors), 1))
        return scipy.signal.lfilter([1.0], [1.0, *-lags], driven, zi=state)[0]

    def _follow(self, phis: Array, driven: Array, past: Array | float) -> Array:
        """Add the lags to these shocks. Unlike a filter, this spends nothing on the gaps between them."""
        y = np.empty((len(driven), self.ar + driven.shape[1]))
        y[:, : self.ar], y[:, self.ar :] = past, driven
        add_lags(y.reshape(*y.shape, 1), self.steps, phis[None].copy())
        return y[:, self.ar :]
