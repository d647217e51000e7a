"""GraphML, GML and Pajek, through NetworkX."""

import re
import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np

from menulab_base.errors import InputError, TooLargeError, quoted, warn
from menulab_base.reading.file_graph import FileGraph, GraphUse, WeightCells
from menulab_base.reading.options import FORMATS

# NetworkX reads about 1 MiB a second, and tells nothing of its progress.
MAX_CHARACTERS = 32 * 2**20
SIGNS = {
    "graphml": re.compile(r"\A\s*<[?!]?\w.*?<(\w+:)?graphml[\s>]|\A\s*<graphml[\s>]", re.S),
    "gml": re.compile(r"^\s*graph\s*\[\s*(\w+\s|\]|#)", re.M),
    "pajek": re.compile(r"^[ \t]*\*vertices[ \t]+\d", re.M | re.I),
}
_SIDES = {"0": False, "0.0": False, "false": False, "1": True, "1.0": True, "true": True}


def read_with_networkx(text: str, name: str, format: str, use: GraphUse) -> FileGraph:
    if len(text) > MAX_CHARACTERS:
        raise TooLargeError(f"{name}: {FORMATS[format]} is read up to {MAX_CHARACTERS >> 20} MiB; use an edge list")
    graph = _parse(text, name, format, use)
    if not len(graph):
        raise InputError(f"{name}: the graph has no vertices; add some")
    names = {node: str(node) for node in graph}
    if len(set(names.values()) - {""}) < len(names):
        raise InputError(f"{name}: a node has no name, or that of another; give each its own")
    edges = list(graph.edges(data=True))
    if use.is_undirected:
        if graph.is_directed():
            warn(f"{name}: the graph is directed; the directions are ignored")
        types = resources = list(graph)
        read_as = FORMATS[format]
    else:
        types, resources, how = _sides(graph, name)
        read_as, is_type, is_resource = f"{FORMATS[format]}, {how}", set(types), set(resources)
        edges = [(u, v, data) if u in is_type and v in is_resource else (v, u, data) for u, v, data in edges]
        if wrong := next(((u, v) for u, v, _ in edges if u not in is_type or v not in is_resource), None):
            raise InputError(
                f"{name}: {quoted(wrong[0])} and {quoted(wrong[1])} are joined but on one side; remove the edge"
            )
    numbers = [{node: at for at, node in enumerate(side)} for side in (types, resources)]
    left, right = (np.array([numbers[end][edge[end]] for edge in edges], np.intp) for end in (0, 1))
    weights = _weights(graph, edges, name) if use.is_undirected else None
    return FileGraph(
        read_as, [names[each] for each in types], [names[each] for each in resources], left, right, weights
    )


def _weights(graph: Any, edges: list[Any], name: str) -> WeightCells:
    keys = {key for _, _, data in edges for key in data}
    key = next((key for key in ("weight", "Weight", "value") if key in keys), "weight")
    defaults = graph.graph.get("edge_default")
    default = defaults.get(key, 1) if isinstance(defaults, dict) else 1
    words = [str(data.get(key, default)) for _, _, data in edges]
    return WeightCells(
        np.arange(len(words)), words, lambda at: f"{name}, edge {quoted(edges[at][0])}–{quoted(edges[at][1])}"
    )


def _sides(graph: Any, name: str) -> tuple[list[Hashable], list[Hashable], str]:
    """The types, the resources, and what told them apart."""
    defaults = graph.graph.get("node_default")
    for key in ("bipartite", "type"):
        marks = graph.nodes(data=key, default=defaults.get(key) if isinstance(defaults, dict) else None)
        sides = {node: _SIDES.get(str(mark).lower()) for node, mark in marks}
        if None not in sides.values():
            types, resources = ([node for node in graph if sides[node] is side] for side in (False, True))
            return types, resources, f"whose types have {key}=0"
    sources, targets = ({edge[end] for edge in graph.edges()} for end in (0, 1))
    if not graph.is_directed():
        if not sources.isdisjoint(targets):
            raise InputError(
                f"{name}: the graph's two sides are not marked; give the types bipartite=0 and the resources "
                "bipartite=1, or direct each edge from its type"
            )
        warn(f"{name}: the two sides are not marked, so each edge's first node is its type; mark them with bipartite=0")
    if alone := [node for node in graph if node not in sources and node not in targets]:
        warn(f"{name}: nodes without edges, such as {quoted(alone[0])}, are left out; mark types with bipartite=0")
    types, resources = ([node for node in graph if node in side] for side in (sources, targets))
    return types, resources, "whose edges run from type to resource"


def _parse(text: str, name: str, format: str, use: GraphUse) -> Any:
    import networkx

    if format == "graphml" and "<!ENTITY" in text:
        raise InputError(f"{name}: it declares XML entities, which are not expanded; write them out")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about ports and keys without a type, which do not bear on the edges
            if format == "pajek":
                return _parse_pajek(text, name, use)
            if format == "graphml":
                return networkx.parse_graphml(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
            # GML allows only ASCII, but people write their names as they are.
            graph = networkx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label=None)
            labels = {node: str(label) for node, label in graph.nodes(data="label") if label is not None}
            return networkx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph
    except (InputError, MemoryError):
        raise
    except Exception as error:  # NetworkX lets through whatever its parsers raise
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(
            f"{name}: not valid {FORMATS[format]} ({cause}); correct it, or choose another --format"
        ) from None


def _parse_pajek(text: str, name: str, use: GraphUse) -> Any:
    """NetworkX needs every vertex listed and one section of edges, and knows no second side. Pajek files need not."""
    import networkx

    sections = re.split(r"^[ \t]*\*(\w+)(.*)", re.sub(r"(?m)^[ \t]*%.*", "", text), flags=re.M)
    labels: dict[str, str] = {}
    sizes, edges, is_directed = list[int](), list[str](), False
    for title, rest, body in zip(map(str.lower, sections[1::3]), sections[2::3], sections[3::3], strict=True):
        rows = [line.split() for line in body.split("\n") if line.strip()]
        if title == "vertices" and not sizes:
            sizes = [int(each) for each in rest.split()]
            use.require_ids(sizes[0], name)
            labels = {
                number: (inner or bare)
                for number, inner, bare in re.findall(r'(?m)^[ \t]*(\d+)[ \t]+(?:"([^"\n]*)"|(\S+))', body)
            }
        elif title in ("arcs", "edges"):
            edges += [" ".join(row[:3]) for row in rows]
            if any(len(row) < 2 for row in rows):
                raise ValueError("an edge has one end")
        elif title in ("arcslist", "edgeslist"):
            edges += [f"{row[0]} {other}" for row in rows for other in row[1:]]
        elif title == "matrix":
            shift = sizes[1] if len(sizes) > 1 else 0
            edges += [
                f"{u} {shift + v} {cell}"
                for u, row in enumerate(rows, 1)
                for v, cell in enumerate(row, 1)
                if float(cell)
            ]
        elif title != "network":
            break
        is_directed = is_directed or (bool(rows) and title in ("arcs", "arcslist", "matrix"))
    numbers = [str(number) for number in range(1, sizes[0] + 1)]
    lines = [f"*vertices {len(numbers)}", *(f"{each} {each}" for each in numbers), "*arcs" if is_directed else "*edges"]
    graph = networkx.parse_pajek([*lines, *edges])
    if len(graph) > len(numbers):
        raise ValueError(f"an edge has an end outside 1 to {len(numbers)}")
    if len(sizes) > 1:
        networkx.set_node_attributes(graph, {each: int(int(each) > sizes[1]) for each in numbers}, "bipartite")
    else:
        marks = re.findall(r'(?m)^[ \t]*(\d+)[ \t].*[ \t]bipartite "?([01])\b', text)
        networkx.set_node_attributes(graph, dict(marks), "bipartite")
    labels = {each: labels.get(each) or each for each in numbers}
    if len(set(labels.values())) < len(labels):
        raise ValueError("two vertices have one label")
    return networkx.relabel_nodes(graph, labels)
