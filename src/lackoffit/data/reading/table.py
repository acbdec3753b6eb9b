"""Step 2: find the tables in a grid. Every other row is a title, a name, a note or a total."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from lackoffit._types import Array
from lackoffit.data.reading.grid import EMPTY, MISSING, NUMBER, TEXT, TIME, Column, Grid
from lackoffit.data.reading.header import (
    HIGHEST,
    is_numbered_header,
    is_time_name,
    names_among,
    rows_above,
    times_across,
)
from lackoffit.data.reading.spellings import spelling_of
from lackoffit.data.reading.words import SUMMARY
from lackoffit.errors import InputError

PAGE = re.compile(r"(?i)#|\W*(?:page|seite|p[aá]gina|стр|continued|fortsetzung|suite)\b|[-=_ ]*$")
# A number with a word beside it, or an infinity, is a fault in the data and not a heading.
SPOILT = re.compile(r"(?i)\S+ [-+−]?9*[.,]9+|[-+−]?9*[.,]9+ ?\S+|[-+]?(?:inf|infinity|∞)|[<>≤≥~] ?-?[9.,]+")


@dataclass(frozen=True, eq=False)
class Table:
    """`columns` are its columns of data; `numeric` and `dated` say which hold mostly numbers, and mostly times."""

    columns: list[Column]
    numeric: list[int]
    dated: list[int]
    sheet: str = ""
    #: What tells it from other tables in its sheet.
    title: str = ""
    #: Whether it has names, and whether a line of words above it could not be matched to its columns.
    named: bool = False
    unmatched: bool = False
    #: The cells of its rows of names, the nearest first, where they are known by their numbers.
    heads: list[Array] = field(default_factory=list)
    #: Whether its names were found to be times.
    across: bool = False
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.columns[0])

    def take(self, rows: Array) -> "Table":
        """Some of its rows."""
        return replace(self, columns=[column.take(rows) for column in self.columns])


class Finder:
    """The rows of data in a grid, told by what most rows hold in each column."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.filled = grid, np.flatnonzero(grid.count(grid.kinds != EMPTY))
        self.across = times_across(grid, self.filled)
        rows = self.filled if self.across is None else self.filled[self.filled > self.across]
        self.candidates = rows[grid.count((grid.kinds == NUMBER) | (grid.kinds == TIME))[rows] > 0]
        sample = self.candidates[:: max(len(self.candidates) // 500, 1)]
        tally = np.bincount(grid.widths[sample], minlength=1)
        self.width = len(tally) - 1 - int(tally[::-1].argmax())
        kinds = grid.kinds[grid.at(sample[:, None], np.arange(self.width))]
        numbers, times, texts = ((kinds == kind).sum(axis=0) for kind in (NUMBER, TIME, TEXT))
        first = np.arange(self.width) == 0
        is_dated = (times > texts + numbers) | (first & (times > np.maximum(texts, len(sample) / 4)))
        self.dated = np.flatnonzero(is_dated).tolist()
        self.numeric = np.flatnonzero((numbers > texts + times) & ~is_dated).tolist()
        self.anchor = max(self.dated, key=lambda j: times[j] - j / self.width, default=None)
        if self.anchor is not None and times[self.anchor] + numbers[self.anchor] <= len(sample) / 2:
            self.anchor = None
        self.rows, self.is_data = rows, np.zeros(len(grid.widths), bool)

    def tables(self) -> list[Table]:
        """Blocks with the same names, and only the furniture of a page between them, are one table."""
        grid = self.grid
        if len(self.candidates) == 1 and self.across is None:
            return [_one_row(grid, self.candidates[0])] if len(self.numeric) >= 10 else []
        self.is_data[self.rows] = self._is_data(self.rows) if self.numeric or self.dated else False
        data = np.flatnonzero(self.is_data)
        bodies = [body for block in self._blocks(data) if len(body := self._trimmed(block))]
        longest = max(map(len, bodies), default=0)
        groups: list[tuple[Array, int]] = []
        floor = 0
        for body in bodies:
            joined = self._joined(*groups[-1], body, bodies[-1][-1]) if groups else None
            if joined is not None:
                groups[-1] = joined, groups[-1][1]
            elif len(body) >= min(longest, 3) or groups:
                groups.append((body, floor))
            floor = groups[-1][0][-1] + 1 if groups else 0
        main = max((len(body) for body, _ in groups), default=0)
        return [self._table(body, floor, len(body) == main) for body, floor in groups]

    def _shaped(self, at: Array, test: "re.Pattern[str] | None" = None) -> Array:
        """Whether each cell's shape fits a pattern or, by default, is a time."""
        codes, fits = self.grid.codes.take(at), np.zeros(len(self.grid.shapes), bool)
        for code in np.flatnonzero(np.bincount(codes, minlength=1)).tolist():
            shape = self.grid.shapes[code]
            fits[code] = len(shape) < 100 and bool(test.fullmatch(shape) if test else spelling_of(shape))
        return fits.take(codes)

    def _is_data(self, rows: Array) -> Array:
        grid = self.grid
        if self.anchor is not None:
            return self._shaped(grid.at(rows, self.anchor))
        has_word, has_number = np.zeros((2, len(rows)), bool)
        for j in {*self.numeric[:4], *self.numeric[-1:]} or self.dated:
            at = grid.at(rows, j)
            has_number |= grid.kinds[at] == (NUMBER if self.numeric else TIME)
            is_word = (grid.kinds[at] == TEXT) | ((grid.kinds[at] == TIME) & (j > 0) & bool(self.numeric))
            has_word[is_word] |= ~self._shaped(at[is_word], SPOILT)
        is_bare = (grid.count(grid.kinds > MISSING)[rows] == grid.count(grid.kinds != EMPTY)[rows]) & (self.width > 1)
        return ~has_word & (has_number | ((grid.widths[rows] == self.width) & ~is_bare))

    def _between(self, before: int, after: int) -> Array:
        return self.filled[np.searchsorted(self.filled, before, "right") : np.searchsorted(self.filled, after)]

    def _blocks(self, data: Array) -> list[tuple[int, int]]:
        """Runs of data. A heading between two rows starts a new block; one odd line is a fault within a block."""
        if not len(data):
            return []
        grid, blocks, first = self.grid, [], int(data[0])
        places = np.flatnonzero(self.is_data.take(self.filled))
        for gap in np.flatnonzero(np.diff(places) > 1).tolist():
            before, after = int(data[gap]), int(data[gap + 1])
            between = self._between(before, after)
            kinds = grid.kinds[grid.at(between[:, None], np.array(self.numeric[-2:] or [0]))]
            is_heading = np.all((kinds == TEXT) | (kinds == TIME), axis=1)
            is_apart, is_short = len(between) < after - before - 1, before - first < 4
            is_named = self.width > 1 and np.any(is_heading & ~np.isin(between, self.candidates))
            if (is_heading.any() and (is_apart or is_named or (is_short and len(self.numeric) > 1))) or (
                is_short and first < 30 and len(between) > 1
            ):
                blocks.append((first, before))
                first = after
        return [*blocks, (first, int(data[-1]))]

    def _trimmed(self, block: tuple[int, int]) -> Array:
        """The block's rows, less a header of numbers and the totals at its foot."""
        body = self._between(block[0] - 1, block[1] + 1)
        if self.width > 2 and len(body) > 2 and re.fullmatch(r"\*{3,}", " ".join(self.grid.row(body[0])).strip()):
            body = body[1:]  # a rule under the names, and no missing value
        if body[0] == self.filled[0] and self.anchor is None and self.numeric and len(body) > 2:
            body = body[is_numbered_header(self.grid, body, self.numeric) :]
        if self.grid.separator == " " and self.width > 4 and len(body) > 2:  # a span of years above, a code below
            first, last = (" ".join(filter(None, self.grid.row(i))) for i in body[[0, -1]])
            body = body[bool(re.fullmatch(r"\d{4} \d{4}", first)) : len(body) - bool(re.fullmatch(r"-9[9.0]*", last))]
        while len(body) > 2 and _is_total(self.grid.row(body[-1])[:50], [self.grid.row(i)[:50] for i in body[-50:-1]]):
            body = body[:-1]
        return body

    def _joined(self, body: Array, floor: int, more: Array, last: int) -> Array | None:
        """The rows of both blocks, less those that the second repeats; None if it is another table."""
        grid = self.grid

        def words(rows: Array) -> set[str]:
            return {
                re.sub(r"\d[-\d/.: ]*[-/.:][-\d/.: ]*", "", " ".join(filter(None, grid.row(i)))) for i in rows[:HIGHEST]
            }

        around = words(self._between(floor - 1, body[0])) | words(self._between(last, len(grid.widths)))
        if not all(line in around or PAGE.match(line) for line in words(self._between(body[-1], more[0]))):
            return None
        ours, theirs = (Column(grid, grid.at(rows, self.anchor or 0), rows) for rows in (body, more))
        lengths = {len(shape) + d for shape in theirs.shapes[0] for d in (-1, 0, 1)}
        if lengths.isdisjoint(map(len, ours.shapes[0])) and not (self.dated and ours.outlines & theirs.outlines):
            return None
        known = dict(zip(ours.text.to_pylist(), body.tolist(), strict=True))
        shared = {
            i: known[cell] for cell, i in zip(theirs.text.to_pylist(), more.tolist(), strict=True) if cell in known
        }
        is_key = len(known) == len(body) and len(theirs.distinct[0]) == len(more) and np.all(ours.kinds != TEXT)
        has_labels = np.any(grid.kinds[grid.at(body[:, None], np.arange(min(self.width, 12)))] == TEXT)
        names = [*grid.row(max(body[0] - 1, 0)), "", ""]
        is_whole_time = self.anchor is not None or (self.width > 1 and is_time_name(names[0]))
        if not is_key or has_labels or not is_whole_time or is_time_name(names[1]):
            shared = {}
        if any(grid.row(i) != grid.row(other) for i, other in shared.items()):
            return None
        return np.concatenate([body, more[~np.isin(more, list(shared))]])

    def _table(self, body: Array, floor: int, is_main: bool) -> Table:
        grid, width, notes = self.grid, self.width, list[str]()
        above = rows_above(grid, body, width, floor)
        body = self._without_furniture(body, above, notes)
        if is_main:
            self._require_whole(body)
        names = names_among(above, self.numeric, self.dated)
        heads = [grid.at(i, np.arange(width)) for i in self._between(floor - 1, body[0])[::-1][: min(len(above), 3)]]
        if self.across is not None and floor <= self.across:
            names = (grid.row(self.across) + [""] * width)[:width]
        named_rows = [row for row in above if any(row[1:]) or width == 1]
        lines, columns = grid.lines[body], []
        for j in range(width):
            titles = tuple(row[j] for row in named_rows if row[j])
            timely = next((title for title in titles if j in self.dated and is_time_name(title)), None)
            columns.append(Column(grid, grid.at(body, j), lines, timely or (names[j] if names else ""), titles, j + 1))
        if (blank := body[-1] - body[0] + 1 - len(body)) and width == 1:
            notes.append(
                f"{blank} empty line(s) inside the column were skipped; if they are missing values, lags change."
            )
        nearest = self._between(floor - 1, body[0])[-2 - len(named_rows) :][::-1]
        titles_above = (cells[0] for i in nearest if len(cells := list(filter(None, grid.row(i)))) == 1 and width > 1)
        title = next(titles_above, f"lines {lines[0]} to {lines[-1]}")
        unmatched = bool(above) and not names and not grid.row(self._between(-1, body[0])[-1])[0].startswith("#")
        return Table(
            columns,
            self.numeric,
            self.dated,
            "",
            title,
            bool(names),
            unmatched,
            heads,
            self.across is not None,
            tuple(notes),
        )

    def _without_furniture(self, body: Array, above: list[list[str]], notes: list[str]) -> Array:
        """Names that are repeated, comments, page marks and subtotals inside a table."""
        odd, heads = body[~self.is_data.take(body)], [list(filter(None, row)) for row in above]
        dropped, totals = [], 0
        for i in odd[:100_000].tolist():
            cells = list(filter(None, self.grid.row(i)))
            is_total = len(cells) > 1 and any(SUMMARY.match(cell) for cell in cells[:2])
            if (
                is_total
                or cells in heads
                or (PAGE.match(" ".join(cells)) and (len(cells) == 1 or i not in self.candidates or cells[0][0] == "#"))
            ):
                dropped.append(i)
                totals += is_total and cells not in heads
        notes += [f"{totals} row(s) of totals or averages inside the table were left out."] * bool(totals)
        return body[~np.isin(body, dropped)] if dropped else body

    def _require_whole(self, body: Array) -> None:
        """No row may have extra cells, and none that touches the table may look like data with a spoilt time."""
        grid, width = self.grid, self.width
        for i in body[grid.widths[body] != width].tolist() if grid.separator else ():
            if any((row := grid.row(i))[width:]) or (grid.separator == " " and len(row) < width):
                raise InputError(
                    f"Line {grid.lines[i]} has {len(row)} fields where the others have {width}, so its columns are "
                    "uncertain. Correct the line, or set separator (--separator)."
                )
        for i in (body[0] - 1, body[-1] + 1) if self.numeric and width > 1 else ():
            if i in self.candidates and grid.kinds[grid.at(i, self.numeric[-1])] == NUMBER:
                label = (grid.row(i) + [""] * width)[self.anchor or 0]
                numbers, words = re.findall(r"\d+", label), re.findall(r"[^\W\d]{2,}", label)
                is_timely = (
                    numbers
                    and len(words) < 3
                    and (label[0].isdigit() or (len(words) < 2 and len("".join(numbers)) > 1))
                )
                if is_timely and not SUMMARY.match(label) and (i != self.filled[0] or self.anchor is not None):
                    raise InputError(
                        f"Line {grid.lines[i]} has {label[:40]!r} where a date should be. Correct it, or remove the "
                        "line if it is no part of the series."
                    )


def _is_total(row: list[str], before: list[list[str]]) -> bool:
    """Whether a last row is named like a total, or alone lacks a label."""
    if any(SUMMARY.match(cell) and not any(cell in other for other in before[-14:]) for cell in row):
        return True
    labels = [other[0] for other in before]
    is_counted = all(label.isascii() and label.isdigit() and len(label) < 20 for label in labels)
    return len(row) > 1 and not row[0] and is_counted and all(int(a) < int(b) for a, b in pairwise(labels))


def _one_row(grid: Grid, i: int) -> Table:
    """A series written along one line, perhaps after its name."""
    at = grid.at(i, np.arange(grid.widths[i]))
    at = at[: np.flatnonzero(grid.kinds[at] != EMPTY)[-1] + 1]
    name = grid.row(i)[0] if grid.kinds[at[0]] == TEXT else ""
    at = at[bool(name) :]
    return Table(
        [Column(grid, at, np.full(len(at), grid.lines[i]), name, (name,) * bool(name), 1)], [0], [], named=bool(name)
    )
