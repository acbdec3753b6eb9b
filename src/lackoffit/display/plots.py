"""Draw the process behind a result."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from lackoffit.display.style import COLOURS
from lackoffit.procedures.result import Process, Result


def plot_result(result: Result, ax: Any, level: float) -> Any:
    """Draw the result's process inside its band."""
    height = result.process.band(level)
    if ax is None:
        _, ax = plt.subplots(figsize=(7.2, 3.6), layout="constrained")
    _draw(result.process, ax, height, level)
    ax.set_title(f"{result.name}: statistic {result.statistic:.3g}, p = {result.pvalue:.2g}")
    return ax


def _draw(process: Process, ax: Any, height: float, level: float) -> None:
    x, y = process.index, process.values
    ax.axhspan(-height, height, color=COLOURS.grey, alpha=0.15, lw=0, label=f"{100 * (1 - level):g} % band")
    ax.axhline(0, color=COLOURS.grey, lw=0.6)
    if process.bars:
        ax.bar(x, y, width=0.5, color=COLOURS.blue, label=process.label)
        ax.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    else:
        ax.step(x, y, where="post", color=COLOURS.blue, lw=1.2, label=process.label)
    if (outside := np.abs(y) > height).any():
        ax.plot(x[outside], y[outside], ".", color=COLOURS.red, ms=8 if process.bars else 3, label="outside the band")
    # A series' name is the user's text, and must not be read as mathematics.
    ax.set_xlabel(process.index_label, parse_math=False)
    ax.set_ylabel(process.label)
    low, high = min(-height, y.min()), max(height, y.max())
    ax.set_ylim(low - 0.05 * (high - low), high + 0.2 * (high - low))  # room for the legend
    ax.legend(loc="upper center", ncols=3, frameon=False, fontsize="small")
