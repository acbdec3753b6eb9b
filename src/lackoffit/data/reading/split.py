"""Split text into cells."""

import csv
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lackoffit._types import Array
from lackoffit.data.reading import limits
from lackoffit.data.reading.aligned import aligned_rows
from lackoffit.data.reading.grid import NUMBER, TIME, Grid, kind_of, shape_of
from lackoffit.data.reading.scanning import cut
from lackoffit.errors import InputError

SEPARATORS = ("\t", ";", "|", ",", " ")
# A quoted cell may run over this many lines. More than that is a stray quote.
LONGEST_QUOTATION = 20


def split(text: str, separator: str | None, decimal: str | None) -> Grid:
    """The separator is the one given, the one that a first line declares, or else the one that explains most."""
    for old, new in ("\r\n", "\n"), ("\r", "\n"), ("\f", ""):
        text = text.replace(old, new) if old[0] in text else text
    if declared := re.match(r'"?sep=(.)"? *(?=\n)', text):
        separator, text = separator or declared[1], text[declared.end() :]
    top, sample = _sampled(text)
    separator = {"\\t": "\t", "tab": "\t", "space": " "}.get(separator or "", separator) or _sniff(top, sample, decimal)
    if not isinstance(separator, str) or len(separator) != 1 or separator in '"\n\r':
        raise InputError(f"separator must be one character, 'tab' or 'space', not {separator!r}.")
    if len(text) > limits.MOST_CELLS:
        limits.within(text.count("\n") + text.count(separator) * (separator != " "), limits.MOST_CELLS, "cells")
    # Between spaces, a quote that opens no cell is a unit, such as seconds of arc.
    is_quoted = '"' in text and (separator != " " or re.search(r'"(?<!\S")', text))
    if is_quoted or not separator.isascii():
        rows, numbers = _rows(text.split("\n"), separator)
        return Grid.of(rows, separator, numbers)
    if separator != " ":
        return _unquoted(text.encode(errors="replace"), separator)
    if aligned := aligned_rows(text, sample):
        return Grid.of(aligned, separator)
    lines = pc.utf8_trim_whitespace(pc.split_pattern(pa.array([text], pa.large_string()), "\n").flatten())
    parts = pc.utf8_split_whitespace(lines)
    return Grid(parts.flatten(), np.diff(parts.offsets.to_numpy()).astype(np.int64), separator)


def _unquoted(data: bytes, separator: str) -> Grid:
    """Without quotes, a cell ends at every separator and at every end of a line."""
    cells, offsets, widths = cut(np.frombuffer(data, np.uint8), ord(separator))
    return Grid(
        pa.LargeStringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(cells)),
        widths,
        separator,
    )


def _sampled(text: str) -> tuple[list[str], list[str]]:
    """The first lines, and some from all through the text. A very long one is cut."""
    if len(text) < 10**6:
        filled = [line for line in text.split("\n") if line.strip()]
    else:
        starts = (text.rfind("\n", 0, place) + 1 for place in range(0, len(text), len(text) // 200))
        filled = [line for start in starts if (line := text[start : start + 2000].partition("\n")[0]).strip()]
    top = [line for line in text[: 10**6].split("\n", 200)[:200] if line.strip()][:30]
    spread = filled[len(filled) // 10 :: max(len(filled) // 200, 1)]
    first, sample = ([line[:2000] for line in lines if line[:2000].count('"') % 2 == 0] for lines in (top, spread))
    return first, sample


def _rows(lines: list[str], separator: str) -> tuple[list[list[str]], Array]:
    """The rows, and the line on which each begins."""
    if separator == " ":
        lines = [line.replace("\t", " ").strip(" ") for line in lines]
    rows: list[list[str]] = []
    ends, usual = [0], csv.field_size_limit(limits.MOST_BYTES)
    reader = csv.reader((line + "\n" for line in [*lines, ""]), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if reader.line_num - ends[-1] > LONGEST_QUOTATION or (reader.line_num > len(lines) and row):
                raise InputError(f"Line {ends[-1] + 1} opens a quotation that is not closed. Remove the stray quote.")
            rows.append(row)
            ends.append(reader.line_num)
    finally:
        csv.field_size_limit(usual)
    return rows, np.array(ends[:-1]) + 1


def _is_data(cell: str) -> bool:
    return kind_of(shape_of(cell[:100])) in (NUMBER, TIME)


def _sniff(top: list[str], sample: list[str], decimal: str | None) -> str:
    """The separator that leaves the least text unexplained; ";" stands for none."""

    def score(separator: str) -> float:
        rows = _loosely(sample, separator)
        if separator != ";" and sum(len(row) > 1 for row in rows) <= len(rows) / 2:
            return -1.0
        cells = [cell.strip() for row in rows for cell in row]
        return round(sum(len(c) for c in cells if _is_data(c)) / max(sum(map(len, cells)), 1), 1)

    def has_header(separator: str) -> bool:
        """Whether nearly every line has as many fields as some line of names at the top."""
        counts = Counter(len(row) for row in _loosely(sample, separator))
        widths = {width for width, count in counts.items() if count > 0.1 * len(sample)}
        heads = _loosely(top, separator)
        return any({len(row)} == widths != {1} and not re.search(r"\d\W\d|\d \w", " ".join(row)) for row in heads)

    # A space may lie inside a date, so it is no separator in a file that plainly has another.
    has_another = any(map(has_header, ";|,\t")) or score("\t") >= 0.8
    best = max(SEPARATORS[:-1] if has_another else SEPARATORS, key=score)
    return _one_number_or_two(top[0], sample, decimal) if best == ";" and sample and top else best


def _one_number_or_two(first: str, sample: list[str], decimal: str | None) -> str:
    """Lines like 12,5 or 1,234.5 are one number, or several between commas. Return ";" for one."""
    pairs = [pair for line in sample if (pair := re.fullmatch(r"\s*(-?\d+)(?:,\d+)+(\.\d+)?\s*", line))]
    if len(pairs) <= len(sample) / 2:
        return ";"
    mark = "." if any(pair[2] or pair[0].count(",") > 1 for pair in pairs) else ","
    firsts = [int(pair[1]) for pair in pairs]
    is_counter = len(firsts) > 5 and firsts in (sorted(set(firsts)), sorted(set(firsts), reverse=True))
    if re.search(r"[^\W\d]", first):  # a header
        return "," if decimal != "," and ("," in first or is_counter) else ";"
    if decimal is None and not is_counter:
        raise InputError(
            f"A line such as {sample[0]!r} could be one number or two. Set decimal={mark!r} (--decimal {mark}) for "
            "one, or separator=',' (--separator ,) for two."
        )
    return ";" if decimal == mark else ","


def _loosely(lines: list[str], separator: str) -> list[list[str]]:
    """Each line on its own, since a wrong separator may leave a quotation open."""
    lines = [line.replace("\t", " ").strip(" ") for line in lines] if separator == " " else lines
    return [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]
