"""The ARMA mean that the GARCH family shares."""

from dataclasses import dataclass

import numpy as np
import scipy

from lackoffit._types import Array
from lackoffit.fitting.linear_algebra import largest_root, least_squares
from lackoffit.fitting.sample import lag_matrix
from lackoffit.models.recursions.volatility import arma_mean


@dataclass(frozen=True)
class ArmaMean:
    """m[t] = c + Σ φ·y[t − j] + Σ ma·e[t − j] + b'x[t]. Arrays of inputs have a row for each input."""

    constant: bool
    ar: int
    ma: int
    inputs: tuple[str, ...] = ()

    def __len__(self) -> int:
        return self.constant + self.ar + self.ma + len(self.inputs)

    def _moving(self, theta: Array) -> Array:
        """The moving-average coefficients, as a view."""
        return theta[self.constant + self.ar :][: self.ma]

    @property
    def names(self) -> tuple[str, ...]:
        lags = (f"phi{j + 1}" for j in range(self.ar))
        errors, inputs = (f"ma{j + 1}" for j in range(self.ma)), (f"{name}.L0" for name in self.inputs)
        return *["const" if self.ar or self.inputs else "mu"] * self.constant, *lags, *errors, *inputs

    @property
    def limits(self) -> list[float]:
        """The largest size of each parameter. No invertible MA(q) has a coefficient above 2^(q − 1)."""
        return [np.inf] * (self.constant + self.ar) + [2.0 ** (self.ma - 1)] * self.ma + [np.inf] * len(self.inputs)

    def evaluate(self, theta: Array, y: Array, inputs: Array) -> tuple[Array, Array]:
        """The mean of y[ar:] and its derivatives, for inputs that line up with it; NaN if it is not invertible."""
        mean, rows = arma_mean(theta, y, inputs, int(self.constant), self.ar, self.ma)
        if self.ma > 1 and largest_root(-self._moving(theta)) > 1:
            mean[:] = np.nan
        return mean, rows

    def start(self, y: Array, inputs: Array) -> Array:
        """Least squares on the lags and inputs, with the errors of a long autoregression for the true ones."""
        if len(self) == self.constant:
            return np.array([y.mean()] * self.constant)
        long = min(self.ar + self.ma + 8, len(y) // 4) if self.ma else 0
        columns = [np.ones((len(y), 1))] * self.constant + ([lag_matrix(y, self.ar)] if self.ar else [])
        if self.ma:
            past = np.column_stack([np.ones(len(y) - long), lag_matrix(y, long)])
            if self.inputs:  # inverting the moving average brings in their lags too
                steps = range(min(long, len(y) // (4 * len(inputs))) + 1)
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
        return largest_root(theta[self.constant :][: self.ar])

    def paths(self, theta: Array, errors: Array) -> Array:
        """The series that these errors drive, starting from its long-run mean if it has one."""
        constant, lags = theta[0] if self.constant else 0.0, theta[self.constant :][: self.ar]
        if not self.ar + self.ma:
            return constant + errors
        level = constant / (1 - lags.sum()) if self.persistence(theta) < 1 else 0.0
        driven = scipy.signal.lfilter([1.0, *self._moving(theta)], 1.0, errors)
        return level + scipy.signal.lfilter(1.0, [1.0, *-lags], driven + constant - level * (1 - lags.sum()))

    def driven_paths(self, theta: Array, errors: Array, inputs: Array, past: Array | None = None) -> Array:
        """The series that these errors and inputs drive. It follows the `ar` values in `past`, or its mean level."""
        lags, slopes = theta[self.constant :][: self.ar], theta[len(self) - len(self.inputs) : len(self)]
        drift = (theta[0] if self.constant else 0.0) + (slopes @ inputs if self.inputs else np.zeros(1))
        driven = drift + scipy.signal.lfilter([1.0, *self._moving(theta)], 1.0, errors)
        if not self.ar:
            return driven
        if past is None:
            past = np.full(self.ar, drift.mean() / (1 - lags.sum()) if self.persistence(theta) < 1 else 0.0)
        state = np.tile(scipy.signal.lfiltic([1.0], [1.0, *-lags], past[::-1]), (len(errors), 1))
        return scipy.signal.lfilter([1.0], [1.0, *-lags], driven, zi=state)[0]
