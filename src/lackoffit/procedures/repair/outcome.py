"""What a repair returns."""

import html
import textwrap
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lackoffit._card import Card
from lackoffit.inference.result import Result

# The layout of `Repair.to_dict()`.
FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Repair:
    """The outcome of `repair`. It prints as text, and a notebook shows it as a table."""

    #: The last model, fitted to the whole series by the package that made the first.
    fit: Any
    #: A row for each model, from the one that was given, with its `model`, the `change` that led to it and the finding
    #: that was the `reason`, its count of `parameters`, its `bic`, and the `pvalue` of its check.
    steps: pd.DataFrame
    #: Whether the last model passed at 5 %, and on the held-out part too if there is one.
    passed: bool
    #: Python that fits the last model, given the series that was fitted as `y`, and any inputs as a DataFrame `exog`.
    #: It is empty if the model cannot be built anew.
    code: str
    #: The last check of the search.
    result: Result
    #: The check on the part of the series that the search never saw, if one was held out.
    held_out: Result | None
    #: Why the search stopped, and how far its last p-value can be trusted.
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Plain values that `json.dumps` accepts, with a "version"."""
        return {
            "version": FORMAT_VERSION,
            "passed": self.passed,
            "steps": self.steps.astype(object).where(self.steps.notna(), None).to_dict("records"),
            "code": self.code,
            "result": self.result.to_dict(),
            "held_out": self.held_out and self.held_out.to_dict(),
            "notes": list(self.notes),
        }

    def summary(self) -> Card:
        """The steps and the notes, as text that a notebook shows as a table."""
        facts = []
        for number, step in self.steps.iterrows():
            facts += [("  Because", step["reason"]), ("  Change", step["change"])] * bool(number)
            facts.append((f"Model {number}", f"{step['model']} (p = {step['pvalue']:.2g}, BIC {step['bic']:.1f})"))
        return Card.of(f"Repair: the last model {'passes' if self.passed else 'does not pass'}", facts, [], self.notes)

    def __repr__(self) -> str:
        return f"{self.summary()}\n\n{textwrap.indent(self.code, '    ')}".rstrip()

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_() + f"<pre>{html.escape(self.code)}</pre>" * bool(self.code)
