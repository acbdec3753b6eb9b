import zipfile

import pytest

from helpers import ROOT
from lackoffit.cli import main

FILES = ROOT / "tests" / "data" / "files"


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["year-by-month-table.csv"], ["1994-01-01 to 2023-09-01", "1 month", "357, and 3 missing", "1994-01-01  5.5"]),
        (["date-and-time-as-numbers.txt"], ["5 minutes", "identifier", "part of the time", "'<CLOSE>' was read"]),
        (["two-tickers-interleaved.csv", "--series", "BBB"], ["2023-09-01  302.1", "1 day"]),
        (["header-one-name-short.txt", "--no-time"], ["no times", "0  43.11"]),
    ],
)
def test_read_shows_what_was_understood(arguments, shown, capsys):
    assert main(["read", str(FILES / arguments[0]), *arguments[1:]]) == 0
    printed = capsys.readouterr().out
    assert [text for text in shown if text not in printed] == []


def test_check_runs_on_a_zipped_table_of_years_by_months(tmp_path, capsys):
    with zipfile.ZipFile(tmp_path / "table.zip", "w") as archive:
        archive.write(FILES / "year-by-month-table.csv", "table.csv")
    assert main(["check", str(tmp_path / "table.zip"), "--model", "ar(1)", "--resamples", "19"]) == 0
    assert "357 values, from 1994-01-01 to 2023-09-01" in capsys.readouterr().out
