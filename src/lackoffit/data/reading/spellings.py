"""How a time can be spelt. A *shape* is a cell with a 9 for each digit, so a long column has only a few."""

import re
from functools import lru_cache
from typing import NamedTuple

from lackoffit.data.reading.words import is_month

_Y, _YY, _N = "(?P<y>9999)", "(?P<y>9999|99)", "9{1,2}"
_WORD = r"[^\s\d.,/:;()\[\]*'’+-]{2,20}"
_MONTH, _DAY = rf"(?P<month>{_WORD})\.?", rf"(?P<d>{_N})(?:st|nd|rd|th|er|º|\.)?"
_GAP, _WEEKDAY = r"(?:,? de |,? of |[-/ ,'’]{0,2})", rf"(?:{_WORD}(?:-feira)?\.?,? )?"
_QUARTER = r"(?:[QTK]|(?:Qtr|Quarter|Quartal|Trim(?:estre)?|Kw|Kv|кв(?:артал)?)\.?)"
_ROMAN = "(?P<roman>IV|I{1,3})"
_CLOCK = (
    rf"(?P<H>{_N})[:h](?P<M>99)(?::(?P<S>99)(?:[.,:](?P<f>9{{1,9}})9*)?)?(?: ?(?P<noon>[AP])\.?M\.?)?"
    r"(?: ?(?:Z|UTC|Uhr|[A-Z]{1,4}T))?(?: ?(?P<sign>[-+])(?P<zH>99)(?::?(?P<zM>99))?)?"
)
# An interval is dated by its start.
_UNTIL = r"(?: ?[-–/] ?(?:9{1,4}[-/.]99[-/.]9{2,4}(?:[T ]99:99(?::99)?)?)| ?[-–] ?9?9:99)?"
# A note after a time, such as (p), * or the day of the week.
_MARK = (
    r"(?: ?[(\[](?:[^\d()\[\]]{1,20}|9|YR9999)[)\]]| ?[*†‡¹²³]+| ?(?:[per]|г\.?|года|r\.)| (?:mon|tue|wed|"
    r"thu|fri|sat|sun)[a-z]*\.?)?"
)
_DAYS = [
    rf"{_Y}[-/._] ?(?P<m>{_N})[-/._] ?(?P<d>{_N})\.?",
    rf"(?P<a>{_N})[-/.] ?(?P<b>{_N})[-/.] ?(?P<c>9999|{_N})\.?",
    rf"(?P<a>{_N}) (?P<b>{_N}) (?P<c>9999)",
    rf"{_Y} (?P<m>99) (?P<d>99)",
    rf"{_Y} ?[年년] ?(?P<m>{_N}) ?[月월] ?(?P<d>{_N}) ?[日일]?",
    rf"{_DAY}{_GAP}{_MONTH}{_GAP}{_YY}",
    rf"{_MONTH}[- /]?{_DAY}[-/ ,]{{1,2}}{_YY}",
    rf"{_Y}\.?{_GAP}{_MONTH}[- /]?{_DAY}",
]
FORMS = [
    *(("day", rf"{_WEEKDAY}{day}(?:(?:[T_ ,]+|:| at | - ){_CLOCK})?{_UNTIL}") for day in _DAYS),
    ("day", rf"{_Y}(?P<m>99)(?P<d>99)(?:[T_:]| +){_CLOCK}"),
    ("day", rf"{_Y}-?(?P<m>99)-?(?P<d>99)[T_ :](?P<H>99)(?:(?P<M>99)(?P<S>99)?)?Z?"),
    ("day", rf"{_WEEKDAY}{_MONTH} +{_DAY} {_CLOCK} {_Y}"),
    ("day", rf"{_Y}-(?P<j>999)"),
    ("week", rf"{_Y}[- :]?(?:W|KW|Week ?)(?P<w>{_N})(?:-(?P<wd>9))?"),
    ("week", rf"(?:W|KW|Week) ?(?P<w>{_N})[-/ ,]+{_Y}"),
    ("month", rf"{_Y}(?:[-/:_]|[- :]?MM?|[年년] ?)(?P<m>{_N})[月월]?"),
    ("month", rf"M?(?P<m>{_N})[-/]{_Y}"),
    ("month", rf"{_MONTH}{_GAP}{_YY}"),
    ("month", rf"{_YY}\.?[- /]?{_MONTH}"),
    ("quarter", rf"{_YY}[- :./_]?{_QUARTER} ?9??(?P<q>9)"),
    ("quarter", rf"{_YY}[- :./]?(?P<q>9)[/. ]{{0,2}}{_QUARTER}"),
    ("quarter", rf"{_QUARTER} ?(?P<q>9)[- /.,'’]{{0,2}}{_YY}"),
    ("quarter", rf"(?:(?P<q>9)(?:st|nd|rd|th|er|e|º|\.)?|{_ROMAN}) ?{_QUARTER}{_GAP}{_YY}"),
    ("quarter", rf"{_Y}[- :./]{_ROMAN}"),
    ("quarter", rf"{_ROMAN}[- /.]{_Y}"),
    ("quarter", rf"{_Y}年第?(?P<q>9)季度"),
    ("half", rf"{_Y}[- ]?[HS](?P<half>9)"),
    ("half", rf"[HS](?P<half>9)[- /]{_YY}"),
    ("half", rf"(?P<half>9)[HS][- ]?{_YY}"),
    ("year", rf"(?:FY|YR?|X)? ?{_Y}[年년]?(?:[-–/]9999|JJ99)?"),
    ("clock", rf"{_CLOCK}{_UNTIL}"),
]
#: From the coarsest to the finest.
STEPS = "year", "half", "quarter", "month", "week", "day", "clock"
_COMPILED = [(step, re.compile(rf"(?:{pattern}){_MARK}", re.IGNORECASE)) for step, pattern in FORMS]


class Spelling(NamedTuple):
    """`spans` says in which bytes of a cell each number lies, and `words` holds its other parts."""

    step: str
    spans: dict[str, tuple[int, int]]
    words: dict[str, str]


@lru_cache(maxsize=4096)
def spelling_of(shape: str) -> Spelling | None:
    """None if the shape is no time."""
    if "9" not in shape or len(shape) > 70:
        return None
    spaced = re.sub(r"[^\S\t]", " ", shape)
    for step, pattern in _COMPILED:
        if (match := pattern.fullmatch(spaced)) and is_month(match.groupdict().get("month", "May")):
            parts = {name: text for name, text in match.groupdict().items() if text}
            starts = {name: len(shape[: match.start(name)].encode()) for name, text in parts.items() if text[0] == "9"}
            spans = {name: (start, start + len(parts[name])) for name, start in starts.items()}
            return Spelling(step, spans, {name: text for name, text in parts.items() if name not in spans})
    return None
