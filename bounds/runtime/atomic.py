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


def require_outputs(source: object, *outputs: str | os.PathLike[str] | None) -> None:
    """Each output that is given can be written, and replaces neither the source nor another output."""
    paths = [Path(each) for each in outputs if each is not None]
    for path in paths:
        require_writable(path)
        is_file = isinstance(source, str | os.PathLike) and os.path.isfile(source)
        if is_file and os.path.exists(path) and path.samefile(source):  # type: ignore[arg-type]
            raise InputError(f"{path}: this is the instance itself; write to another file")
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise InputError(f"{paths[0]}: two outputs name this file; give each a file of its own")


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
