"""Ctrl-C ends the command quietly even while the package is still being imported, which is before `main` runs."""

import os
import signal
import sys
import threading
from pathlib import Path
from typing import Any

STOPPED, STATUS = "lackoffit: stopped.", 130


def _leave(*_: Any) -> None:
    # An exception inside the import of a compiled module can come out as another one, or as a crash.
    os.write(2, f"{STOPPED}\n".encode())
    os._exit(STATUS)


def _is_command() -> bool:
    """Whether this process was started as `lackoffit` or as `python -m lackoffit`."""
    first = sys.argv[0] if sys.argv else ""
    if first == "-m":
        return sys.orig_argv[-len(sys.argv)] in ("lackoffit", "-mlackoffit")
    return Path(first).name in ("lackoffit", "lackoffit.exe")


def imports_are_done() -> None:
    """From here on Ctrl-C is an exception again, so that files are closed and workers stopped."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


_is_main = threading.current_thread() is threading.main_thread()
if _is_command() and _is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _leave)
