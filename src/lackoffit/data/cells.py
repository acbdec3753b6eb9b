"""Open a file of any supported kind as sheets of text cells."""

import codecs
import csv
import io
import re
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from lackoffit.data.dates import DATE
from lackoffit.data.numbers import is_number
from lackoffit.errors import InputError

# Ten million rows of a time stamp and a value fit within these.
MOST_BYTES, MOST_CELLS = 400 * 10**6, 50 * 10**6
SEPARATORS = ("\t", ";", "|", ",", " ")
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Sheet(NamedTuple):
    """Rows of text. `separator` is None for a file that stores its own cells."""

    name: str
    rows: list[list[str]]
    separator: str | None = None


def read_sheets(path: Path, encoding: str | None, separator: str | None, decimal: str | None) -> list[Sheet]:
    """The kind of file is told by its first bytes, not by its name."""
    try:
        _within(path.stat().st_size, MOST_BYTES, "bytes")
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    _within(len(data), MOST_BYTES, "bytes")
    is_stata = data.startswith(b"<stata_dta>") or re.match(rb"[\x66-\x73][\x01\x02]\x01\x00", data)
    readers = {b"PK\x03\x04": _workbook, b"\xd0\xcf\x11\xe0": _workbook, b"PAR1": _parquet}
    reader = _stata if is_stata else readers.get(data[:4])
    if reader is None:
        return [_split(_decode(data, encoding), separator, decimal)]
    try:
        return reader(io.BytesIO(data))
    except InputError:
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(
            f"{path.name} looks like a {reader.__name__[1:]} file, but cannot be opened ({error}). If it is an "
            "archive, unpack it; otherwise save it again, or export it as CSV."
        ) from None


def _within(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(
            f"The file holds more than the limit of {limit:,} {unit}. Export only the column that you need, or "
            "load it yourself and pass the values to fit."
        )


def _workbook(file: io.BytesIO) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    if zipfile.is_zipfile(file):
        _within(sum(part.file_size for part in zipfile.ZipFile(file).infolist()), MOST_BYTES, "bytes, unpacked")
    file.seek(0)
    book, sheets = CalamineWorkbook.from_filelike(file), []
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        _within((sheet.total_height + 1) * (sheet.total_width + 1), MOST_CELLS, "cells")
        sheets.append(Sheet(name, [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]))
    return sheets


def _text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _stata(file: io.BytesIO) -> list[Sheet]:
    return _from_frame(pd.read_stata(file, convert_categoricals=False))


def _parquet(file: io.BytesIO) -> list[Sheet]:
    import pyarrow.parquet

    source = pyarrow.parquet.ParquetFile(file)
    _within(source.metadata.num_rows * source.metadata.num_columns, MOST_CELLS, "cells")
    frame = source.read().to_pandas()
    return _from_frame(frame if isinstance(frame.index, pd.RangeIndex) else frame.reset_index())


def _from_frame(frame: pd.DataFrame) -> list[Sheet]:
    columns = [column.astype(str).where(column.notna(), "NA").tolist() for _, column in frame.items()]
    return [Sheet("", [list(map(str, frame.columns)), *map(list, zip(*columns, strict=True))])]


def _decode(data: bytes, encoding: str | None) -> str:
    encoding = encoding or next((name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    head = data[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise InputError(f"The file is not text in {encoding} ({error}). Set encoding (--encoding).") from None
        text = _legacy(data)
    if "\0" in text[:10_000]:
        raise InputError("The file is not text, a workbook, Stata or Parquet. Unpack it, or export it as CSV.")
    return text.removeprefix("\ufeff")


def _legacy(data: bytes) -> str:
    """Digits are the same in every code page, so a wrong guess can only misspell a name."""
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\s,;|]*[\x80-\xff][^\s,;|]*", data[:100_000]))
    letters = len(re.findall(rb"[A-Za-z0-9]", words))
    is_western = letters >= len(re.findall(rb"[\x80-\xff]", words)) or len(words) < 4
    guess = (
        None if is_western else from_bytes(words, cp_isolation=["cp1251", "gb18030", "cp932", "cp949", "cp1253"]).best()
    )
    return data.decode(guess.encoding if guess else "cp1252", errors="replace")


def _split(text: str, separator: str | None, decimal: str | None) -> Sheet:
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].rstrip(" ")):
        separator, lines[0] = separator or declared[1], ""
    separator = {"\\t": "\t", "tab": "\t", "space": " "}.get(separator or "", separator) or _sniff(lines, decimal)
    if len(separator) != 1:
        raise InputError(f"separator must be one character, 'tab' or 'space', not {separator!r}.")
    return Sheet("", _rows(lines, separator), separator)


def _rows(lines: list[str], separator: str) -> list[list[str]]:
    if separator == " ":
        lines = [line.replace("\t", " ").strip(" ") for line in lines]
    rows: list[list[str]] = []
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if reader.line_num - len(rows) > 20:
                raise csv.Error
            rows += [row] + [[]] * (reader.line_num - len(rows) - 1)  # keeps a row's number that of its line
    except csv.Error:
        raise InputError(
            f"Line {len(rows) + 1} opens a quotation that is not closed. Remove the stray quote."
        ) from None
    return rows


def _sniff(lines: list[str], decimal: str | None) -> str:
    """The separator that leaves the least text unexplained; ";" stands for none."""
    filled = [line for line in lines if line.strip()]
    sample = [line for line in filled[len(filled) // 10 :: max(len(filled) // 200, 1)] if line.count('"') % 2 == 0]

    def score(separator: str) -> float:
        rows = _rows(sample, separator)
        if separator != ";" and sum(len(row) > 1 for row in rows) <= len(rows) / 2:
            return -1.0
        cells = [cell.strip() for row in rows for cell in row]
        return round(sum(len(c) for c in cells if is_number(c) or DATE.fullmatch(c)) / max(sum(map(len, cells)), 1), 1)

    def has_header(separator: str) -> bool:
        """Whether every line has as many fields as some line of names at the top."""
        widths = {len(row) for row in _rows(sample, separator)}
        heads = _rows([line for line in filled[:30] if line.count('"') % 2 == 0], separator)
        return any({len(row)} == widths != {1} and not re.search(r"\d\W\d|\d \w", " ".join(row)) for row in heads)

    # A space may lie inside a date, so it is no separator in a file that plainly has another.
    best = max(SEPARATORS[:-1] if any(map(has_header, ";|,")) else SEPARATORS, key=score)
    return _one_number_or_two(filled[0], sample, decimal) if best == ";" and sample else best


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
