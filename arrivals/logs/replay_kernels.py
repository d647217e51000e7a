"""Kernels that replay batches of a log: with menus, with RANKING, or to see which weights should move."""

from typing import NamedTuple

import numpy as np

from arrivals.logs.log import BatchGraphs
from arrivals.matchers.bitsets import Indices
from arrivals.matchers.matching import hopcroft_karp, workspace
from arrivals.menus.menu_sampling import pivotal
from menulab_base.jit import Floats, Ints, kernel, scratch
from menulab_base.streams import Key, below, branch, uniform

# An edge with chance p is missed only 1 − p of the time, so a miss stands for 1/(1 − p). This keeps that below 10.
DAMPING = 0.9


class WeightedMenus(NamedTuple):
    k: int
    weight: Floats  # by resource; 0 for one that has none
    thinning: float = 0.0  # a replay leaves out a random share of the requests, up to this, and mostly far less


class Votes(NamedTuple):
    """By resource: the evidence that its weight is too low, and that it is too high."""

    up: Floats
    down: Floats


class BatchMemory(NamedTuple):
    """Room for any one batch. A *slot* is an entry of a menu."""

    column_weight: Floats
    chance: Floats  # by edge
    option_chance: Floats
    option_column: Ints
    order: Indices
    slot_start: Ints  # by request
    slot_column: Ints
    slot_request: Ints
    next_slot: Ints  # with the same column
    first_slot: Ints  # by column
    spare_request: Ints  # 1 where some maximum matching of the menus leaves it out
    spare_column: Ints
    queue: Ints
    matching: Ints


def batch_memory(graphs: BatchGraphs) -> BatchMemory:
    requests, columns = int(np.diff(graphs.request_start).max()), int(np.diff(graphs.column_start).max())
    edges, vertices = int(np.diff(graphs.edge_start[graphs.request_start]).max()), max(requests, columns) + 1
    return BatchMemory(
        column_weight=scratch(np.float64, columns),
        chance=scratch(np.float64, edges),
        option_chance=scratch(np.float64, columns),
        option_column=scratch(np.int32, columns),
        order=scratch(np.uint32, vertices),
        slot_start=scratch(np.int32, requests + 1),
        slot_column=scratch(np.int32, edges),
        slot_request=scratch(np.int32, edges),
        next_slot=scratch(np.int32, edges),
        first_slot=scratch(np.int32, columns),
        spare_request=scratch(np.int32, requests),
        spare_column=scratch(np.int32, columns),
        queue=scratch(np.int32, vertices),
        matching=workspace(requests, columns),
    )


@kernel
def _fill_chances(columns: Ints, column_weight: Floats, k: int, chance: Floats) -> None:
    """As `Policy.inclusion` gives them."""
    if len(columns) <= k:
        for edge in range(len(columns)):
            chance[edge] = 1.0
        return
    mass, listed = 0.0, 0
    for edge in range(len(columns)):
        chance[edge] = column_weight[columns[edge]]
        mass, listed = mass + chance[edge], listed + (chance[edge] > 0)
    threshold, room = np.inf, k * listed / len(columns)
    left = room
    while left > 0 and mass / left < threshold:
        threshold, mass, certain = mass / left, 0.0, 0
        for edge in range(len(columns)):
            certain += chance[edge] >= threshold
            mass += chance[edge] * (chance[edge] < threshold)
        left = room - certain
    for edge in range(len(columns)):
        chance[edge] = min(1.0, chance[edge] / threshold) if chance[edge] else k / len(columns)


@kernel
def _match_menus(graphs: BatchGraphs, menus: WeightedMenus, batch: int, key: Key, memory: BatchMemory) -> int:
    """Draw a batch's menus and return ν(H). The chances, the menus and the matching stay in `memory`."""
    first, requests = graphs.request_start[batch], graphs.request_start[batch + 1] - graphs.request_start[batch]
    resources = graphs.column_resource[graphs.column_start[batch] : graphs.column_start[batch + 1]]
    for column in range(len(resources)):
        memory.column_weight[column] = menus.weight[resources[column]]
    used, absent = 0, menus.thinning * uniform(key, requests) ** 2
    for request in range(requests):
        begin, end = graphs.edge_start[first + request], graphs.edge_start[first + request + 1]
        columns, chance = graphs.edge_column[begin:end], memory.chance[begin - graphs.edge_start[first] :]
        if absent and uniform(key, requests + 1 + request) < absent:
            columns = columns[:0]
        _fill_chances(columns, memory.column_weight, menus.k, chance)
        memory.slot_start[request], options = used, 0
        for edge in range(len(columns)):
            if chance[edge] == 1:
                memory.slot_column[used] = columns[edge]
                used += 1
            else:
                memory.option_column[options], memory.option_chance[options] = columns[edge], chance[edge]
                options += 1
        if options:
            picks = menus.k - (len(columns) - options)
            pivotal(memory.option_chance[:options], picks, branch(key, request), memory.order)
            for pick in range(picks):
                memory.slot_column[used] = memory.option_column[memory.order[pick]]
                used += 1
    memory.slot_start[requests] = used
    return hopcroft_karp(requests, len(resources), memory.slot_start, memory.slot_column, memory.matching)


@kernel
def match_menus(
    graphs: BatchGraphs, menus: WeightedMenus, batches: Ints, key: Key, memory: BatchMemory, sizes: Ints
) -> None:
    """ν(H) for each of `batches`, which may repeat."""
    for index in range(len(batches)):
        sizes[index] = _match_menus(graphs, menus, batches[index], branch(key, index), memory)


@kernel
def match_by_ranking(graphs: BatchGraphs, batches: Ints, key: Key, memory: BatchMemory, sizes: Ints) -> None:
    """Online RANKING. Requests come in the order of time, and at random where times are equal or not known."""
    rank, order, taken = memory.column_weight, memory.order, 2.0
    for index in range(len(batches)):
        batch, draws = batches[index], branch(key, index)
        first, requests = graphs.request_start[batch], graphs.request_start[batch + 1] - graphs.request_start[batch]
        for column in range(graphs.column_start[batch + 1] - graphs.column_start[batch]):
            rank[column] = uniform(draws, requests + column)
        for place in range(requests):
            tie = graphs.tie_start[first + place] - first
            swap = tie + below(draws, place, place - tie + 1)
            order[place] = order[swap]
            order[swap] = first + place
        sizes[index] = 0
        for request in order[:requests]:
            best, least = -1, taken
            for column in graphs.edge_column[graphs.edge_start[request] : graphs.edge_start[request + 1]]:
                if rank[column] < least:
                    best, least = column, rank[column]
            if best >= 0:
                rank[best] = taken
                sizes[index] += 1


@kernel
def _mark_spare_requests(requests: int, memory: BatchMemory) -> None:
    """They are those that alternating paths reach from an unmatched request."""
    matched_slot, owner, spare, queue = memory.matching[0], memory.matching[1], memory.spare_request, memory.queue
    waiting = 0
    for request in range(requests):
        spare[request], queue[waiting] = matched_slot[request] < 0, request
        waiting += spare[request]
    while waiting:
        waiting -= 1
        request = queue[waiting]
        for slot in range(memory.slot_start[request], memory.slot_start[request + 1]):
            rival = owner[memory.slot_column[slot]]
            if not spare[rival]:
                spare[rival], queue[waiting] = 1, rival
                waiting += 1


@kernel
def _mark_spare_columns(requests: int, columns: int, memory: BatchMemory) -> None:
    """The same, from the unmatched columns."""
    matched_slot, owner, spare, queue = memory.matching[0], memory.matching[1], memory.spare_column, memory.queue
    waiting = 0
    for column in range(columns):
        memory.first_slot[column], spare[column], queue[waiting] = -1, owner[column] < 0, column
        waiting += spare[column]
    for request in range(requests):
        for slot in range(memory.slot_start[request], memory.slot_start[request + 1]):
            column = memory.slot_column[slot]
            memory.slot_request[slot], memory.next_slot[slot] = request, memory.first_slot[column]
            memory.first_slot[column] = slot
    while waiting:
        waiting -= 1
        slot = memory.first_slot[queue[waiting]]
        while slot >= 0:
            freed = memory.slot_column[matched_slot[memory.slot_request[slot]]]
            if not spare[freed]:
                spare[freed], queue[waiting] = 1, freed
                waiting += 1
            slot = memory.next_slot[slot]


@kernel
def collect_votes(
    graphs: BatchGraphs, menus: WeightedMenus, batches: Ints, key: Key, memory: BatchMemory, votes: Votes
) -> None:
    """Each dropped edge that would enlarge the matching votes for its resource, and against the request's others.

    Those are the edges from a spare request to a spare column. Up minus down approximates the slope of E ν(H) in the
    logarithm of a weight.
    """
    for index in range(len(batches)):
        batch = batches[index]
        first, requests = graphs.request_start[batch], graphs.request_start[batch + 1] - graphs.request_start[batch]
        resources = graphs.column_resource[graphs.column_start[batch] : graphs.column_start[batch + 1]]
        _match_menus(graphs, menus, batch, branch(key, index), memory)
        _mark_spare_requests(requests, memory)
        _mark_spare_columns(requests, len(resources), memory)
        for request in range(requests):
            is_absent = memory.slot_start[request] == memory.slot_start[request + 1]
            if is_absent or not memory.spare_request[request]:
                continue
            begin, end = graphs.edge_start[first + request], graphs.edge_start[first + request + 1]
            columns, chance = graphs.edge_column[begin:end], memory.chance[begin - graphs.edge_start[first] :]
            gained, undecided = 0.0, 0.0
            for edge in range(len(columns)):
                if chance[edge] < 1 and memory.column_weight[columns[edge]]:
                    gain = memory.spare_column[columns[edge]] * chance[edge] / (1 - DAMPING * chance[edge])
                    votes.up[resources[columns[edge]]] += gain
                    gained, undecided = gained + gain, undecided + chance[edge]
            for edge in range(len(columns) if gained else 0):
                if chance[edge] < 1 and memory.column_weight[columns[edge]]:
                    votes.down[resources[columns[edge]]] += gained * chance[edge] / undecided
