"""Read one series from a file as people have them, or refuse it and say why.

The steps are `unpack`, which gives a grid of cells; `table`, which finds the data in it; `reshape`, `axis` and
`identifiers`, which give each column its role; `dates` and `numbers`, which choose one format for a whole column; and
`account`, which takes what is left to one series.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lackoffit._arguments import one_of
from lackoffit.data.reading.account import Request, Understood, selected, times_of, understand
from lackoffit.data.reading.choice import tables_in
from lackoffit.data.reading.identifiers import identifiers, several
from lackoffit.data.reading.order import in_order
from lackoffit.data.reading.table import Table
from lackoffit.data.reading.unpack import Opener
from lackoffit.errors import InputError, ReadingWarning, warn

__all__ = ["read_series", "read_stamps", "understood"]


def read_series(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    sheet: str | int | None = None,
    series: str | Sequence[str] | None = None,
    time: str | int | bool | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    missing: str | float | Sequence[str | float] | None = (),
) -> pd.Series:
    """Read one series from a text, JSON, Excel, Stata or Parquet file, in time order. It may be zipped.

    The layout, the encoding, the separator, the decimal mark and the spelling of the times are worked out. Where the
    file leaves one of them open, or holds several series, an error names the option that settles it. The reference
    page on files lists what is read, and chapter 15 shows it at work.

    Parameters
    ----------
    path : str or path
    column : str or int, optional
        A name, in any letter case, or a position counting from 1. It may be left out if there is one column of
        numbers beside the times, or no header; then the last column is taken, unless the columns may be one series
        wrapped over the lines. The name of a series will do too.
    sheet : str or int, optional
        The sheet of a workbook or the file in an archive, by name or counting from 1, if more than one has data.
    series : str or list of str, optional
        Which of several series in one table: its name, or one for each column that tells them apart. "*" takes all
        the rows as one series.
    time : str, int or False, optional
        The column of times, if several could be. False takes the rows in their order, the oldest first.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February.
    decimal : {".", ","}, optional
    separator : str, optional
        One character, "tab" or "space".
    encoding : str, optional
    missing : str, number, or a list of them
        More marks for a missing value.

    Returns
    -------
    pandas.Series
        Indexed by the file's times, if it has any. Missing values are left out and counted in
        ``attrs["n_missing"]``. Gaps, a reversed order and other choices are listed in ``attrs["notes"]``, and
        given as a `ReadingWarning`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import lackoffit as lof
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "rates.csv")
    ...     _ = path.write_text("Rates\\n\\nDatum;Zins\\n30.01.2024;1,5\\n31.01.2024;1,75\\n")
    ...     lof.read_series(path).tolist()
    [1.5, 1.75]
    """
    options: dict[str, Any] = {
        "sheet": sheet,
        "dayfirst": dayfirst,
        "decimal": decimal,
        "separator": separator,
        "encoding": encoding,
    }
    found = understood(path, column, series=series, time=time, missing=missing, **options)
    result = found.series.dropna()
    result.attrs = {"n_missing": len(found.series) - len(result), "notes": found.notes}
    for note in found.notes:
        warn(note, ReadingWarning)
    return result


def understood(path: Any, column: str | int | None = None, *, any_column: bool = False, **options: Any) -> Understood:
    """All that was made of the file. The options are those of `read_series`."""
    request = _request(options, column=None if column == "" else column, any_column=any_column)
    return understand(_tables(path, options, request), request)


def read_stamps(path: str | os.PathLike[str], **options: Any) -> pd.Series:
    """The time stamps of a file of events, as the index of a series of ones, with notes as from `read_series`."""
    request = _request(options)
    table, times = max(_tables(path, options, request), key=len, default=None), None
    if table is not None:
        table, notes = selected(table, request.series), list(table.notes)
        axis = times_of(table, None, request, notes)
        times = axis.times
    if table is None or not isinstance(times, pd.DatetimeIndex):
        raise InputError("The file has no column of time stamps. Write them as 2024-01-31 10:00:04.")
    if "*" not in request.series and (
        ids := identifiers([each for each in table.columns if each not in axis.columns], None, False)
    ):
        raise several(ids)
    stamps = in_order(pd.Series(1.0, times), None, notes, events=True)
    stamps.attrs = {"n_missing": 0, "notes": notes}
    return stamps


def _tables(path: Any, options: dict[str, Any], request: Request) -> list[Table]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a file, not {type(path).__name__}. Data in memory can go straight to fit.")
    if options.get("decimal") is not None:
        one_of("decimal", options["decimal"], (".", ","))
    wanted = [*request.series, str(request.column), str(request.time)]
    opener = Opener(options.get("encoding"), options.get("separator"), options.get("decimal"), wanted)
    return tables_in(opener.open(Path(path).expanduser()), options.get("sheet"))


def _request(options: dict[str, Any], **more: Any) -> Request:
    series, missing = (
        [] if (given := options.get(key)) is None else list(map(str, np.ravel(np.array(given, dtype=object))))
        for key in ("series", "missing")
    )
    dayfirst = None if options.get("dayfirst") is None else bool(options["dayfirst"])
    return Request(
        series=series,
        time=options.get("time"),
        dayfirst=dayfirst,
        decimal=options.get("decimal"),
        missing=missing,
        **more,
    )
