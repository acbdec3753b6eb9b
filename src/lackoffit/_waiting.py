"""Tell a user who has to wait how long it will be."""

import sys


def tell(message: str) -> None:
    """One line on standard error."""
    print(f"lackoffit: {message}", file=sys.stderr, flush=True)


def in_words(seconds: float) -> str:
    """A rough length of time.

    >>> in_words(47), in_words(400), in_words(30_000)
    ('about 47 seconds', 'about 7 minutes', 'about 8 hours')
    """
    size, unit = next(
        each
        for each in ((86_400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds"))
        if seconds >= 2 * each[0] or each[0] == 1
    )
    return f"about {seconds / size:.0f} {unit}"
