"""The kernels behind M(y): the scored graph of each profile, and either matcher on it."""

from bounds.runtime.jit import Floats, Ints, kernel
from bounds.runtime.streams import Key, branch
from lca.graph import Adjacency
from lca.greedy import Greedy
from lca.marks import mark, perturbed
from lca.parameters import Schedule
from lca.stages import FINISHED, Room
from witness.assignment import max_weight_matching
from witness.capping import count_degrees
from witness.local_matcher import match_locally


@kernel
def threshold_of(dictionary: Key, position: int, edge: int, least_score: float) -> float:
    """Θ, uniform on [γ, 2γ]."""
    return least_score * (1 + mark(dictionary, position, 2 * edge))


@kernel
def realize_scored(
    state_start: Ints,
    slot_resource: Ints,
    slot_edge: Ints,
    scores: Floats,
    cap: int,
    least_score: float,
    width: float,
    key: Key,
    sample: int,
    profile: Ints,
    degree: Ints,
    start: Ints,
    column: Ints,
    edge_at: Ints,
    weight: Floats,
) -> None:
    """G_y in compressed rows. An edge's two marks, for Θ and for ρ, are owned by its arrival."""
    if cap >= 0:
        count_degrees(state_start, slot_resource, profile, degree)
    dictionary, used = branch(key, sample), 0
    for position in range(len(profile)):
        start[position], state = used, profile[position]
        if state < 0:
            continue
        for slot in range(state_start[state], state_start[state + 1]):
            edge, resource = slot_edge[slot], slot_resource[slot]
            score = scores[edge]
            if score < least_score or 0 <= cap < degree[resource]:
                continue
            if score >= 2 * least_score or score >= threshold_of(dictionary, position, edge, least_score):
                column[used], edge_at[used] = resource, edge
                weight[used] = perturbed(score, mark(dictionary, position, 2 * edge + 1), width)
                used += 1
    start[len(profile)] = used


@kernel
def match_exactly(
    state_start: Ints,
    slot_resource: Ints,
    slot_edge: Ints,
    scores: Floats,
    cap: int,
    least_score: float,
    width: float,
    key: Key,
    first: int,
    profiles: Ints,
    degree: Ints,
    start: Ints,
    column: Ints,
    edge_at: Ints,
    weight: Floats,
    ints: Ints,
    floats: Floats,
    heap: Ints,
    heap_key: Floats,
    matched: Ints,
) -> int:
    positions, steps = profiles.shape[1], 0
    for row in range(len(profiles)):
        rule = (state_start, slot_resource, slot_edge, scores, cap, least_score, width, key)
        realize_scored(*rule, first + row, profiles[row], degree, start, column, edge_at, weight)
        steps += max_weight_matching(positions, len(degree), start, column, weight, ints, floats, heap, heap_key)
        for position in range(positions):
            if ints[0, position] >= 0:
                matched[row, position] = edge_at[ints[0, position]]
    return steps


@kernel
def match_by_stages(
    state_start: Ints,
    slot_resource: Ints,
    slot_edge: Ints,
    scores: Floats,
    cap: int,
    least_score: float,
    width: float,
    key: Key,
    first: int,
    profiles: Ints,
    degree: Ints,
    column: Ints,
    edge_at: Ints,
    schedule: Schedule,
    matcher_key: Key,
    most_steps: int,
    graph: Adjacency,
    room: Room,
    greedy: Greedy,
    matched: Ints,
) -> tuple[int, int, int]:
    """Returns why it stopped, the rows done and the steps taken."""
    positions, steps = profiles.shape[1], 0
    for row in range(len(profiles)):
        rule = (state_start, slot_resource, slot_edge, scores, cap, least_score, width, key)
        realize_scored(*rule, first + row, profiles[row], degree, graph.start, column, edge_at, graph.weight)
        dictionary = branch(matcher_key, first + row)
        word, taken = match_locally(positions, column, graph, schedule, dictionary, most_steps, room, greedy)
        if word != FINISHED:
            return word, row, steps
        steps += taken
        for position in range(positions):
            for slot in range(graph.start[position], graph.start[position + 1]):
                if room.mate[position] == positions + column[slot]:
                    matched[row, position] = edge_at[slot]
    return FINISHED, len(profiles), steps
