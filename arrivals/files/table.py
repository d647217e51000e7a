"""Instance tables: CSV or TSV, with one row for each state-edge."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from arrivals.instance import Instance, read_probability, typed_arrival
from bounds.rational import Typed, read_whole, short_text
from bounds.runtime.errors import InputError, quoted, warn
from bounds.runtime.text import require_few_lines, tidy

REQUIRED = ("arrival", "state", "probability", "resource")
COLUMNS = (*REQUIRED, "count")
# How far down a title or notes may push the header.
HEADER_SEARCH_LINES = 30
_PROBABILITY = re.compile(r"[\d.,]+([eE/][+-]?\d+| ?%)?")


class Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]


@dataclass
class _StateRows:
    line: int
    probability: Typed
    resources: list[str] = field(default_factory=list)


@dataclass
class _ArrivalRows:
    line: int
    count: int | None = None
    states: dict[str, _StateRows] = field(default_factory=dict)


def find_header(text: str) -> Header | None:
    """The early line that names most of the table's columns, if it names at least two."""
    best, most = None, 1
    for number, line in enumerate(text.split("\n", HEADER_SEARCH_LINES)[:HEADER_SEARCH_LINES], 1):
        for delimiter in "" if line.startswith(("#", "%")) else ",;\t|":
            cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), [])
            names = [tidy(cell).lower() for cell in cells]
            # An edge list may well be headed `type,resource,count`.
            if (known := len(set(names) & set(COLUMNS))) > most and set(names) & set(REQUIRED[:3]):
                best, most = Header(number, delimiter, names), known
    return best


def read_table(text: str, header: Header, name: str) -> Instance:
    require_few_lines(text, name)
    _check_header(header, name)
    _refuse_rows_above(text, header, name)
    arrivals: dict[str, _ArrivalRows] = {}
    resources: dict[str, None] = {}
    for line, row in _rows(text, header, name):
        place = f"{name}, line {line}"
        for column in REQUIRED[:3]:
            if not row[column]:
                raise InputError(f"{place}: the {column} is empty; fill it in on every row")
        arrival = arrivals.setdefault(row["arrival"], _ArrivalRows(line))
        if row.get("count"):
            _note_count(arrival, row, place)
        # A comma can only be a decimal mark here: no probability has thousands.
        probability = read_probability(re.sub(r"^([+-]?\d*),(?=\d)", r"\1.", row["probability"]), place)
        state = arrival.states.setdefault(row["state"], _StateRows(line, probability))
        if state.probability.value != probability.value:
            raise InputError(
                f"{place}: state {quoted(row['state'])} of arrival {quoted(row['arrival'])} has the probability "
                f"{row['probability']} here and {short_text(state.probability.value)} on line {state.line}; "
                "give one probability for each state"
            )
        if row["resource"]:
            state.resources.append(row["resource"])
            resources[row["resource"]] = None
    if not arrivals:
        raise InputError(f"{name}, line {header.line}: the header has no rows under it; add one for each state-edge")
    for names in (list(arrivals), list(resources), *(list(rows.states) for rows in arrivals.values())):
        _warn_of_twins(names, name)
    built = [
        typed_arrival(
            arrival,
            [(state, each.probability, each.resources) for state, each in rows.states.items()],
            rows.count or 1,
            f"{name}, line {rows.line}",
        )
        for arrival, rows in arrivals.items()
    ]
    return Instance(tuple(built), tuple(resources), name)


def _check_header(header: Header, name: str) -> None:
    place = f"{name}, line {header.line}"
    for column in COLUMNS:
        if header.names.count(column) > 1:
            raise InputError(f"{place}: the column {column} appears twice; remove one")
        if column in REQUIRED and column not in header.names:
            raise InputError(f"{place}: the column {column} is missing; the header needs {', '.join(REQUIRED)}")
    if unknown := [quoted(column) for column in header.names if column and column not in COLUMNS]:
        warn(f"{place}: ignoring the columns {', '.join(unknown)}; the known ones are {', '.join(COLUMNS)}")


def _refuse_rows_above(text: str, header: Header, name: str) -> None:
    """A title is skipped, but a file that was sorted with its header would lose rows."""
    for number, line in enumerate(text.split("\n", header.line)[: header.line - 1], 1):
        cells = next(csv.reader([line[:10_000]], delimiter=header.delimiter, skipinitialspace=True), [])
        row = dict(zip(header.names, map(tidy, cells), strict=False))
        is_row = all(row.get(column) for column in REQUIRED[:3]) and _PROBABILITY.fullmatch(row["probability"])
        if is_row and not line.startswith(("#", "%")):
            raise InputError(f"{name}, line {number}: this row is above the header; move line {header.line} to the top")


def _warn_of_twins(names: Iterable[str], source: str) -> None:
    first: dict[str, str] = {}
    for name in names:
        if (twin := first.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            warn(
                f"{source}: {quoted(twin)} and {quoted(name)} are read as two names; if they are one, spell them alike"
            )
            return


def _note_count(arrival: _ArrivalRows, row: dict[str, str], place: str) -> None:
    if re.fullmatch(r"\d{1,3}[.,]\d{3}", row["count"]):
        raise InputError(f"{place}: the count {quoted(row['count'])} is ambiguous; write it in digits alone")
    count = read_whole(re.sub(r",0+$", "", row["count"]), f"{place}, count")
    if arrival.count not in (None, count):
        raise InputError(
            f"{place}: arrival {quoted(row['arrival'])} has the count {count} here and {arrival.count} above; "
            "give one count for each arrival"
        )
    arrival.count = count


def _rows(text: str, header: Header, name: str) -> Iterator[tuple[int, dict[str, str]]]:
    body = "".join(text.split("\n", header.line)[header.line :])
    reader = csv.reader(io.StringIO(body), delimiter=header.delimiter, skipinitialspace=True)
    width = max(index for index, column in enumerate(header.names) if column) + 1
    read, hashed = 0, False
    try:
        for raw in reader:
            line, read = header.line + read + 1, reader.line_num
            cells = [tidy(cell) for cell in raw]
            # `#7` is a name, and `# 7` a comment.
            is_comment = bool(cells) and cells[0][:1] == "#" and (not any(cells[1:]) or cells[0][1:2] == " ")
            if is_comment or not any(cells) or [cell.lower() for cell in cells] == header.names:
                continue
            if cells[0][:1] == "#" and not hashed:
                hashed = True
                warn(f"{name}, line {line}: {quoted(cells[0])} is read as a name; a comment starts with `# `")
            if any(cells[width:]):
                raise InputError(
                    f"{name}, line {line}: the row has more cells than the header; "
                    f"put quotes round a cell that holds {header.delimiter!r}, and give each resource its own row"
                )
            row = dict(zip(header.names, cells + [""] * width, strict=False))
            if any("\n" in row.get(column, "") for column in COLUMNS):
                raise InputError(f"{name}, line {line}: a quoted cell runs past the end of the line; close its quote")
            yield line, row
    except csv.Error as error:
        raise InputError(f"{name}, line {header.line + read + 1}: {error}; check the quotes") from None
