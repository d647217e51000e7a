"""Undirected graphs from files: a line `u v` or `u v weight` for each edge."""

import math
import re

import numpy as np

from bounds.rational import read_number
from bounds.runtime.edge_lines import Line, split_lines, whole_id, without_heading
from bounds.runtime.errors import InputError, quoted, warn
from lca.graph import Graph, assemble, graph_from_edges, require_size

_PLAIN_DECIMAL = re.compile(r"\d{1,9}[.,]\d{1,30}", re.ASCII)
_WEIGHT_ATTRIBUTE = re.compile(r"""['"]weight['"]\s*:\s*(?:np\.\w+\()?([^,})]*)""")
_WEIGHT_COLUMNS = ("weight", "weights", "w", "value", "score")
_END_COLUMNS = (("source", "target"), ("from", "to"), ("node1", "node2"), ("src", "dst"), ("source", "destination"))


def read_edge_list(text: str, name: str) -> Graph:
    lines, declared = split_lines(text, name), 0
    banner = text.lstrip().partition("\n")[0].lower().lstrip("%").split()
    if lines and banner[:1] == ["matrixmarket"] and _is_size_line(lines, banner, name):
        declared, lines = int(lines[0].cells[0]), lines[1:]
    elif not lines:
        raise InputError(f"{name}: the file has only comments; add a line `u v` for each edge")
    lines = without_heading(_by_header(lines, name), name)
    for line in lines:
        if len(line.cells) < 2 or not all(line.cells[:2]):
            raise InputError(
                f"{name}, line {line.number}: {quoted(' '.join(line.cells))} is not an edge; write `u v [weight]`"
            )
    weights = _weights(lines, name)
    ids = [whole_id(cell) for line in lines for cell in line.cells[:2]]
    if None not in ids:
        return _numbered(np.array(ids, np.int64), weights, declared, lines, name)
    named = [line for line in lines if not line.is_numeric]
    if 2 * len(named) < len(lines):
        raise InputError(
            f"{name}, line {named[0].number}: {quoted(' '.join(named[0].cells[:2]))} is not a pair of integer ids, as "
            "most lines are; correct it, or use names throughout"
        )
    return graph_from_edges([(*line.cells[:2], weight) for line, weight in zip(lines, weights, strict=True)], (), name)


def _by_header(lines: list[Line], name: str) -> list[Line]:
    """Under a header that names the two ends, or the weight, the columns may come in any order."""
    for index, header in enumerate(lines[:4]):
        words = [cell.lower() for cell in header.cells]
        ends = next(([words.index(each) for each in pair] for pair in _END_COLUMNS if set(pair) <= set(words)), None)
        others = [column for column, word in enumerate(words) if word != "weight" and column not in (ends or ())]
        if (ends is None and "weight" not in words) or index + 1 == len(lines):
            continue
        if ends is None and len(others) < 2:
            raise InputError(f"{name}, line {header.number}: an edge has two ends; name the columns source and target")
        weight = [words.index(word) for word in _WEIGHT_COLUMNS if word in words][:1]
        if not weight and (unused := [header.cells[column] for column in others if words[column]]):
            warn(f"{name}: every edge weighs 1; if the column {quoted(unused[0])} holds weights, name it weight")
        columns = (ends or others[:2]) + weight
        padding = [""] * len(words)
        return [Line(row.number, [(row.cells + padding)[each] for each in columns]) for row in lines[index + 1 :]]
    return lines


def _is_size_line(lines: list[Line], banner: list[str], name: str) -> bool:
    cells, place = lines[0].cells, f"{name}, line {lines[0].number}"
    if "array" in banner:
        raise InputError(f"{place}: this is a dense matrix; save it in coordinate form, or as an edge list")
    if len(cells) != 3 or not all(cell.isascii() and cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    if cells[0] != cells[1] or int(cells[2]) != len(lines) - 1:
        raise InputError(
            f"{place}: this is not the size of a square matrix with {len(lines) - 1:,} entries; "
            "correct it, or remove the banner to read the file as an edge list"
        )
    return True


def _weights(lines: list[Line], name: str) -> list[float]:
    weights, bare = [], []
    for line in lines:
        cell, place = "".join(line.cells[2:3]), f"{name}, line {line.number}"
        if cell.startswith("{"):
            cell = found[1] if (found := _WEIGHT_ATTRIBUTE.search(cell)) else "1"
        if not cell:
            bare.append(line)
            continue
        try:
            text = cell.replace(",", ".") if _PLAIN_DECIMAL.fullmatch(cell.removesuffix("%")) else cell
            weight = float(text if _PLAIN_DECIMAL.fullmatch(text) else read_number(text, place))
        except OverflowError:
            weight = math.inf
        if not 0 < weight < math.inf:
            raise InputError(
                f"{place}: the weight {quoted(cell)} is out of range; make it positive, or remove the edge"
            )
        weights.append(weight)
    if weights and bare:
        raise InputError(f"{name}, line {bare[0].number}: this edge has no weight, though others do; give it one")
    return weights or [1.0] * len(lines)


def _numbered(ids: np.ndarray, weights: list[float], declared: int, lines: list[Line], name: str) -> Graph:
    first, last = int(ids.min(initial=1)), int(ids.max(initial=declared))
    if first < 0:
        place = f"{name}, line {lines[ids.argmin() // 2].number}"
        raise InputError(f"{place}: the id {first} is negative; number from 0 or 1")
    if declared and (outside := (ids < 1) | (ids > declared)).any():
        place = f"{name}, line {lines[outside.argmax() // 2].number}"
        raise InputError(f"{place}: the id {ids[outside][0]} is outside the matrix; number from 1 to {declared}")
    require_size(last - first + 1, len(lines), f"{name}, whose ids run up to {last}")
    return assemble(name, range(first, last + 1), ids - first, np.array(weights))
