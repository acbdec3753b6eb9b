"""From the bytes of a file to a diagnosis."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from lackoffit.data import datasets
from lackoffit.data.changes import differences, log_returns
from lackoffit.data.reading import understood
from lackoffit.data.reading.account import Understood
from lackoffit.display.classroom.diagnosis import diagnosis
from lackoffit.display.lab import Panel, View
from lackoffit.inference.result import Result
from lackoffit.models import parse_model
from lackoffit.procedures.check import check

FORMS: dict[str, Callable[[pd.Series], pd.Series]] = {
    "the values": lambda series: series,
    "differences": differences,
    "log returns": lambda series: log_returns(series, "A log return", "differences"),
}
EXAMPLE = "us_macro.csv"
RESAMPLES = 199


def example() -> bytes:
    """Two bundled series, as a statistical office might save them: a title, semicolons, and the newest first."""
    table = datasets.us_macro()[["realgdp", "cpi"]].to_period("Q").rename_axis("quarter")
    return f"US data, from FRED\n\n{table[::-1].to_csv(sep=';', decimal=',')}".encode()


def read(name: str, content: bytes, column: str | None = None, **options: Any) -> Understood:
    """What the reader makes of these bytes. Only the ending of the name is used, and nothing stays on disk."""
    ending = "".join(letter for letter in Path(name).suffix[:10] if letter == "." or letter.isalnum())
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"upload{ending}")).write_bytes(content)
        return understood(path, column, any_column=True, **options)


def checked(found: Understood, form: str, model: str) -> tuple[pd.Series, Result, View]:
    """The series that is modelled, and the result as the command line gives it for this number of resamples."""
    series = FORMS[form](found.series.dropna())
    result = check(parse_model(model).fit(series), n_resamples=RESAMPLES, rng=0, progress=False)
    return series, result, diagnosis(Panel.of_series(series, str(series.name or "The data")[:34]), result)
