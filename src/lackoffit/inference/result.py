"""The result that every test returns."""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lackoffit._arguments import number_between
from lackoffit._card import Card
from lackoffit._types import Array
from lackoffit.inference.process import Process, Quantiles
from lackoffit.laws.base import SMALLEST
from lackoffit.laws.simulated import Simulated

# The layout of `Result.to_dict()`. It rises only when a key is removed or changes its meaning.
FORMAT_VERSION = 1
# Looked up when a result is first drawn, so that matplotlib loads only then.
PLOTTER = "lackoffit.display.plots:plot_processes"


class Outcome(NamedTuple):
    """A statistic and its p-value."""

    statistic: float
    pvalue: float


class Finding(NamedTuple):
    """One way in which a model is wrong.

    The range was chosen because it looks worst, so its size overstates a weak fault, sometimes by half or more.
    """

    #: "mean", "variance" or, for a vector series, "covariance".
    moment: str
    #: What the fault shows along.
    along: str
    #: The lower end of the range of that index in which it shows.
    low: float
    #: The upper end.
    high: float
    #: Whether the model's moment is "too low" or "too high" there.
    direction: str
    #: The mean mark there, as a share of the model's value or, for an additive mean, in standard deviations.
    #: For a threshold, or a break in a parameter, it is the extra effect there of one standard deviation of what
    #: the coefficient multiplies.
    size: float
    #: The p-value of this finding, allowing for the search among all the indices.
    pvalue: float
    #: The finding in words.
    text: str
    #: What to try next.
    advice: str


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a test. It prints as text, and a notebook shows it as a table.

    Examples
    --------
    >>> import lackoffit as lof
    >>> result = lof.transform_test(lof.ACD(1, 0).fit(lof.datasets.sp500_range()))
    >>> round(result.to_dict()["pvalue"], 4), round(result.critical_value(0.05), 3)
    (0.0095, 2.241)
    """

    #: The name of the test.
    name: str
    #: The test statistic. Large values speak against the model.
    statistic: float
    #: The probability of a statistic at least as large if the model is right. It is never zero.
    pvalue: float
    #: The null hypothesis, in words.
    hypothesis: str
    #: The number of observations in the statistic.
    nobs: int
    #: Where the p-value came from, in words.
    calibration: str
    #: The law of the statistic under the null hypothesis.
    law: Quantiles
    #: The curves behind the statistic.
    processes: tuple[Process, ...]
    #: The fit that was tested. A test that refits the model gives the new fit.
    fit: Any
    #: How many bootstrap replicates failed.
    n_failed: int = 0
    #: Each statistic with its p-value, by name, if the test computes several at once.
    statistics: Mapping[str, Outcome] = field(default_factory=dict)
    #: The ways in which `check` finds a rejected model wrong, each told once, the strongest first.
    findings: tuple[Finding, ...] = ()
    #: Settings and by-products of the test, by name.
    details: Mapping[str, Any] = field(default_factory=dict)
    #: Anything that limits how far the result can be trusted.
    notes: tuple[str, ...] = ()
    #: Whether the statistic depends on the data alone, so that a study may pool its resamples at warp speed.
    poolable: bool = True
    #: For `check`, a row for each look that was tried, with its `moment`, `kind`, `index` and `shapes`, its `weight`,
    #: and its share in the `evidence`. Both numbers add up to 1 over the rows.
    looks: pd.DataFrame | None = None

    @property
    def process(self) -> Process:
        """The first curve, which for most tests is the only one."""
        return self.processes[0]

    @property
    def headline(self) -> str:
        """The name, the statistic and the p-value, as the title of a figure."""
        return f"{self.name}: statistic {self.statistic:.3g}, p = {self.pvalue:.2g}"

    @property
    def verdict(self) -> str:
        """The conclusion at the 5 % level, and the one without any gross outliers."""
        text = f"{self.fit.model} is not rejected (p = {self.pvalue:.2g}), which does not prove it right."
        if self.pvalue <= 0.05:
            text = f"{self.fit.model} is rejected at the 5 % level (p = {self.pvalue:.2g})."
        if (other := self.details.get("pvalue_without_outliers")) is not None:
            values = " and ".join(self.details["outliers"])
            text += f" Without {values} it is {'not ' * (other > 0.05)}rejected (p = {other:.2g})."
        return text

    @property
    def null_distribution(self) -> Array | None:
        """The resampled statistics; None if there was no resampling."""
        return self.law.draws if isinstance(self.law, Simulated) else None

    @property
    def monte_carlo_error(self) -> float:
        """The standard error of the p-value that is due to resampling; zero if there was none."""
        draws = self.null_distribution
        if draws is None:
            return 0.0
        return float(np.sqrt(self.pvalue * max(1 - self.pvalue, 1 / (1 + len(draws))) / len(draws)))

    def critical_value(self, level: float = 0.05) -> float:
        """The statistic above which the test rejects at this level."""
        return float(self.law.isf(number_between("level", level, 0, 1)))

    def plot(self, ax: Any = None, *, level: float = 0.05) -> Any:
        """Draw each process inside its band at this level, and return the axes.

        `ax` is one matplotlib axes or several, which take the processes in order. By default a new figure
        shows up to six.
        """
        return pkgutil.resolve_name(PLOTTER)(self.processes, self.headline, ax, level)

    def to_dict(self) -> dict[str, Any]:
        """Everything but the curves, as plain values that `json.dumps` accepts, with a "version"."""
        return {
            "version": FORMAT_VERSION,
            "test": self.name,
            "statistic": self.statistic,
            "pvalue": self.pvalue,
            "nobs": self.nobs,
            "hypothesis": self.hypothesis,
            "calibration": self.calibration,
            "route": self.fit.route,
            "monte_carlo_error": self.monte_carlo_error,
            "n_failed": self.n_failed,
            "statistics": {name: outcome._asdict() for name, outcome in self.statistics.items()},
            "findings": [finding._asdict() for finding in self.findings],
            "details": _plain(self.details),
            "notes": list(self.notes),
        }

    def summary(self) -> Card:
        """The result as text that a notebook shows as a table."""
        pvalue = f"below {SMALLEST:.0e}" if self.pvalue <= SMALLEST else f"{self.pvalue:.4g}"
        if self.monte_carlo_error:
            pvalue += f" (Monte Carlo error {self.monte_carlo_error:.2g})"
        facts = [
            ("Hypothesis", self.hypothesis),
            ("Statistic", f"{self.statistic:.4g}"),
            ("p-value", pvalue),
            ("Calibration", self.calibration),
            ("Observations", f"{self.nobs:,}"),
        ]
        facts += [(key.replace("_", " ").capitalize(), _shown(value)) for key, value in self.details.items()]
        for number, finding in enumerate(self.findings, 1):
            facts.append((f"Finding {number}", f"{finding.text} (p = {finding.pvalue:.2g})"))
            if finding.advice not in (earlier.advice for earlier in self.findings[: number - 1]):
                facts.append(("  What to try", finding.advice))
        table = [[name, f"{each.statistic:.4g}", f"{each.pvalue:.4g}"] for name, each in self.statistics.items()]
        return Card.of(self.name, facts, [["", "statistic", "p-value"], *table] if table else [], self.notes)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_shown(entry)}" for key, entry in value.items())
    if isinstance(value, list) and all(isinstance(entry, str) for entry in value):
        return "; ".join(value)
    return f"{value:.5g}" if isinstance(value, float) else str(value)
