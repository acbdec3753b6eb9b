import json

import pytest

from lackoffit.cli import main
from lackoffit.studies import departures, tables


@pytest.mark.parametrize("name", tables.names())
def test_a_stored_table_is_what_the_code_gives_today(name):
    assert not tables.stale(name)


def test_the_command_stores_a_table_and_a_changed_result_is_stale(tmp_path, capsys):
    assert main(["reproduce", "kps-1", "--replications", "30", "--workers", "1", "--out", str(tmp_path)]) == 0
    assert "54 cells" in capsys.readouterr().out
    (path,) = tmp_path.iterdir()
    stored = json.loads(path.read_text())
    assert (stored["version"], stored["command"]) == (1, "lackoffit reproduce kps-1 --seed 0 --replications 30")
    assert not tables.stale("kps-1", tmp_path)
    stored["probes"][0]["T"][1] += 0.01
    path.write_text(json.dumps(stored))
    assert tables.stale("kps-1", tmp_path)


def test_check_holds_its_level():
    table = tables.load("check-level")
    assert len(table) == 24
    assert table["rate"].between(0.035, 0.065).all()


def test_check_has_the_power_of_the_best_printed_test():
    ours = tables.load("check-power").set_index(["generator", "n"])["rate"]
    assert ours["A1", 300] >= 0.75
    assert all(ours[f"A{j}", 300] >= 0.95 for j in range(2, 6))
    best = tables.load("kp-2").query("level == 0.05").groupby(["generator", "n"])["printed"].max()
    assert (ours[best.index] >= best - 2 * (best * (1 - best) / 2000) ** 0.5).all()


def test_check_holds_its_level_and_has_power_on_fits_as_they_stand():
    level, power = (tables.load(f"outside-{name}").set_index("generator")["rate"] for name in ("level", "power"))
    assert len(level) == 6
    assert level.between(0.035, 0.065).all()
    assert (power[["leverage", "airline without AR(2)", "half the slope"]] >= [0.65, 0.85, 0.8]).all()


def test_check_reaches_its_floors_on_ordinary_faults():
    power = tables.load("check-departures").query("test == 'check'").set_index("generator")["rate"]
    floors = [0.55, 0.6, 0.75, 0.65, 0.85, 0.85, 0.95, 0.4, 0.5, 0.25]
    assert (power[[*departures.FROM_AR, *departures.FROM_GARCH]] >= floors).all()
