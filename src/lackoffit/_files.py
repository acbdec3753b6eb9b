"""Write a file so that a failure never costs its user the old one."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lackoffit.errors import InputError


def require_writable(path: Path) -> None:
    """Refuse a place that `write_whole` would fail on, before any work is done for it."""
    with _draft(path) as (_, draft):
        draft.touch()


def write_whole(path: Path, text: str) -> None:
    """Write beside the target, then put the finished file in its place in one step."""
    with _draft(path) as (target, draft):
        draft.write_text(text, encoding="utf-8", errors="replace", newline="\n")
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)


@contextmanager
def _draft(path: Path) -> Iterator[tuple[Path, Path]]:
    draft = None
    try:
        target = path.resolve()  # a link keeps pointing at the new content
        if not target.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Create it, or choose another place.")
        with suppress(FileNotFoundError):
            mode = target.stat().st_mode
            if not stat.S_ISREG(mode):
                raise InputError(f"{path} is not an ordinary file. Name a file to write.")
            if not (mode & 0o222 and os.access(target, os.W_OK)):
                raise InputError(f"{path} is read-only, so it was left as it is. Choose another name.")
        draft = target.with_name(f".lackoffit.{secrets.token_hex(4)}")
        yield target, draft
    except (OSError, RuntimeError) as error:  # the second is a loop of links
        raise InputError(f"Cannot write {path}: {getattr(error, 'strerror', error)}. Choose another place.") from None
    finally:
        if draft is not None:
            with suppress(OSError):
                draft.unlink()
