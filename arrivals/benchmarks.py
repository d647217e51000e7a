"""Benchmark matching rules M* that are sampled: `shuffled`, `ordered`, `low-degree`, or a user's own function."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from arrivals.bit_matching import NOTHING, Workspace, augment_in_order, bit_workspace, greedy, hopcroft_karp_phases
from arrivals.bitsets import Adjacency, Indices, ones_below, wide
from arrivals.layout import Layout
from arrivals.sampling import PYTHON_CALL_COST, Batch
from bounds.runtime.errors import InputError
from bounds.runtime.jit import Ints, kernel, scratch
from bounds.runtime.streams import Key, below, branch, stream

_SHUFFLED, _ORDERED, _LOW_DEGREE, _RANKING = range(4)
SAMPLED_BENCHMARKS = {"shuffled": _SHUFFLED, "ordered": _ORDERED, "low-degree": _LOW_DEGREE}


class Benchmark(Protocol):
    """A matching rule. It is given each arrival's neighbours, as indices into `Instance.resources`, with copies
    listed one by one. It returns each arrival's resource, or None, and takes all its randomness from `rng`.
    """

    def __call__(self, neighbours: Sequence[Sequence[int]], rng: np.random.Generator, /) -> Sequence[int | None]: ...


# A user's function, the name of a compiled rule, or None for `shuffled`.
Selector = Benchmark | str | None


def benchmark_cost(layout: Layout, own: Selector) -> int:
    return layout.sample_cost() + (PYTHON_CALL_COST if callable(own) else 0)


def benchmark_matchings(layout: Layout, own: Selector, batch: Batch, rows: Ints | None = None) -> Ints:
    """M* for each profile of a batch, or only for its rows `rows`."""
    rows = np.arange(len(batch.profiles), dtype=np.int32) if rows is None else rows
    key = stream(batch.key, "benchmark")
    if not callable(own):
        return _compiled(layout, SAMPLED_BENCHMARKS[own or "shuffled"], batch, rows, key)
    matched = np.full(batch.profiles.shape, -1, np.int32)
    for row in rows.tolist():
        rng = np.random.default_rng([int(key), batch.first + row])
        _call_own(layout, own, batch.profiles[row], rng, matched[row])
    return matched


def ranking_matchings(layout: Layout, batch: Batch) -> Ints:
    """Online RANKING: the arrivals come in random order, and each takes its free neighbour of least random rank."""
    rows = np.arange(len(batch.profiles), dtype=np.int32)
    return _compiled(layout, _RANKING, batch, rows, stream(batch.key, "ranking"))


def _compiled(layout: Layout, rule: int, batch: Batch, rows: Ints, key: Key) -> Ints:
    matched = np.full(batch.profiles.shape, -1, np.int32)
    label = scratch(np.uint32, 0 if rule == _ORDERED else layout.resources)
    orders = scratch(np.uint32, 3, max(layout.positions, int(layout.degree_rank.max(initial=0)) + 2))
    work = bit_workspace(layout.positions, layout.resources)
    graph = (layout.adjacency if rule == _ORDERED else layout.sorted_adjacency, layout.degree_rank, layout.resources)
    _match(rule, *graph, batch.profiles, rows, key, batch.first, label, orders, work, matched)
    return matched


def _call_own(layout: Layout, own: Benchmark, profile: Ints, rng: np.random.Generator, matched: Ints) -> None:
    start = layout.edge_start
    neighbours = [
        tuple(layout.edge_resource[start[state] : start[state + 1]].tolist()) if state >= 0 else ()
        for state in profile.tolist()
    ]
    partners = own(neighbours, rng)
    if not hasattr(partners, "__len__") or len(partners) != len(neighbours):
        raise InputError(f"benchmark: its result is not {len(neighbours)} partners; return one for each arrival")
    taken = set()
    for position, partner in enumerate(partners):
        if partner is None or partner == -1:
            continue
        if partner not in neighbours[position] or partner in taken:
            raise InputError(
                f"benchmark: it gave arrival {position} the resource {partner!r}, which is taken or no neighbour; "
                "return a matching"
            )
        taken.add(partner)
        matched[position] = start[profile[position]] + neighbours[position].index(partner)


@kernel
def _shuffle(order: Indices, count: int, draws: Key, first_draw: int) -> None:
    for index in range(count):
        swap = np.uint32(below(draws, first_draw + index, index + 1))
        order[index] = order[swap]
        order[swap] = index


@kernel
def _match(
    rule: int,
    graph: Adjacency,
    degree_rank: Ints,
    resources: int,
    profiles: Ints,
    samples: Ints,
    key: Key,
    first: int,
    label: Indices,
    orders: Indices,
    work: Workspace,
    matched: Ints,
) -> None:
    positions, word, bits = profiles.shape[1], graph.word, graph.bits
    for sample in samples:
        draws, profile, order = branch(key, first + sample), profiles[sample], orders[0]
        _shuffle(order, positions, draws, 0)
        _shuffle(label, len(label), draws, positions)
        rows = 0
        for index in range(positions):
            order[rows] = order[index]
            rows += profile[order[index]] >= 0
        if rule == _LOW_DEGREE:
            rows = _keep_low_degrees(graph, degree_rank, resources, profile, rows, orders, work)
        _point_rows(graph, profile, order[:rows], work)
        size = greedy(rows, resources, word, bits, label, work)
        if rule != _RANKING:
            hopcroft_karp_phases(rows, resources, size, word, bits, label, work)
        for row in range(rows):
            slot = work.mate[row]
            if slot >= 0:
                place = graph.first[slot >> 6] + ones_below(bits[slot >> 6], slot & 63)
                matched[sample, order[row]] = graph.edge[place]


@kernel
def _point_rows(graph: Adjacency, profile: Ints, order: Indices, work: Workspace) -> None:
    for row in range(len(order)):
        state = np.uint32(profile[order[row]])
        work.begin[row], work.end[row] = graph.start[state], graph.start[state + 1]


@kernel
def _keep_low_degrees(
    graph: Adjacency, degree_rank: Ints, resources: int, profile: Ints, rows: int, orders: Indices, work: Workspace
) -> int:
    """Keep in orders[0] the arrivals of a maximum matching that prefers low degrees, and return their number.

    The sets of arrivals that can be matched form a matroid, so it is optimal to admit them by degree.
    """
    order, by_degree, starts, kept = orders[0, :rows], orders[1, :rows], orders[2], orders[2]
    for rank in range(len(starts)):
        starts[rank] = 0
    for position in order:
        starts[degree_rank[profile[position]] + 1] += 1
    for rank in range(1, len(starts)):
        starts[rank] += starts[rank - 1]
    for position in order:
        by_degree[starts[degree_rank[profile[position]]]] = position
        starts[degree_rank[profile[position]]] += 1
    _point_rows(graph, profile, by_degree, work)
    greedy(rows, wide(0), graph.word, graph.bits, order[:0], work)  # with no columns: the empty matching
    augment_in_order(rows, resources, wide(NOTHING), graph.word, graph.bits, work)
    for row in range(rows):
        kept[by_degree[row]] = work.mate[row] >= 0
    rows = 0
    for position in order:
        order[rows] = position
        rows += wide(kept[position])
    return rows
