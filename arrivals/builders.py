"""Instances from Python objects: dicts, NetworkX graphs and SciPy sparse matrices."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from arrivals.instance import Arrival, Instance, State, read_probability, require_vertices, typed_arrival
from bounds.rational import Number, read_whole
from bounds.runtime.errors import InputError, quoted


def from_dict(
    arrivals: Mapping[Any, Mapping[Any, tuple[Number, Iterable[Any]]]], *, counts: Mapping[Any, int] | None = None
) -> Instance:
    """From `{arrival: {state: (probability, resources)}}`. `counts` gives the arrivals that have copies."""
    counts = counts or {}
    for name in counts:
        if name not in arrivals:
            raise InputError(f"counts: there is no arrival {quoted(name)}; correct the name")
    built = []
    for name, states in arrivals.items():
        if not isinstance(states, Mapping):
            raise InputError(f"arrival {quoted(name)}: not a dict; give {{state: (probability, resources)}}")
        typed = []
        for state, entry in states.items():
            place = f"arrival {quoted(name)}, state {quoted(state)}"
            match entry:
                case (probability, Iterable() as resources) if not isinstance(resources, str):
                    # A set has no order of its own, and results must not depend on the hash seed.
                    names = sorted(map(str, resources)) if isinstance(resources, set | frozenset) else resources
                    typed.append((str(state), read_probability(probability, place), [*map(str, names)]))
                case _:
                    raise InputError(f"{place}: {quoted(entry)} is not a state; give (probability, [resources])")
        built.append(typed_arrival(str(name), typed, counts.get(name, 1), "dict"))
    return Instance(tuple(built))


def from_type_graph(
    types: Mapping[str, Iterable[str]],
    resources: Sequence[str],
    arrivals: int | None,
    presence: Number | None,
    name: str,
) -> Instance:
    """Arrivals of i.i.d. uniform types or, with `presence`, one arrival for each type."""
    if arrivals is not None and presence is not None:
        raise InputError(f"{name}: arrivals and presence are two different models; give one of them")
    if not types:
        raise InputError(f"{name}: the graph has no types; add at least one")
    neighbours = {kind: tuple(dict.fromkeys(usable)) for kind, usable in types.items()}
    if presence is not None:
        chance = read_probability(presence, "presence").value
        each = tuple(Arrival(kind, (State("present", chance, usable),)) for kind, usable in neighbours.items())
        return Instance(each, tuple(resources), name)
    count = len(types) if arrivals is None else read_whole(arrivals, "arrivals")
    share = Fraction(1, len(types))
    states = tuple(State(kind, share, usable) for kind, usable in neighbours.items())
    return Instance((Arrival("request", states, count),), tuple(resources), name)


def from_networkx(
    graph: Any, types: Iterable[Hashable] | None = None, *, arrivals: int | None = None, presence: Number | None = None
) -> Instance:
    """From a bipartite NetworkX graph whose request side is `types`, or else the nodes marked `bipartite=0`."""
    if types is None:
        sides = dict(graph.nodes(data="bipartite"))
        if not set(sides.values()) <= {0, 1}:
            raise InputError("graph: its two sides are not marked; pass `types`, or give every node bipartite=0 or 1")
        types = [node for node, side in sides.items() if side == 0]
    left = set(types)
    if missing := left - set(graph):
        raise InputError(f"graph: the type {quoted(min(map(str, missing)))} is not a node; correct `types`")
    usable: dict[Hashable, list[str]] = {node: [] for node in graph if node in left}
    for one, other in graph.edges():
        if (one in left) == (other in left):
            raise InputError(f"graph: {quoted(one)} and {quoted(other)} are joined but on one side; remove the edge")
        kind, resource = (one, other) if one in left else (other, one)
        usable[kind].append(str(resource))
    named = {str(kind): resources for kind, resources in usable.items()}
    if len(named) < len(usable):
        raise InputError("graph: two types have the same name as strings; relabel one")
    return from_type_graph(named, [str(node) for node in graph if node not in left], arrivals, presence, "graph")


def from_sparse(matrix: Any, *, arrivals: int | None = None, presence: Number | None = None) -> Instance:
    """From a matrix whose rows are types and whose columns are resources, both named from 0. Nonzero is an edge."""
    return from_matrix(matrix, 0, arrivals, presence, "matrix")


def from_matrix(matrix: Any, first: int, arrivals: int | None, presence: Number | None, name: str) -> Instance:
    from scipy import sparse

    try:
        entries = sparse.coo_array(matrix)
        height, width = entries.shape
    except (TypeError, ValueError):
        raise InputError(f"{name}: this is not a matrix of numbers; give types × resources") from None
    require_vertices(height, "types", name)
    require_vertices(width, "resources", name)
    rows = sparse.csr_array(entries.astype(bool))
    rows.eliminate_zeros()
    resources = [str(first + column) for column in range(width)]
    types = {
        str(first + row): [resources[column] for column in rows.indices[rows.indptr[row] : rows.indptr[row + 1]]]
        for row in range(height)
    }
    return from_type_graph(types, resources, arrivals, presence, name)
