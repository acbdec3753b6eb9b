"""Columns that are lined up with spaces, where a name or a date may hold a space, and a cell may be blank."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from lackoffit.data.reading.grid import NUMBER, TEXT, TIME, kind_of, shape_of

# Words with single spaces between them.
PHRASE = re.compile(r"\S+(?: \S+)*")
Span = tuple[int, int]


def aligned_rows(text: str, sample: list[str]) -> list[list[str]] | None:
    """The cells of every line, if the sampled lines of data are lined up or have wide gaps; otherwise None."""
    data = [line.expandtabs() for line in sample if _data_share(line) >= 0.3 and not line.lstrip().startswith("#")]
    if not any("  " in line.strip() for line in data) or max(map(len, data)) >= 2000:
        return None
    counts = Counter(len(PHRASE.findall(line)) for line in data)
    width = counts.most_common(1)[0][0]
    phrases = [PHRASE.findall(line) for line in data]
    # Single spaces lie inside cells, unless they part two numbers somewhere.
    by_phrase = width > 1 and not any(_is_several(cell) for row in phrases if len(row) >= width - 1 for cell in row)
    pattern = PHRASE if by_phrase else re.compile(r"\S+")
    found = [[match.span() for match in pattern.finditer(line)] for line in data]
    width = max(
        count
        for count, times in Counter(map(len, found)).items()
        if times >= len(found) / 5 or times == counts[width] or count <= width
    )
    full = np.array([spans for spans in found if len(spans) == width]).reshape(-1, width, 2)
    spans = (
        list(zip(full[:, :, 0].min(axis=0).tolist(), full[:, :, 1].max(axis=0).tolist(), strict=True))
        if len(full)
        else []
    )
    is_lined_up = bool(spans) and all(one[1] <= other[0] for one, other in pairwise(spans))
    return [_cells(line.expandtabs(), pattern, width, spans if is_lined_up else []) for line in text.split("\n")]


def _data_share(line: str) -> float:
    return float(np.mean([any(map(str.isdigit, word)) for word in line.split()]))


def _is_several(cell: str) -> bool:
    """Whether a phrase is two cells that stand close. Thousands with a space between them are in doubt, and count."""
    words = cell.split()
    if len(words) == 1 or (kind := kind_of(shape_of(cell))) == TIME:
        return False
    numbers = sum(kind_of(shape_of(word)) in (NUMBER, TIME) for word in words)
    return numbers > 1 or (kind == TEXT and any(re.fullmatch(r"-?\d*[.,]\d+|\d+[-/]\d+.*", word) for word in words))


def _cells(line: str, pattern: re.Pattern[str], width: int, spans: list[Span]) -> list[str]:
    """Phrases go to the columns that they stand over, if that is plain. Failing that, the count of cells decides."""
    line = re.sub(r"^(\s*)#(?= *\D)", r"\1 ", line) if len(line.replace("#", " ", 1).split()) == width else line
    cells = pattern.findall(line)
    if len(cells) == width and (pattern is PHRASE or _data_share(line) > 0.3):
        return cells
    for way in (PHRASE, pattern) if spans and not line.lstrip().startswith("#") else ():
        matches = list(way.finditer(line))
        places = [_place(match.span(), spans) for match in matches]
        if None not in places and len(set(places)) == len(places) and (len(places) > 1 or way is pattern):
            placed = {place: match[0] for place, match in zip(places, matches, strict=True)}
            return [placed.get(j, "") for j in range(width)]
    return next((each for each in (PHRASE.findall(line), line.split()) if len(each) == width), cells)


def _place(span: Span, spans: list[Span]) -> int | None:
    """The one column that a phrase overlaps."""
    over = [j for j, (start, stop) in enumerate(spans) if span[0] < stop and start < span[1]]
    return over[0] if len(over) == 1 else None
