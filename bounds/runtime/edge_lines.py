"""The lines of an edge list, split into cells however the file separates them."""

import csv
import re
from typing import NamedTuple

from bounds.runtime.errors import InputError, warn
from bounds.runtime.text import require_few_lines, tidy

_DECIMAL = r"[+-]?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?"
_WHOLE = re.compile(r"[+-]?\d{1,18}(\.0*)?", re.ASCII)
_SCIENTIFIC = re.compile(r"[+-]?\d\.(\d{1,30})[eE]\+?(\d\d?)", re.ASCII)
_SPACED_NUMBERS = re.compile(rf"{_DECIMAL}(?: [ \t]*|\t *){_DECIMAL}(\s|$)")
_NUMBERS_THEN_COMMENT = re.compile(rf"({_DECIMAL}(?:[\s,;|]+{_DECIMAL})+)[#%].*")
# From the third cell on, a % that ends a number is part of it.
_PERCENTAGE = re.compile(r"[^\s,;|%#]+(?:[\s,;|]+[^\s,;|%#]+){2,}%(?![^\s,;|#])")
_QUOTE_OR_COMMENT = re.compile(r'("[^"]*")|(?:^|\s)[%#].*')
_DECIMAL_COMMA_LAST = re.compile(r"[^\s,]+\s+[^\s,]+\s+\d+,\d+%?")
_ATTRIBUTES = re.compile(r"\s(\{.*\})$")
_HEADERS = {("source", "target"), ("from", "to"), ("type", "resource")}


class Line(NamedTuple):
    """NetworkX's attributes, such as `{'weight': 2}`, are one cell."""

    number: int
    cells: list[str]

    @property
    def is_numeric(self) -> bool:
        return len(self.cells) >= 2 and whole_id(self.cells[0]) is not None and whole_id(self.cells[1]) is not None


def whole_id(cell: str) -> int | None:
    """The integer in `7`, `7.0` or `7.000e+00`. An exponent that may have rounded digits away is no id."""
    if _WHOLE.fullmatch(cell):
        return int(cell.partition(".")[0])
    if (found := _SCIENTIFIC.fullmatch(cell)) and int(found[2]) <= min(len(found[1]), 15):
        return int(float(cell)) if float(cell).is_integer() else None
    return None


def split_lines(text: str, name: str) -> list[Line]:
    """Every line that is neither empty nor a comment."""
    require_few_lines(text, name)
    stripped = [_without_comment(raw) for raw in text.split("\n")]
    bare = [_ATTRIBUTES.sub("", line) if line[-1] == "}" else line for line in stripped if line]
    delimiter = _usual_delimiter(bare, name)
    width = max(sum(map(bool, line.split("\t"))) for line in bare) if delimiter == "\t" else 0
    lines = []
    for number, line in enumerate(stripped, 1):
        attributes = _ATTRIBUTES.search(line) if line[-1:] == "}" else None
        try:
            cells = _cells(line[: attributes.start()] if attributes else line, delimiter, width)
        except csv.Error as error:
            raise InputError(f"{name}, line {number}: {error}; write one edge on each line") from None
        if any(cells):
            lines.append(Line(number, [*cells, attributes[1]] if attributes else cells))
    if delimiter != " " and (cut := re.search(r'^[^#%"\n]*[^\W\d] #\d', text, re.M)):
        number = text.count("\n", 0, cut.start()) + 1
        warn(f"{name}, line {number}: # starts a comment; put quotes round a name that holds it")
    return lines


def without_heading(lines: list[Line], name: str) -> list[Line]:
    """Drop a well-known header and what is above it, or up to three lines of words above numbered edges."""
    for index, line in enumerate(lines[:4]):
        pair, rest = tuple(cell.lower() for cell in line.cells[:2]), lines[index + 1 :]
        if any(whole_id(cell) is not None for cell in pair):
            break
        if pair in _HEADERS or pair[::-1] in _HEADERS:
            if not rest:
                raise InputError(f"{name}, line {line.number}: the header has no edges under it; add some")
            return (
                rest if pair in _HEADERS else [Line(each.number, each.cells[1::-1] + each.cells[2:]) for each in rest]
            )
        if rest and all(each.is_numeric for each in rest):
            warn(f"{name}, up to line {line.number}: taken as a heading, not as edges; start it with # to say so")
            return rest
    return lines


def _without_comment(raw: str) -> str:
    line = tidy(raw)
    if "#" not in line and "%" not in line:
        return line
    if numbers := _NUMBERS_THEN_COMMENT.fullmatch(line):
        if percentage := _PERCENTAGE.match(line):
            return percentage[0] + re.split(r"#|\s%", line[percentage.end() :], maxsplit=1)[0].rstrip()
        return numbers[1]
    return _QUOTE_OR_COMMENT.sub(lambda found: found[1] or "", line).strip()


def _usual_delimiter(lines: list[str], name: str) -> str:
    # In "1 2 0,5" the comma is a decimal mark; in "Upper East,cab 7" the spaces belong to the names.
    unquoted = [re.sub(r'"[^"]*"', "q", line) if '"' in line else line for line in lines]
    usual = next((mark for mark in "\t;,|" if 2 * sum(mark in line for line in unquoted) > len(lines)), " ")
    if usual == "," and all(_DECIMAL_COMMA_LAST.fullmatch(line) for line in unquoted if "," in line):
        if not _SPACED_NUMBERS.match(lines[-1]):
            warn(f"{name}: the commas are read as decimal marks; if they end a name with spaces, put quotes round it")
        return " "
    return usual


def _cells(line: str, delimiter: str, width: int) -> list[str]:
    if _SPACED_NUMBERS.match(line) or (delimiter == " " and '"' not in line):
        return line.split()
    spaced = line.replace("\t", " ") if delimiter == " " else line
    cells = [cell.strip() for cell in next(csv.reader([spaced], delimiter=delimiter, skipinitialspace=True))]
    # Tabs may be doubled to align columns. In a row no wider than a full one, though, a cell is missing.
    return [cell for cell in cells if cell] if delimiter == "\t" and len(cells) > width else cells
