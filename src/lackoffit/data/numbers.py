"""Numbers as people write them."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from lackoffit._types import Array
from lackoffit.errors import InputError

MISSING = frozenset(
    {"", ".", "..", "...", ":", "-", "--", "–", "—", "?", "*", "na", "n/a", "n.a.", "nan", "nat", "nd", "null", "none"}
    | {"<na>", "missing", "#n/a", "#na", "#n/a n/a", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
# Numbers that stand for a missing value, if they lie far below all the others.
SENTINELS = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)

_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{2,3}})*[{other} '’]\d{{3}})(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def tidy(cell: str) -> str:
    """A number without its unit, and with its sign in front."""
    cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    cell = re.sub(r"^([-+(]?)[$€£¥]\s*|\s*(?:[%$€£¥]|EUR|USD|GBP|CHF|JPY)(\)?)$", r"\1\2", cell).strip()
    return re.sub(r"^\((.+)\)$|^(.*\d)-$", r"-\1\2", cell)


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return bool(_PLAIN.fullmatch(cell) or any(pattern.fullmatch(tidy(cell)) for pattern in _NUMBER.values()))


def decimal_marks(cells: Sequence[str]) -> set[str]:
    """The decimal marks that these cells prove: 1.5 and 1,234.5 prove a point, and 1.234 proves nothing."""
    proven: set[str] = set()
    for cell in map(tidy, set(cells)):
        fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
        proven.update(fits if len(fits) == 1 else ())
    return proven


def read_numbers(cells: Sequence[str], lines: Sequence[int], decimal: str, missing: Sequence[str]) -> Array:
    """Floats, with NaN for a missing value. Any other text is an error that names its line."""
    marks, values = MISSING | {mark.strip().lower() for mark in missing}, np.empty(len(cells))
    for i, cell in enumerate(cells):
        if cell.lower() in marks:
            values[i] = np.nan
        elif decimal == "." and _PLAIN.fullmatch(cell):
            values[i] = float(cell)
        elif _NUMBER[decimal].fullmatch(number := tidy(cell)):
            values[i] = float(re.sub(r"[ '’.]" if decimal == "," else r"[ '’,]", "", number).replace(",", "."))
        else:
            values[i] = np.inf
    values[np.isin(values, [float(mark) for mark in marks if _PLAIN.fullmatch(mark)])] = np.nan  # −1 also marks −1.0
    if np.isinf(values).any():
        i = int(np.isinf(values).argmax())
        raise InputError(
            f"Line {lines[i]} has {cells[i][:40]!r}, which is not a finite number with the decimal mark {decimal!r}. "
            "Correct it, or if it stands for a missing value, name it with missing (--missing)."
        )
    return values
