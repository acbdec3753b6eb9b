"""Tell a user what was made of a file."""

import pandas as pd

from lackoffit._card import Card
from lackoffit.data.reading.account import Understood

# How many columns are listed, and how many rows at each end.
COLUMNS, ROWS = 30, 3
UNITS = [(365, "year"), (30.4, "month"), (7, "week"), (1, "day"), (1 / 24, "hour"), (1 / 1440, "minute")]


def summary(found: Understood, name: str) -> tuple[Card, str]:
    """The span and the step, the role of each column and the notes; and the rows at each end."""
    series = found.series.dropna()
    is_timed = any(role.endswith("time") and role != "another time" for _, role, _ in found.roles)
    facts = [("Sheet", found.sheet)] * bool(found.sheet)
    facts += [
        ("Table", "lines {} to {}; any others are names, titles or notes".format(*found.lines)),
        ("Series", str(series.name or "unnamed")),
        ("Values", f"{len(series):,}, and {len(found.series) - len(series):,} missing"),
        (
            "Span",
            f"{_shown(series.index[0])} to {_shown(series.index[-1])}"
            if is_timed
            else "no times: the rows are taken in their order",
        ),
    ]
    if is_timed and len(found.series) > 1:
        facts.append(("Step", _step(found.series.index)))
        facts += [("Gaps", "see the notes" if any("gap" in note for note in found.notes) else "none")]
    table = [
        ["column", "role", "first cell"],
        *([label[:30], role, cell[:24]] for label, role, cell in found.roles[:COLUMNS]),
    ]
    table += [[f"and {len(found.roles) - COLUMNS:,} more", "", ""]] * (len(found.roles) > COLUMNS)
    ends = [series] if len(series) <= 2 * ROWS else [series.iloc[:ROWS], series.iloc[-ROWS:]]
    rows = ["\n".join(f"{_shown(time)}  {value:.15g}" for time, value in part.items()) for part in ends]
    return Card.of(name, facts, table, found.notes), "\n...\n".join(rows)


def _shown(time: object) -> str:
    return str(time).removesuffix(" 00:00:00")


def _step(times: pd.Index) -> str:
    """The median step."""
    steps = times.to_series().diff().dropna()
    if not isinstance(times, pd.DatetimeIndex):
        return f"{steps.median():g}"
    days = steps.median() / pd.Timedelta(days=1)
    for size, unit in UNITS:
        if (count := round(days / size)) and abs(days / size - count) < 0.05:
            return f"{count} {unit}{'s' * (count > 1)}"
    return f"{86_400 * days:g} seconds"
