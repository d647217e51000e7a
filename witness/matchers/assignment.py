"""Maximum-weight bipartite matching, by shortest augmenting paths on a sparse graph."""

from typing import NamedTuple

import numpy as np

from menulab_base.jit import Floats, Ints, kernel, scratch


class Duals(NamedTuple):
    """Working memory: rows of numbers by vertex, and a heap."""

    ints: Ints
    floats: Floats
    heap: Ints
    heap_key: Floats


def room_for_duals(rows: int, columns: int, edges: int) -> Duals:
    vertices = max(rows, columns) + 1
    heap = scratch(np.int32, edges + 1), scratch(np.float64, edges + 1)
    return Duals(scratch(np.int32, 6, vertices), scratch(np.float64, 3, vertices), *heap)


@kernel
def max_weight_matching(rows: int, columns: int, start: Ints, column: Ints, weight: Floats, duals: Duals) -> int:
    """Match a graph given in compressed rows, and return the steps taken. ints[0, row] is the row's entry, or −1.

    Rows join one at a time. Each runs Dijkstra's search on the slacks of the dual (row profits and column prices),
    and ends at a free column, or at a row whose profit has fallen to 0 and which then gives its column up.
    """
    ints, floats, heap, heap_key = duals
    entry, owner, via_slot, via_row, visit, settled = ints[0], ints[1], ints[2], ints[3], ints[4], ints[5]
    profit, price, distance = floats[0], floats[1], floats[2]
    for each in range(columns):
        owner[each], visit[each], price[each] = -1, -1, 0.0
    steps = start[rows]
    for root in range(rows):
        entry[root] = -1
        best, best_slot = 0.0, -1
        for slot in range(start[root], start[root + 1]):
            if weight[slot] - price[column[slot]] > best:
                best, best_slot = weight[slot] - price[column[slot]], slot
        profit[root] = best
        if best_slot < 0:
            continue
        if owner[column[best_slot]] < 0:
            entry[root], owner[column[best_slot]] = best_slot, root
            continue

        # visit is 2·root once a column is reached, and 2·root + 1 once its distance is final.
        length, free_column, leaving_row = best, -1, root
        row, reached, queued, done = root, 0.0, 0, 0
        while row >= 0:
            steps += 2 + (start[row + 1] - start[row]) // 3
            if reached + profit[row] < length:
                length, free_column, leaving_row = reached + profit[row], -1, row
            for slot in range(start[row], start[row + 1]):
                to = column[slot]
                further = reached + profit[row] + price[to] - weight[slot]
                if further < length and (visit[to] < 2 * root or (visit[to] == 2 * root and further < distance[to])):
                    visit[to], distance[to], via_slot[to], via_row[to] = 2 * root, further, slot, row
                    if owner[to] < 0:
                        length, free_column = further, to
                    else:
                        _push(heap, heap_key, queued, to, further)
                        queued += 1
            row = -1
            while row < 0 and queued > 0 and heap_key[0] < length:
                to, reached = heap[0], heap_key[0]
                queued -= 1
                _pop(heap, heap_key, queued)
                if visit[to] == 2 * root:
                    visit[to], settled[done], row = 2 * root + 1, to, owner[to]
                    done += 1

        profit[root] -= length
        for index in range(done):
            to = settled[index]
            price[to] += length - distance[to]
            profit[owner[to]] -= length - distance[to]
        to = free_column
        if to < 0 and leaving_row != root:
            to, entry[leaving_row] = column[entry[leaving_row]], -1
        while to >= 0:
            row = via_row[to]
            given_up = column[entry[row]] if row != root else -1
            entry[row], owner[to] = via_slot[to], row
            to = given_up
    return int(steps)


@kernel
def _push(heap: Ints, key: Floats, size: int, item: int, value: float) -> None:
    hole = size
    while hole > 0 and key[(hole - 1) >> 1] > value:
        heap[hole], key[hole] = heap[(hole - 1) >> 1], key[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole], key[hole] = item, value


@kernel
def _pop(heap: Ints, key: Floats, size: int) -> None:
    """Remove the least item of a heap that is left with `size` items."""
    hole, child = 0, 1
    while child < size:
        if child + 1 < size and key[child + 1] < key[child]:
            child += 1
        if key[child] >= key[size]:
            break
        heap[hole], key[hole] = heap[child], key[child]
        hole, child = child, 2 * child + 1
    heap[hole], key[hole] = heap[size], key[size]
