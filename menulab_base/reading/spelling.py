"""Cells that stand for nothing, and names that may be one name spelled in two ways."""

import re
import unicodedata
from collections.abc import Collection

from menulab_base.errors import quoted, warn

# Exact spellings: Nan is a person, and Na is sodium.
MISSING = frozenset(
    {"NA", "na", "N/A", "n/a", "#N/A", "#n/a", "#NV", "<NA>", "NaN", "nan", "NAN", "NULL", "null", "Null", "None"}
    | {"none", "NONE", "NaT", "missing", "\\N", "(blank)", "(null)", "(none)", "-", "--", "–", "—", "."}
)
# No text holds this character, so it can mark a cell such as "NA" whose quotes make it a name.
LITERAL = "\0"
_QUOTED_MISSING = re.compile('"({})"'.format("|".join(map(re.escape, sorted(MISSING)))))


def mark_literals(text: str, delimiter: str) -> str:
    """Quotes make a name of `NA`, as in R, unless every cell has them."""
    if (
        '"' not in text
        or not _QUOTED_MISSING.search(text)
        or not re.search(rf'(?:^|"{re.escape(delimiter)})[^"\n]', text, re.M)
    ):
        return text
    return _QUOTED_MISSING.sub(lambda found: f'"{found[1]}{LITERAL}"', text)


def warn_of_missing(cell: str, place: str) -> None:
    warn(f"{place}: {quoted(cell)} is read as an empty cell; if it is a name, put quotes round it alone or rename it")


def first_twins(names: Collection[str]) -> tuple[str, str] | None:
    """The first two of these distinct names that differ only in case, outer spaces or a last full stop."""
    joined = "\0".join(names)
    plain = joined.lower() if joined.isascii() else unicodedata.normalize("NFKC", joined).casefold()
    framed = f"\0{plain}\0"
    has_edges = any(f"{mark}\0" in framed or f"\0{mark}" in framed for mark in " .\t\n\r" if mark in plain)
    if plain == joined and not has_edges:
        return None
    keys = plain.split("\0") if plain.count("\0") < len(names) else [name.casefold() for name in names]
    keys = [key.strip().rstrip(".") for key in keys] if has_edges else keys
    if len(set(keys)) == len(keys):
        return None
    first: dict[str, str] = {}
    pairs = ((first.setdefault(key, name), name) for key, name in zip(keys, names, strict=True))
    return next(((twin, name) for twin, name in pairs if twin != name), None)


def warn_of_twins(names: Collection[str], place: str) -> bool:
    if twins := first_twins(names):
        one, other = map(quoted, twins)
        warn(f"{place}: {one} and {other} are read as two names; if they are one, spell them alike")
    return twins is not None


def warn_of_outer_spaces(cells: Collection[str], place: str) -> bool:
    """Warn of the first two of these distinct cells that become one name when their outer spaces are dropped."""
    first: dict[str, str] = {}
    for cell in cells:
        if (twin := first.setdefault(cell.strip(), cell)) != cell and re.search(r"[^\W\d]", cell):
            warn(f"{place}: {quoted(twin)} and {quoted(cell)} are read as one name; if they are two, rename one")
            return True
    return False


def warn_of_spaced_text(text: str, delimiter: str, place: str) -> bool:
    """The same for the cells of some lines. A space beside every separator is a style, and part of no name."""
    for styled in (f"{delimiter} ", f" {delimiter}"):
        if text.count(styled) == text.count(delimiter):
            text = text.replace(styled, delimiter)
    text = text.replace('"', "").replace("\n", delimiter)
    if f"{delimiter} " not in text and f" {delimiter}" not in text:
        return False
    return warn_of_outer_spaces(dict.fromkeys(text.split(delimiter)), place)
