"""Rerun the tables, keep the results as data, and set them beside the printed ones.

A stored table is JSON: `version`, `table`, `seed`, `command`, `rows` (those of `power_study`, under `columns`),
and `probes`, the first replication of each cell, which `stale` runs again.
"""

import json
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lackoffit._arguments import one_of
from lackoffit._files import write_whole
from lackoffit._series import bundled
from lackoffit.errors import InputError
from lackoffit.models import Diffusion
from lackoffit.studies.checkpoint import same_outcome
from lackoffit.studies.designs import JOINT, ON_RANKS, studies
from lackoffit.studies.engine import COLUMNS, power_study
from lackoffit.studies.replication import Design, Outcome, Study, Task

VERSION = 1
KEYS = ["table", "generator", "n", "test", "level"]
# The tests and the seven diffusions of Table 6, which holds p-values on real data and not rates.
SHORT_RATE = {"glc-6": JOINT, "glc-6-variant": ON_RANKS}
DIFFUSIONS = [("linear", 0), ("hyperbolic", 0), ("ait_sahalia", 0), ("linear", 0.5), ("linear", 0.8), ("linear", 1.5)]
DIFFUSIONS += [("ait_sahalia", 1.5)]


def names() -> list[str]:
    """The name of every table."""
    return [*dict.fromkeys(study.table for study in studies()), *SHORT_RATE]


def reproduce(table: str, folder: Path, *, seed: int = 0, replications: int | None = None, **options: Any) -> Path:
    """Rerun a table and store it in the folder, where its checkpoints also go. Options go to `power_study`."""
    one_of("table", table, names())
    rows, checkpoints = _short_rate(table, seed) if table in SHORT_RATE else [], []
    for number, study in enumerate(_studies(table)):
        count = study.replications if replications is None else replications
        checkpoints.append(folder / f"{table}.{number}.checkpoint")
        settings: dict[str, Any] = {
            "replications": count,
            "levels": study.levels,
            "warp": study.warp,
            "checkpoint": checkpoints[-1],
        }
        frame = power_study(study.generators, study.fit, study.tests, study.sizes, rng=seed, **settings | options)
        rows += frame.round(6).to_numpy().tolist()
    command = f"lackoffit reproduce {table} --seed {seed}" + f" --replications {replications}" * (
        replications is not None
    )
    head = {"version": VERSION, "table": table, "seed": seed, "command": command, "columns": COLUMNS}
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in head.items()]
    for key, items in ("rows", rows), ("probes", _probes(table, seed)):
        lines.append(f'"{key}": [\n' + ",\n".join(json.dumps(item) for item in items) + "\n]")
    write_whole(path := folder / f"{table}.json", "{\n" + ",\n".join(lines) + "\n}\n")
    for checkpoint in checkpoints:
        checkpoint.unlink()
    return path


def _studies(table: str) -> list[Study]:
    return [study for study in studies() if study.table == table]


def _probes(table: str, seed: int) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for study in _studies(table):
        design = Design(study.generators, study.fit, study.tests, seed, study.warp)
        outcomes += [design.run(Task(name, n, 0, 1))[1][0] for name in study.generators for n in study.sizes]
    if table in SHORT_RATE:
        outcomes.append({f"{row[0]} {row[2]}": [row[4]] for row in _short_rate(table, seed)})
    return [
        o if isinstance(o, str) else {k: [float(f"{v:.7g}") for v in row] for k, row in o.items()} for o in outcomes
    ]


def _short_rate(table: str, seed: int) -> list[list[Any]]:
    rate, rows = bundled("short_rate")["rate"]["1964-07":"1989-04"], []
    for number, (drift, power) in enumerate(DIFFUSIONS, 1):
        fit = Diffusion(drift, power).fit(rate)
        for method, test in SHORT_RATE[table].items():
            for name, (_, p) in test(fit, rng=seed).items():
                error = np.sqrt(p * (1 - p) / 999) * (method == "multiplier")
                rows.append([f"D{number}", fit.nobs, f"{method} {name}", 0.05, round(p, 6), round(error, 6), 999, 0])
    return rows


def _stored(table: str, folder: Path | None) -> dict[str, Any]:
    one_of("table", table, names())
    source = (resources.files("lackoffit.studies") / "results" if folder is None else folder) / f"{table}.json"
    if not source.is_file():
        raise InputError(f"There is no stored table {table}. Make it with: lackoffit reproduce {table}.")
    stored = json.loads(source.read_text(encoding="utf-8"))
    if stored["version"] != VERSION:
        raise InputError(f"{source} has version {stored['version']}, and this package reads {VERSION}. Upgrade it.")
    return dict(stored)


def _printed() -> pd.DataFrame:
    with (resources.files("lackoffit.studies") / "printed.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, dtype={"generator": str}, keep_default_na=False)


def stale(table: str, folder: Path | None = None) -> bool:
    """Whether today's code gives other outcomes than were stored, in the first replication of any cell."""
    stored = _stored(table, folder)
    fresh = _probes(table, stored["seed"])
    return len(fresh) != len(stored["probes"]) or not all(map(same_outcome, fresh, stored["probes"]))


def load(table: str, folder: Path | None = None) -> pd.DataFrame:
    """A stored table (by default the one that comes with the package), beside the paper's values.

    To the columns of `power_study` it adds `printed`, and `z`: the difference over its standard error, both
    simulations counted. They are missing where the paper prints nothing. In Table 6, `rate` is a p-value.

    Examples
    --------
    >>> from lackoffit.studies import tables
    >>> first = tables.load("kps-1").query("test == 'T'")
    >>> len(first), bool((first["z"].abs() <= 3).all())
    (18, True)
    """
    stored = _stored(table, folder)
    ours = pd.DataFrame(stored["rows"], columns=stored["columns"]).assign(table=table.removesuffix("-variant"))
    # A variant of a test, named after a comma, is set beside the printed column of that test.
    keys = ours[KEYS].assign(test=ours["test"].str.partition(",")[0])
    theirs = keys.merge(_printed(), on=KEYS, how="left")
    count, value = theirs["replications"], theirs["printed"]
    # The pooled rate keeps the error away from zero when one of the two rates is 0 or 1.
    pooled = (ours["rate"] * ours["replications"] + value * count) / (ours["replications"] + count)
    excess = (ours["se"] ** 2 - ours["rate"] * (1 - ours["rate"]) / ours["replications"]).clip(
        lower=0
    )  # from warp speed
    variance = (pooled * (1 - pooled) / ours["replications"] + excess) * (1 + ours["replications"] / count)
    z = ((ours["rate"] - value) / np.sqrt(variance)).where(ours["rate"] != value, 0.0)
    return ours.assign(table=table, printed=value, z=z)[["table", *COLUMNS, "printed", "z"]]


def compared(folder: Path | None = None) -> pd.DataFrame:
    """Every legible cell of the papers' tables beside ours, with the columns of `load` and three more.

    `changed` and `changed_z` are the rate and its z with every stored change of the test and the design, or
    missing if there is none. `kind` is "agrees" if z is within ±3, "agrees after a change" if only `changed_z`
    is, and otherwise "differs".
    """
    in_print = set(_printed()["table"])
    papers = [name for name in names() if name.removesuffix("-variant") in in_print]
    cells = pd.concat([load(name, folder) for name in papers], ignore_index=True).dropna(subset="z")
    named = cells.assign(table=cells["table"].str.removesuffix("-variant"), test=cells["test"].str.partition(",")[0])
    stated = (named[KEYS] == cells[KEYS]).all(axis=1)
    changed = named[~stated].drop_duplicates(KEYS, keep="last")[[*KEYS, "rate", "z"]]
    cells = cells[stated].merge(changed.rename(columns={"rate": "changed", "z": "changed_z"}), on=KEYS, how="left")
    near = [cells[column].abs() <= 3 for column in ("z", "changed_z")]
    return cells.assign(kind=np.select(near, ["agrees", "agrees after a change"], "differs"))
