"""One look for every figure in the book."""

from typing import Any, NamedTuple

import matplotlib as mpl
from cycler import cycler


class Colours(NamedTuple):
    """Colours that stay distinct under the common kinds of colour blindness."""

    blue: str = "#0072B2"
    red: str = "#D55E00"
    green: str = "#009E73"
    orange: str = "#E69F00"
    purple: str = "#CC79A7"
    sky: str = "#56B4E9"
    grey: str = "#777777"


COLOURS = Colours()

STYLE: dict[Any, Any] = {
    "figure.figsize": (7.2, 3.4),
    "figure.dpi": 110,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "axes.prop_cycle": cycler(color=list(COLOURS)),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#ececec",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.4,
}


def use_style() -> None:
    """Give all later matplotlib figures the book's look."""
    mpl.rcParams.update(STYLE)
