"""Turn bytes into text."""

import codecs
import re
from collections.abc import Sequence

from lackoffit.data.reading.words import DATE_NAME, folded, is_month, part_named, plain
from lackoffit.errors import InputError

CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "gb18030",
    "cp932",
    "cp949",
    "koi8_r",
    "cp866",
]
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(data: bytes, encoding: str | None, wanted: Sequence[str]) -> str:
    """The text, without any mark of its byte order. `wanted` holds names that the user expects in it."""
    encoding = encoding or next((name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    head = data[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except (ValueError, LookupError, TypeError) as error:
        if encoding:
            raise InputError(f"The file is not text in {encoding} ({error}). Set encoding (--encoding).") from None
        text = _legacy(data, wanted)
    if "\0" in text.rstrip("\0"):
        raise InputError("The file is not text, a workbook, Stata, Parquet or an archive. Export it as CSV.")
    return text.rstrip("\0\x1a").replace("\ufeff", "")


def _legacy(data: bytes, wanted: Sequence[str]) -> str:
    """Digits are the same in every code page. The page is the one in which most words are known, or were asked for."""
    from charset_normalizer import from_bytes

    found = re.findall(rb"[^\s,;|\"]*[\x80-\xff][^\s,;|\"]*", data[:100_000])
    words = list(
        dict.fromkeys(word for each in found for word in re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", each))
    )[:100]

    def score(page: str) -> int:
        head = folded(data[:100_000].decode(page, "replace"))
        asked = sum(not name.isascii() and folded(name) in head for name in wanted)
        return 100 * asked + sum(_is_known(word.decode(page, "replace")) for word in words)

    scores = {page: score(page) for page in CODE_PAGES}
    if max(scores.values()):
        return data.decode(max(scores, key=scores.__getitem__), errors="replace")
    joined = b" ".join(found)
    is_western = len(re.findall(rb"[A-Za-z0-9]", joined)) >= len(re.findall(rb"[\x80-\xff]", joined)) or len(joined) < 4
    guess = (
        None
        if is_western
        else from_bytes(joined, cp_isolation=["cp1251", "gb18030", "cp932", "cp949", "cp1253"]).best()
    )
    return data.decode(guess.encoding if guess else "cp1252", errors="replace")


def _is_known(word: str) -> bool:
    if len(word) == 1:
        return word in "€£年月日년월일"
    bare = plain(word)
    is_word = word.isalpha() and word[1:] in (word[1:].lower(), word[1:].upper())
    return is_word and bool(
        (len(bare) > 2 and part_named(bare))
        or DATE_NAME.fullmatch(bare)
        or is_month(word)
        or word in ("År", "år", "zł", "Kč", "руб")
    )
