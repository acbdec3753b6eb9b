"""Linear autoregressions: AR, VAR and ARX."""

import copy
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.fitting.level import Term, terms_by_name
from lackoffit.fitting.linear_algebra import least_squares
from lackoffit.fitting.parameters import Parameters, read_values
from lackoffit.fitting.protocol import frozen
from lackoffit.fitting.sample import Sample
from lackoffit.models.additive import AdditiveFit, AdditiveModel, MeanFunction
from lackoffit.models.lags import has_gaps, longest, read_lags, written
from lackoffit.models.recursions.autoregression import add_lags, quick_least_squares
from lackoffit.models.roots import largest_listed_root


class AR(AdditiveModel):
    r"""The linear autoregression. A series with several columns makes it a VAR, and `exog` an ARX.

    .. math:: y_t = c + \sum_{j=1}^p \phi_j\,y_{t-j} + \sum_{j=0}^{q} b_j'v_{t-j} + e_t.

    The parameters are the constant, the lags and the inputs, in that order. A VAR lists them equation by
    equation. The fit is by least squares, and conditions on the first max(p, q) values. Chapters 7 and 8
    test the model.

    Parameters
    ----------
    p : int or list of int
        The number of lags of the series, which may be 0; or the lags themselves, such as ``[1, 12, 24]``, which
        are put in increasing order. The attribute `ar_lags` lists them in either case. If the list has gaps, the
        default burn-in of `simulate` is at least 50 times its longest lag.
    exog_lags : int
        q, the number of lags of the inputs. Their current values are always used.
    constant : bool
        Whether to include c.

    Examples
    --------
    >>> import numpy as np
    >>> import lackoffit as lof
    >>> lof.AR(2).fit(np.log10(lof.datasets.lynx())).params.round(3).to_dict()
    {'const': 1.058, 'phi1': 1.384, 'phi2': -0.748}
    >>> list(lof.AR([1, 2, 9]).fit(lof.datasets.sunspots()).params.index)
    ['const', 'phi1', 'phi2', 'phi9']
    """

    def __init__(self, p: int | Sequence[int] = 1, *, exog_lags: int = 0, constant: bool = True) -> None:
        lags = read_lags("p", p)
        super().__init__(longest(lags), exog_lags)
        self.ar_lags, self.constant = lags, bool(constant)

    def __repr__(self) -> str:
        options = f", exog_lags={self.exog_lags}" * bool(self.exog_lags) + ", constant=False" * (not self.constant)
        return f"AR({written(self.ar_lags)}{options})"

    @property
    def names(self) -> tuple[str, ...]:
        steps, scalar = self.ar_lags, len(self.responses) == 1
        terms = ["const"] * self.constant
        terms += [f"phi{j}" if scalar else f"{name}.L{j}" for j in steps for name in self.responses]
        terms += [f"{name}.L{j}" for j in range(self.exog_lags + 1) for name in self.inputs]
        return tuple(terms if scalar else (f"{name}:{term}" for name in self.responses for term in terms))

    def read(self, y: Any, exog: Any) -> Sample:
        sample = super().read(y, exog)
        if len(sample.names) > 1 and set(sample.names) & set(sample.exog_names):
            raise InputError("The series and exog share a column name. Rename one of them.")
        if not (self.lags or self.constant or sample.exog_names):
            raise InputError(f"{self} has no parameters. Keep the constant, and hold it with fixed={{'const': 0}}.")
        return sample

    def _design(self, regressors: Array) -> Array:
        return np.column_stack([np.ones(len(regressors)), regressors]) if self.constant else regressors

    def _split(self, theta: Array) -> tuple[Array, Array]:
        """The constants (d,), and the coefficients of the regressors (d, regressors)."""
        table = theta.reshape(len(self.responses), -1)
        return (table[:, 0].copy(), table[:, 1:].copy()) if self.constant else (np.zeros(len(table)), table)

    def parameters(self, sample: Sample) -> Parameters:
        design, y = self._design(self.regressors(sample)), sample.y[self.presample :]
        return Parameters.of(self.names, least_squares(design, y).ravel())

    def mean(self, regressors: Array, theta: Array) -> Array:
        constants, coefficients = self._split(theta)
        return constants + (regressors * coefficients.T if regressors.shape[1] == 1 else regressors @ coefficients.T)

    def mean_function(self, regressors: Array) -> MeanFunction:
        width = len(self.responses)
        derivatives = np.einsum("ij,tk->iktj", np.eye(width), self._design(regressors)).reshape(
            -1, len(regressors), width
        )
        return lambda theta: (self.mean(regressors, theta), derivatives)

    def paths(
        self, theta: Array, errors: Array, level: float | Array | None = None, inputs: Array | None = None
    ) -> Array:
        count, length, width = errors.shape
        constants, coefficients = self._split(theta)
        own = len(self.ar_lags) * width
        y = np.empty((count, self.lags + length, width))
        y[:, : self.lags] = 0.0 if level is None else level
        y[:, self.lags :] = errors + constants
        if inputs is not None:
            for j, block in enumerate(np.split(coefficients[:, own:], self.exog_lags + 1, axis=1)):
                y[:, self.lags :] += inputs[:, self.exog_lags - j :][:, :length] @ block.T
        add_lags(y, np.array(self.ar_lags, dtype=np.int64), coefficients[:, :own].copy())
        return y[:, self.lags :]

    def shifted(self, theta: Array, shift: Array) -> tuple[Self, Array] | None:
        if not self.constant or type(self).mean is not AR.mean:  # a subclass may have another mean
            return None
        table, past = theta.reshape(len(shift), -1).copy(), np.tile(shift, len(self.ar_lags))
        table[:, 0] += shift - table[:, 1 : 1 + len(past)] @ past
        return self, table.ravel()

    @property
    def input_terms(self) -> list[Term]:
        names, prefixes = self.names, [f"{name}:" for name in self.responses] if len(self.responses) > 1 else [""]
        return [term for prefix in prefixes for term in terms_by_name(names, self.inputs, self.exog_lags, prefix)]

    def persistence(self, theta: Array) -> float:
        width = len(self.responses)
        if has_gaps(self.ar_lags):
            return largest_listed_root(self.ar_lags, self._split(theta)[1][:, : len(self.ar_lags) * width])
        companion = np.eye(self.lags * width, k=-width)
        companion[:width] = self._split(theta)[1][: len(companion), : len(companion)]
        return float(np.abs(np.linalg.eigvals(companion)).max(initial=0.0))

    def lag_coefficients(self, parameters: Parameters) -> int:
        return int(parameters.free[self.constant :][: len(self.ar_lags)].sum())

    def for_simulation(self, params: Any, errors: Any, inputs: int) -> tuple[Self, Array]:
        given = len(params) if isinstance(params, Mapping) else np.asarray(params, dtype=object).size
        others = self.constant + inputs * (self.exog_lags + 1)
        width = next((d for d in range(1, given + 1) if d * (others + len(self.ar_lags) * d) == given), 1)
        model = copy.copy(self)
        if width != len(self.responses):
            model.responses = tuple(f"y{j + 1}" for j in range(width))
        if inputs != len(self.inputs):
            model.inputs = ("x",) if inputs == 1 else tuple(f"x{j + 1}" for j in range(inputs))
        # A fit's parameters carry its own column names, and a VAR's may come as one row for each equation.
        if isinstance(params, Mapping) and (width > 1 or inputs) and set(params) != set(model.names):
            terms = [re.fullmatch(r"(?:(.*):)?(?:(.*)\.L\d+|\w+)", str(name)) for name in params]
            responses, read = (tuple(dict.fromkeys(term[j] for term in terms if term and term[j])) for j in (1, 2))
            model.responses = responses or model.responses
            model.inputs = tuple(name for name in read if name not in responses)[:inputs] or model.inputs
        if not isinstance(params, Mapping) and (width > 1 or inputs or not isinstance(params, pd.Series)):
            params = np.asarray(params, dtype=object).ravel()
        return model, read_values(params, model.names, "params")

    def fit_at(self, sample: Sample, parameters: Parameters, theta: Array, converged: bool) -> AdditiveFit:
        return LinearFit(self, sample, parameters, theta, converged)


@dataclass(frozen=True, eq=False, repr=False)
class LinearFit(AdditiveFit):
    """A fit of `AR`, whose bootstrap refits need no search."""

    model: AR

    @property
    def refits_quickly(self) -> bool:
        return bool(self.parameters.free.all())

    @property
    def centring(self) -> None:
        return None  # the constant's gradient never varies, so a test removes the level by itself

    @cached_property
    def gradient(self) -> Array:
        if self._twin is not None or self.observed.ndim > 1:
            return super().gradient
        return frozen(self.model._design(self._regressors)[:, self.parameters.free])

    def _differenced_hessian(self) -> Array:
        return self.information  # the criterion is quadratic

    def _refit(self, sample: Sample) -> Self | None:
        if not self.refits_quickly:
            return super()._refit(sample)
        y = sample.y[self.model.presample :]
        rows = np.concatenate([self.model.regressors(sample).T, y.reshape(len(y), -1).T])
        theta = quick_least_squares(np.ascontiguousarray(rows), len(sample.names), self.model.constant)
        return replace(self, sample=sample, theta=theta) if np.isfinite(theta).all() else super()._refit(sample)
