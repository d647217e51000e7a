"""The lines of a table, split into columns."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from menulab_base.errors import InputError, quoted, warn
from menulab_base.reading.plain_lines import is_tidy, regular_cells, without_quotes
from menulab_base.reading.sheets import Chunk
from menulab_base.reading.spelling import mark_literals, warn_of_spaced_text
from menulab_base.reading.text import TextBlock, tidy


class HeadRow(NamedTuple):
    """An early row, as one separator splits it. A sheet's rows have no separator."""

    line: int
    delimiter: str
    cells: list[str]


class RowSplitter:
    """Splits blocks of text into the columns of a table."""

    def __init__(self, header: HeadRow, name: str) -> None:
        self.name, self.header_line, self.delimiter = name, header.line, header.delimiter
        cells = header.cells
        self.width = max((at + 1 for at, cell in enumerate(cells) if cell), default=len(cells))
        self.warned_of_hash = self.warned_of_spaces = False

    def chunks(self, blocks: Iterator[TextBlock]) -> Iterator[Chunk]:
        for first, text, share in blocks:
            if (above := self.header_line + 1 - first) > 0:
                first, text = first + above, "".join(text.split("\n", above)[above:])
            # A quoted note may run on into the next block.
            if text.count('"') % 2 and (more := next(blocks, None)):
                text += more.text
                while text.count('"') % 2 and len(text) < 2**22 and (more := next(blocks, None)):
                    text += more.text
            if text:
                yield self._chunk(first, text.removesuffix("\n") + "\n")._replace(share=share)

    def _chunk(self, first: int, text: str) -> Chunk:
        text = without_quotes(mark_literals(text, self.delimiter), self.delimiter)
        is_plain = is_tidy(text, self.delimiter) and '"' not in text
        if not is_plain and not self.warned_of_spaces and self.delimiter != " ":
            self.warned_of_spaces = warn_of_spaced_text(text, self.delimiter, self.name)
        has_comments = text[0] == "#" or ("#" in text and re.search(r"^\W*#", text, re.M))
        if '"' not in text and not has_comments and (is_plain or self.delimiter != " "):
            cells, width = regular_cells(text, self.delimiter) or ([], 0)
            if width and not any(any(cells[at::width]) for at in range(self.width, width)):
                cells = cells if is_plain else list(map(tidy, cells))
                return Chunk(range(first, first + len(cells) // width), [cells[at::width] for at in range(width)])
        lines, rows = self._rows(first, text)
        return Chunk(lines, [list(map(tidy, column)) for column in zip(*rows, strict=True)])

    def _rows(self, first: int, text: str) -> tuple[list[int], list[list[str]]]:
        pieces = [line + "\n" for line in text.split("\n")[:-1]]
        reader = csv.reader(pieces, delimiter=self.delimiter, skipinitialspace=True)
        lines, rows, read, width = [], [], 0, self.width
        try:
            for row in reader:
                line, read = first + read, reader.line_num
                if row and "#" in row[0] and self._is_comment([tidy(cell) for cell in row], line):
                    continue
                if len(row) != width:
                    if any(map(tidy, row[width:])):
                        raise InputError(
                            f"{self.name}, line {line}: the row has more cells than the header; put quotes round a "
                            f"cell that holds {self.delimiter!r}, and give each resource its own row"
                        )
                    row = (row + [""] * width)[:width]
                lines.append(line)
                rows.append(row)
        except csv.Error as error:
            raise InputError(f"{self.name}, line {first + read}: {error}; check the quotes") from None
        return lines, rows

    def _is_comment(self, cells: list[str], line: int) -> bool:
        """`#7` is a name, and `# 7` a comment."""
        if cells[0][:1] != "#":
            return False
        if not any(cells[1:]) or cells[0][1:2] == " " or (cells[0] == "#" and self.delimiter == " "):
            return True
        if not self.warned_of_hash:
            self.warned_of_hash = True
            warn(f"{self.name}, line {line}: {quoted(cells[0])} is read as a name; a comment starts with `# `")
        return False
