"""Write a known series to a file, in a random layout, language, order and format."""

import csv
import gzip
import io
import json
import random
import zipfile
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from babel import Locale

# language: the names of the date, the year, the month and the value; and a code page.
WORDS = {
    "en": ("Date", "Year", "Month", "Close", "cp1252"),
    "de": ("Datum", "Jahr", "Monat", "Größe", "cp1252"),
    "fr": ("Date", "Année", "Mois", "Clôture", "cp1252"),
    "es": ("Fecha", "Año", "Mes", "Valor", "cp1252"),
    "pt": ("Data", "Ano", "Mês", "Valor", "cp1252"),
    "it": ("Data", "Anno", "Mese", "Valore", "cp1252"),
    "nl": ("Datum", "Jaar", "Maand", "Waarde", "cp1252"),
    "sv": ("Datum", "År", "Månad", "Kurs", "cp1252"),
    "pl": ("Data", "Rok", "Miesiąc", "Kurs", "cp1250"),
    "cs": ("Datum", "Rok", "Měsíc", "Hodnota", "cp1250"),
    "tr": ("Tarih", "Yıl", "Ay", "Fiyat", "cp1254"),
    "ru": ("Дата", "Год", "Месяц", "Цена", "cp1251"),
}
DAYS = [
    "{Y}-{m:02}-{d:02}",
    "{Y}/{m}/{d}",
    "{d:02}.{m:02}.{Y}",
    "{d}/{m}/{Y}",
    "{m}/{d}/{Y}",
    "{m:02}/{d:02}/{y:02}",
    "{d:02}.{m:02}.{y:02}",
    "{Y}{m:02}{d:02}",
    "{d:02}{m:02}{Y}",
    "{m:02}{d:02}{Y}",
    "{d} {B} {Y}",
    "{d:02}-{b}-{y:02}",
    "{b} {d}, {Y}",
    "{d}. {b} {Y}",
    "{Y}.{m:02}.{d:02}",
    "{serial}",
    "{epoch}",
    "{epoch}000",
    "{y:02}{m:02}{d:02}",
    "{Y}|{m}|{d}",
    "{d}|{m}|{Y}",
    "{Y}|{B}|{d}",
    "{Y}-{m:02}-{d:02}T00:00:00Z",
]
FORMATS = {
    "h": [
        *(f"{day} {{H:02}}:00" for day in DAYS[:5]),
        "{m}/{d}/{Y} {I}:00 {p}",
        "{Y}-{m:02}-{d:02}T{H:02}:00:00+01:00",
        "{epoch}",
        "{epoch}000",
        "{Y}{m:02}{d:02}{H:02}00",
        "{Y}-{m:02}-{d:02}|{H}",
        "{d:02}.{m:02}.{Y}|{H:02}:00",
        "{Y}{m:02}{d:02}|{H}0000",
        "{Y}|{m}|{d}|{H}",
    ],
    "D": DAYS,
    "B": DAYS,
    "W-MON": [*DAYS, "{G}-W{V:02}", "{G}|{V}"],
    "MS": [
        *DAYS,
        "{Y}-{m:02}",
        "{m:02}/{Y}",
        "{m:02}.{Y}",
        "{Y}.{m:02}",
        "{Y}{m:02}",
        "{Y}M{m:02}",
        "{b} {Y}",
        "{b}-{y:02}",
        "{B} {Y}",
        "{Y} {b}",
        "{Y}|{m}",
        "{Y}|{B}",
        "{b}|{Y}",
        "{Y}|M{m:02}",
    ],
    "QS": [
        "{Y}Q{q}",
        "{Y}-Q{q}",
        "Q{q} {Y}",
        "{q}Q{y:02}",
        "Q{q}/{y:02}",
        "{Y} T{q}",
        "{Y}|Q{q}",
        "{Y}|{q}",
        *DAYS[:5],
    ],
    "YS": ["{Y}", "{Y}", "FY{Y}", "{Y}-{m:02}-{d:02}"],
}


class Case(NamedTuple):
    """`ambiguous` says that a refusal is right, since the file has another reading or holds several series."""

    data: bytes
    options: dict
    series: pd.Series
    ambiguous: bool
    story: dict


@cache
def months(language, width):
    return dict(Locale(language).months["format"][width])


def fields(time, language):
    week = time.isocalendar()
    return {
        "Y": time.year,
        "y": time.year % 100,
        "m": time.month,
        "d": time.day,
        "q": (time.month + 2) // 3,
        "H": time.hour,
        "I": (time.hour - 1) % 12 + 1,
        "p": "AP"[time.hour >= 12] + "M",
        "G": week.year,
        "V": week.week,
        "b": months(language, "abbreviated")[time.month],
        "B": months(language, "wide")[time.month],
        "serial": time.toordinal() - 693_594,
        "epoch": (time.toordinal() - 719_163) * 86_400 + 3600 * time.hour,
    }


def part_name(part, words):
    if part.count("{") > 1:
        return words[0]
    key = part[part.index("{") + 1]
    names = {
        "Y": words[1],
        "G": words[1],
        "q": "Quarter",
        "d": "Day",
        "V": "Week",
        "H": "Hour" if part == "{H}" else "Time",
    }
    return names.get(key, words[2] if key in "mbB" else words[0])


def case(seed):
    choose = random.Random(seed)
    pick, chance = choose.choice, lambda share: choose.random() < share
    language, step = pick([*WORDS, "en", "en", "en"]), pick([*FORMATS, "MS"])
    words, n, form = WORDS[language], choose.randint(14, 40 if step == "YS" else 70), pick(FORMATS[step])
    start = pd.Timestamp(
        choose.randint(1982, 1985 if step == "YS" else 2008), choose.randint(1, 12), choose.randint(1, 28)
    )
    times = pd.date_range(start, periods=n, freq=step)
    size, digits = pick([0.5, 20, 900, 30_000]), pick([0, 1, 2, 2, 3, 4])
    values = [round(size * (choose.gauss(0, 1) + pick([0, 4])), digits or 1 * (size < 1)) + 0.0 for _ in range(n)]
    digits = digits or 1 * (size < 1)
    values = [v + 1 if str(abs(v)).rstrip("0").replace(".", "").strip("987") == "" else v for v in values]  # no codes
    decimal, kind = pick("..,"), pick(["text"] * 8 + ["json"])
    thousands, unit = (
        pick(["", "", "", {".": ",", ",": "."}[decimal], "\u00a0", "'"]),
        pick(["{}"] * 8 + ["${}", "{} €", "R$ {}", "{}%", "CHF {}"]),
    )
    separator = pick([",", ";", ";", "\t", "|", "aligned"])
    # With nothing else to go by, the point in 1.234 is decimal by rule, so no file relies on the other reading.
    is_doubted = kind == "text" and separator == ";"
    if (separator == "aligned" and thousands == "\u00a0") or (thousands == "." and not digits and not is_doubted):
        thousands = ""
    mark = pick(["", "NA", ".", "n/a", "-", "-99999999"][separator == "aligned" :])
    gone, flagged = set(choose.sample(range(1, n - 1), pick([0, 0, 2]))), chance(0.1) and separator != "aligned"

    def number(value, flag=False):
        text = f"{value:,.{digits}f}".translate({44: thousands, 46: decimal})
        return unit.format(text) + " p" * flag

    cells = [mark if t in gone else number(value, flagged and t > n - 3) for t, value in enumerate(values)]
    stamps = [form.format(**fields(time, language)).split("|") for time in times.to_pydatetime()]
    layout = pick(["long"] * 5 + ["wide", "wide", "stacked", "across", "grid"])
    heads, options, ambiguous = [part_name(part, words) for part in form.split("|")], {}, False
    order = pick(["up", "up", "down", "down", "shuffled"])

    def arranged(rows):
        return rows if order == "up" else rows[::-1] if order == "down" else choose.sample(rows, len(rows))

    def other():
        return [number(size * choose.gauss(2, 1)) for _ in range(n)]

    if layout == "grid" and step in ("MS", "QS"):
        count, known = 12 if step == "MS" else 4, dict(zip(times, cells, strict=True))
        labels = (
            [f"Q{q}" for q in range(1, 5)]
            if count == 4
            else list(months(language, pick(["abbreviated", "wide"])).values())
        )
        years = sorted(set(times.year))
        grid = [[known.get(pd.Timestamp(year, 1 + 12 // count * j, 1), "NA") for j in range(count)] for year in years]
        rows = [[words[1], *labels], *arranged([[str(year), *row] for year, row in zip(years, grid, strict=True)])]
        if len(years) > 2 and chance(0.3):
            rows, order = [[words[2], *map(str, years)], *map(list, zip(labels, *grid, strict=True))], "up"
        form = "grid"
    elif layout == "across" and len(heads) == 1 and form not in ("{serial}", "{epoch}", "{epoch}000"):
        columns = arranged([[stamp[0], *pair] for stamp, *pair in zip(stamps, cells, other(), strict=True)])
        rows = list(map(list, zip(["Country", "Northland", "Eastmark"], *columns, strict=True)))
        options, ambiguous = ({pick(["column", "series"]): "Northland"}, False) if chance(0.8) else ({}, True)
    elif layout == "stacked":
        both = [
            [[name, *stamp, cell] for stamp, cell in zip(stamps, each, strict=True)]
            for name, each in (("AAA", cells), ("BBB", other()))
        ]
        body = (
            [*arranged(both[0]), *arranged(both[1])]
            if chance(0.5)
            else arranged([row for pair in zip(*both, strict=True) for row in pair])
        )
        rows = [[pick(["ticker", "unique_id", "Country", "what"]), *heads, words[3]], *body]
        options, ambiguous = ({"series": "AAA"}, False) if chance(0.8) else ({}, True)
    elif layout == "wide":
        body = [[*stamp, *rest] for stamp, *rest in zip(stamps, other(), cells, other(), strict=True)]
        rows, options = [[*heads, "Open Price", words[3], "Volume"], *arranged(body)], {"column": words[3]}
    else:
        layout, rows = (
            "long",
            [[*heads, words[3]], *arranged([[*stamp, cell] for stamp, cell in zip(stamps, cells, strict=True)])],
        )

    extras = {name for name in ("title", "footer", "page break", "no header", "units", "total") if chance(0.15)}
    if kind == "json" and layout in ("long", "wide", "stacked"):
        text, extras = (
            json.dumps({"count": n, "rows": [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]}),
            set(),
        )
    else:
        is_tall = layout in ("long", "wide", "stacked")
        if "page break" in extras and is_tall:
            extras.discard("no header")
            rows[9:9] = [[], rows[0]][chance(0.3) :]
        if "units" in extras and is_tall and not extras & {"no header", "page break"}:
            rows.insert(1, ["-"] * (len(rows[0]) - 1) + ["(units)"])
        if "total" in extras and layout == "long" and len(heads) == 1:
            rows.append(["Total", number(sum(values))])
        if "no header" in extras and layout == "long":
            del rows[0]
        rows = (
            [["Prices of 2024, all markets"], []] * ("title" in extras)
            + rows
            + [[], ["Source: our own records"]] * ("footer" in extras)
        )
        text = (
            lined_up(rows, pick([str.rjust, str.ljust]))
            if separator == "aligned"
            else delimited(rows, separator, pick([csv.QUOTE_MINIMAL] * 3 + [csv.QUOTE_ALL]))
        )
    encoding = pick(["utf-8", "utf-8", "utf-8-sig", "utf-16", words[4]])
    data = packed(
        text.replace("\n", pick(["\n", "\r\n"])).encode(encoding, "replace"), pick([""] * 6 + ["gzip", "zip"])
    )

    has_thousands = thousands in (".", ",") and max(map(abs, values)) >= 1000
    ambiguous |= (digits == 3 and not has_thousands) or (digits == 0 and has_thousands)  # 1.234
    is_numbered = "{m" in form and "{d" in form and not form.startswith("{Y}") and "|" not in form
    ambiguous |= is_numbered and (times.day.max() <= 12 or "{y" in form)
    story = {
        "form": form,
        "layout": layout,
        "order": order,
        "separator": separator,
        "extras": extras,
        "kind": kind,
        "encoding": encoding,
    }
    return Case(data, options, pd.Series(values, times).drop(times[list(gone)]), ambiguous, story | {"text": text})


def delimited(rows, separator, quoting):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    return file.getvalue()


def lined_up(rows, justify):
    widths = [max(len(row[j]) for row in rows if len(row) > max(j, 1)) for j in range(max(map(len, rows)))]
    return "".join("  ".join(map(justify, row, widths)).rstrip() + "\n" for row in rows)


def packed(data, how):
    if how != "zip":
        return gzip.compress(data, mtime=0) if how else data
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("data.csv"), data)
    return file.getvalue()


def is_the_series(found, wanted):
    """The same values in the same order, and the same times if the reader gives dates or years without a doubt."""
    if len(found) != len(wanted) or not np.allclose(found, wanted, rtol=1e-12, atol=1e-9):
        return False
    if any("were read with the" in note for note in found.attrs["notes"]):
        return True
    if isinstance(found.index, pd.DatetimeIndex):
        return list(found.index) == list(wanted.index)
    return list(found.index) == list(wanted.index.year) or found.index.is_monotonic_increasing
