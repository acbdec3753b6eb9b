"""The `lackoffit` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from lackoffit import __version__
from lackoffit._interrupt import STATUS, STOPPED, imports_are_done
from lackoffit.commands import check, read, reproduce
from lackoffit.errors import InputError

COMMANDS = {"check": check, "read": read, "reproduce": reproduce}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    top = _Parser(prog="lackoffit", description="Is a time-series model wrong, and where?")
    top.add_argument("--version", action="version", version=f"lackoffit {__version__}")
    choices = top.add_subparsers(dest="command", required=True)
    for name, command in COMMANDS.items():
        command.describe(choices.add_parser(name, help=command.__doc__, description=command.__doc__))
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. The exit status is 0 whatever a test finds, 2 after an error, and 130 after Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a column's name may not fit the terminal's encoding
    try:
        imports_are_done()
        options = parser().parse_args(arguments)
        COMMANDS[options.command].run(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"lackoffit: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(STOPPED, file=sys.stderr)
        return STATUS
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
