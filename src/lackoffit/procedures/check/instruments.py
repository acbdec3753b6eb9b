"""Write out the instruments, a stretch of time at once. A long series has too many to hold them all.

A *block* is a row of integers: a form, the row and lag of an index, the row and lag of a factor, the number of
instruments that it gives, and the number of places if the index is a season.
"""

import numpy as np

from lackoffit._compile import compiled
from lackoffit._types import Array
from lackoffit.procedures.check.table import RIPPLES

#: index × factor; the Legendre polynomials of degrees 1 to 4; the second alone; centred steps in the index, times
#: the factor; an indicator of each place; one wave around the places; and the ripples, from a cosine and a sine.
LINE, LEGENDRE, PARABOLA, STEPS, PLACES, CIRCLE, WAVES = range(7)
FIRST_RIPPLE, DEGREE = RIPPLES.start, 4


@compiled
def fill(table: Array, blocks: Array, first: int, out: Array) -> None:
    """Put the instruments in the rows of `out`, from column `first` of the table on."""
    count, row = out.shape[1], 0
    for b in range(len(blocks)):
        form, width = blocks[b, 0], blocks[b, 5]
        x = table[blocks[b, 1], first - blocks[b, 2] :]
        factor = table[blocks[b, 3], first - blocks[b, 4] :]
        one = out[row]
        if form == LINE:
            for t in range(count):
                one[t] = x[t] * factor[t]
        elif form == PARABOLA:
            for t in range(count):
                one[t] = 1.5 * x[t] * x[t] - 0.5
        elif form == LEGENDRE:
            two, three, four = out[row + 1], out[row + 2], out[row + 3]
            for t in range(count):
                value = x[t]
                square = value * value
                one[t], two[t], three[t] = value, 1.5 * square - 0.5, value * (2.5 * square - 1.5)
                four[t] = (4.375 * square - 3.75) * square + 0.375
        elif form != WAVES:
            heights, groups = heights_of(blocks[b]), groups_of(blocks[b], x[:count])
            for i in range(width):
                for t in range(count):
                    out[row + i, t] = heights[i, groups[t]] * factor[t]
        else:
            for t in range(count):
                one[t], out[row + 1, t] = x[t], factor[t]
            for multiple in range(2, FIRST_RIPPLE + width // 2):
                at = row + 2 * max(multiple - FIRST_RIPPLE, 0)
                before = max(at - 2, row)
                _turn(out[before], out[before + 1], x, factor, out[at], out[at + 1])
        row += width


@compiled
def heights_of(block: Array) -> Array:
    """For steps and seasons, whose instruments are flat within groups of observations: a column for each group."""
    form, width = block[0], block[5]
    count = width + 1 if form == STEPS else block[6]
    heights = np.empty((width, count))
    for i in range(width):
        for group in range(count):
            if form == STEPS:
                heights[i, group] = (i + 1) / count - (group <= i)
            elif form == PLACES:
                heights[i, group] = (group == i) - 1 / count
            else:
                heights[i, group] = np.cos(2 * np.pi * (group / count - i / 4))
    return heights


@compiled
def groups_of(block: Array, x: Array) -> Array:
    """The group of each value of the index: its place, or how many of the equally spaced cuts lie below its rank."""
    if block[0] != STEPS:
        return x.astype(np.uint32)
    return (block[5] - ((1 - x) * ((block[5] + 1) / 2)).astype(np.int32)).astype(np.uint32)


@compiled
def _turn(cosine: Array, sine: Array, by_cosine: Array, by_sine: Array, new_cosine: Array, new_sine: Array) -> None:
    for t in range(len(cosine)):
        c, s = cosine[t], sine[t]
        new_cosine[t], new_sine[t] = c * by_cosine[t] - s * by_sine[t], s * by_cosine[t] + c * by_sine[t]


def written(table: Array, blocks: Array, first: int, count: int) -> Array:
    """The instruments of some blocks, one in each row."""
    out = np.empty((blocks[:, 5].sum(), count))
    fill(table, blocks, first, out)
    return out
