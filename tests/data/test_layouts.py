"""Files that show a way of going wrong, each with its right answer, and others of their kinds."""

import bz2
import gzip
import io
import json
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lackoffit as lof
from helpers import ROOT
from lackoffit.data.reading import limits

pytestmark = pytest.mark.filterwarnings("ignore::lackoffit.ReadingWarning")
FILES = ROOT / "tests" / "data" / "files"
EXPECTED = pd.read_csv(FILES / "expected.csv", dtype=str, keep_default_na=False)


@pytest.mark.parametrize("row", list(EXPECTED.itertuples()), ids=lambda row: row.file)
def test_a_file_gives_its_series_or_names_the_cause(row):
    if row.cause_to_name:
        with pytest.raises(lof.InputError, match=row.cause_to_name):
            lof.read_series(FILES / row.file, **json.loads(row.options))
        return
    series = lof.read_series(FILES / row.file, **json.loads(row.options))
    assert (len(series), series.iloc[0], series.iloc[-1]) == (
        int(row.count),
        float(row.first_value),
        float(row.last_value),
    )
    assert str(series.index[0]).startswith(row.first_time)
    assert str(series.index[-1]).startswith(row.last_time)


MONTHS = pd.date_range("2019-01", periods=36, freq="MS")
VALUES = [round(10 + (7 * t % 23) / 4 + 0.01, 2) for t in range(36)]
NAMES = MONTHS[:12].month_name().str[:3].tolist()


def rows(form, times=MONTHS, values=VALUES, order=1):
    return [form.format(d=d, v=v, q=d.quarter) for d, v in zip(times, values, strict=True)][::order]


def years(form="{}", separator=","):
    return [separator.join([form.format(2019 + j), *map(str, VALUES[12 * j : 12 * j + 12])]) for j in range(3)]


@pytest.fixture
def read(tmp_path):
    def run(content, *arguments, **options):
        data = (
            content
            if isinstance(content, bytes)
            else ("\n".join(content) if isinstance(content, list) else json.dumps(content)).encode()
        )
        (tmp_path / "data").write_bytes(data)
        return lof.read_series(tmp_path / "data", *arguments, **options)

    return run


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


PLAIN = ["Date,y", *rows("{d:%Y-%m},{v}")]
TEXT = "\n".join(PLAIN).encode()
ISO = MONTHS.strftime("%Y-%m-%d").tolist()
FRAME = pd.DataFrame({"y": VALUES}, MONTHS.rename("date"))
SAME_SERIES = {
    "months as numbers": (["Year," + ",".join(map(str, range(1, 13))), *years()], {}),
    "months as initials": (["Year J F M A M J J A S O N D", *years(separator=" ")], {}),
    "twelve values, no names": (["2019 2021", *years(separator="  "), "  -99.99", "An index"], {}),
    "a yearly sum before the months": (["Year,Total," + ",".join(NAMES), *years("{},500")], {}),
    "one station of two": (["Station,Year," + ",".join(NAMES), *years("B,{}")[:2], *years("A,{}")], {"series": "A"}),
    "months down, years across": (
        ["Month,2021,2020,2019", *(f"{m},{VALUES[24 + j]},{VALUES[12 + j]},{VALUES[j]}" for j, m in enumerate(NAMES))],
        {},
    ),
    "years over months": (
        [
            ",2019" + "," * 12 + "2020" + "," * 12 + "2021" + "," * 11,
            "," + ",".join(NAMES * 3),
            "y," + ",".join(map(str, VALUES)),
        ],
        {},
    ),
    "one row under its dates": ([",".join(ISO), ",".join(map(str, VALUES))], {}),
    "flags beside months": (
        [
            "geo\t" + "\t".join(rows("{d:%Y}M{d:%m} ", order=-1)),
            "AT\t" + "\t".join(rows("{v} p", order=-1)),
            "BE" + "\t: c" * 35 + "\t1",
        ],
        {"series": "AT"},
    ),
    "yearly averages as M13": (
        ["id,year,period,value", *rows("X1,{d:%Y},M{d:%m},{v}", order=-1), "X1,2020,M13,12.5"],
        {},
    ),
    "subtotals": ([*PLAIN[:13], "Total 2019,150", *PLAIN[13:]], {}),
    "a comment inside": ([*PLAIN[:13], "# new method", *PLAIN[13:]], {}),
    "pages": (["Report", *PLAIN[:13], "Page 1 of 2", "", "Report", PLAIN[0], *PLAIN[13:], "Page 2 of 2"], {}),
    "overlapping downloads": ([*PLAIN[:25], *PLAIN[:1], *PLAIN[20:]], {}),
    "a second table by title": (["North", "Date,y", *rows("{d:%Y-%m},1{v}"), "", "South", *PLAIN], {"series": "south"}),
    "year at the foot of its months": (
        ["Year,Month,y", *(line if ",Jan" in line else line[4:] for line in rows("{d:%Y,%b},{v}", order=-1))],
        {},
    ),
    "month before year": (["Monat;Jahr;Wert", *rows("{d.month};{d.year};{v}", order=-1)], {}),
    "months without a zero": (["Date,y", *rows("{d.year}.{d.month},{v}", order=-1)], {}),
    "October without its zero": (
        ["Date,y", *(line.replace(".2020,", ".202,") for line in rows("{d.month}.{d.year},{v}", order=-1))],
        {},
    ),
    "month and year run together": (["Date,y", *rows("{d:%m%Y},{v}", order=-1)], {}),
    "a date of revision after": (
        ["Period,y,Revised", *(f"{line},2024-0{9 - t // 4}-01" for t, line in enumerate(PLAIN[1:]))],
        {},
    ),
    "start and end": (["from,to,y", *rows("{d:%Y-%m}-01,{d:%Y-%m}-28,{v}", order=-1)], {}),
    "a chosen time": (["a,b,y", *(f"{ISO[-1 - t]},{line}" for t, line in enumerate(PLAIN[1:]))], {"time": "b"}),
    "a status": (["Date,y,status", *(f"{line},{'AP'[t > 30]}" for t, line in enumerate(PLAIN[1:]))], {}),
    "two ids": (
        [
            "geo,item,Date,y",
            *(f"{g},{i},{line}{'1' * (g + i != 'Bx')}" for g in "AB" for i in "xy" for line in PLAIN[1:]),
        ],
        {"series": ["B", "x"]},
    ),
    "a numbered store": (
        [
            "Date,Store,y",
            *(line for pair in zip(rows("{d:%Y-%m},7,1{v}"), rows("{d:%Y-%m},2,{v}"), strict=True) for line in pair),
        ],
        {"series": 2},
    ),
    "a blank in aligned columns": (
        [
            "Date     Open Int   Close",
            *(line.replace("100", "   ", t % 9 == 1) for t, line in enumerate(rows("{d:%Y-%m}       100   {v:5}"))),
        ],
        {"column": "Close"},
    ),
    "a rule under the names": (["| Date | y |", "|---|---|", *rows("| {d:%Y-%m} | {v} |")], {}),
    "a footnote's digit": ([*PLAIN[:-1], PLAIN[-1] + "¹"], {}),
    "an unnamed flag": (["Date,y", *rows("{d:%Y-%m},{v},A")], {}),
    "bzip2 in a zip": (zipped(a=bz2.compress(TEXT)), {}),
    "a zip with a notice": (
        zipped(**{"README": "Read me.", "a.pdf": b"%PDF\0", "__MACOSX/a": b"\0", "data.csv": TEXT}),
        {},
    ),
    "one file of two": (zipped(**{"in/a.csv": TEXT.replace(b",1", b",2"), "in/b.csv": TEXT}), {"sheet": "b.csv"}),
    "JSON by date": (
        {
            "meta": {"n": 1},
            "series": {day: {"4. close": str(v)} for day, v in zip(ISO[::-1], VALUES[::-1], strict=True)},
        },
        {"column": "4. close"},
    ),
    "JSON columns apart": (
        {"chart": [{"timestamp": (MONTHS.as_unit("s").asi8).tolist(), "quote": [{"close": VALUES}]}]},
        {},
    ),
    "JSON pairs": ({"prices": [[t, v] for t, v in zip(MONTHS.as_unit("ms").asi8.tolist(), VALUES, strict=True)]}, {}),
    "JSON nested": (
        [
            {"page": 1},
            [
                {"country": {"id": "A", "value": "Aland"}, "date": d, "value": v}
                for d, v in zip(ISO, VALUES, strict=True)
            ],
        ],
        {"column": "value"},
    ),
    **{
        f"pandas {how}": (FRAME.to_json(orient=how, date_format="iso").encode(), {})
        for how in ("columns", "index", "split", "table")
    },
    "JSON lines": (FRAME.reset_index().to_json(orient="records", lines=True, date_format="iso").encode(), {}),
}


@pytest.mark.parametrize("name", SAME_SERIES)
def test_other_layouts_of_one_series(read, name):
    content, options = SAME_SERIES[name]
    series = read(json.dumps(content).encode() if name == "JSON nested" else content, **options)
    assert series.tolist() == VALUES
    assert list(series.index) == list(MONTHS)


HOURS = pd.date_range("2024-05-06", periods=48, freq="h")
HOURLY = VALUES + VALUES[:12]


@pytest.mark.parametrize(
    "content",
    [
        [
            "Date," + ",".join(f"{h:02}:00" for h in range(24)),
            *(f"2024-05-0{6 + j}," + ",".join(map(str, HOURLY[24 * j :][:24])) for j in (1, 0)),
        ],
        [
            "Date," + ",".join(f"H{h}" for h in range(1, 25)),
            *(f"2024-05-0{6 + j}," + ",".join(map(str, HOURLY[24 * j :][:24])) for j in (1, 0)),
        ],
        [
            "Date,Settlement Period,y",
            *(
                f"{d:%Y-%m-%d},{d.hour + 1},{v}"
                for d, v in [*zip(HOURS, HOURLY, strict=True)][24:] + [*zip(HOURS, HOURLY, strict=True)][:24]
            ),
        ],
        [
            "Date,Time,y",
            *(line if ",00:" in line else line[10:] for line in rows("{d:%Y-%m-%d,%H:%M},{v}", HOURS, HOURLY)),
        ],
        ["#YY MM DD hh mm WSPD", "#yr mo dy hr mn m/s", *rows("{d:%Y %m %d %H %M} {v}", HOURS, HOURLY, -1)],
        ["Date Value", *rows("{d:%Y-%m-%d %H:%M} {v}", HOURS, HOURLY, -1)],
        ["MTU,y", *rows("{d:%d.%m.%Y %H:%M} - {d:%d.%m.%Y %H}:59,{v}", HOURS, HOURLY, -1)],
    ],
    ids=range(7),
)
def test_hours_in_other_places(read, content):
    assert read(content, dayfirst=True).tolist() == HOURLY


@pytest.mark.parametrize(
    "labels",
    [[f"{1 + t // 12}-{1 + t % 12:02}" for t in range(36)], NAMES * 3, [f"week {t}" for t in range(36)]],
    ids=["year and month", "months", "weeks"],
)
@pytest.mark.parametrize("order", [1, -1])
def test_labels_that_give_no_dates_may_still_give_the_order(read, labels, order):
    assert (
        read(["Period,y", *[f"{label},{v}" for label, v in zip(labels, VALUES, strict=True)][::order]]).tolist()
        == VALUES
    )


SEASONS = ["Period,y", *(f"{['Spring', 'Autumn'][t % 2]} {2030 - t // 2},{v}" for t, v in enumerate(VALUES))]


@pytest.mark.parametrize(
    ("content", "message", "remedy"),
    [
        (SEASONS, "looks like times, but cannot be read.*--no-time", {"time": False}),
        (["a,b,y", *(f"{ISO[-1 - t]},{line}" for t, line in enumerate(PLAIN[1:]))], "--time", {"time": "a"}),
        (["Date,y", *(line for line in PLAIN[1:] for _ in "ab")], "several series.*--no-time", {"time": False}),
        (
            ["Date,Shop,y", *(line.replace(",", f",{'AB'[t > 20]},") for t, line in enumerate(PLAIN[1:]))],
            "'A', 'B'.*--series",
            {"series": "*"},
        ),
        (["North", *PLAIN, "", "South", "Date,y", *rows("{d:%Y-%m},1{v}")], "'table 2' .South", {"series": "table 2"}),
        (["Date Open Price Close", *rows("{d:%Y-%m} 1{v} {v}")], "--column", {"column": 3}),
        (zipped(a=TEXT, b=TEXT), "'a', 'b' all have data", {"sheet": 2}),
        (["Date,y", *(line.replace(".", ",") for line in PLAIN[1:])], "2 names for 3 columns", None),
        ([*PLAIN, "2022-1?,5.5"], "Line 38 has '2022-1.' where a date", None),
        (["Year,y", *(f"{1980 + t},{v} t" for t, v in enumerate(VALUES))], "Line 2 has '10.01 t'", None),
        ([*PLAIN[:5], "2019-05,€3", *(line + "$" for line in PLAIN[6:])], "one unit", None),
        ([*PLAIN[:-1], PLAIN[-1] + "M"], "one unit", None),
        (b'[{"date": "2020-01", "y": 1}, {"date"', "JSON, but is damaged", None),
        (b"[" * 100_000, "levels of nesting", None),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))), "archives within", None),
    ],
    ids=range(15),
)
def test_a_refusal_names_its_cause_and_its_remedy_works(read, content, message, remedy):
    with pytest.raises(lof.InputError, match=message):
        read(content)
    if remedy:
        assert len(read(content, **remedy)) >= 36


def test_the_limit_on_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 10_000)
    for packed in gzip.compress(b"1\n" * 10**5), zipped(a=b"1\n" * 10**5):
        with pytest.raises(lof.InputError, match="10,000 bytes, unpacked"):
            read(packed)


@pytest.mark.parametrize("code", ["-99999.9", "9999", "999.9", "-32768", "1e20", "-8888"])
def test_codes_for_a_missing_value(read, code):
    assert read([*PLAIN[:4], f"2019-04,{code}", *PLAIN[5:]]).attrs["n_missing"] == 1


def test_nines_among_values_of_their_size_are_values(read):
    assert read(["y", *map(str, [*range(900, 1000), -9.99, 5])]).tolist() == [*range(900, 1000), -9.99, 5]


def test_trades_that_share_a_second_are_one_series(read):
    seconds = np.random.default_rng(0).integers(0, 2, 36).cumsum()
    lines = [
        f"2024-01-02 10:00:{s:02},{'BS'[t % 3 > 0]},{v}" for t, (s, v) in enumerate(zip(seconds, VALUES, strict=True))
    ]
    assert read(["time,side,price", *lines]).tolist() == read(["time,side,price", *lines[::-1]]).tolist() == VALUES


def test_long_lines_and_wide_tables(read):
    assert read([",".join(map(str, VALUES * 3000))]).tolist() == VALUES * 3000
    for quote in "", '"':
        noted = [
            "Date,y,note",
            *(f"{line},{quote}{'x' * 200_000 * (t == 30)}{quote}" for t, line in enumerate(PLAIN[1:])),
        ]
        assert read(noted).tolist() == VALUES
    wide = ["Date," + ",".join(f"c{j}" for j in range(3000)), *(line + ",1.5" * 2999 for line in PLAIN[1:])]
    assert read(wide, "c0").tolist() == VALUES


def test_only_the_chosen_visible_sheet_of_a_workbook_matters(read):
    book = openpyxl.Workbook()
    for sheet in book.active, book.create_sheet("old"):
        for line in PLAIN:
            sheet.append(line.split(","))
    book["old"].sheet_state = "hidden"
    book.create_sheet("far")["A1"] = book["far"]["XFD1048576"] = 1
    chart = openpyxl.chart.LineChart()
    chart.add_data(openpyxl.chart.Reference(book.active, 2, 1, 2, 9))
    book.create_chartsheet("chart").add_chart(chart)
    book.save(file := io.BytesIO())
    assert read(file.getvalue()).tolist() == read(file.getvalue(), sheet="Sheet").tolist() == VALUES
    with pytest.raises(lof.InputError, match="cells in the sheet 'far'"):
        read(file.getvalue(), sheet="far")


def test_a_series_wrapped_over_lines_is_not_cut_to_its_last_column(read):
    lines = [" ".join(map(str, VALUES[t : t + 6])) for t in range(0, 36, 6)]
    with pytest.raises(lof.InputError, match="runs along the lines"):
        read(lines)
    assert read(lines, 6).tolist() == VALUES[5::6]


FISCAL = [f"{2020 + t // 12},{(t + 6) % 12 + 1},{v}" for t, v in enumerate(VALUES)]
TYPICAL = [
    f"{d:%m/%d}/{1990 + 5 * d.month % 7},{hour}:00,{VALUES[3 * d.month - 3 + k]}"
    for d in MONTHS[:12] + pd.offsets.MonthEnd()
    for k, hour in enumerate((22, 23, 24))
]


@pytest.mark.parametrize(
    "lines",
    [
        ["Fiscal Year,Month,y", *FISCAL],
        [",".join(["Year", *NAMES[6:], *NAMES[:6]]), *years()],
        ["Date,Time,y", *TYPICAL],
    ],
    ids=["fiscal", "fiscal across", "typical"],
)
def test_years_that_do_not_turn_in_january_are_not_sorted(read, lines):
    with pytest.raises(lof.InputError, match=r"fiscal or a typical year.*time=False"):
        read(lines)
    assert read(lines, time=False).tolist() == VALUES


def test_calendar_years_in_pieces_are_still_sorted(read):
    halves = [line for t in range(30, -1, -6) for line in PLAIN[1 + t : 7 + t]]
    by_month = sorted(rows("{d.year},{d:%m},{v}"), key=lambda line: line[5:7])
    assert read(["Date,y", *halves]).tolist() == read(["Year,Month,y", *by_month]).tolist() == VALUES


@pytest.mark.parametrize("header", ["Date,A,Date,B", "Date,A,Date.1,B", "Date A,A,Date B,B"])
def test_series_side_by_side_keep_their_own_dates(read, header):
    right = rows("{d:%Y-%m},{v}", MONTHS[6:], VALUES[6:]) + [","] * 6
    lines = [header, *(f"{one},{other}" for one, other in zip(PLAIN[1:], right, strict=True))]
    assert list(read(lines, "A").items()) == list(zip(MONTHS, VALUES, strict=True))
    assert list(read(lines, "B").items()) == list(zip(MONTHS[6:], VALUES[6:], strict=True))


@pytest.mark.parametrize(
    ("form", "step"),
    [
        ("{d:%d%b%Y:%H:%M:%S}", "h"),
        ("{d:%Y%m%d  %H:%M:%S}", "h"),
        ("{d:%YMM%m}", "MS"),
        ("{d.year}KW0{q}", "QS"),
        ("{d:%GKW%V}", "W-MON"),
    ],
)
def test_times_as_sas_brokers_and_statistical_offices_write_them(read, form, step):
    times = pd.date_range("2019-01", periods=36, freq=step)
    assert list(read(["Date,y", *rows(form + ",{v}", times, order=-1)]).items()) == list(
        zip(times, VALUES, strict=True)
    )


def test_a_round_code_is_missing_only_if_it_recurs(read):
    assert read([*PLAIN, "2022-01,-9900", "2022-02,-9900"]).tolist() == VALUES
    assert read([*PLAIN, "2022-01,-9900"]).tolist() == [*VALUES, -9900]


def test_aligned_names_with_a_quote_or_a_rule_of_stars(read):
    lines = rows("{d.year}  {d.month:2}  {v:7}     0.5")
    assert read(['# YR  MM     x(")    x Er', *lines], 'x(")').tolist() == VALUES
    series = read(["YEAR  MM        t       p", "***", *lines], "t")
    assert list(series.items()) == list(zip(MONTHS, VALUES, strict=True))


def test_a_tar_archive_is_read_like_a_zip(read):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name in "._a.csv", "a.csv":
            (member := tarfile.TarInfo(name)).size = len(TEXT)
            archive.addfile(member, io.BytesIO(TEXT))
    assert read(gzip.compress(file.getvalue())).tolist() == VALUES
    with pytest.raises(lof.InputError, match="cannot be opened"):
        read(file.getvalue()[:600])


def test_an_empty_series_beside_another_is_refused(read):
    with pytest.raises(lof.InputError, match="no values"):
        read(["Date,A,Date,B", *(line + ",," for line in PLAIN[1:])], "B")


def test_am_and_pm_in_a_column_of_their_own(read):
    times = pd.date_range("2024-03-01 05:00", periods=36, freq="h")
    found = read(["Date,Time,AM/PM,y", *rows("{d:%Y-%m-%d},{d:%I:%M},{d:%p},{v}", times, order=-1)])
    assert (found.index.tolist(), found.tolist()) == (times.tolist(), VALUES)


@pytest.mark.parametrize(
    ("form", "start"), [("{d.day} {d:%B %Y}", "2021-04-25"), ("{d.month}/{d.day}/{d:%Y}", "2021-12-26")]
)
def test_pages_are_joined_whatever_the_length_of_their_dates(read, form, start):
    times = pd.date_range(start, periods=14)
    lines = rows(form + ",{v}", times, VALUES[:14])
    assert read(["Date,y", *lines[:6], "Date,y", *lines[6:]]).tolist() == VALUES[:14]
