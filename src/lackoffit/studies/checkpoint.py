"""A file from which an interrupted study resumes.

It is JSON, one object a line. The first line has the format's name and version, and the design. Each later
line is a finished task with its outcomes. Lines are only ever appended, so an interruption can spoil at most
the last.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from lackoffit._files import write_whole
from lackoffit.errors import InputError
from lackoffit.studies.replication import Design, Outcome, Task

FORMAT, VERSION = "lackoffit power study", 1


class Checkpoint:
    """`done` holds what the file already has."""

    def __init__(self, path: Path, design: Design, description: dict[str, Any]) -> None:
        self.path, self.done = path, dict[Task, list[Outcome]]()
        if not path.is_file() or not path.stat().st_size:
            write_whole(path, json.dumps({"format": FORMAT, "version": VERSION, "design": description}) + "\n")
            return
        text = path.read_text(encoding="utf-8", errors="replace")
        header, *records = map(_parsed, text.split("\n"))
        if header.get("format") != FORMAT:
            raise self._refusal("is not a checkpoint")
        if header.get("version") != VERSION:
            raise self._refusal(f"has version {header.get('version')}, and this package reads version {VERSION}")
        if changed := [key for key, value in description.items() if header["design"].get(key) != value]:
            raise self._refusal(f"is from another design, which differs in {', '.join(changed)}")
        self.done = {Task(*record["task"]): record["outcomes"] for record in records if "outcomes" in record}
        # Names do not reveal a changed function, so a stored replication of each cell is run again.
        for task in {task[:2]: task for task in self.done}.values():
            if not same_outcome(design.run(task._replace(stop=task.first + 1))[1][0], self.done[task][0]):
                raise self._refusal("is from another design: a generator, the model or a test has changed")
        if not text.endswith("\n"):
            self._append("")

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.path} {reason}. It was left as it is. Move it away, or keep this study elsewhere.")

    def _append(self, line: str) -> None:
        with self.path.open("a", encoding="utf-8", newline="\n") as file:
            file.write(line + "\n")

    def add(self, task: Task, outcomes: list[Outcome]) -> None:
        """Record a finished task."""
        self._append(json.dumps({"task": task, "outcomes": outcomes}))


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
    return one.keys() == other.keys() and all(
        len(one[key]) == len(other[key]) and np.allclose(one[key], other[key], rtol=1e-3, atol=1e-4) for key in one
    )
