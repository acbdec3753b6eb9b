import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lackoffit as lof
from helpers import ROOT, outside_data
from lackoffit.data.reading import limits

pytestmark = pytest.mark.filterwarnings("ignore::lackoffit.ReadingWarning")
DATES = pd.date_range("2023-12-20", periods=30)
VALUES = (np.random.default_rng(0).normal(size=30) * 2000).round(2)


def lines(row="{d:%Y-%m-%d},{v}", header="Date,Close", dates=DATES, values=VALUES):
    return [header] * bool(header) + [row.format(d=d, v=v) for d, v in zip(dates, values, strict=True)]


@pytest.fixture
def read(tmp_path):
    def run(content, *arguments, saved_as="utf-8", end="\n", **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else end.join(content).encode(saved_as))
        return lof.read_series(path, *arguments, **options)

    return run


def german(line):
    return line.replace(",", "_").replace(".", ",").replace("_", ".")


@pytest.mark.parametrize(
    "content",
    [
        lines(),
        lines(header=""),
        lines("{d:%d/%m/%Y};{v}", "DATE;CLOSE"),
        lines("{d:%m/%d/%y}\t{v:e}", "date\tclose"),
        lines('"{d:%b %d, %Y}","{v:,.2f}"'),
        lines("{d:%d-%b-%Y}|{v}|", "Date|Close|"),
        lines("  {d:%Y%m%d}   {v}", "# date close"),
        lines("{v},{d:%Y/%m/%d} 00:00:00+01:00", "Close,Date"),
        lines("{d:%d %B %Y}, {v} %, ok", "Date, Close, flag"),
        [german(line) for line in lines("{d:%Y-%m-%d};{v:,.2f}", "Datum;Kurs")],
        [line.replace("Dec", "Dez") for line in lines("{d:%d. %b %Y};{v}", "Datum;Kurs")],
        [line.replace(",-", ",−") for line in lines()],
        ["Prices, 2024", "Exported,2024-03-01", "", *lines(), ",", "", "Source: us"],
        ["sep=;", *lines("{d:%Y-%m-%d};{v}", "Date;Close")],
        [lines()[0], "day,USD", *lines()[1:9], "", " ", *lines()[9:], "Total,12"],
        [lines()[0], *lines()[:0:-1]],
        [lines()[0], *lines()[16:], *lines()[1:16]],
        ["Date,Close", *(f"{(d - pd.Timestamp('1899-12-30')).days},{v}" for d, v in zip(DATES, VALUES, strict=True))],
    ],
    ids=range(18),
)
def test_one_series_in_many_spellings(read, content):
    series = read(content)
    assert_allclose(series, VALUES)
    assert list(series.index) == list(DATES)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "name"),
    [("utf-8-sig", "Größe"), ("utf-16", "价格"), ("utf-16-le", "Größe"), ("cp1252", "Größe"), ("utf-32", "цена")],
)
def test_encodings_and_line_ends(read, encoding, name, end):
    assert_allclose(
        read(lines("{d:%Y-%m-%d},{v},1", f"Date,{name},x"), name.swapcase(), saved_as=encoding, end=end), VALUES
    )


@pytest.mark.parametrize(
    "content",
    [
        lines("{v}", ""),
        lines("{v}", "y"),
        [german(line) for line in lines("{v}", "y")],
        pd.Series(VALUES).to_csv().split(),
    ],
    ids=["bare", "named", "decimal comma", "pandas"],
)
def test_one_column(read, content):
    assert_allclose(read(content), VALUES)


@pytest.mark.parametrize("kind", ["excel", "stata", "parquet"])
def test_binary_formats(read, kind):
    frame, file = pd.DataFrame({"when": DATES, "y": VALUES, "x": 1.5})[::-1].set_index("when"), io.BytesIO()
    frame.iloc[3, 0] = np.nan
    getattr(frame, f"to_{kind}")(file)
    series = read(file.getvalue(), "Y")
    assert_allclose(series, np.delete(VALUES, 26))
    assert (series.index[0], series.attrs["n_missing"]) == (DATES[0], 1)
    with pytest.raises(lof.InputError, match="cannot be opened"):
        read(file.getvalue()[:300])


def test_two_sheets_need_a_choice(read):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as book:
        for sign, name in [(1, "up"), (-1, "down")]:
            pd.DataFrame({"y": sign * VALUES}).to_excel(book, sheet_name=name, startrow=2, startcol=1, index=False)
    with pytest.raises(lof.InputError, match="--sheet"):
        read(file.getvalue())
    assert_allclose(read(file.getvalue(), sheet="Down"), -VALUES)
    assert_allclose(read(file.getvalue(), sheet=2), -VALUES)


@pytest.mark.parametrize("mark", ["", ".", "NA", "#N/A", "null", "-99999"])
def test_gaps_are_counted_and_reported(read, mark):
    with pytest.warns(lof.ReadingWarning, match="1 of them inside .* 2023-12-25.* changes the lags"):
        series = read(lines(values=[*VALUES[:5], mark, *VALUES[6:]]))
    assert (len(series), series.attrs["n_missing"]) == (29, 1)


def test_a_reversal_and_absent_dates_are_reported(read):
    notes = read([lines()[0], *lines()[:20:-1], *lines()[10:0:-1]]).attrs["notes"]
    assert "reversed" in notes[0]
    assert "1 gap(s), the first after 2023-12-29" in notes[1]


def test_day_or_month_first_matters_only_if_it_changes_the_order(read):
    monthly = pd.date_range("2020-01-01", periods=30, freq="MS")
    assert list(read(lines("{d:%d/%m/%Y},{v}", dates=monthly)).index) == list(monthly)
    mixed = pd.DatetimeIndex([f"2020-{month}-{day}" for month in range(1, 4) for day in range(1, 11)])
    with pytest.raises(lof.InputError, match="--day-first"):
        read(lines("{d:%d/%m/%Y},{v}", dates=mixed))
    assert_allclose(read(lines("{d:%d/%m/%Y},{v}", dates=mixed), dayfirst=True), VALUES)


@pytest.mark.parametrize("text", ["1960Q2", "1960-Q2", "Q2 1960", "1960M04", "1960-04", "Apr 1960", "Apr-60", "196004"])
def test_quarters_and_months(read, text):
    series = read(["period,y", *(f"{text.replace('60', str(60 + j), 1)},{j}" for j in range(9))])
    assert (series.index[0], series.index[-1]) == (pd.Timestamp("1960-04-01"), pd.Timestamp("1968-04-01"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines("{d:%Y-%m-%d},{v},{v}", "Date,a,b"), "'a', 'b'. Choose one with column"),
        (lines(values=["about 1.5", *VALUES[1:]]), "Line 2 has 'about 1.5'"),
        (lines("{v}", "y", values=[*VALUES[:9], "oops", *VALUES[10:]]), "Line 11 has 'oops'"),
        (lines(values=[*VALUES[:9], "inf", *VALUES[10:]]), "Line 11 has 'inf'"),
        ([*lines()[:9], "2023-13-45,1", *lines()[9:]], "Line 10 .* where a date should be"),
        ([*lines()[:9], "2023-12-28,1,234.5", *lines()[10:]], "Line 10 has 3 fields"),
        ([*lines()[:3], '2023-12-22,"1', *lines()[4:]], "quotation"),
        (lines("{d:%Y-%m-%d};1,{d:%j}", "Date;y"), "--decimal"),
        (lines("{d:%Y-%m-%d};1.{d:%j}", "Date;y"), "--decimal"),
        ([german(line) for line in lines("{v}", "")], "one number or two"),
        (lines(values=[805, 990, 999, *["1.272"] * 27]), "--decimal"),
        ([*lines(), *lines()[1:]], "stacked"),
        (["Date,Close"], "no column of numbers"),
        ([], "no column of numbers"),
        (bytes(range(256)) * 9, "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubtful_file_gets_its_cause_and_remedy(read, content, message):
    with pytest.raises(lof.InputError, match=message):
        read(content)


def test_a_wrong_column_or_path_and_the_size_limit(read, tmp_path, monkeypatch):
    with pytest.raises(lof.InputError, match="one of 'Close'"):
        read(lines(), "Open")
    with pytest.raises(lof.InputError, match="Check the path"):
        lof.read_series(tmp_path / "absent.csv")
    monkeypatch.setattr(limits, "MOST_BYTES", 100)
    with pytest.raises(lof.InputError, match="limit of 100 bytes"):
        read(lines())


def test_files_from_the_wild():
    for row in outside_data("wild/expected.csv").fillna("").itertuples():
        series = lof.read_series(ROOT.parent / "shared" / "data" / "wild" / row.file, row.column or None)
        assert (len(series), series.iloc[0], series.iloc[-1]) == (row.n_valid, row.first, row.last), row.file


@pytest.mark.parametrize(
    "spelling",
    [
        "%d. %m. %Y", "%Y. %m. %d.", "%d/%b/%Y", "%b-%d-%Y", "%y/%m/%d", "%d de %B de %Y", "%Y-%m-%d 00:00:00+00",
        "%Y-%m-%d 00:00:00 EST", "%a %b %d 00:00:00 %Y", "%Y%m%d 000000", "%Y년 %m월 %d일",
    ],
)  # fmt: skip
def test_a_newest_first_file_is_reversed_whatever_its_dates(read, spelling):
    series = read(lines(f"{{d:{spelling}}},{{v}}", dates=DATES[::-1], values=VALUES[::-1]))
    assert_allclose(series, VALUES)
    assert list(series.index) == list(DATES)


@pytest.mark.parametrize(
    ("header", "row", "times"),
    [
        ("week,y", "{d:%G-W%V},{v}", pd.date_range("2020-11-02", periods=30, freq="W-MON")),
        ("Year,Month,y", "{d:%Y},{d.month},{v}", pd.date_range("2020-01", periods=30, freq="MS")),
        ("<DT>,y", "{d:%Y%m%d},{v}", DATES),
        ("Date,y", "{d:%b-%y},{v}", pd.date_range("1911", periods=30, freq="3YS")),
        ("Date,y", "{d},{v}", pd.date_range("2020-03-20", periods=30, tz="Europe/Berlin")),
        ("Time,y", "{d:%H:%M},{v}", pd.date_range("1970-01-01 20:00", periods=30, freq="20min")),
        ("exported,Date,y", "2024-05-01,{d:%Y-%m-%d},{v}", DATES),
    ],
    ids=["weeks", "months", "any name", "last century", "summer time", "midnight", "two dates"],
)
def test_other_time_axes(read, header, row, times):
    series = read(lines(row, header, times), "y")
    assert_allclose(series, VALUES)
    assert list(series.index) == list(times.tz_localize(None))


@pytest.mark.parametrize("row", ["{d},{v}", "{d:%Y-%m-%d %H:%M},{v}"], ids=["offsets", "local"])
def test_the_end_of_summer_time_keeps_the_order(read, row):
    times = pd.date_range("2020-10-24 20:00", periods=30, freq="20min", tz="Europe/Berlin")
    assert_allclose(read(lines(row, dates=times)), VALUES)


@pytest.mark.parametrize("header", ["t,price", ",price", ",0", ""])
def test_a_counter_and_a_price_are_not_one_number(read, header):
    prices = 100.25 + np.arange(30)
    assert_allclose(read(lines("{d},{v}", header, range(1, 31), prices)), prices)


@pytest.mark.parametrize(
    "content",
    [
        lines("{v}", "0"),
        [*lines("{d},{v}", "Year,y", range(1990, 2020)), ",7800.5"],
        [*lines("w{d},{v}", "Name,y", range(30)), "", "Min,1.5", "Max,2.5"],
    ],
    ids=["pandas' header", "bare total", "summary"],
)
def test_headers_and_footers_of_numbers_are_not_data(read, content):
    assert_allclose(read(content), VALUES)


def test_days_of_the_year_and_a_marked_date_are_read(read):
    assert list(read(lines("{d:%Y-%j},{v}")).index) == list(DATES)
    assert_allclose(read([*lines(), "2024-01-19 (p),1.5"]), [*VALUES, 1.5])


@pytest.mark.parametrize("missing", [-1, "-1", [-1.0, "x"]])
def test_a_number_can_mark_a_missing_value(read, missing):
    assert_allclose(read(lines(values=[*VALUES[:29], -1.0]), missing=missing), VALUES[:29])
