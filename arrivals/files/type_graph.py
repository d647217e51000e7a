"""Type graphs from files and frames, in which type x can use resource y."""

import numpy as np

from arrivals.model.builders import from_type_graph, neighbour_tuples
from arrivals.model.instance import Instance, require_state_edges, require_vertices
from bounds.numbers.rational import Number
from menulab_base.reading.file_graph import FileGraph, GraphUse

AS_TYPE_GRAPH = GraphUse(False, lambda count, place: require_vertices(count, "ids", place))


def type_graph_instance(
    graph: FileGraph, name: str, arrivals: int | None, presence: Number | None, most_state_edges: int
) -> Instance:
    require_vertices(len(graph.types), "types", name)
    require_vertices(len(graph.resources), "resources", name)
    left, right, width = graph.left, graph.right, len(graph.resources)
    if graph.lists_resources or len(left) > most_state_edges:
        codes = np.sort(left.astype(np.int64) * width + right)
        codes = codes[np.diff(codes, prepend=-1) > 0]
        require_state_edges(len(codes), name, most_state_edges)
        if graph.lists_resources:
            left, right = np.divmod(codes, max(width, 1))
    resources = list(map(str, graph.resources))
    types = resources if graph.types is graph.resources else list(map(str, graph.types))
    usable = dict(zip(types, neighbour_tuples(left, right, len(types), resources), strict=True))
    return from_type_graph(usable, resources if graph.lists_resources else [], arrivals, presence, name, graph.read_as)
