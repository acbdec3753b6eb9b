"""Draw the processes behind a result."""

import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from lackoffit.display.style import COLOURS
from lackoffit.inference.process import Process

MOST_PANELS = 6


def plot_processes(processes: Sequence[Process], title: str, ax: Any, level: float, figure: Any = None) -> Any:
    """Draw each process inside its band, on the given axes or on new ones in a figure; return the axes."""
    processes = processes[: MOST_PANELS if ax is None else np.size(ax)]
    heights = [process.band(level) for process in processes]
    if ax is None:
        rows = (len(processes) + 1) // 2
        figure = figure or plt.figure()
        figure.set(size_inches=(7.2, 1.0 + 2.6 * rows), layout_engine="constrained")
        # With an odd number, the first panel takes a whole row.
        odd, cells = len(processes) % 2, figure.add_gridspec(rows, 2)
        axes = [figure.add_subplot(cells[0, :] if odd and not j else cells[j + odd]) for j in range(len(processes))]
        ax = axes[0] if len(axes) == 1 else np.array(axes)
        if len(axes) > 1:
            figure.suptitle(title, fontsize="medium")
    for process, height, each in zip(processes, heights, np.ravel(ax), strict=False):
        _draw(process, each, height, level, alone=np.size(ax) == 1)
    if np.size(ax) == 1:
        np.ravel(ax)[0].set_title(title)
    return ax


def _draw(process: Process, ax: Any, height: Any, level: float, alone: bool) -> None:
    x, y = process.index, process.values
    band = {"color": COLOURS.grey, "alpha": 0.15, "lw": 0, "label": f"{100 * (1 - level):g} % band"}
    name = process.label.partition(" of ")[0] if alone else None
    if np.ndim(height):
        ax.fill_between(x, -height, height, **band)
        ax.plot(x, y, color=COLOURS.blue, lw=1.4, marker="o" if len(x) < 20 else "", ms=3, label=name)
    elif process.bars:
        ax.axhspan(-height, height, **band)
        ax.bar(x, y, width=0.5, color=COLOURS.blue, label=name)
        ax.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    else:
        ax.axhspan(-height, height, **band)
        ax.step(x, y, where="post", color=COLOURS.blue, lw=1.2, label=name)
    ax.axhline(0, color=COLOURS.grey, lw=0.6)
    if (outside := np.abs(y) > height).any():
        size = 3 if len(x) > 100 else 6 if len(x) > 20 else 10
        ax.plot(x[outside], y[outside], ".", color=COLOURS.red, ms=size, label="outside the band")
    if ticks := list(process.ticks.items())[:: 1 + len(process.ticks) // (13 if alone else 8)]:
        ax.set_xticks(*zip(*ticks, strict=True), parse_math=False)
    # A series' name is the user's text, and must not be read as mathematics.
    ax.set_xlabel(textwrap.fill(process.index_label, 80 if alone else 38), parse_math=False)
    ax.set_ylabel(textwrap.fill(process.label, 30), parse_math=False)
    low, high = min(-np.max(height), y.min()), max(np.max(height), y.max())
    ax.set_ylim(low - 0.05 * (high - low), high + 0.2 * (high - low))  # room for the legend
    ax.legend(loc="upper center", ncols=3, frameon=False, fontsize="small", columnspacing=1)
