"""Find the table in a sheet: its rows of data, its header, and its column of times."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from lackoffit.data.cells import Sheet
from lackoffit.data.dates import CLOCK, DATE
from lackoffit.data.numbers import MISSING, is_number
from lackoffit.errors import InputError

TIME_NAME = re.compile(
    r"(?:.*[_ ]|trade|data)?(?:date|datum|fecha|time|timestamp|datetime|period|year|jahr|yyyymm(?:dd)?)s?"
    r"|t|unix|epoch|année|anno|año"
)
COUNTER_NAME = re.compile(r"|unnamed.*|index|obs|observation|id|row(?:names)?|no\.?|n|#|month|day|week|quarter|qtr")
_SUMMARY = re.compile(
    r"(?i)\W*(?:grand )?(?:total|sum|summe|mean|average|count|median|min(?:imum)?|max(?:imum)?|std|st\.? ?dev)\b"
)


def folded(name: str) -> str:
    """A name without the differences that nobody means: case, spacing, and how an accent is stored."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().lstrip("#").split())


@dataclass(frozen=True)
class Table:
    """`body` holds the positions of the data rows in the sheet, and `above` the rows that come before them."""

    sheet: Sheet
    body: list[int]
    above: list[list[str]]
    names: list[str] | None
    numeric: list[int]
    dated: list[int]
    notes: list[str]

    def cells(self, column: int) -> list[str]:
        """One column of the data."""
        return [_cell(self.sheet.rows[i], column) for i in self.body]

    def name(self, column: int) -> str:
        """The column's name, or nothing."""
        return _cell(self.names or [], column)

    def is_label(self, column: int, pattern: re.Pattern[str]) -> bool:
        """Whether the column has this kind of name, and stands beside another."""
        return bool(pattern.fullmatch(folded(self.name(column)))) and len(self.numeric) + len(self.dated) > 1

    @property
    def lines(self) -> list[int]:
        """The numbers of the data's lines, counting from 1."""
        return [i + 1 for i in self.body]


def _cell(row: list[str], column: int) -> str:
    return row[column].strip() if column < len(row) else ""


def _kind(cell: str) -> str:
    if cell.lower() in MISSING:
        return "missing"
    return "number" if is_number(cell) else "date" if DATE.fullmatch(cell) else "text"


def find_table(sheet: Sheet) -> Table | None:
    """The longest table of numbers in the sheet, if there is one."""
    rows = sheet.rows
    filled = [i for i, row in enumerate(rows) if any(map(str.strip, row))]
    sample = [rows[i] for i in filled[:: max(len(filled) // 500, 1)]]
    sample = [row for row in sample if any(_kind(cell.strip()) in ("number", "date") for cell in row)]
    if len(sample) < 2:
        return None
    width = Counter(map(len, sample)).most_common(1)[0][0]
    counts = [Counter(_kind(_cell(row, j)) for row in sample) for j in range(width)]
    numeric = [j for j, c in enumerate(counts) if c["number"] > c["text"] + c["date"]]
    dated = [j for j, c in enumerate(counts) if c["date"] > len(sample) / 2]
    dated.sort(key=lambda j: bool(CLOCK.fullmatch(_cell(sample[len(sample) // 2], j))))
    if not numeric and not dated:
        return None

    def is_data(row: list[str]) -> bool:
        if dated:
            return bool(DATE.fullmatch(_cell(row, dated[0])))
        kinds = [_kind(_cell(row, j)) for j in numeric[:4]]
        words = [j for j, kind in zip(numeric, kinds, strict=False) if kind == "text" and not _is_spoilt(_cell(row, j))]
        return (
            not words and (len(row) == width or "number" in kinds) and ("number" in kinds or any(map(str.strip, row)))
        )

    data = [i for i in filled if is_data(rows[i])]
    blocks = _blocks(rows, data, numeric)
    if not blocks:
        return None
    first, last = max(blocks, key=lambda block: block[1] - block[0])
    body = [i for i in filled if first <= i <= last]
    if first == filled[0] and not dated and len(body) > 2 and _is_header([rows[i] for i in body[:200]], numeric):
        body = body[1:]
    while len(body) > 2 and _is_summary(rows[body[-1]], [rows[i] for i in body[-50:-1]]):
        body.pop()
    first, last = body[0], body[-1]
    above = _header_rows(rows[max(first - 60, 0) : first], width)
    _check_widths(sheet, body, width)

    notes = []
    if others := [f"{a + 1} to {b + 1}" for a, b in blocks if b - a >= 4 and not a <= body[0] <= b]:
        notes.append(f"The table on lines {first + 1} to {last + 1} was read, and not that on lines {others[0]}.")
    for i in (first - 1, last + 1):  # a date with a footnote, say
        row = rows[i] if 0 <= i < len(rows) else []
        if numeric and len(row) == width > 1 and re.match(r"\d{4}.|\d\d?\W\d", row[0]) and is_number(row[numeric[-1]]):
            notes.append(
                f"Line {i + 1}, which begins with {row[0][:30]!r}, was not read. If it is data, correct that cell."
            )
    if (blank := last - first + 1 - len(body)) and width == 1:
        notes.append(f"{blank} empty line(s) inside the column were skipped; if they are missing values, lags change.")
    return Table(sheet, body, above, _names(above, numeric, dated), numeric, dated, notes)


def _is_header(rows: list[list[str]], numeric: list[int]) -> bool:
    """Whether a first row of numbers names the columns: pandas writes 0, 1, … and people write years."""
    if len(numeric) > 1 and not _cell(rows[0], 0):
        return True
    names = [_cell(rows[0], j) for j in numeric]
    are_years = len(names) > 1 and all(re.fullmatch(r"(?:19|20)\d\d", name) for name in names)
    have_decimals = len(rows) > 10 and all("." in _cell(row, j) for row in rows[1:] for j in numeric)
    return have_decimals and (are_years or names == list(map(str, range(len(names)))))


def _is_summary(row: list[str], before: list[list[str]]) -> bool:
    """Whether a last row is named like a total, or alone lacks a label."""
    if any(_SUMMARY.match(cell) and not all(cell in other for other in before) for cell in row):
        return True
    labels = [_cell(other, 0) for other in before]
    is_counted = all(map(str.isdigit, labels)) and len(set(labels)) == len(labels) and labels == sorted(labels, key=int)
    return len(row) > 1 and not _cell(row, 0) and is_counted


def _is_spoilt(cell: str) -> bool:
    """A number with a word beside it, or an infinity, is a fault in the data and not a heading."""
    return bool(re.fullmatch(r"(?i)\S+ [-+−]?\d*[.,]\d+|[-+−]?\d*[.,]\d+ ?\S+|[-+]?(?:inf|infinity|∞)", cell))


def _blocks(rows: list[list[str]], data: list[int], numeric: list[int]) -> list[tuple[int, int]]:
    """Runs of data. A heading between two rows starts a new table; one odd line is a fault within a table."""
    if not data:
        return []
    blocks, first = [], data[0]
    for before, after in pairwise(data):
        if after == before + 1:
            continue
        between = [row for row in rows[before + 1 : after] if any(map(str.strip, row))]
        heading = any(all(_kind(_cell(row, j)) == "text" for j in numeric[-2:] or [0]) for row in between)
        set_apart = len(between) < after - before - 1 or (len(numeric) > 1 and before - first < 4)
        if (heading and set_apart) or (between and before - first < 3 and first < 30 and len(between) > 1):
            blocks.append((first, before))
            first = after
    return [*blocks, (first, data[-1])]


def _header_rows(rows: list[list[str]], width: int) -> list[list[str]]:
    """The unbroken rows of text above the data."""
    kept: list[list[str]] = []
    for row in reversed(rows):
        if any(map(str.strip, row)):
            row = row[1:] if row[0] == "#" else row
            # R writes no name above its row names.
            kept.insert(0, ["", *row] if len(row) == width - 1 > 1 and row[0] and not kept else row)
        elif kept:
            break
    return kept


def _names(above: list[list[str]], numeric: list[int], dated: list[int]) -> list[str] | None:
    """The row with the most distinct names; titles, groups and units have fewer."""

    def score(row: list[str]) -> float:
        cells = [_cell(row, j) for j in (*dated, *numeric)]
        covered = sum(bool(_cell(row, j)) for j in numeric) >= max(len(numeric) - 1, 1) and any(cells[-1:])
        timely = any(TIME_NAME.fullmatch(folded(cell)) for cell in cells)
        distinct = len({cell for cell in map(str.strip, row) if cell and not is_number(cell)})
        return covered * (1 + distinct + timely / 2 - any(cell.endswith(":") for cell in cells))

    single = len(numeric) + len(dated) == 1  # then a title looks like a name, and the nearer line is the name
    best = max(reversed(above) if single else above, key=score, default=None)
    return best if best and score(best) else None


def _check_widths(sheet: Sheet, body: list[int], width: int) -> None:
    for i in body if sheet.separator else ():
        row = sheet.rows[i]
        if len(row) != width and (any(map(str.strip, row[width:])) or (sheet.separator == " " and len(row) < width)):
            raise InputError(
                f"Line {i + 1} has {len(row)} fields where the others have {width}, so its columns are uncertain. "
                "Correct the line, or set separator (--separator)."
            )
