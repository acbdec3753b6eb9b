"""How much a file may hold. Ten million rows of a time stamp and a value fit."""

from lackoffit.errors import InputError

MOST_BYTES, MOST_CELLS = 400 * 10**6, 50 * 10**6
#: Archives within archives, files in one archive, and levels of JSON.
MOST_LAYERS, MOST_MEMBERS, MOST_DEPTH = 3, 1000, 50


def within(size: int, limit: int, unit: str) -> None:
    """Refuse a file that passes a limit."""
    if size > limit:
        raise InputError(
            f"The file holds more than the limit of {limit:,} {unit}. Export only the column that you need, or "
            "load it yourself and pass the values to fit."
        )
