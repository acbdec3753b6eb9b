"""What a lab shows: the data, the process and the verdict. Nothing is drawn until it is wanted."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from lackoffit._types import Array
from lackoffit.display.style import COLOURS
from lackoffit.errors import InputError
from lackoffit.inference.process import Process
from lackoffit.laws.base import SMALLEST

LEVEL = 0.05


class Layer(NamedTuple):
    """One thing in a panel. `kind` is "line", "steps", "points", "area", "band" or "rule"."""

    kind: str
    x: Array
    y: Array
    colour: str
    label: str
    width: float = 1.2


@dataclass
class Panel:
    """One plot of a `View`. Each method adds to it and returns it; a label shows in the colour of its layer.

    Examples
    --------
    >>> panel = Panel("Squares", "x", "y").points([1, 2, 3], [1.1, 3.9, 9.2]).line([1, 2, 3], [1, 4, 9], label="truth")
    >>> [layer.kind for layer in panel.layers]
    ['points', 'line']
    """

    title: str
    xlabel: str = ""
    ylabel: str = ""
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    layers: list[Layer] = field(default_factory=list, repr=False)
    ticks: dict[float, str] = field(default_factory=dict, repr=False)

    @classmethod
    def of_series(cls, y: ArrayLike, title: str = "The data") -> Self:
        """A series against time."""
        values = np.asarray(y, float)
        return cls(title, "time", "value").line(np.arange(1, len(values) + 1), values, colour=COLOURS.blue, width=0.6)

    @classmethod
    def of_process(cls, process: Process, title: str = "The process") -> Self:
        """A result's process inside its 95 % band, with what lies outside in red."""
        x, y, height = process.index, process.values, process.band(LEVEL)
        label = process.label if len(process.label) <= 28 else process.label.partition(" of ")[0]
        panel = cls(title, process.index_label, label, ticks=dict(process.ticks))
        panel.band(-height, height, x if np.ndim(height) else None)
        if process.bars:
            panel.bars(x, y, width=0.5)
        else:
            panel.line(x, y, colour=COLOURS.blue, steps=not np.ndim(height))
        outside = np.abs(y) > height
        return panel.points(x[outside], y[outside], colour=COLOURS.red, size=3 if len(x) > 60 else 7)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        label: str = "",
        colour: str = COLOURS.red,
        width: float = 1.2,
        steps: bool = False,
    ) -> Self:
        """A curve, or with `steps` a step function."""
        return self._add("steps" if steps else "line", x, y, colour, label, width)

    def points(
        self, x: ArrayLike, y: ArrayLike, *, label: str = "", colour: str = COLOURS.blue, size: float = 3
    ) -> Self:
        """A scatter of dots."""
        return self._add("points", x, y, colour, label, size)

    def bars(
        self, x: ArrayLike, y: ArrayLike, *, label: str = "", colour: str = COLOURS.blue, width: float = 0.8
    ) -> Self:
        """Bars that rise from zero."""
        edges = np.add.outer(np.asarray(x, float), width * np.array([-0.5, -0.5, 0.5, 0.5]))
        return self._add("area", edges.ravel(), np.outer(np.asarray(y), [0, 1, 1, 0]).ravel(), colour, label)

    def histogram(self, values: ArrayLike, bins: Any = 25, *, label: str = "", colour: str = COLOURS.sky) -> Self:
        """A histogram on the scale of a density."""
        heights, edges = np.histogram(values, bins, density=True)
        return self._add("area", np.repeat(edges, 2), np.r_[0, np.repeat(heights, 2), 0], colour, label)

    def band(
        self, low: Any, high: Any, x: ArrayLike | None = None, *, label: str = "", colour: str = COLOURS.grey
    ) -> Self:
        """A pale band between two heights, or between two curves over `x`."""
        if x is None:
            return self._add("band", [np.nan] * 4, [low, low, high, high], colour, label)
        x, low, high = np.broadcast_arrays(x, low, high)
        return self._add("band", np.r_[x, x[::-1]], np.r_[low, high[::-1]], colour, label)

    def rule(self, *, x: float = np.nan, y: float = np.nan, label: str = "", colour: str = COLOURS.red) -> Self:
        """A dashed line across the panel, upright at `x` or level at `y`."""
        return self._add("rule", [x, x], [y, y], colour, label)

    def _add(self, kind: str, x: ArrayLike, y: ArrayLike, colour: str, label: str, width: float = 1.2) -> Self:
        x, y = np.asarray(x, float), np.asarray(y, float)
        if x.ndim != 1 or x.shape != y.shape:
            raise InputError(f"A panel needs x and y of one length, not of the shapes {x.shape} and {y.shape}.")
        self.layers.append(Layer(kind, x, y, colour, label, width))
        return self


@dataclass
class Scene:
    """Two panels beside a headline and some short facts. The caption goes under the picture, as text."""

    left: Panel
    right: Panel
    headline: str
    facts: Sequence[str]
    caption: str
    colour: str = "black"


class View(Scene):
    """The data, the process and the verdict side by side, for a lab's `draw` to return.

    It is redrawn several times faster than a new figure, and lets the live lab repeat the test on many samples.

    Parameters
    ----------
    data : array or Panel
        A series, which is shown against time, or a panel of your own.
    result : Result, or a (statistic, p-value) pair
    process : Process or Panel, optional
        The default is the result's first process.
    note : str
        Follows the verdict under the picture.

    Examples
    --------
    >>> import lackoffit as lof
    >>> y = lof.datasets.sp500_range()
    >>> View(y, lof.transform_test(lof.ACD(1, 0).fit(y))).caption
    'Rejected at the 5 % level: statistic 2.82, p = 0.0095.'
    """

    def __init__(self, data: Any, result: Any, process: Process | Panel | None = None, *, note: str = "") -> None:
        if process is None and not hasattr(result, "process"):
            raise InputError("A view needs a Result, or a (statistic, p-value) pair and a process to show.")
        self.statistic, self.pvalue = result if isinstance(result, tuple) else (result.statistic, result.pvalue)
        if not 0 <= self.pvalue <= 1:
            raise InputError(f"A p-value lies between 0 and 1, and {self.pvalue} does not.")
        process = result.process if process is None else process
        headline, colour = ("Rejected", COLOURS.red) if self.pvalue <= LEVEL else ("Not rejected", COLOURS.blue)
        facts = [
            f"statistic {self.statistic:.3g}".replace(" -", " −"),
            f"p < {SMALLEST:.0e}" if self.pvalue <= SMALLEST else f"p = {self.pvalue:.3g}",
        ]
        super().__init__(
            data if isinstance(data, Panel) else Panel.of_series(data),
            process if isinstance(process, Panel) else Panel.of_process(process),
            headline,
            ["at the 5 % level", *facts],
            f"{headline} at the 5 % level: {', '.join(facts)}. {note}".strip(),
            colour,
        )


def tally(pvalues: Sequence[float], failed: int = 0) -> Scene:
    """The p-values of repeated samples, and the share that rejects as they pile up."""
    runs = np.arange(1, len(pvalues) + 1)
    rate = 100 * np.cumsum(np.less_equal(pvalues, LEVEL)) / runs
    low, high = wilson(rate, runs)
    left = Panel("The p-values", "p-value", "density", (0, 1)).histogram(
        pvalues, np.r_[0, np.linspace(0.05, 1, 20) + 1e-12]
    )
    right = Panel("The share that rejects", "samples", "per cent", ylim=(0, min(110, 1.5 * high[-1] + 10)))
    right.band(low, high, runs).line(runs, rate, colour=COLOURS.blue).rule(y=5, label="5 %")
    interval = f"{low[-1]:.1f} to {high[-1]:.1f} %"
    caption = f"{rate[-1]:.1f} % of {runs[-1]} samples are rejected at the 5 % level (95 % interval {interval})."
    caption += f" Another {failed} could not be tested." * bool(failed)
    facts = [f"of {runs[-1]} samples", "95 % interval:", interval]
    return Scene(left.rule(y=1, label="uniform"), right, f"{rate[-1]:.0f} % reject", facts, caption)


def wilson(percent: Array, runs: Any) -> tuple[Array, Array]:
    """The 95 % score interval of a rate, which has a width even at 0 and 100 %."""
    share, extra = percent / 100, 1.96**2 / runs
    centre, half = share + extra / 2, np.sqrt(extra * share * (1 - share) + extra**2 / 4)
    return np.clip(100 * (centre - half) / (1 + extra), 0, percent), np.clip(
        100 * (centre + half) / (1 + extra), percent, 100
    )
