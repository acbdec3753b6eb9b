import base64
import re
from datetime import datetime

import numpy as np
import pytest

import lackoffit as lof
from helpers import ROOT
from lackoffit.display.classroom import detective, race, your_file
from lackoffit.display.classroom.cases import CASES
from lackoffit.display.classroom.desk import Desk
from lackoffit.display.classroom.race import DEPARTURES

FILES = ROOT / "tests" / "data" / "files"


@pytest.mark.parametrize("name", CASES)
def test_every_model_can_be_tried_on_every_case(name):
    lab = detective()
    *tried, truth = (lab.frame(**corner).text for corner in lab.corners() if corner["case"] == name)
    assert all("at the 5 % level" in text for text in tried)
    assert truth == CASES[name].truth


@pytest.mark.filterwarnings("ignore::lackoffit.LackOfFitWarning")
@pytest.mark.parametrize("case", [case for case in CASES.values() if case.answer], ids=lambda case: case.answer)
def test_the_answer_recovers_the_true_mean_and_variance(case):
    y, mean, variance, _ = case.simulate(0)
    fit = lof.parse_model(case.answer).fit(y)
    errors = ((y - mean) / np.sqrt(variance))[-200:]
    assert np.corrcoef(np.reshape(fit.marks, (fit.nobs, -1))[-200:, 0], errors)[0, 1] > 0.97


@pytest.mark.parametrize("departure", DEPARTURES)
def test_the_race_runs_at_the_corners_and_with_no_departure_its_power_is_its_level(departure):
    lab = race()
    for corner in lab.corners():
        if corner["departure"] == departure and corner["runs"] == 5:
            rates = re.findall(r"(\d+) \((\d+)\)", lab.frame(**corner).text)
            assert len(rates) == 5
            assert corner["size"] or all(power == level for power, level in rates)
            assert corner["n"] < 1000 or not corner["size"] or max(int(power) for power, _ in rates) == 100


def test_the_example_file_is_checked_at_every_corner():
    lab = your_file()
    assert len({lab.frame(**corner).png for corner in lab.corners()}) == 8


def give(desk, name, content):
    desk.upload.value = [
        {"name": name, "type": "", "size": 0, "last_modified": datetime.now(), "content": memoryview(content)}
    ]


def test_a_refusal_is_settled_by_the_option_that_it_names():
    desk = Desk("")
    give(desk, "../two.csv", (FILES / "two-tickers-interleaved.csv").read_bytes())
    assert "several series" in desk.screen.caption.value
    assert desk.report.value == desk.reading.value == ""
    desk.options["series"].value = (FILES / "two-tickers-interleaved.csv").read_text().splitlines()[1].split(",")[1]
    assert "at the 5 % level" in desk.screen.caption.value
    desk.model.value = "arima(1)"
    assert "Cannot read the model" in desk.screen.caption.value
    assert desk.report.value == "" != desk.reading.value


def test_the_chosen_column_is_the_one_that_is_checked_and_reported():
    desk, table = Desk(""), lof.datasets.us_macro()[["unemp", "infl"]]
    give(desk, "<i>.csv", table.to_csv().encode())
    desk.column.value = "infl"
    result = lof.check(lof.AR(1).fit(table["infl"]), n_resamples=199, rng=0)
    assert f"{abs(result.statistic):.3g}, p = {result.pvalue:.3g}" in desk.screen.caption.value
    page = base64.b64decode(re.search(r'base64,([^"]+)', desk.report.value)[1]).decode()
    assert result.findings[0].text.replace("'", "&#x27;") in page
    assert "<i>" not in page + desk.reading.value
