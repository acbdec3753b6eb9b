"""Step 1: open a file as sheets of cells. Its kind is told by its first bytes, not by its name."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from lackoffit.data.reading import limits
from lackoffit.data.reading.binary import parquet, stata, workbook
from lackoffit.data.reading.decode import decode
from lackoffit.data.reading.grid import Grid, Sheet
from lackoffit.data.reading.limits import within
from lackoffit.data.reading.records import json_sheets
from lackoffit.data.reading.split import split
from lackoffit.errors import InputError

COMPRESSED: dict[bytes, Callable[..., Any]] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY": bz2.open, rb"\xfd7zXZ": lzma.open}


class Opener:
    """Holds the options for text and the names that the user wants, and counts what has been unpacked."""

    def __init__(self, encoding: str | None, separator: str | None, decimal: str | None, wanted: list[str]) -> None:
        self._encoding, self._wanted, self._marks, self._unpacked = encoding, wanted, (separator, decimal), 0

    def open(self, path: Path) -> list[Sheet]:
        """A file of one table has one sheet, with no name. No sheet is read until it is asked for."""
        try:
            within(size := path.stat().st_size, limits.MOST_BYTES, "bytes")
            with path.open("rb") as file:
                data = file.read(size) + _whole(file, limits.MOST_BYTES - size)  # a pipe has no size to ask for
        except (OSError, UnicodeError) as error:
            raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}. Check the path.") from None
        within(len(data), limits.MOST_BYTES, "bytes")
        return self._sheets(data, path.name, 0)

    def _sheets(self, data: bytes, name: str, layers: int) -> list[Sheet]:
        within(layers, limits.MOST_LAYERS, "archives within one another")
        for magic, reader in COMPRESSED.items():
            if re.match(magic, data):
                with _opening(name, "compressed"), reader(io.BytesIO(data)) as file:
                    data = self._taken(file)
                return self._sheets(data, name, layers + 1)
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with _opening(name, "zip or workbook"):
                archive = zipfile.ZipFile(io.BytesIO(data))
            within(sum(part.file_size for part in archive.infolist()), limits.MOST_BYTES, "bytes, unpacked")
            if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                files = [(part.filename, partial(archive.open, part)) for part in archive.infolist()]
                return self._members(files, name, "zip", layers)
        if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
            with _opening(name, "tar"), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
                listed = (part for part in tar if part.isfile())
                held = [(part.name, partial(tar.extractfile, part)) for part in listed]
                return self._members(held, name, "tar", layers)
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _guarded(workbook, data, name, "workbook")
        if data.startswith(b"PAR1"):
            return _guarded(parquet, data, name, "Parquet")
        if data.startswith(b"<stata_dta>") or re.match(rb"[\x66-\x73][\x01\x02]\x01\x00", data):
            return _guarded(stata, data, name, "Stata")
        text = decode(data, self._encoding, self._wanted)
        return json_sheets(text) or [Sheet("", partial(split, text, *self._marks))]

    def _taken(self, file: IO[bytes]) -> bytes:
        data = _whole(file, limits.MOST_BYTES - self._unpacked)
        self._unpacked += len(data)
        within(self._unpacked, limits.MOST_BYTES, "bytes, unpacked")
        return data

    def _members(
        self, files: Sequence[tuple[str, Callable[[], Any]]], name: str, kind: str, layers: int
    ) -> list[Sheet]:
        """Each file in an archive is a sheet. One that cannot be opened says so only if it is wanted."""
        parts = [part for part in files if not re.search(r"(^|/)(__MACOSX/|\.[^./])|/$", part[0])]
        within(len(parts), limits.MOST_MEMBERS, "files in one archive")
        if not parts:
            raise InputError(f"The archive {name} is empty. Download it again.")
        sheets = []
        for member, opened in parts:
            try:
                with _opening(name, kind), opened() as file:
                    data = self._taken(file)
                inner = self._sheets(data, member, layers + 1)
            except InputError as error:
                if len(parts) == 1 or self._unpacked > limits.MOST_BYTES:
                    raise
                inner = [Sheet("", partial(_fail, error))]
            for sheet in inner:
                names = [member] * (len(parts) > 1 or not sheet.name) + [sheet.name] * (len(inner) > 1)
                sheets.append(sheet._replace(name="/".join(names) or sheet.name))
        return sheets


def _whole(file: IO[bytes], most: int) -> bytes:
    """All of it, or a little more than `most` bytes."""
    parts: list[bytes] = []
    while len(parts) << 24 <= most and (part := file.read(1 << 24)):
        parts.append(part)
    return b"".join(parts)


def _fail(error: InputError) -> Grid:
    raise error


def _guarded(reader: Callable[[bytes], list[Sheet]], data: bytes, name: str, kind: str) -> list[Sheet]:
    def load(sheet: Sheet) -> Grid:
        with _opening(name, kind):
            return sheet.load()

    with _opening(name, kind):
        return [sheet._replace(load=partial(load, sheet)) for sheet in reader(data)]


@contextmanager
def _opening(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each library has its own errors for a damaged file, and Rust's is no Exception
        raise InputError(
            f"{name} looks like a {kind} file, but cannot be opened ({error}). Download or save it again, or export "
            "it as CSV."
        ) from None
