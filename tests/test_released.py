"""Programs and files made with version 0.1.0 keep working. The files in `released` were written by that version."""

import json
import pkgutil
import shutil

import pytest

import lackoffit as lof
from helpers import ROOT, surface
from lackoffit.cli import main
from lackoffit.studies import tables

RELEASED = ROOT / "tests" / "released"
SURFACE = json.loads((RELEASED / "surface.json").read_text(encoding="utf-8"))


def test_every_name_is_there_and_takes_the_calls_that_it_took():
    for path, old in SURFACE["names"].items():
        new = surface.arguments(pkgutil.resolve_name(path))
        if old is None:
            continue
        by_name = {name: (position, kind, default) for position, (name, kind, default) in enumerate(new)}
        for position, (name, kind, default) in enumerate(old):
            assert name in by_name, f"{path} lost {name}"
            place, new_kind, new_default = by_name.pop(name)
            assert new_kind == kind, f"{path}: {name}"
            assert place == position or kind in ("KEYWORD_ONLY", "VAR_KEYWORD"), f"{path} moved {name}"
            assert default in (None, new_default), f"{path} changed the default of {name}"
        assert all(default or kind.startswith("VAR") for _, kind, default in by_name.values()), f"{path} asks for more"


def test_every_flag_is_there_with_its_default_and_choices():
    flags = surface.flags()
    for flag, (default, choices) in SURFACE["flags"].items():
        assert flags[flag][0] == default, flag
        assert set(choices) <= set(flags[flag][1]), flag


def covers(new, old):
    """Whether every key is still there, with a value of the same type."""
    if isinstance(old, dict):
        return all(key in new and covers(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return isinstance(new, list) and (not old or covers(new[0], old[0]))
    return type(new) is type(old)


def test_the_json_of_a_result_keeps_its_keys(tmp_path, capsys):
    lof.datasets.sp500_range()[:500].to_csv(path := tmp_path / "range.csv")
    main(["check", str(path), "--model", "acd(1,0)", "--resamples", "99", "--json"])
    new, old = json.loads(capsys.readouterr().out), json.loads((RELEASED / "result.json").read_text(encoding="utf-8"))
    assert covers(new, old)
    assert (new["version"], new["params"]) == (1, pytest.approx(old["params"]))


def test_a_stored_table_opens_whole():
    stored = json.loads((RELEASED / "bkos.json").read_text(encoding="utf-8"))
    assert tables.load("bkos", RELEASED)[stored["columns"]].to_numpy().tolist() == stored["rows"]
    assert not tables.stale("bkos", RELEASED)


def study(**options):
    generators = {"two lags": lambda n, rng: lof.ACD(2).simulate([0.2, 0.1, 0.2], n, rng=rng)}
    return lof.power_study(generators, lof.ACD(1), [lof.lm_test], 200, replications=50, workers=1, **options)


def test_an_interrupted_study_resumes(tmp_path):
    shutil.copy(RELEASED / "study.checkpoint", path := tmp_path / "study.checkpoint")
    before = path.read_text(encoding="utf-8")
    assert study(checkpoint=path).equals(study())
    after = path.read_text(encoding="utf-8")
    assert after.startswith(before)
    assert after.count("\n") == before.count("\n") + 1


@pytest.mark.filterwarnings("ignore::lackoffit.BoundaryWarning")
def test_a_released_checkpoint_of_check_opens_and_keeps_its_lines(tmp_path):
    old = (RELEASED / "with_check.checkpoint").read_text(encoding="utf-8")
    (path := tmp_path / "study").write_text(old, encoding="utf-8")

    def study(second=0.2, **options):
        draw = {"two lags": lambda n, rng: lof.ACD(2).simulate([0.2, 0.1, second], n, rng=rng)}
        return lof.power_study(
            draw, lof.ACD(1), [lof.check, lof.lm_test], 200, replications=5, warp=2, workers=1, **options
        )

    with pytest.raises(lof.InputError, match="another design"):
        study(0.3, checkpoint=path)
    with pytest.warns(lof.ResamplingWarning, match="earlier statistic of check"):
        assert study(checkpoint=path).equals(study())
    migrated = path.read_text(encoding="utf-8")
    assert migrated.startswith(old)
    assert study(checkpoint=path).equals(study())
    assert path.read_text(encoding="utf-8") == migrated
