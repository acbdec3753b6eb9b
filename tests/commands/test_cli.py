import json
import subprocess
import sys

import numpy as np
import pytest

import lackoffit as lof
from lackoffit.cli import main
from lackoffit.commands.check import TESTS

NAME = "<script>alert(1)</script>"


@pytest.fixture
def prices(tmp_path):
    path = tmp_path / "prices.csv"
    lof.datasets.sp500().assign(**{NAME: lof.datasets.sp500_range()}).to_csv(path)
    return str(path)


def test_json_agrees_with_the_library_in_a_fresh_process(prices):
    arguments = [
        "check",
        prices,
        "--column",
        "CLOSE",
        "--log-returns",
        "--model",
        "garch(1,1)",
        "--seed",
        "3",
        "--json",
    ]
    run = subprocess.run([sys.executable, "-m", "lackoffit", *arguments], capture_output=True, text=True, check=True)
    printed = json.loads(run.stdout)
    result = lof.check(lof.GARCH().fit(100 * np.log(lof.datasets.sp500()["close"]).diff()), rng=3)
    assert (printed["version"], printed["nobs"], printed["pvalue"]) == (1, 5030, result.pvalue)
    assert printed["statistic"] == pytest.approx(result.statistic)


@pytest.mark.parametrize("test", TESTS)
def test_every_test_on_a_date_range_and_two_models(prices, test, capsys):
    models = ["ar(1)", "--model", "ar(2)"] if test == "joint" else ["acd(1,0)", "logacd(1)"]
    options = ["--start", "2008", "--end", "2009-06", "--test", test, "--resamples", "19", "--json"]
    assert main(["check", "--column", NAME, *options, "--model", *models, prices]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["series"]["first"], printed["series"]["last"], len(printed["models"])) == (
        "2008-01-02",
        "2009-06-30",
        2,
    )


def test_the_report_is_self_contained_and_survives_a_failed_run(prices, tmp_path, capsys):
    report = tmp_path / "report.html"
    arguments = ["check", prices, "--column", NAME, "--html", str(report), "--model", "acd(1,1)"]
    assert main(arguments) == 0
    assert "ACD(1, 1) is rejected" in capsys.readouterr().out
    page = report.read_text(encoding="utf-8")
    assert page.count("<img") == page.count('src="data:image/png') == 2
    assert "<script" not in page
    assert main([*arguments, "--differences"]) == 2
    assert report.read_text(encoding="utf-8") == page
    assert sorted(path.name for path in tmp_path.iterdir()) == ["prices.csv", "report.html"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--model", "ar(1)"], "--column"),
        ([], "required: --model"),
        (["--model", "__import__('os').getcwd()"], "Cannot read the model"),
        (["--model", "garch(1,1,1)"], "does not take"),
        (["--model", "garch(99999999999,1)"], "above the limit"),
        (["--model", "ar(1)", "--column", "low", "--start", "03/04/2010"], "2020-03-15"),
        (["--model", "ar(1)", "--column", "low", "--start", "2030"], "No value lies"),
        (["--model", "ar(1)", "--column", "low", "--seed", "-1"], "--seed must be"),
        (["--model", "ar(1)", "--column", "low", "--durations"], "No duration"),
        (["--model", "ar(1)", "--log-returns", "--differences"], "not allowed with"),
        (["--model", "ar(1)", "--html", "FILE"], "would overwrite"),
        (["--model", "ar(1)", "--html", "no/such/folder.html"], "does not exist"),
    ],
)
def test_an_error_is_one_line_and_a_nonzero_exit(prices, arguments, message, capsys):
    assert main(["check", prices, *(prices if word == "FILE" else word for word in arguments)]) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1)
    assert message in error


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ACD(1, 1)", "ACD(1, 1)"),
        ("log-acd(2)", "LogACD(2, 0)"),
        ("ar(1)+GJR-GARCH(1,1)", "GJR(1, 1, ar=1)"),
        ("arch(2, constant=False)", "GARCH(2, 0, constant=False)"),
        ("ma(2)-egarch", "EGARCH(1, 1, ma=2)"),
        ("diffusion(ait_sahalia, 1.5)", "Diffusion('ait_sahalia', 1.5)"),
    ],
)
def test_model_strings(text, expected):
    assert repr(lof.parse_model(text)) == expected


def test_durations_need_only_time_stamps(tmp_path, capsys):
    waits = 1 + np.random.default_rng(0).poisson(3, 300)
    path = tmp_path / "trades.csv"
    path.write_text("\n".join(["time", *map(str, np.datetime64("2024-01-30T23:50:00") + np.cumsum(waits))]))
    for extra, count in [([], 298), (["--overnight"], 299)]:
        assert main(["check", str(path), "--durations", "--model", "acd(1)", "--test", "lm", "--json", *extra]) == 0
        assert json.loads(capsys.readouterr().out)["series"]["length"] == count


def test_a_refusal_names_the_test_as_the_command_does(prices, capsys):
    assert main(["check", prices, "--column", "close", "--model", "acd(1,1)", "--test", "minimum-distance"]) == 2
    assert "--test transform" in capsys.readouterr().err


@pytest.mark.parametrize(
    "model", [lof.Diffusion("linear", 0.5, dt=0.004), lof.GJR(1, 1, ar=1), lof.LogACD(2, 1)], ids=repr
)
def test_a_model_reads_back_from_its_own_name(model):
    assert repr(lof.parse_model(repr(model))) == repr(model)


def test_repair_in_text_json_and_the_report(tmp_path, capsys):
    lof.datasets.nile().to_csv(path := tmp_path / "nile.csv")
    arguments = ["check", str(path), "--model", "ar(0)", "--repair", "--resamples", "39"]
    assert main([*arguments, "--html", str(tmp_path / "report.html")]) == 0
    assert "fit = lof.AR(0).fit(y, X)" in capsys.readouterr().out
    assert "add a shift after 1898" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert main([*arguments, "--json", "--holdout", "0.3", "--moments", "mean", "--period", "11"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["calibration"], printed["repair"]["held_out"]["nobs"]) == ("wild bootstrap, 39 draws", 30)


@pytest.mark.parametrize("options", [["--holdout", "0.3"], ["--repair", "--test", "lm"], ["--period", "1"]])
def test_options_of_check_that_cannot_work_are_refused(prices, options, capsys):
    assert main(["check", prices, "--column", "close", "--model", "ar(1)", *options]) == 2
    assert options[0][2:] in capsys.readouterr().err
