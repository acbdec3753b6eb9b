"""Pictures of the table that `power_study` returns."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from lackoffit.display.style import COLOURS
from lackoffit.errors import InputError


def power_curves(table: pd.DataFrame, *, level: float = 0.05) -> Any:
    """Each test's rejection rate against n, with two standard errors, a panel for each generator; return the axes."""
    chosen = table[np.isclose(table["level"], level)]
    if chosen.empty:
        raise InputError(f"The table has no rows at level {level}. Use one of {sorted(set(table['level']))}.")
    axes = _panels(chosen, ["generator"], "n", "sample size")
    for ax in axes:
        ax.axhline(level, color=COLOURS.grey, lw=0.8, ls="--")
    return axes


def pvalue_plot(table: pd.DataFrame) -> Any:
    """Each test's rejection rate against its nominal level, in a panel for each generator and n; return the axes.

    Under the null hypothesis a well-calibrated test follows the diagonal.
    """
    if table["level"].nunique() < 2:
        raise InputError("A p-value plot needs several levels. Run the study with levels=np.arange(1, 100) / 100.")
    axes, ends = _panels(table, ["generator", "n"], "level", "nominal level"), [0, table["level"].max()]
    for ax in axes:
        ax.plot(ends, ends, color=COLOURS.grey, lw=0.8, ls="--")
    return axes


def _panels(table: pd.DataFrame, by: list[str], x: str, label: str) -> Any:
    groups = list(table.groupby(by, sort=False))
    columns = min(len(groups), 3)
    rows = -(-len(groups) // columns)
    figure, grid = plt.subplots(
        rows, columns, figsize=(7.2, 0.8 + 2.3 * rows), sharey=True, squeeze=False, layout="constrained"
    )
    for ax, (key, panel) in zip(grid.flat, groups, strict=False):
        for j, (test, curve) in enumerate(panel.sort_values(x, kind="stable").groupby("test", sort=False)):
            colour, marker = COLOURS[j % len(COLOURS)], "os^Dv"[j % 5] if len(curve) < 12 else ""
            ax.plot(curve[x], curve["rate"], color=colour, marker=marker, ms=4, label=test.replace("$", r"\$"))
            ax.fill_between(
                curve[x], *(curve["rate"] + side * curve["se"] for side in (-2, 2)), color=colour, alpha=0.15, lw=0
            )
        ax.set_title(", n = ".join(map(str, key)), parse_math=False)
        ax.set(xlabel=label, ylabel="rejection rate" * ax.get_subplotspec().is_first_col())
    for ax in grid.flat[len(groups) :]:
        ax.remove()
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    return grid.flat[: len(groups)]
