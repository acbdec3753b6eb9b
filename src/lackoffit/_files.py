"""Write a file so that a failure never costs its user the old one."""

import os
import secrets
import shutil
from pathlib import Path

from lackoffit.errors import InputError


def write_whole(path: Path, text: str) -> None:
    """Write beside the target, then put the finished file in its place in one step."""
    target = path.resolve()  # a link keeps pointing at the new content
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path} is not an ordinary file. Name a file to write.")
        draft.write_text(text, encoding="utf-8", errors="replace", newline="\n")
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    finally:
        if draft.exists():
            draft.unlink()
