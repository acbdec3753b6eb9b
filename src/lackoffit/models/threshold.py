"""The autoregression with two regimes and a given threshold."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lackoffit._arguments import generator, number_between, whole_number
from lackoffit._types import Array, Seed
from lackoffit.errors import InputError
from lackoffit.fitting.conversion import as_columns
from lackoffit.fitting.level import Term, shifted_by_name, terms_by_name
from lackoffit.fitting.linear_algebra import least_squares
from lackoffit.fitting.parameters import Parameters, read_values
from lackoffit.fitting.protocol import EXPLODED
from lackoffit.fitting.sample import Sample, column_names, lag_label, read_sample
from lackoffit.models.additive import AdditiveFit, AdditiveModel, MeanFunction
from lackoffit.models.base import BURN
from lackoffit.models.lags import longest, read_lags, written
from lackoffit.models.recursions.autoregression import quick_least_squares, threshold_paths, threshold_rows


class TAR(AdditiveModel):
    r"""The threshold autoregression of a scalar series, with two regimes and a threshold that you give.

    .. math:: y_t = c + \sum_j\phi_jy_{t-j} + \Big(\pi_0 + \sum_j\pi_jy_{t-j}\Big)\,1(z_t > \text{threshold})
              + b'x_t + e_t.

    The fit is by least squares. Each regime needs five observations, and two more for each of its coefficients.
    The threshold is not estimated, so no test allows for a search over it; `STAR` estimates one. Each column of
    `exog`, other than the one that `on` names, enters at the same time t, with a coefficient named `<name>.L0`.

    Parameters
    ----------
    p : int or list of int
        The number of lags, which may be 0, or the lags themselves, as for `AR`.
    delay : int
        z is the value this many steps back. It need not be one of the lags.
    threshold : float
        The second regime holds where z is above it.
    on : str, optional
        A column of `exog` whose current value is z, in place of a past value. A column that turns from 0 to 1
        gives a break in the constant and every φ at a known date.

    Examples
    --------
    >>> import numpy as np
    >>> import lackoffit as lof
    >>> fit = lof.TAR(2, delay=2, threshold=3.25).fit(np.log10(lof.datasets.lynx()))
    >>> fit.params.round(2).to_dict()
    {'const': 0.59, 'phi1': 1.25, 'phi2': -0.42, 'pi0': 1.64, 'pi1': 0.27, 'pi2': -0.82}
    >>> y = lof.datasets.sunspots()
    >>> late = y.to_frame("late").assign(late=np.arange(len(y)) >= 150)
    >>> list(lof.TAR([1, 9], on="late").fit(y, late).params.index)
    ['const', 'phi1', 'phi9', 'pi0', 'pi1', 'pi9']
    """

    def __init__(
        self, p: int | Sequence[int] = 1, *, delay: int = 1, threshold: float = 0.0, on: str | None = None
    ) -> None:
        lags, self.delay = read_lags("p", p), whole_number("delay", delay, 1)
        try:
            self.threshold = number_between("threshold", threshold, -np.inf)
        except InputError:
            raise InputError(
                f"threshold must be a finite number, not {threshold!r:.60}. Give one, or use STAR, which estimates it."
            ) from None
        if on is not None and not isinstance(on, str):
            raise InputError("on must be the name of a column of exog. Pass the values themselves to fit, as exog.")
        if on is not None and self.delay != 1:
            raise InputError(
                f"With on={on!r} the regime follows that column's current value, so delay={delay} has no meaning. "
                "Leave delay out, and shift the column instead."
            )
        self.on = None if on is None else str(on)
        read = tuple(sorted({*lags, self.delay})) if on is None else lags
        super().__init__(longest(read))
        self.ar_lags, self.regressor_lags = lags, read

    def __repr__(self) -> str:
        if self.on is None:
            return f"TAR({written(self.ar_lags)}, delay={self.delay}, threshold={self.threshold})"
        return f"TAR({written(self.ar_lags)}, threshold={self.threshold}, on={self.on!r})"

    @property
    def names(self) -> tuple[str, ...]:
        first, second = ([f"{letter}{j}" for j in self.ar_lags] for letter in ("phi", "pi"))
        return "const", *first, "pi0", *second, *(f"{name}.L0" for name in self.inputs if name != self.on)

    def read(self, y: Any, exog: Any) -> Sample:
        sample = read_sample(y, exog)
        self._require_column(sample.exog_names)
        return sample

    def _require_column(self, names: tuple[str, ...]) -> None:
        if self.on is not None and self.on not in names:
            found = f"the columns of exog are {', '.join(map(repr, names))}" if names else "there is no exog"
            raise InputError(f"on names {self.on!r}, but {found}. Pass exog as a DataFrame that has this column.")

    @property
    def _switch(self) -> int:
        """The column of the regressors that holds z."""
        read = self.regressor_lags
        return read.index(self.delay) if self.on is None else len(read) + self.inputs.index(self.on)

    @property
    def _linear(self) -> Array:
        """The columns of exog that have a coefficient."""
        return np.array([j for j, name in enumerate(self.inputs) if name != self.on], dtype=np.int64)

    def _rows(self, regressors: Array) -> Array:
        """The design, with a row for each parameter."""
        read = self.regressor_lags
        own = np.array([read.index(j) for j in self.ar_lags], dtype=np.int64)
        inputs = len(read) + self._linear
        return threshold_rows(np.ascontiguousarray(regressors), own, inputs, self._switch, self.threshold)

    def parameters(self, sample: Sample) -> Parameters:
        regressors = self.regressors(sample)
        self._require_regimes(regressors[:, self._switch], self.on or f"the {lag_label(sample.names[0], self.delay)}")
        return Parameters.of(self.names, least_squares(self._rows(regressors).T, sample.y[self.presample :]))

    def _require_regimes(self, z: Array, label: str) -> None:
        above, needed = int(np.sum(z > self.threshold)), 5 + 2 * (1 + len(self.ar_lags))
        count, side = min((above, "above"), (len(z) - above, "at or below"))
        if count < needed:
            raise InputError(
                f"A regime of {self} has too few observations: {label} is {side} the threshold {count} time(s), and "
                f"each regime needs {needed}. It runs from {z.min():.4g} to {z.max():.4g}, with a median of "
                f"{np.median(z):.4g}. Move the threshold or the break nearer the middle, or use fewer lags."
            )

    def shifted(self, theta: Array, shift: Array) -> tuple[Self, Array]:
        model = copy.copy(self)
        model.threshold += float(shift[0]) * (self.on is None)
        return model, shifted_by_name(self.names, theta, shift)

    @property
    def input_terms(self) -> list[Term]:
        return terms_by_name(self.names, [name for name in self.inputs if name != self.on])

    def mean(self, regressors: Array, theta: Array) -> Array:
        return (theta @ self._rows(regressors))[:, None]

    def mean_function(self, regressors: Array) -> MeanFunction:
        rows = self._rows(regressors)
        return lambda theta: ((theta @ rows)[:, None], rows[:, :, None])

    def paths(
        self, theta: Array, errors: Array, level: float | Array | None = None, inputs: Array | None = None
    ) -> Array:
        count, length, _ = errors.shape
        own = 2 * (1 + len(self.ar_lags))
        y = np.empty((count, self.lags + length, 1))
        y[:, : self.lags] = 0.0 if level is None else level
        y[:, self.lags :] = errors
        above = np.empty((0, 0), dtype=bool)
        if inputs is not None:
            y[:, self.lags :, 0] += inputs[:, :length, self._linear] @ theta[own:]
            if self.on is not None:
                above = np.ascontiguousarray(inputs[:, :length, self.inputs.index(self.on)] > self.threshold)
        lags, regimes = np.array(self.ar_lags, dtype=np.int64), theta[:own].reshape(2, -1).cumsum(axis=0)
        threshold_paths(y.reshape(count, -1), self.lags, lags, regimes, self.delay, self.threshold, above)
        return y[:, self.lags :]

    def lag_coefficients(self, parameters: Parameters) -> int:
        return int(parameters.free[1 : 1 + len(self.ar_lags)].sum())

    def simulate(
        self, params: Any, n: int, *, errors: Any = None, rng: Seed = None, burn: int = BURN, exog: Any = None
    ) -> Array:
        """Draw a series, as `Model.simulate` does. The errors have mean 0, and are standard normal by default.

        `exog` holds n rows of inputs, matched to a fit's by name or, failing that, by position. During the burn-in
        the column that `on` names stays at its first value, and the others at their means.
        """
        if exog is None and self.on is None:
            return super().simulate(params, n, errors=errors, rng=rng, burn=burn)
        n, burn = whole_number("n", n, 1), whole_number("burn", burn, 0)
        columns = None if exog is None else as_columns(exog, "exog")
        if columns is None or len(columns.values) != n or not np.isfinite(columns.values).all():
            raise InputError(f"Simulating {self} needs exog with n = {n} rows, and no missing value.")
        model, values = self._matched(column_names(columns, "x"), columns.values)
        theta = read_values(params, model.names, "params")
        shocks = model.draw_errors(errors, n, burn, generator(rng))
        resting = np.where([name == self.on for name in model.inputs], values[0], values.mean(axis=0))
        inputs = np.vstack([np.tile(resting, (len(shocks) - n, 1)), values])
        path = model.paths(theta, shocks[None], None, inputs[None])[0, :, 0]
        self.check_path(path)
        return path[-n:]

    def _matched(self, given: tuple[str, ...], values: Array) -> tuple[Self, Array]:
        """The model for these inputs, and their columns in its order."""
        model = copy.copy(self)
        model.inputs = self.inputs or given
        self._require_column(model.inputs)
        if set(given) == set(model.inputs):
            return model, values[:, [given.index(name) for name in model.inputs]]
        if len(given) != len(model.inputs) or set(given) & set(model.inputs):
            raise InputError(
                f"exog has the columns {', '.join(given)}, but the inputs of {self} are {', '.join(model.inputs)}. "
                "Pass a DataFrame with just those columns."
            )
        return model, values

    def fit_at(self, sample: Sample, parameters: Parameters, theta: Array, converged: bool) -> AdditiveFit:
        return ThresholdFit(self, sample, parameters, theta, converged)


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdFit(AdditiveFit):
    """A fit of `TAR`, whose bootstrap refits need no search."""

    model: TAR

    @property
    def refits_quickly(self) -> bool:
        return bool(self.parameters.free.all())

    def _differenced_hessian(self) -> Array:
        return self.information  # the criterion is quadratic

    def _refit(self, sample: Sample) -> Self | None:
        """None if the series has exploded, or leaves a regime no more observations than coefficients."""
        if not np.abs(sample.y).max() < EXPLODED:
            return None
        model = self.model
        rows, each = model._rows(model.regressors(sample)), 1 + len(model.ar_lags)
        if not each < rows[each].sum() < rows.shape[1] - each:
            return None
        if not self.refits_quickly:
            return super()._refit(sample)
        theta = quick_least_squares(np.concatenate([rows[1:], sample.y[None, model.presample :]]), 1, True)
        return replace(self, sample=sample, theta=theta) if np.isfinite(theta).all() else super()._refit(sample)
