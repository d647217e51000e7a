"""Finished cells of a long run, one file each, under a key made of everything that decides the result."""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import arrivals
import bounds.runtime
from bounds.quantity import Exact, Quantity, Sampled
from bounds.runtime.atomic import write_atomically
from bounds.runtime.errors import InputError, warn

T = TypeVar("T")

FORMAT, VERSION = "menulab-cell", 1


@cache
def engine() -> str:
    """A digest of the code that samples, so that an upgrade never reuses a cell that it would compute otherwise."""
    here = Path(__file__).parent
    files = [
        *sorted(Path(arrivals.__file__).parent.rglob("*.py")),
        Path(bounds.runtime.__file__).with_name("streams.py"),
        here / "loss_settings.py",
        here / "paper_runs.py",
    ]
    return hashlib.sha256(b"".join(file.read_bytes().replace(b"\r\n", b"\n") for file in files)).hexdigest()[:16]


def make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a folder ({error.strerror}); choose another place") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: the folder is read-only; choose another")
    return folder


class CellStore:
    """The cells in `out`/cells. Without a folder, nothing is kept."""

    def __init__(self, out: Path | None) -> None:
        self.folder = None if out is None else make_folder(make_folder(out) / "cells")

    def get(self, parameters: Mapping[str, object], decode: Callable[[Any], T]) -> T | None:
        if self.folder is None or not (path := self.folder / _name(parameters)).exists():
            return None
        try:
            stored, result = read_cell(path)
            if stored == _with_engine(parameters):
                return decode(result)
        except (OSError, ValueError, LookupError, TypeError, ArithmeticError, RecursionError):
            pass
        warn(f"{path}: this cell is damaged, so it is computed again")
        return None

    def put(self, parameters: Mapping[str, object], result: object) -> None:
        if self.folder is not None:
            cell = {"format": FORMAT, "version": VERSION, "parameters": _with_engine(parameters), "result": result}
            write_atomically(self.folder / _name(parameters), json.dumps(cell) + "\n")


def read_cell(path: Path) -> tuple[dict[str, object], Any]:
    """The parameters and the result."""
    cell = json.loads(path.read_bytes())
    if (cell["format"], cell["version"]) != (FORMAT, VERSION):
        raise InputError(f"{path}: this is not a cell of version {VERSION}; delete it")
    return cell["parameters"], cell["result"]


def read_quantity(stored: Mapping[str, Any]) -> Quantity:
    if stored["kind"] == "exact":
        numerator, _, denominator = str(stored["exact"]).partition("/")
        return Exact(Fraction(_integer(numerator), _integer(denominator or "1")))
    return Sampled(float(stored["value"]), float(stored["se"]), int(stored["samples"]))


def _integer(digits: str) -> int:
    """Like int(), but past Python's limit of 4,300 digits too."""
    value = 0
    for start in range(0, len(digits), 4000):
        value = value * 10 ** len(digits[start : start + 4000]) + int(digits[start : start + 4000])
    return value


def _with_engine(parameters: Mapping[str, object]) -> dict[str, object]:
    return {**parameters, "engine": engine()}


def _name(parameters: Mapping[str, object]) -> str:
    text = json.dumps([VERSION, _with_engine(parameters)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32] + ".json"
