"""Write a file whole or not at all."""

import os
import uuid
from pathlib import Path

from bounds.runtime.errors import InputError


def require_writable(path: Path) -> None:
    """Fail before long work, not after it."""
    if os.path.isdir(path):
        raise InputError(f"{path}: this is a folder; name a file to write")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path}: this is not an ordinary file; name a file to write")
    if not os.path.isdir(path.parent):
        raise InputError(f"{path}: the folder {path.parent} does not exist; create it or choose another")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder {path.parent} is read-only; choose another")


def write_atomically(path: Path, text: str) -> None:
    require_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another place") from None
    finally:
        draft.unlink(missing_ok=True)
