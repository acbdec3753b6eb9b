"""A file from which an interrupted study resumes.

It is JSON, one object a line. The first line has the format's name and version, and the design. Each later
line is a finished task with its outcomes. Lines are only ever appended, so an interruption can spoil at most
the last. A line with "restart" sets aside the tasks before it: their outcomes came from an earlier statistic of
`check`, whose revision the first line gives (1 if it does not). That line may also hold "fingerprints": a few
numbers from the first series and fit of each cell.
"""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lackoffit._files import write_whole
from lackoffit.errors import InputError, ResamplingWarning, warn
from lackoffit.procedures.check.test import CALLS, REVISION
from lackoffit.studies.replication import Design, Outcome, Task

FORMAT, VERSION = "lackoffit power study", 1


class Checkpoint:
    """`done` holds what the file already has."""

    def __init__(self, path: Path, design: Design, description: dict[str, Any]) -> None:
        self.path, self.done = path, dict[Task, list[Outcome]]()
        if not path.is_file() or not path.stat().st_size:
            first = {"format": FORMAT, "version": VERSION, "check": REVISION, "design": description}
            write_whole(path, json.dumps(first | {"fingerprints": _fingerprints(design, description)}) + "\n")
            return
        text = path.read_text(encoding="utf-8", errors="replace")
        header, *records = map(_parsed, text.split("\n"))
        if header.get("format") != FORMAT:
            raise self._refusal("is not a checkpoint")
        if header.get("version") != VERSION:
            raise self._refusal(f"has version {header.get('version')}, and this package reads version {VERSION}")
        if changed := [key for key, value in description.items() if header["design"].get(key) != value]:
            raise self._refusal(f"is from another design, which differs in {', '.join(changed)}")
        revision = header.get("check", 1)
        for record in records:
            if "restart" in record:
                self.done, revision = {}, record["restart"]
            elif "outcomes" in record:
                self.done[Task(*record["task"])] = record["outcomes"]
        # Names do not reveal a changed function, so some stored replications of each cell are run again.
        moved = [(task, old) for task, old in _probes(self.done) if not same_outcome(design.run(task)[1][0], old)]
        marks = header.get("fingerprints", [])
        if marks and not all(map(_same_numbers, marks, _fingerprints(design, description))):
            raise self._refusal("is from another design: a generator or the model has changed")
        if moved and (revision >= REVISION or not all(_only_check_differs(design, *each) for each in moved)):
            raise self._refusal("is from another design: a generator, the model or a test has changed")
        if not text.endswith("\n"):
            self._append("")
        if moved:
            self.done = {}
            self._append(json.dumps({"restart": REVISION}))
            message = "holds outcomes of an earlier statistic of check. They stay in the file, and are computed again."
            warn(f"{path} {message}", ResamplingWarning)

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.path} {reason}. It was left as it is. Move it away, or keep this study elsewhere.")

    def _append(self, line: str) -> None:
        with self.path.open("a", encoding="utf-8", newline="\n") as file:
            file.write(line + "\n")

    def add(self, task: Task, outcomes: list[Outcome]) -> None:
        """Record a finished task."""
        self._append(json.dumps({"task": task, "outcomes": outcomes}))


def _fingerprints(design: Design, description: dict[str, Any]) -> list[list[float]]:
    return [design.fingerprint(Task(name, n, 0, 1)) for name in description["generators"] for n in description["sizes"]]


def _same_numbers(one: list[float], other: list[float]) -> bool:
    return len(one) == len(other) and np.allclose(one, other, rtol=1e-6, atol=1e-6)


def _probes(done: dict[Task, list[Outcome]]) -> list[tuple[Task, Outcome]]:
    """Each cell's first replication, and for each test the one with the largest p-value, which is off any floor."""
    chosen: dict[tuple[Any, ...], tuple[float, Task, Outcome]] = {}
    for task, outcomes in done.items():
        for number, outcome in enumerate(outcomes, task.first):
            ranks = {} if isinstance(outcome, str) else {name: row[0] for name, row in outcome.items()}
            for name, rank in [(None, -number), *ranks.items()]:
                if (key := (*task[:2], name)) not in chosen or rank > chosen[key][0]:
                    chosen[key] = rank, task._replace(first=number, stop=number + 1), outcome
    return list({task: outcome for _, task, outcome in chosen.values()}.items())


def _only_check_differs(design: Design, task: Task, old: Outcome) -> bool:
    """Whether every test that does not call `check` gives its stored outcome."""
    for name, test in design.tests.items():
        token = CALLS.set(calls := list[str]())
        try:
            new = replace(design, tests={name: test}).run(task)[1][0]
        finally:
            CALLS.reset(token)
        stored = old if isinstance(old, str) or isinstance(new, str) else {key: old.get(key, []) for key in new}
        if not calls and not same_outcome(new, stored):
            return False
    return True


def _parsed(line: str) -> dict[str, Any]:
    try:
        record = json.loads(line)
    except ValueError:
        return {}
    return record if isinstance(record, dict) else {}


def same_outcome(one: Outcome, other: Outcome) -> bool:
    """Whether two runs of a replication agree, up to the rounding of different machines."""
    if isinstance(one, str) or isinstance(other, str):
        return isinstance(one, str) and isinstance(other, str)
    return one.keys() == other.keys() and all(_same_row(one[key], other[key]) for key in one)


def _same_row(one: list[float], other: list[float]) -> bool:
    """The p-values are compared by their logarithms too, since two tiny ones are not the same for being tiny."""
    if len(one) != len(other) or not np.allclose(one, other, rtol=1e-3, atol=1e-4):
        return False
    logs = np.log(np.maximum([one[:1], other[:1]], 1e-300))
    return np.allclose(logs[0], logs[1], rtol=2e-3, atol=2e-3)
