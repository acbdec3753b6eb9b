"""Fit models to a column of a file, and say whether and where they fail."""

import argparse
import inspect
import json
import os
import re
import textwrap
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import lackoffit as lof
from lackoffit._arguments import whole_number
from lackoffit._files import require_writable, write_whole
from lackoffit.commands.series import FILE, describe_reading, load, load_forecasts, printable
from lackoffit.errors import InputError
from lackoffit.inference.resampling import require_few_enough

TESTS: dict[str, Callable[..., lof.Result]] = {
    "check": lof.check,
    "transform": lof.transform_test,
    "minimum-distance": lof.minimum_distance_test,
    "kernel": lof.kernel_test,
    "joint": lof.joint_test,
    "ljung-box": lof.ljung_box_test,
    "lm": lof.lm_test,
    "moment": lof.moment_test,
}


def describe(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("file", type=Path, nargs="?", help=FILE)
    add("--model", action="extend", nargs="+", help='one or more models, such as "garch(1,1)"')
    add("--forecast", metavar="COLUMN", help="in place of --model: the column of one-step forecasts to test")
    add("--variance", metavar="COLUMN", help="for --forecast: the column of their error variances")
    add("--column", help="the column's name, or its position counting from 1")
    add("--test", choices=TESTS, default="check", help="the test to run (default: check)")
    add("--seed", type=int, default=0, help="the seed of the resampling (default: 0)")
    add("--resamples", type=int, default=999, metavar="B", help="how many resamples (default: 999)")

    add = parser.add_argument_group("for --test check").add_argument
    add("--moments", choices=["auto", "mean", "variance"], help="what to test; mean allows any variance")
    add("--period", type=float, action="append", help="the length of a season, in observations; may be repeated")
    add("--repair", action="store_true", help="change the model as the findings suggest, until it passes")
    add("--holdout", type=float, metavar="SHARE", help="for --repair: the share at the end that the search never sees")

    group = parser.add_argument_group("the series")
    group.add_argument("--start", metavar="DATE", help="the first date to use, such as 2020, 2020-03 or 2020-03-15")
    group.add_argument("--end", metavar="DATE", help="the last date to use")
    add = group.add_mutually_exclusive_group().add_argument
    add("--log-returns", action="store_true", help="model 100 times the change in the logarithm")
    add("--differences", action="store_true", help="model the change from one value to the next")
    add("--durations", action="store_true", help="model the waits between the rows' times, less the daily pattern")
    group.add_argument("--hours", nargs=2, metavar=("OPEN", "CLOSE"), help="for --durations, such as 10:00 18:25")
    group.add_argument("--overnight", action="store_true", help="for --durations: keep the waits that span midnight")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON in place of text")
    add("--html", type=Path, metavar="FILE", help="also write a self-contained report with figures")

    describe_reading(parser)


def run(options: argparse.Namespace) -> None:
    """Read, fit, test and report. Nothing is printed or written unless every step succeeds."""
    if (options.model is None) == (options.forecast is None):
        raise InputError("Exactly one of these is required: --model, --forecast. See lackoffit check --help.")
    if options.variance is not None and options.forecast is None:
        raise InputError("--variance has no effect without --forecast.")
    of_check = {name: value for name in ("moments", "period") if (value := getattr(options, name)) is not None}
    if options.test != "check" and (of_check or options.repair):
        raise InputError("--moments, --period and --repair belong to --test check. Leave them or --test out.")
    if options.holdout is not None and not options.repair:
        raise InputError("--holdout has no effect without --repair.")
    if options.file is None:  # a file named after the models was taken for one of them
        if len(options.model or ()) < 2:
            raise InputError("Name the file to read. See lackoffit check --help.")
        options.file = Path(options.model.pop())
    models = [lof.parse_model(text) for text in options.model or ()]
    _check_report_path(options.html, options.file)
    whole_number("--seed", options.seed, 0)
    whole_number("--resamples, for a test to be able to reject at 5 %,", options.resamples, 19)
    require_few_enough("--resamples", options.resamples)
    test = TESTS[options.test]
    is_random = "rng" in inspect.signature(test).parameters
    settings: dict[str, Any] = {"rng": options.seed, "n_resamples": options.resamples} if is_random else {}
    settings |= of_check
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lof.LackOfFitWarning)  # each of these is also a note, and is printed as one
        if options.forecast is None:
            series, notes, n_missing = load(options)
            fits: Iterable[Any] = (model.fit(series) for model in models)
        else:
            series, notes, n_missing, forecasts = load_forecasts(options)
            fits, settings = [forecasts], settings | ({"method": "wild"} if options.test == "kernel" else {})
        try:
            results = [test(fit, **settings) for fit in fits]
            repairs = [lof.repair(each.fit, holdout=options.holdout, **settings) for each in results * options.repair]
        except InputError as error:
            raise InputError(_in_our_words(str(error))) from None

    if options.html:
        from lackoffit.display.report import report  # matplotlib loads only when it is needed

        write_whole(options.html, report(series, results, options.file.name, notes, repairs))
    first, last = (str(time).removesuffix(" 00:00:00") for time in series.index[[0, -1]])
    if options.json:
        data = {"name": series.name, "length": len(series), "first": first, "last": last, "n_missing": n_missing}
        entries = [_entry(result) for result in results]
        for entry, repair in zip(entries, repairs, strict=False):
            entry["repair"] = repair.to_dict()
        whole = entries[0] | {"series": data | {"notes": notes}, "seed": options.seed, "models": entries}
        print(json.dumps(whole, indent=2, allow_nan=False))
        return
    lines = [
        f"{series.name or 'The series'}: {len(series):,} values, from {first} to {last}.",
        *(textwrap.fill(f"Note: {n}", 78) for n in notes),
    ]
    lines += [f"\n{result.fit}\n\n{result}" for result in results]
    lines += ["", *(result.verdict for result in results)]
    lines += [f"\n{repair}" for repair in repairs]
    print(printable("\n".join(lines)))


def _in_our_words(message: str) -> str:
    """Name a test as the command line does."""
    for name, test in TESTS.items():
        message = re.sub(rf"\b{test.__name__}(\(fit[^)]*\)|\b(?<=_test))", f"--test {name}", message)
    return message


def _entry(result: lof.Result) -> dict[str, Any]:
    fit, loglik = result.fit, getattr(result.fit, "loglik", None)
    return result.to_dict() | {"model": repr(fit.model), "params": fit.params.to_dict(), "loglik": loglik}


def _check_report_path(report: Path | None, data: Path) -> None:
    if report is None:
        return
    require_writable(report)
    if report.is_file() and report.stat().st_size:
        is_page = None
        with suppress(OSError), report.open("rb") as file:
            is_page = re.search(rb"(?i)<!doctype html|<html", file.read(2000))
        if (os.path.exists(data) and report.samefile(data)) or not (
            is_page or report.suffix.lower() in (".html", ".htm")
        ):
            raise InputError(f"--html would overwrite {report}, which is not a report. Give it another name.")
