"""Type graphs: edge lists and Matrix Market files, in which type x can use resource y."""

import io
import re

from arrivals.builders import from_matrix, from_type_graph
from arrivals.instance import Instance, require_state_edges, require_vertices
from bounds.rational import Number
from bounds.runtime.edge_lines import Line, split_lines, whole_id, without_heading
from bounds.runtime.errors import InputError, quoted, warn

_NUMBER = re.compile(r"[+-]?\d+([.,]\d*)?([eE][+-]?\d+)?")


def read_type_graph(text: str, name: str, arrivals: int | None, presence: Number | None) -> Instance:
    banner = text.lstrip().partition("\n")[0].lower().split()
    lines = split_lines(text, name)
    if not lines:
        raise InputError(f"{name}: the file has only comments; add a line `type resource` for each edge")
    if banner[0].lstrip("%") == "matrixmarket":
        size = lines[0].cells
        if len(size) == (2 if "array" in banner else 3) and all(cell.isdecimal() for cell in size):
            return from_matrix(_read_matrix(lines, banner, name), 1, arrivals, presence, name)
        if "symmetric" in banner:
            warn(f"{name}: the banner says symmetric, but there is no size line; read as an edge list, as written")
    types, resources = _read_edges(without_heading(lines, name), name)
    return from_type_graph(types, resources, arrivals, presence, name)


def _read_matrix(lines: list[Line], banner: list[str], name: str) -> object:
    from scipy.io import mmread

    place = f"{name}, line {lines[0].number}"
    rows, columns, *declared = (int(cell[:19]) for cell in lines[0].cells)
    require_vertices(max(rows, columns), "rows or columns", place)
    require_state_edges(declared[0] if declared else rows * columns, place)
    if declared and declared[0] != len(lines) - 1:
        raise InputError(
            f"{place}: the size line promises {declared[0]:,} entries but {len(lines) - 1:,} follow; "
            "correct it, or remove the banner to read the file as an edge list"
        )
    # Blank lines stand in for comments, so that SciPy's line numbers are the file's.
    tidied = [""] * lines[-1].number
    tidied[0] = " ".join(["%%MatrixMarket", *banner[1:]])
    for line in lines:
        tidied[line.number - 1] = " ".join(line.cells)
    try:
        return mmread(io.BytesIO("\n".join([*tidied, ""]).encode()))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"{name}: not valid Matrix Market ({str(error).rstrip('.')}); correct the file") from None


def _read_edges(lines: list[Line], name: str) -> tuple[dict[str, list[str]], list[str]]:
    for line in lines:
        if len(line.cells) < 2 or not all(line.cells[:2]):
            raise InputError(
                f"{name}, line {line.number}: {quoted(' '.join(line.cells))} is not an edge; write `type resource`"
            )
    named = [line for line in lines if not line.is_numeric]
    if named:
        if len(named) < len(lines):
            raise InputError(
                f"{name}, line {named[0].number}: {quoted(' '.join(named[0].cells[:2]))} is not a pair of integer "
                "ids, as other lines are; correct it, or use names throughout"
            )
        return _read_named_edges(lines, name), []
    pairs = [[whole_id(cell) or 0 for cell in line.cells[:2]] for line in lines]
    for line, pair in zip(lines, pairs, strict=True):
        if min(pair) < 0:
            raise InputError(f"{name}, line {line.number}: the id {min(pair)} is negative; number from 0 or 1")
        require_vertices(max(pair), "ids", f"{name}, line {line.number}")
    ids = [str(each) for each in range(min(1, *map(min, pairs)), max(map(max, pairs)) + 1)]
    types: dict[str, list[str]] = {each: [] for each in ids}
    for kind, resource in sorted(pairs):
        types[str(kind)].append(str(resource))
    return types, ids


def _read_named_edges(lines: list[Line], name: str) -> dict[str, list[str]]:
    # With names, any text would pass for an edge list: a table that has lost its header, for one.
    if name.lower().endswith((".csv", ".tsv")) and len(lines[0].cells) > 3:
        raise InputError(
            f"{name}, line {lines[0].number}: there is no header; add one that names the columns "
            "arrival, state, probability and resource"
        )
    types: dict[str, list[str]] = {}
    for line in lines:
        if all(_NUMBER.fullmatch(cell) for cell in line.cells[:2]):
            raise InputError(
                f"{name}, line {line.number}: {quoted(' '.join(line.cells[:2]))} are numbers but not plain integers; "
                "write ids in digits alone"
            )
        types.setdefault(line.cells[0], []).append(line.cells[1])
    if wordy := next((line for line in lines if any(each[:1].isalpha() for each in line.cells[2:3])), None):
        warn(f"{name}, line {wordy.number}: only the first two words are read; put quotes round a name with spaces")
    return types
