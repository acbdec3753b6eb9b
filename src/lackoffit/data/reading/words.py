"""The names of months and currencies, from Babel, and the words that head a column of times."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache, lru_cache

from babel import Locale

LANGUAGES = (
    "en de de_AT fr es pt it nl ru uk pl cs sk hr sl sr sr_Latn bs bg mk be ro hu fi et lv lt sv da nb is tr az el ca "
    "gl eu ga cy sq id ms fil sw af he ar fa hi bn ur kk uz ka hy"
)
#: What heads each part of a time. A name is folded first.
PARTS = {
    "year": (
        r"y(?:ea)?rs?|yy(?:yy)?|(?:fiscal|calendar) ?year|jahr|annee|an|anno|ano|jaar|ar|rok|ev|vuosi|yil|"
        r"год|рік|年份?|년"
    ),
    "quarter": r"quarters?|qtr|quartal|trimestre|kwartaal|kvartal|kwartal|квартал|季度",
    "month": (
        r"m[mo]|mon|mnth|months?|monat|mois|mes|mese|maand|manad|maned|miesiac|mesic|kuukausi|ay|месяц|"
        r"місяць|月份?|월"
    ),
    "week": r"wk|(?:iso ?)?weeks?|woche|kw|semaine|semana|settimana|vecka|uge|неделя",
    "day": r"d[dy]|days?|day of month|tag|jour|dia|giorno|dag|dzien|den|gun|день|日|일",
    "day of year": r"doy|day of (?:the )?year|dayofyear|yday|jday|julian(?: day)?",
    "hour": r"hh|hr|he|hours?(?: end(?:ing)?| begin(?:ning)?| of day)?|stunde|heure|hora|ora|uur|timme|час|时",
    "minute": r"mi?n|minutes?|minuto",
    "second": r"ss|sec|seconds?|sekunde",
    "slot": r"(?:settlement |trading )?(?:period|periode|periodo|interval)|slot|half ?hour|step|half|semester|season",
}
DATE_NAME = re.compile(
    r"(?:.* |trade|data)?(?:date|datum|fecha|datetime|period|yyyymm(?:dd)?)s?(?: .*)?|ds|dt|data|dato|periode|periodo|"
    r"дата|период|日期|日付|날짜|tarih"
)
CLOCK_NAME = re.compile(
    r"(?:.* |trade)?(?:time|timestamp)s?(?: (?:utc|ms|s))?|t|ts|unix|epoch|hhmm(?:ss)?|(?:uhr)?zeit|время|时间"
)
COUNTER_NAME = re.compile(r"|unnamed.*|index|obs|observation|id|row(?: ?names)?|no|n")
#: A date that tells of the file, and not of the observation.
SIDE_DATE = re.compile(
    r"publi|export|updat|vintage|realtime|revis|releas|creat|modif|as ?of|retriev|download|stand|expir|maturity"
)
SERIES_NAME = re.compile(
    r"(?:.* )?(?:id|ticker|symbol|isin|permno|series|serie|reihe|variable|indicator|item|country|geo|region|state|city|"
    r"station|site|location|store|shop|product|sku|asset|stock|firm|company|entity|sensor|currency|land|pays|pais|key)"
    r"(?: (?:id|name|code|no))?|name|code"
)
SUMMARY = re.compile(
    r"(?i)\W*(?:\d{4}\W+)?(?:grand |sub|annual |yearly )?(?:totale?s?|sum|summe|gesamt|insgesamt|mean|average|avg|"
    r"mittel\w*|durchschnitt|moyenne|media|promedio|итого|всего|count|median|min(?:imum)?|max(?:imum)?|std|st\.? ?dev|"
    r"annual|m13)\b"
)


def folded(name: str) -> str:
    """A name without the differences that nobody means: case, spacing, and how an accent is stored."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().lstrip("#").split())


@lru_cache(maxsize=2**12)
def plain(name: str) -> str:
    """The words of a name, without Latin accents, punctuation, or a unit in brackets."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=\w) ?[(\[].*", " ", name[:200])
    bare = re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", name.casefold()))
    return " ".join(
        re.sub(r"[-_.:<>#/]", " ", unicodedata.normalize("NFC", bare.replace("ı", "i").replace("ł", "l"))).split()
    )


@lru_cache(maxsize=2**12)
def part_named(name: str) -> str | None:
    """The part of a time that a plain name stands for."""
    return next((part for part, pattern in PARTS.items() if re.fullmatch(pattern, name)), None)


@cache
def _months(language: str) -> dict[str, int]:
    """Every spelling of each month, with each start of three letters or more that no other month shares."""
    starts: dict[str, set[int]] = {"mrz": {3}} if language.startswith("de") else {}
    whole = {}
    for context in "format", "stand-alone":
        for width in "wide", "abbreviated":
            for number, name in Locale.parse(language).months[context][width].items():
                whole[word := plain(name).split()[-1]] = number
                for length in range(3, len(word)):
                    starts.setdefault(word[:length], set()).add(number)
    return {word: min(numbers) for word, numbers in starts.items() if len(numbers) == 1} | whole


@lru_cache(maxsize=2**12)
def is_month(word: str) -> bool:
    """Whether it names a month in any of the languages. The others load only if English does not know it."""
    word = plain(word)
    return not word.isdigit() and any(word in _months(language) for language in LANGUAGES.split())


def month_readings(words: Collection[str]) -> list[dict[str, int]]:
    """The numbers of these months in each language that knows them all: some names differ between two."""
    keys, readings = {word: plain(word) for word in words}, list[dict[str, int]]()
    for language in LANGUAGES.split():
        known = _months(language)
        if all(key in known for key in keys.values()):
            readings += [each for each in [{word: known[key] for word, key in keys.items()}] if each not in readings]
            if language == "en":
                break
    if readings or not all(map(is_month, words)):
        return readings
    # A spreadsheet turns the names that it knows into its own language, and leaves the others.
    mixed = {word: {_months(each).get(key) for each in LANGUAGES.split()[:8]} - {None} for word, key in keys.items()}
    return (
        [{word: numbers.pop() or 0 for word, numbers in mixed.items()}]
        if all(len(n) == 1 for n in mixed.values())
        else []
    )


@lru_cache(maxsize=2**12)
def is_currency(sign: str) -> bool:
    """Whether it is a currency's sign or code in any of the languages."""
    if len(sign) == 1 and unicodedata.category(sign) == "Sc":
        return True
    if re.fullmatch("[A-Z]{3}", sign):
        return sign in Locale("en").currencies
    return sign.rstrip(".") in _signs()


@cache
def _signs() -> frozenset[str]:
    places = [*LANGUAGES.split(), "en_ZA", "en_IN", "en_NG", "es_PE", "de_CH", "ja", "ko", "zh"]
    signs = {sign.rstrip(".") for place in places for sign in Locale.parse(place).currency_symbols.values()}
    return frozenset(signs | {"руб", "р", "грн", "Rs", "Fr", "元", "円", "원", "TL"})
