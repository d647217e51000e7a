"""Benchmark matching rules M* that are sampled: `shuffled`, or a user's own function."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from arrivals.layout import Layout
from arrivals.matching import hopcroft_karp, workspace
from arrivals.sampling import PYTHON_CALL_COST, Batch
from bounds.runtime.errors import InputError
from bounds.runtime.jit import Ints, kernel, scratch
from bounds.runtime.streams import Key, below, branch, stream


class Benchmark(Protocol):
    """A matching rule. It is given each arrival's neighbours, as indices into `Instance.resources`, with copies
    listed one by one. It returns each arrival's resource, or None, and takes all its randomness from `rng`.
    """

    def __call__(self, neighbours: Sequence[Sequence[int]], rng: np.random.Generator, /) -> Sequence[int | None]: ...


def benchmark_cost(layout: Layout, own: Benchmark | None) -> int:
    return layout.sample_cost() + (0 if own is None else PYTHON_CALL_COST)


def benchmark_matchings(layout: Layout, own: Benchmark | None, batch: Batch, rows: Ints | None = None) -> Ints:
    """M* for each profile of a batch, or only for its rows `rows`. Without `own`, the rule is `shuffled`."""
    rows = np.arange(len(batch.profiles), dtype=np.int32) if rows is None else rows
    matched = np.full(batch.profiles.shape, -1, np.int32)
    key = stream(batch.key, "benchmark")
    if own is not None:
        for row in rows.tolist():
            rng = np.random.default_rng([int(key), batch.first + row])
            _call_own(layout, own, batch.profiles[row], rng, matched[row])
        return matched
    vertices = scratch(np.int32, 5, max(layout.positions, layout.resources) + 1)
    edges = scratch(np.int32, 4, layout.most_edges)
    work = workspace(layout.positions, layout.resources)
    graph = (layout.edge_start, layout.edge_resource, layout.resources)
    _shuffled(*graph, batch.profiles, rows, key, batch.first, vertices, edges, work, matched)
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
def _shuffled(
    edge_start: Ints,
    edge_resource: Ints,
    resources: int,
    profiles: Ints,
    rows: Ints,
    key: Key,
    first: int,
    vertices: Ints,
    edges: Ints,
    work: Ints,
    matched: Ints,
) -> None:
    """Hopcroft–Karp with the arrivals in random order, each scanning the resources by a random relabelling."""
    order, label, start, fill, bucket = vertices[0], vertices[1], vertices[2], vertices[3], vertices[4]
    bucket_row, bucket_edge, column, edge_at = edges[0], edges[1], edges[2], edges[3]
    positions = profiles.shape[1]
    for sample in rows:
        draws = branch(key, first + sample)
        for index in range(positions):
            swap = below(draws, index, index + 1)
            order[index] = order[swap]
            order[swap] = index
        for index in range(resources):
            swap = below(draws, positions + index, index + 1)
            label[index] = label[swap]
            label[swap] = index
            bucket[index] = 0
        # A counting sort by label puts every row's neighbours in order at once.
        used = 0
        for row in range(positions):
            start[row] = fill[row] = used
            state = profiles[sample, order[row]]
            if state >= 0:
                used += edge_start[state + 1] - edge_start[state]
                for edge in range(edge_start[state], edge_start[state + 1]):
                    bucket[label[edge_resource[edge]]] += 1
        start[positions] = used
        for index in range(1, resources):
            bucket[index] += bucket[index - 1]
        for row in range(positions):
            state = profiles[sample, order[row]]
            if state >= 0:
                for edge in range(edge_start[state], edge_start[state + 1]):
                    slot = bucket[label[edge_resource[edge]]] - 1
                    bucket[label[edge_resource[edge]]] = slot
                    bucket_row[slot], bucket_edge[slot] = row, edge
        for slot in range(used):
            row, edge = bucket_row[slot], bucket_edge[slot]
            column[fill[row]], edge_at[fill[row]] = edge_resource[edge], edge
            fill[row] += 1
        hopcroft_karp(positions, resources, start, column, work)
        for row in range(positions):
            if work[0, row] >= 0:
                matched[sample, order[row]] = edge_at[work[0, row]]
