"""How a number can be spelt, with its sign, its currency and any flag."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from lackoffit.data.reading.words import is_currency

MISSING = frozenset(
    {
        "",
        ".",
        "..",
        "...",
        "…",
        ":",
        "-",
        "--",
        "---",
        "–",
        "—",
        "?",
        "x",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "nan",
        "nat",
        "nd",
    }
    | {
        "null",
        "none",
        "n.d.",
        "(na)",
        "<na>",
        "missing",
        "#n/a",
        "#na",
        "#n/a n/a",
        "#nv",
        "#div/0!",
        "#value!",
        "#ref!",
    }
    | {"#num!", "#name?", "#null!", "\\n"}
)
SCALES = {"K": 1e3, "M": 1e6, "B": 1e9}
PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{2,3}})*[{other} '’]\d{{3}})(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
# Statistical offices mark a value as provisional, estimated, revised, or after a break.
_FLAG = re.compile(r"(?: ?[(\[](?:[A-Za-z]{1,4}\.?|\d)[)\]]| ?[*†‡¹²³⁴ᵖʳᵉ]+|\s[bcdefinprsuvz]{1,3}|\s?[perPER])$")
_AFFIXED = re.compile(
    r"([-+(]*)\s*([^\d\s.,+(-][^\d\s+(-]{0,4})?(\s*)([-+(]?[\d.,].*?)\s*([^\d\s.,)-][^\d\s)]{0,4})?(\)?)"
)


class Numeral(NamedTuple):
    """The number with its sign in front, and its currency, per cent sign or letter of scale."""

    digits: str
    unit: str


def is_missing(cell: str) -> bool:
    """Whether the cell is one of the usual marks for no value, with or without a flag."""
    return cell.lower() in MISSING or bool(re.fullmatch(r"\*+|: ?[a-z]{1,3}", cell))


@lru_cache(maxsize=2**14)
def numeral(cell: str) -> Numeral | None:
    """None if the cell is no number under either decimal mark."""
    if PLAIN.fullmatch(cell):
        return Numeral(cell, "")
    return None if len(cell) > 60 else _bare(cell) or _bare(_FLAG.sub("", cell))


def _bare(cell: str) -> Numeral | None:
    if re.search("[¹²³⁴]", cell):  # normalising would make a footnote one more digit
        return None
    cell = re.sub("[−–‐‑]", "-", unicodedata.normalize("NFKC", cell)).strip("'\u200b\u200e\u200f ")
    if not (match := _AFFIXED.fullmatch(cell)) or (match[2] and match[5]):
        return None
    sign, before, space, number, after, closing = match.groups("")
    digits = re.sub(r"^\((.+)\)$|^(.*\d)-$", r"-\1\2", sign + number + closing)
    if not any(pattern.fullmatch(digits) for pattern in NUMBER.values()):
        return None
    unit = before or after
    is_letter = len(unit) == 1 and unit.isascii() and unit.isalpha()  # Q1 is a quarter, and not a quetzal
    if not unit or unit == "%" or after in SCALES or ((not is_letter or (before and space)) and is_currency(unit)):
        return Numeral(digits, unit)
    return None
