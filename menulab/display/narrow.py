"""A table with too many columns for a screen, as several that fit."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from rich.text import Text

from menulab.display.parts import Part, line, table

WIDTH = 80
_GAP = 2


def narrow_tables(title: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[Part]:
    """Like `table`. While it is too wide, its first column becomes a heading over the rows that share its value."""
    rows = list(rows)
    widths = [max(line(cell).cell_len for cell in column) + _GAP for column in zip(headers, *rows, strict=True)]
    moved = 0
    while sum(widths[moved:]) - _GAP > WIDTH and moved < len(headers) - 2:
        moved += 1
    if not moved:
        yield from table(title, headers, rows)
        return
    groups: dict[tuple[str, ...], list[Sequence[str]]] = {}
    for row in rows:
        groups.setdefault(tuple(row[:moved]), []).append(row[moved:])
    yield from (Text(), line(title, "bold"))
    for values, members in groups.items():
        heading = ", ".join(f"{name} {value}" for name, value in zip(headers, values, strict=False) if value)
        gap, _, grid = table("", headers[moved:], members)
        yield from (gap, *(line(each, "bold") for each in textwrap.wrap(heading, WIDTH, break_on_hyphens=False)), grid)
