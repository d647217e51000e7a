"""Maximum flow in integers of any length. SciPy's takes only 32 bits, and NetworkX's is slow on many small graphs."""

from collections.abc import Sequence


def route(arcs: Sequence[tuple[int, int]], room: list[int], excess: list[int]) -> set[int]:
    """Move as much as possible from the nodes with an excess to those with a deficit, by Dinic's algorithm.

    Parameters
    ----------
    arcs
        The tail and head of each arc.
    room
        How much arc a can still carry: forward at 2a, and backward at 2a + 1. It is updated.
    excess
        For each node, negative for a deficit. It is updated.

    Returns
    -------
    set of int
        The nodes that the excess which is left can reach. It is empty if none is left.
    """
    leaving: list[list[int]] = [[] for _ in excess]
    target: list[int] = []
    for number, (tail, head) in enumerate(arcs):
        leaving[tail].append(2 * number)
        leaving[head].append(2 * number + 1)
        target += (head, tail)
    while True:
        sources = [node for node, amount in enumerate(excess) if amount > 0]
        depth, queue = dict.fromkeys(sources, 0), sources.copy()
        onward: dict[int, list[int]] = {}
        for node in queue:
            onward[node], below = [], depth[node] + 1
            for step in leaving[node]:
                if room[step]:
                    if target[step] not in depth:
                        depth[target[step]] = below
                        queue.append(target[step])
                    if depth[target[step]] == below:
                        onward[node].append(step)
        if all(excess[node] >= 0 for node in queue):
            return set(queue)
        for source in sources:
            _drain(source, onward, target, room, excess)


def _drain(source: int, onward: dict[int, list[int]], target: list[int], room: list[int], excess: list[int]) -> None:
    """Send a source's excess along the steps of `onward`, dropping each step that is full or leads nowhere."""
    path: list[int] = []
    while excess[source]:
        node = target[path[-1]] if path else source
        if excess[node] < 0:
            amount = min(excess[source], -excess[node], *(room[step] for step in path))
            for step in path:
                room[step] -= amount
                room[step ^ 1] += amount
            excess[source] -= amount
            excess[node] += amount
            path = []
        elif onward[node] and room[onward[node][-1]]:
            path.append(onward[node][-1])
        elif onward[node]:
            onward[node].pop()
        elif path:
            onward[target[path.pop() ^ 1]].pop()
        else:
            return
