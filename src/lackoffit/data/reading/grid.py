"""Cells of text in rows, held in flat arrays so that a million rows cost no million steps of Python."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lackoffit._types import Array
from lackoffit.data.reading import limits
from lackoffit.data.reading.numerals import PLAIN, is_missing, numeral
from lackoffit.data.reading.scanning import firsts, numbers_at, shape_keys
from lackoffit.data.reading.spellings import spelling_of
from lackoffit.data.reading.words import plain

EMPTY, MISSING, NUMBER, TIME, TEXT = range(5)
NINES = bytes.maketrans(b"012345678", b"9" * 9)


@lru_cache(maxsize=2**14)
def kind_of(shape: str) -> int:
    """What a cell of this shape holds. A bare year counts as a number."""
    if "9" not in shape and shape.isascii():
        return EMPTY if not shape else MISSING if is_missing(shape) else TEXT
    if PLAIN.fullmatch(shape):
        return NUMBER
    if (spelling := spelling_of(shape)) and spelling.step != "year":
        return TIME
    return NUMBER if numeral(shape) else TIME if spelling else MISSING if is_missing(shape) else TEXT


def shape_of(cell: str) -> str:
    """The cell with a 9 for each digit."""
    return cell.encode().translate(NINES).decode()


class Grid:
    """Row i has `widths[i]` cells, from number `starts[i]` on. One more cell, at the end, stands for any absent one."""

    def __init__(self, cells: Any, widths: Array, separator: str | None = None, lines: Array | None = None) -> None:
        """`separator` is None for a file that stores its own cells. `lines` numbers the rows, from 1 by default."""
        limits.within(len(cells), limits.MOST_CELLS, "cells")
        self.widths, self.starts, self.separator = widths, np.cumsum(widths) - widths, separator
        self.lines = np.arange(1, len(widths) + 1) if lines is None else lines
        self._hold(pa.concat_arrays([cells, pa.array([""], pa.large_string())]))
        if any(shape != shape.strip() for shape in self.shapes):
            self._hold(pc.utf8_trim_whitespace(self.cells))
        self.kinds = np.array([kind_of(shape[:100]) for shape in self.shapes], np.uint8).take(self.codes)

    def _hold(self, cells: Any) -> None:
        _, offsets, data = cells.buffers()
        self.cells, self.bytes = cells, np.frombuffer(data or b"", np.uint8)
        self.offsets = np.frombuffer(offsets, np.int64, len(cells) + 1)
        self.bytes.flags.writeable = self.offsets.flags.writeable = False  # one compiled form serves every grid
        coded = pc.dictionary_encode(pa.array(shape_keys(self.bytes, self.offsets)))
        self.codes = coded.indices.to_numpy()
        self.shapes = list(map(shape_of, cells.take(firsts(self.codes, len(coded.dictionary))).to_pylist()))

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], separator: str | None = None, lines: Array | None = None) -> "Grid":
        """From lists of cells."""
        cells = pa.array([cell for row in rows for cell in row], pa.large_string())
        return cls(cells, np.fromiter(map(len, rows), np.int64, len(rows)), separator, lines)

    def at(self, rows: Any, column: Any) -> Array:
        """The numbers of the cells in these rows and columns, which broadcast."""
        at, is_absent = np.asarray(self.starts.take(rows) + column), column >= self.widths.take(rows)
        at[is_absent] = len(self.cells) - 1
        return at

    def row(self, i: int) -> list[str]:
        """Its cells."""
        return self.cells[self.starts[i] : self.starts[i] + self.widths[i]].to_pylist()

    def count(self, flags: Array) -> Array:
        """How many cells of each row are flagged."""
        totals = np.zeros(len(flags) + 1, np.int32)
        np.cumsum(flags, out=totals[1:])
        return np.diff(totals.take(self.starts), append=totals[-2])


class Sheet(NamedTuple):
    """A sheet of a workbook, a file in an archive, or a table in JSON."""

    name: str
    load: Callable[[], Grid]
    hidden: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    """Some cells of a grid, by their numbers."""

    grid: Grid
    at: Array
    #: The line of each cell; the column's name; and all the cells above it, the nearest first.
    lines: Array
    name: str = ""
    titles: tuple[str, ...] = ()
    #: Its place in the file, counting from 1; 0 if it was made by reshaping.
    position: int = 0

    def __len__(self) -> int:
        return len(self.at)

    def __getitem__(self, i: int) -> str:
        return str(self.grid.cells[int(self.at[i])].as_py())

    def take(self, rows: Array) -> "Column":
        """Some of its rows."""
        return replace(self, at=self.at[rows], lines=self.lines[rows])

    @property
    def label(self) -> str:
        """How a message names it."""
        return repr(self.name[:60]) if self.name else str(self.position)

    @cached_property
    def words(self) -> str:
        """Its name in plain words."""
        return plain(self.name)

    @cached_property
    def kinds(self) -> Array:
        """What each cell holds."""
        return self.grid.kinds.take(self.at)

    @property
    def text(self) -> Any:
        """The cells, as an Arrow array."""
        return self.grid.cells.take(self.at)

    @cached_property
    def distinct(self) -> tuple[list[str], Array]:
        """Its different cells in the order of their first appearance, and which of them each cell is."""
        coded = pc.dictionary_encode(self.text)
        return coded.dictionary.to_pylist(), coded.indices.to_numpy()

    @cached_property
    def shapes(self) -> tuple[list[str], Array]:
        """The same for the shapes of its cells."""
        coded = pc.dictionary_encode(pa.array(self.grid.codes.take(self.at)))
        return [self.grid.shapes[code] for code in coded.dictionary.to_pylist()], coded.indices.to_numpy()

    @cached_property
    def outlines(self) -> set[str]:
        """Its shapes, with no regard to the length of a word, or to whether a day or month has two digits."""
        return {re.sub(r"(?<!9)99(?!9)", "9", re.sub(r"[^\W\d]{3,}\.?", "w", shape)) for shape in self.shapes[0]}

    def digits(self, rows: Array | slice, spans: Mapping[str, tuple[int, int]]) -> dict[str, Array]:
        """The whole numbers that these rows have in each of these spans of bytes."""
        found = numbers_at(self.grid.bytes, self.grid.offsets.take(self.at[rows]), np.array([*spans.values()]))
        return dict(zip(spans, found, strict=True))

    def where(self, i: int) -> str:
        """The start of a message about one cell."""
        return f"Line {self.lines[i]} has {self[i][:40]!r}"
