"""Local rules on small graphs, run through the product's probe model on every value of their tapes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import product

import numpy as np

from bounds.runtime.jit import Counts
from lca.graph import Graph, graph_from_edges
from lca.mis import mis_rule
from lca.oracle import Execution, Hashed, Oracle, Rule, execute
from verify.ledger.methods.quadratic import Matrix

RULES_ON_GRAPHS = (
    "all connected graphs on 2 to 4 vertices, and the path, cycle and star on 6; a one-bit tape at each vertex; "
    "two coin rules, and greedy MIS with budgets 1, 2 and none"
)


class Tapes:
    """A dictionary in which each owner has one private bit, for each layer. All its marks follow from that bit."""

    def __init__(self, bits: Mapping[tuple[int, int], int]) -> None:
        self._bits = bits

    def mark(self, layer: int, owner: int, key: int) -> float:
        return _hashed(self._bits[layer, owner]).mark(layer, owner, key)

    rank = mark

    def roll(self, layer: int, owner: int, key: int, sides: int) -> int:
        return self._bits[layer, owner]


@cache
def _hashed(bit: int) -> Hashed:
    return Hashed(bit)


def every_tape(owners: Iterable[int], layer: int = 0) -> Iterator[dict[tuple[int, int], int]]:
    places = [(layer, owner) for owner in owners]
    return (dict(zip(places, bits, strict=True)) for bits in product((0, 1), repeat=len(places)))


def heads(oracle: Oracle, vertex: int) -> bool:
    oracle.probe(vertex)
    return oracle.roll(vertex, 2) == 1


def follow_the_leader(oracle: Oracle, root: int) -> bool:
    """The coin of the first vertex in the closed neighbourhood."""
    return heads(oracle, min((root, *oracle.probe(root).neighbours)))


def step_on_heads(oracle: Oracle, root: int) -> bool:
    """On heads, the coin of the last neighbour: what it reads depends on what it has read."""
    return heads(oracle, root) and heads(oracle, oracle.probe(root).neighbours[-1])


@cache
def connected_graphs(most_vertices: int) -> tuple[Graph, ...]:
    """One of each shape, with at least one edge."""
    import networkx

    shapes = (each for each in networkx.graph_atlas_g() if 2 <= len(each) <= most_vertices)
    edge_lists = (list(each.edges) for each in shapes if networkx.is_connected(each))
    return tuple(graph_from_edges(edges, name=" ".join(f"{u}–{v}" for u, v in edges)) for edges in edge_lists)


def path(vertices: int) -> Graph:
    return graph_from_edges([(v, v + 1) for v in range(vertices - 1)], name=f"path of {vertices}")


def cycle(vertices: int) -> Graph:
    return graph_from_edges([(v, (v + 1) % vertices) for v in range(vertices)], name=f"cycle of {vertices}")


def star(vertices: int) -> Graph:
    return graph_from_edges([(0, v) for v in range(1, vertices)], name=f"star of {vertices}")


@dataclass(frozen=True, eq=False)
class Queries:
    """A rule on one graph, over equally likely tapes: `answers[tape, root]` and `reads[tape, root, vertex]`."""

    answers: Counts
    reads: Counts

    @classmethod
    def of(cls, executions: Sequence[Sequence[Execution]]) -> "Queries":
        answers = [[bool(each.answer) for each in row] for row in executions]
        reads = [[[vertex in each.reads for vertex in range(len(row))] for each in row] for row in executions]
        return cls(np.array(answers, np.int64), np.array(reads, np.int64))

    def mean(self, by_tape: Counts) -> list[list[Fraction]]:
        """From [tape, u, v] to the mean over tapes."""
        return [[Fraction(total, len(by_tape)) for total in row] for row in by_tape.sum(axis=0).tolist()]

    @cached_property
    def chances(self) -> list[Fraction]:
        """Pr[X_u = 1]."""
        return self.mean(self.answers[:, None])[0]

    @cached_property
    def read_chances(self) -> Matrix:
        """L: the chance that the query at u reads w."""
        return self.mean(self.reads)

    @property
    def out_queries(self) -> int:
        """R⁺."""
        return int(self.reads.sum(axis=2).max())

    @cached_property
    def in_queries(self) -> Fraction:
        """R⁻."""
        return Fraction(int(self.reads.sum(axis=(0, 1)).max()), len(self.reads))

    @cached_property
    def overlaps(self) -> Matrix:
        """δ: the chance that two read sets meet."""
        return self.mean((self.reads @ self.reads.transpose(0, 2, 1) > 0).astype(np.int64))

    @cached_property
    def together(self) -> Matrix:
        """Pr[X_u = X_v = 1]."""
        return self.mean(self.answers[:, :, None] * self.answers[:, None, :])

    @cached_property
    def covariances(self) -> Matrix:
        together, chances = self.together, self.chances
        return [[both - chances[u] * chances[v] for v, both in enumerate(row)] for u, row in enumerate(together)]


def run_everywhere(graph: Graph, rule: Rule, tapes: Iterable[Mapping[tuple[int, int], int]]) -> list[list[Execution]]:
    return [[execute(graph, rule, root, Tapes(bits)) for root in range(graph.vertices)] for bits in tapes]


@cache
def rules_on_graphs() -> tuple[tuple[str, Queries], ...]:
    rules: dict[str, Rule] = {"follow the leader": follow_the_leader, "step on heads": step_on_heads}
    rules |= {f"MIS, budget {budget}": mis_rule(budget) for budget in (1, 2, None)}
    return tuple(
        (f"{name}, on {graph.name}", Queries.of(run_everywhere(graph, rule, every_tape(range(graph.vertices)))))
        for graph in (*connected_graphs(4), path(6), cycle(6), star(6))
        for name, rule in rules.items()
    )
