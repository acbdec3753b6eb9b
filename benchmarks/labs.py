"""One redraw of each chapter's lab, on a new sample, against saving a figure with nothing in it."""

import io
import itertools
from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure
from PIL import Image

from benchmarks.timing import Comparison
from book._tools.lab_cells import chapters, lab_cells, made_by
from lackoffit.display import Lab


def redraw(lab: Lab, seeds: Iterator[int]) -> None:
    lab.frame(seed=next(seeds))


def save_empty(width: int, height: int) -> None:
    Figure((width / 100, height / 100), dpi=100).savefig(io.BytesIO(), format="png")


def comparisons() -> Iterator[Comparison]:
    for page in chapters():
        lab = made_by(*lab_cells(page))
        empty = partial(save_empty, *Image.open(io.BytesIO(lab.frame().png)).size)
        ours = partial(redraw, lab, itertools.count(100))
        yield Comparison(f"The lab of `{page.stem}`", "saving an empty figure", ours, empty, 5, 15)
