"""Where a graph file's rows begin: under a title, under a header, or at the top."""

import math
import re
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from bounds.runtime.errors import InputError
from menulab_base.reading.grid import CellGrid, whole_id
from menulab_base.reading.options import ReadOptions, is_position
from menulab_base.reading.spelling import MISSING
from menulab_base.reading.tables import has_row_names
from menulab_base.reading.vocabulary import (
    LETTER_PAIRS,
    SURE_PAIRS,
    entry_value,
    holds_entries,
    is_number,
    is_numbered_pair,
    is_time,
    named_ends,
    numbers_neighbours,
    role_strength,
)

MOST_TITLE_ROWS = 8
_RULE = re.compile(r"[-=+:| ]*[-=]{3}[-=+:| ]*")
_NOUN_ENDINGS = ("er", "or", "ist", "ant", "ent", "ian", "ion", "ee", "ity", "ing", "ery", "ure")


def _has_digit(cell: str) -> bool:
    return any(map(str.isdecimal, cell))


_STYLES: tuple[Callable[[str], object], ...] = (
    _has_digit,
    lambda cell: (cell.islower(), cell.isupper()),
    lambda cell: len(cell) == 1,
)


class _Likeness(IntEnum):
    """How much a row is like a header, and so what is done with it."""

    NONE = 0
    SLIGHT = 1  # an edge, with a warning
    UNCLEAR = 2  # refused
    LIKELY = 3  # a header, with a warning
    SURE = 4


class Headed(NamedTuple):
    """`header` is empty if there is none. `doubt` is a warning to give once the body has been read, or empty."""

    header: list[str]
    body: CellGrid
    doubt: str


def split_header(grid: CellGrid, options: ReadOptions) -> Headed:
    """Drop a title, and set the header apart. A first row that could be either header or edge is refused."""
    grid = _without_frame(grid)
    at, likeness = _find_header(grid, options)
    if likeness == _Likeness.UNCLEAR:
        raise InputError(
            f"{grid.place(at)}: {grid.shown(at)} is unlike the rows below, and seems to be a header or a title; "
            "pass --header if it is, or --no-header if it is an edge"
        )
    has_header = likeness >= _Likeness.LIKELY
    loses_pair = any(len(row) > 1 and all(row) and len(row) == len(grid.sample[at]) for row in grid.sample[:at])
    doubt = ""
    if likeness == _Likeness.SLIGHT:
        doubt = (
            f"{grid.place(at)}: {grid.shown(at)} is read as an edge; pass --header if it is not, or else --no-header"
        )
    elif loses_pair or (at and not has_header):
        doubt = f"{grid.place(at - 1)}: taken as a heading, not as edges; start it with # to say so"
    elif likeness == _Likeness.LIKELY:
        doubt = f"{grid.place(at)}: taken as a heading, not as an edge; pass --header to say so, or else --no-header"
    body = grid.select(slice(at + has_header, None))
    if not has_header:
        return Headed([], body, doubt)
    header = grid.sample[at]
    # Files that were joined end to end repeat their header.
    same = body.widths == len(header)
    for column in range(min(len(header), 8)):
        same &= body.column(column) == grid.codes[grid.starts[at] + column]
    if not all(map(is_number, header)):
        body = body.select(~same)
    if not len(body):
        raise InputError(f"{grid.place(at)}: the header has no edges under it; add some")
    return Headed(["", *header] if _lacks_corner(header, body, options) else header, body, doubt)


def _without_frame(grid: CellGrid) -> CellGrid:
    """Without empty columns at the left, and the line that Markdown or a database draws under a header."""
    margin = min(next(at for at, cell in enumerate(row) if cell) for row in grid.sample)
    if margin and not any(grid.column(at).any() for at in range(margin)):
        grid = grid.from_column(margin)
    kept = np.ones(len(grid), bool)
    for at, row in enumerate(grid.sample[1:MOST_TITLE_ROWS], 1):
        kept[at] = not all(len(cell) < 500 and _RULE.fullmatch(cell) for cell in row)
    return grid if kept.all() else grid.select(kept)


def _find_header(grid: CellGrid, options: ReadOptions) -> tuple[int, _Likeness]:
    """The header's row or, if there is none, the first row of the body."""
    rows = grid.sample
    if grid.has_header and options.header is not False:
        return 0, _Likeness.SURE
    if options.header is not False:
        wanted = {column.lower() for _, column in options.columns if not is_position(column)}
        for at, row in enumerate(rows[:MOST_TITLE_ROWS]):
            words = {cell.lower() for cell in row}
            is_sure = any(words.issuperset(pair) for pair in SURE_PAIRS) and (at < 4 or _is_title(grid, at - 1))
            if (wanted and wanted <= words) or (is_sure and len(words) <= max(map(len, rows[at + 1 :]), default=9) + 2):
                return at, _Likeness.SURE
            if any(whole_id(cell) is not None for cell in row[:2]) and not _is_title(grid, at):
                break
    first = 0
    while first < min(MOST_TITLE_ROWS, len(rows) - 1) and _is_title(grid, first):
        first += 1
    if options.header is False:
        return first, _Likeness.NONE
    for at in range(first, min(first + 4, len(rows))):
        likeness = _likeness(grid, at, options)
        if likeness >= _Likeness.LIKELY:
            return at, _Likeness.SURE if options.header else likeness
        if not _may_be_title(grid, at):
            break
    if options.header or any(not is_position(column) for _, column in options.columns):
        return first, _Likeness.SURE
    return first, max(_likeness(grid, first, options), _likeness_to_title(grid, first))


def _is_set_off(grid: CellGrid, at: int) -> bool:
    return int(grid.lines[at]) + 1 in grid.blanks


def _is_title(grid: CellGrid, at: int) -> bool:
    """Words in one cell, or a line of another width that an empty line sets off."""
    row, widths = grid.sample[at], [len(each) for each in grid.sample[at + 1 :]]
    if not widths or not row[0] or is_number(row[0]):
        return False
    if len(row) == 1:
        # In an adjacency list a name may stand alone.
        return (_is_set_off(grid, at) or " " in row[0] or row[0].startswith("sep=")) and max(widths) > 1
    return _is_set_off(grid, at) and len(widths) > 1 and len(row) not in widths and widths[-1] == widths[-2]


def _may_be_title(grid: CellGrid, at: int) -> bool:
    """Whether a header may still follow."""
    row, below = grid.sample[at], grid.sample[at + 1 :]
    if not below or (any(whole_id(cell) is not None for cell in row[:2]) and not _has_lone_datum(row, below)):
        return False
    if (
        len(below) > 1
        and _names_kinds(below[0])
        and all(each == below[0] for each in filter(_names_kinds, grid.sample))
    ):
        return True
    return _is_set_off(grid, at) or len(row) != len(below[-1]) or all(map(is_pair_of_ids, below[3:] or below[-1:]))


def _has_lone_datum(row: list[str], below: list[list[str]]) -> bool:
    """Whether a number or a date stands above names, as in `Shifts 2026`."""
    is_datum = [[is_number(cell) or is_time(cell) for cell in each[:2]] for each in (row, *below)]
    return any(
        is_datum[0][at] and not any(any(each[at : at + 1]) for each in is_datum[1:]) for at in range(len(row[:2]))
    )


def _likeness_to_title(grid: CellGrid, at: int) -> _Likeness:
    """For a first row of words that shares no name with the rest. It takes two signs to refuse it."""
    row, below = grid.sample[at], grid.sample[at + 1 :]
    if len(below) < 2 or len(row) < 2 or all(map(is_number, row[:2])) or _recurs(grid, at):
        return _Likeness.NONE
    is_worded = row[0][:1].isupper() and not any(each[0][:1].isupper() for each in below)
    has_own_width = len(row) not in map(len, below) and len(below[0]) == len(below[-1]) and not "".join(row).islower()
    signs = _has_only_gap(grid, at) + _has_lone_datum(row, below) + has_own_width
    return _Likeness.NONE if not signs else _Likeness.UNCLEAR if signs + is_worded > 1 else _Likeness.SLIGHT


def _has_only_gap(grid: CellGrid, at: int) -> bool:
    last = len(grid.sample) - 1
    return _is_set_off(grid, at) and bool(grid.lines[last] - grid.lines[at + 1] == last - at - 1)


def _names_kinds(row: Sequence[str]) -> bool:
    return sum(role_strength(cell) == 2 for cell in row[:10]) > 1


def is_pair_of_ids(row: Sequence[str]) -> bool:
    return len(row) > 1 and whole_id(row[0]) is not None and whole_id(row[1]) is not None


def counts_rows(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the rows start with 0, 1, 2, … or 1, 2, 3, …"""
    return any(all(row[0] == str(at) for at, row in enumerate(rows, first)) for first in (0, 1))


def _lacks_corner(header: list[str], body: CellGrid, options: ReadOptions) -> bool:
    """Whether each row starts with a name for which the header has no cell, as R writes them."""
    rows = body.sample
    if not header[0] or options.format == "adjacency":
        return False
    if options.format == "cross-table" or (holds_entries(rows) and not any(is_number(row[0]) for row in rows)):
        return body.width == len(header) + 1 and not named_ends(header) and not all(map(role_strength, header))
    if not has_row_names(header, rows) or rows[0][-1][:1] == "{":
        return False
    are_ids = all(whole_id(row[0]) is not None for row in rows)
    if not all(is_number(row[-1]) or is_time(row[-1]) for row in rows):
        return are_ids or body.starts_quoted
    if len(header) == 2 and any(whole_id(row[-1]) is None for row in rows):
        return False
    if are_ids and body.starts_quoted:
        return True
    if counts_rows(rows) and len(rows) > 1 and not options.columns:
        raise InputError(
            f"{body.place(0)}: the rows have one cell more than the header; pass --columns 2,3 if the first is a "
            "row number, or --columns 1,2 if it is not"
        )
    return False


def _likeness(grid: CellGrid, at: int, options: ReadOptions) -> _Likeness:
    row = grid.sample[at]
    below = [each for each in grid.sample[at + 1 :] if each != row]
    if not below:
        return _Likeness.SURE if _names_kinds(row) else _Likeness.NONE
    if (
        not row[0] and not _repeats_a_number(row) and all(each[0] for each in below[1:] or below)
    ) or options.format == "cross-table":
        return _Likeness.SURE
    if any(map(is_number, row[:2])) or is_time(row[0]):
        return _Likeness.LIKELY if _are_numbered_columns(row, below) else _Likeness.NONE
    is_known = bool(_names_kinds(row) or named_ends(row) or "weight" in map(str.lower, row))
    if all(map(is_pair_of_ids, below)):
        return _Likeness.SURE if is_known else _Likeness.LIKELY
    if len(row) < 2 or any(map(is_number, row)) or row[-1][:1] == "{":
        return _Likeness.NONE
    if has_row_names(row, below) and (counts_rows(below) or holds_entries(below)) and len(below) > 1:
        return _Likeness.SURE
    if len(row) > max(map(len, below)) and not (is_known or all(map(role_strength, row)) or holds_entries(below)):
        return _Likeness.NONE
    columns = [
        [each[column] for each in below if column < len(each) and each[column] and each[column] not in MISSING]
        for column in range(min(len(row), 50))
    ]
    # A word above numbers, times or ticks is their name.
    contrasts = [
        bool(cells) and not _is_datum(cell) and all(map(_is_datum, cells))
        for cell, cells in zip(row, columns, strict=False)
    ]
    recurs = _recurs(grid, at)
    if (
        not recurs
        and len(row) > 2
        and ((role_strength(row[0]) and numbers_neighbours(row)) or (is_known and any(contrasts)))
    ):
        return _Likeness.SURE
    if not recurs and (any(contrasts[2:]) or (len(row) > 2 and contrasts[1] and holds_entries(below))):
        return _Likeness.SURE
    return _likeness_of_pair(grid, at, columns, any(contrasts[:2]), recurs)


def _repeats_a_number(row: list[str]) -> bool:
    return len(set(row)) < len(row) and all(map(is_number, filter(None, row)))


def _is_datum(cell: str) -> bool:
    return is_time(cell) or not math.isnan(entry_value(cell))


def _are_numbered_columns(row: list[str], below: list[list[str]]) -> bool:
    """The 0, 1, … that pandas gives unnamed columns, or the numbered resources of a cross table."""
    if row == [str(each) for each in range(len(below[0]))]:
        return not any(is_pair_of_ids(each) or each[0].isdecimal() for each in below)
    are_ticks = all(entry_value(cell) in (0, 1) for each in below for cell in each[1:])
    return (
        are_ticks
        and len(set(row)) == len(row) > 2
        and (role_strength(row[0]) > 0 or is_number(below[0][0]))
        and not is_number(row[0])
    )


def _recurs(grid: CellGrid, at: int) -> int:
    """How many of the row's first two cells are in other rows too."""
    one, other = (grid.column(column)[at:] for column in (0, 1))
    differs = (one != one[0]) | (other != other[0])
    return sum(bool((((one == code) | (other == code)) & differs).any()) for code in (one[0], other[0]))


def _likeness_of_pair(grid: CellGrid, at: int, columns: list[list[str]], contrasts: bool, recurs: int) -> _Likeness:
    """By the words in the row's first two cells."""
    pair, below = grid.sample[at][:2], [*columns[0], *columns[1]]
    strengths = [role_strength(cell) for cell in pair]
    # Among other such words, a word like `van` is no sign of a header.
    signs = [
        strength if 2 * sum(role_strength(each) >= strength for each in cells[:40]) < len(cells[:40]) else 0
        for strength, cells in zip(strengths, columns, strict=False)
    ]
    if recurs:
        return _Likeness.UNCLEAR if signs == [2, 2] and recurs == 1 else _Likeness.NONE
    if is_numbered_pair(*pair):
        stem = pair[0].rstrip("012").lower()
        is_usual = any(cell.lower().startswith(stem) and cell[-1].isdecimal() for cell in below)
        return _Likeness.NONE if is_usual else _Likeness.LIKELY
    if (letters := (pair[0].lower(), pair[1].lower())) in LETTER_PAIRS:
        if all(len(cell) > 1 or cell.isdecimal() for cell in below):
            return _Likeness.UNCLEAR if letters[0] == "a" else _Likeness.LIKELY
        if letters[0] != "a":
            return _Likeness.UNCLEAR if _only_lone_edge(grid, at) else _Likeness.SLIGHT
    if min(signs) == 2 or named_ends(grid.sample[at]) or (min(strengths) == 2 and max(signs)):
        return _Likeness.SURE
    if min(signs) or (min(strengths) and max(signs) == 2) or (max(signs) and contrasts):
        return _Likeness.LIKELY
    return _likeness_by_style(grid, at, columns, max(signs) + (min(strengths) > 0))


def _likeness_by_style(grid: CellGrid, at: int, columns: list[list[str]], doubts: int) -> _Likeness:
    """By how the row's first two cells differ from those below. Two reasons for doubt are too many."""
    pair, rows = grid.sample[at][:2], len(grid.sample) - at - 1
    unlike = [
        [len({*map(style, cells)}) == 1 and style(cell) != style(cells[0]) for style in _STYLES]
        for cell, cells in zip(pair, columns, strict=False)
    ]
    unlike_columns, has_digits = sum(map(any, unlike)), any(map(_has_digit, pair))
    if has_digits and not unlike_columns and not _is_set_off(grid, at):
        return _Likeness.NONE
    if unlike[0][0] and unlike[1][0] and not has_digits and (rows > 2 or doubts):
        return _Likeness.LIKELY
    if rows < 2:
        return _Likeness.UNCLEAR if doubts > 1 else _Likeness.NONE
    stands_alone = min(map(len, pair)) > 1 and _only_lone_edge(grid, at)
    has_only_gap = _has_only_gap(grid, at)
    is_noun = any(cell.lower().endswith(_NOUN_ENDINGS) and len(cell) > 5 for cell in pair)
    doubts += has_only_gap + unlike_columns + (unlike_columns > 0 and rows > 3)
    if doubts > 1 or (stands_alone and (rows > 9 or doubts or is_noun)):
        return _Likeness.UNCLEAR
    return _Likeness.SLIGHT if stands_alone or has_only_gap else _Likeness.NONE


def _only_lone_edge(grid: CellGrid, at: int) -> bool:
    """Whether every later row shares a name with another."""
    one, other = (grid.column(column)[at + 1 :] for column in (0, 1))
    times = np.bincount(np.concatenate((one, other)))
    return bool((times[one] + times[other] > 2).all())
