"""Durations from the time stamps of trades."""

import datetime
from typing import Any

import numpy as np
import pandas as pd
import scipy

from lackoffit._arguments import number_between, one_of
from lackoffit._compile import compiled
from lackoffit._types import Array
from lackoffit.errors import InputError, ReadingWarning, warn

# The time-of-day pattern is estimated on stretches of this many seconds, joined until each has this many events.
STRETCH, LEAST = 1800, 30


def durations(
    trades: Any,
    *,
    kind: str = "trade",
    threshold: float | None = None,
    hours: tuple[str, str] | None = None,
    merge: bool = True,
    overnight: bool = False,
) -> pd.DataFrame:
    """The waits between trades, between price moves, or for a given volume to trade.

    By default no duration spans a night: each day's clock starts at its first trade within the hours. Chapter 15
    shows the function at work.

    Parameters
    ----------
    trades : DataFrame, or time stamps
        A pandas or polars table, oldest first, with a `time` column, a `date` column, both, or a time index; and
        `price` or `volume` if `kind` needs it. Letter case does not matter. Times keep their own zone.
    kind : {"trade", "price", "volume"}
        An event is every trade; a move of the price by `threshold` or more since the last event; or
        `threshold` shares or more traded since then.
    threshold : float, optional
    hours : pair of str, optional
        The opening and closing time, such as ``("10:00", "18:25")``. Trades outside them are dropped. A session
        may run past midnight.
    merge : bool
        Count trades with one time stamp as one, at their volume-weighted price. Otherwise they give zeros.
    overnight : bool
        Keep the waits that span midnight, for a market that never closes or for events other than trades.

    Returns
    -------
    pandas.DataFrame
        Indexed by the time at which each duration ends. `duration` is in seconds. `pattern` is its mean at
        the time of day at which it began: half-hourly means, joined by a shape-preserving cubic. `adjusted`
        is their ratio, which is what to fit a model to.

    Examples
    --------
    >>> import lackoffit as lof
    >>> times = ["2024-01-30 10:00:00", "2024-01-30 10:00:04", "2024-01-30 10:00:04", "2024-01-30 10:00:05",
    ...          "2024-01-31 10:00:01", "2024-01-31 10:00:03"]
    >>> lof.durations(times)["duration"].tolist()
    [4.0, 1.0, 2.0]
    """
    if (one_of("kind", kind, ("trade", "price", "volume")) == "trade") != (threshold is None):
        raise InputError("Price and volume durations need a threshold, and trade durations take none.")
    size = 0.0 if threshold is None else number_between("threshold", threshold, 0)
    table = _table(trades, kind)
    day_start = pd.Timedelta(0)
    if hours is not None:
        if overnight:
            raise InputError("overnight=True would count the closed hours as waiting. Leave out hours or overnight.")
        opening, closing = _hours(hours)
        table, day_start = table.between_time(opening, closing), pd.Timedelta(opening.isoformat())
    if merge:
        table = _merged(table)
    times = table.index
    clock = times.tz_localize(None) - day_start
    days = np.zeros(len(times), np.int64) if overnight else clock.normalize().asi8
    amounts = np.zeros(len(table)) if kind == "trade" else table[kind].to_numpy(float, copy=True)
    ends, starts = _events(np.array(days), amounts, size, kind == "volume")
    if not len(ends):
        remedy = "lower the threshold" if threshold else "keep the waits between days with overnight (--overnight)"
        raise InputError(f"No duration is complete. Check the hours, give finer time stamps, or {remedy}.")
    if hours is None and (nights := np.count_nonzero(np.diff(days))) > len(ends) / 20 > 1:
        warn(
            f"{nights:,} waits span midnight and were dropped, which leaves the short ones. If the market closes "
            "at night, give its hours (--hours). If not, keep them with overnight (--overnight).",
            ReadingWarning,
        )
    waits = (times[ends] - times[starts]).total_seconds().to_numpy()
    pattern = _pattern((clock - clock.normalize()).total_seconds().to_numpy()[starts], waits)
    return pd.DataFrame(
        {"duration": waits, "pattern": pattern, "adjusted": waits / pattern}, times[ends].rename("time")
    )


def _stamps(trades: Any, columns: dict[str, Any]) -> pd.DatetimeIndex:
    """The first reading that gives every trade a time."""
    candidates = [columns[name] for name in ("time", "timestamp", "datetime") if name in columns]
    if "date" in columns:
        candidates += [columns["date"].astype(str) + " " + columns["time"].astype(str)] if "time" in columns else []
        candidates += [] if "time" in columns else [columns["date"]]
    candidates += [] if columns else [trades]
    for stamps in [*candidates, getattr(trades, "index", [])]:
        try:
            stamps = pd.Index(stamps if isinstance(stamps, pd.Series | pd.Index) else np.asarray(stamps))
            if stamps.dtype.kind not in "iuf":
                times = pd.DatetimeIndex(pd.to_datetime(stamps, format="ISO8601"))
                if len(times) and not times.hasnans:
                    return times
        except (TypeError, ValueError):
            continue
    raise InputError(
        "Every trade needs a time stamp, such as 2024-01-31 10:00:04, in a column named time. Convert other "
        "spellings with pandas.to_datetime."
    )


def _table(trades: Any, kind: str) -> pd.DataFrame:
    if hasattr(trades, "to_pandas"):  # NumPy would lose the time zone
        trades = trades.to_pandas()
    columns = {str(name).strip().lower(): trades[name] for name in getattr(trades, "columns", ())}
    times = _stamps(trades, columns)
    if not times.is_monotonic_increasing:
        row = int(np.argmax(np.diff(times.asi8) < 0)) + 1
        raise InputError(
            f"The trade at position {row} ({times[row]}) is earlier than the one before. Sort them by time."
        )
    if kind != "trade" and kind not in columns:
        raise InputError(f"{kind.capitalize()} durations need a column named {kind}.")
    table = pd.DataFrame(index=times)
    for name in {"trade": [], "price": ["price", "volume"], "volume": ["volume"]}[kind]:
        if name in columns:
            table[name] = values = pd.to_numeric(np.asarray(columns[name]), errors="coerce").astype(float)
            if (bad := ~np.isfinite(values) | ((values < 0) & (name == "volume"))).any():
                raise InputError(f"The {name} at position {bad.argmax()} is missing or impossible. Remove that trade.")
    return table


def _hours(hours: Any) -> tuple[datetime.time, datetime.time]:
    try:
        opening, closing = (pd.Timestamp(f"2000-01-01 {each}").time() for each in hours)
        if opening != closing and all(":" in str(each) for each in hours):
            return opening, closing
    except (TypeError, ValueError):
        pass
    raise InputError(f"hours must be an opening and a closing time, as in ('10:00', '18:25'), not {hours!r}.")


def _merged(table: pd.DataFrame) -> pd.DataFrame:
    merged = table.groupby(level=0).sum()
    if "price" in table:
        weights = table["volume"] + 1e-12 if "volume" in table else table["price"] * 0 + 1
        merged["price"] = (table["price"] * weights).groupby(level=0).sum() / weights.groupby(level=0).sum()
    return merged


@compiled
def _events(days: Array, amounts: Array, threshold: float, cumulative: bool) -> tuple[Array, Array]:
    """The positions at which each duration ends and begins."""
    ends, starts = np.empty(len(days), np.int64), np.empty(len(days), np.int64)
    found, start, moved = 0, 0, 0.0
    for t in range(1, len(days)):
        moved = moved + amounts[t] if cumulative else abs(amounts[t] - amounts[start])
        if days[t] != days[start]:
            start, moved = t, 0.0
        elif moved >= threshold * (1 - 1e-9):  # 11.93 − 11.92 falls a rounding error short of 0.01
            ends[found], starts[found] = t, start
            found, start, moved = found + 1, t, 0.0
    return ends[:found], starts[:found]


def _pattern(clock: Array, waits: Array) -> Array:
    stretch = ((clock - clock.min()) // STRETCH).astype(int)
    groups, group, held = np.zeros(stretch.max() + 1, int), 0, 0
    for j, count in enumerate(np.bincount(stretch, waits > 0)):
        groups[j], held = group, held + count
        if held >= LEAST:
            group, held = group + 1, 0
    member = np.minimum(groups[stretch], max(group - 1, 0))  # a thin last stretch joins the one before
    centres, means = (np.bincount(member, values) / np.bincount(member) for values in (clock, waits))
    if not means.all():
        raise InputError("Every duration is zero. Merge simultaneous trades, or give finer time stamps.")
    if len(centres) == 1:
        return np.full(len(waits), means[0])
    return scipy.interpolate.PchipInterpolator(centres, means)(np.clip(clock, centres[0], centres[-1]))
