"""Files that store their own cells: workbooks, Stata and Parquet."""

import io
import re
import warnings
import zipfile
from functools import partial
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyarrow as pa

from lackoffit.data.reading import limits
from lackoffit.data.reading.grid import Grid, Sheet
from lackoffit.data.reading.limits import within


def workbook(data: bytes) -> list[Sheet]:
    """A sheet that holds only a chart has no cells."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, sizes = CalamineWorkbook.from_filelike(io.BytesIO(data)), _declared_sizes(data)

    def load(name: str) -> Grid:
        within(sizes.get(name, 0), limits.MOST_CELLS, f"cells in the sheet {name!r}, up to its farthest one")
        sheet = book.get_sheet_by_name(name)
        within((sheet.total_height + 1) * (sheet.total_width + 1), limits.MOST_CELLS, "cells")
        return Grid.of([list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)])

    return [
        Sheet(
            each.name,
            partial(load, each.name) if each.typ == SheetTypeEnum.WorkSheet else partial(Grid.of, []),
            each.visible != SheetVisibleEnum.Visible,
        )
        for each in book.sheets_metadata
    ]


def _declared_sizes(data: bytes) -> dict[str, int]:
    """The cells up to each sheet's far corner. The library would set memory aside for them all, and abort."""
    if not data.startswith(b"PK") or "xl/workbook.xml" not in (archive := zipfile.ZipFile(io.BytesIO(data))).namelist():
        return {}
    links = {
        link.get("Id"): link.get("Target", "")
        for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    sizes = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = links[next(value for key, value in sheet.items() if key.endswith("}id"))]
        with archive.open(target[1:] if target.startswith("/") else f"xl/{target}") as file:
            if corner := re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', file.read(4000)):
                columns = sum((letter - 64) * 26**j for j, letter in enumerate(reversed(corner[1])))
                sizes[sheet.get("name", "")] = columns * int(corner[2])
    return sizes


def _text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e19 else cell)


def stata(data: bytes) -> list[Sheet]:
    """Labelled values keep their numbers."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UnicodeWarning)
        return _of_frame(pd.read_stata(io.BytesIO(data), convert_categoricals=False))


def parquet(data: bytes) -> list[Sheet]:
    """An index that pandas stored becomes a column."""
    import pyarrow.parquet

    source = pyarrow.parquet.ParquetFile(io.BytesIO(data))
    within(source.metadata.num_rows * source.metadata.num_columns, limits.MOST_CELLS, "cells")
    frame = source.read().to_pandas()
    return _of_frame(frame if isinstance(frame.index, pd.RangeIndex) else frame.reset_index())


def _of_frame(frame: pd.DataFrame) -> list[Sheet]:
    columns = [[str(name), *column.astype(str).where(column.notna(), "NA")] for name, column in frame.items()]
    cells = pa.array(np.array(columns, dtype=object).T.ravel(), pa.large_string())
    return [Sheet("", partial(Grid, cells, np.full(len(frame) + 1, len(columns))))]
