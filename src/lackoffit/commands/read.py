"""Show how a file is read, and run no test."""

import argparse
from pathlib import Path

from lackoffit.commands.series import FILE, describe_reading, printable, reading
from lackoffit.data.reading import understood
from lackoffit.data.reading.summary import summary


def describe(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("file", type=Path, help=FILE)
    parser.add_argument(
        "--column", help="the column's name, or its position counting from 1 (default: the first that varies)"
    )
    describe_reading(parser)


def run(options: argparse.Namespace) -> None:
    """Print the span and the step, the role of each column, the notes, and the rows at each end."""
    found = understood(options.file, options.column, any_column=True, **reading(options))
    print(printable("\n\n".join(summary(found, options.file.name))))
