"""Draw menus. A batch of them is an array [samples, positions, slots] of state-edges, padded with −1."""

import numpy as np

from arrivals.instance import layout_of
from arrivals.layout import offsets
from arrivals.menu_laws import Law, Listed, Pivotal, Simulated
from arrivals.menu_rules import Menus, laws_of
from arrivals.sampling import Batch
from bounds.runtime.jit import Floats, Ints, kernel, scratch
from bounds.runtime.streams import Key, below, branch, stream, uniform

_PIVOTAL, _SIMULATED, _LISTED = range(3)


class MenuSampler:
    """The laws of all states as flat tables.

    Each state has a kind, a number of picks or draws, and a run of options. An option is a weight and a run of
    state-edges. The first option of a state holds the edges that are always kept.
    """

    def __init__(self, menus: Menus) -> None:
        laws = laws_of(menus)
        tables = [_tabulate(law) for law in laws]
        self.slots = max([1, *(law.longest for law in laws)])
        self._kind = np.array([kind for kind, _, _ in tables], np.int32)
        self._picks = np.array([picks for _, picks, _ in tables], np.int32)
        self._option_start = offsets([len(options) for _, _, options in tables])
        self._weight = np.array([weight for _, _, options in tables for weight, _ in options], np.float64)
        self._member_start = offsets([len(members) for _, _, options in tables for _, members in options])
        firsts = layout_of(menus.instance).edge_start.tolist()
        self._member = np.array(
            [firsts[state] + i for state, table in enumerate(tables) for _, members in table[2] for i in members],
            np.int32,
        )

    def draw(self, batch: Batch) -> Ints:
        out = np.full((*batch.profiles.shape, self.slots), -1, np.int32)
        order = scratch(np.int32, int(np.diff(self._option_start).max(initial=0)))
        tables = (self._kind, self._picks, self._option_start, self._weight, self._member_start, self._member)
        _draw(*tables, batch.profiles, stream(batch.key, "menus"), batch.first, order, out)
        return out


def _tabulate(law: Law) -> tuple[int, int, list[tuple[float, tuple[int, ...]]]]:
    match law:
        case Pivotal():
            options = [(float(law.inclusion[index]), (index,)) for index in law.undecided]
            return _PIVOTAL, law.longest - len(law.certain), [(1.0, tuple(law.certain)), *options]
        case Simulated():
            options = [(float(weight), (index,)) for index, weight in enumerate(law.weights) if weight]
            return _SIMULATED, law.draws, [(1.0, ()), *options]
        case Listed():
            return _LISTED, 1, [(1.0, ()), *((float(chance), menu) for menu, chance in law.distribution.items())]


@kernel
def _draw(
    kind: Ints,
    picks: Ints,
    option_start: Ints,
    weight: Floats,
    member_start: Ints,
    member: Ints,
    profiles: Ints,
    key: Key,
    first: int,
    order: Ints,
    out: Ints,
) -> None:
    for sample in range(profiles.shape[0]):
        for position in range(profiles.shape[1]):
            state = profiles[sample, position]
            if state < 0:
                continue
            draws, menu = branch(branch(key, first + sample), position), out[sample, position]
            start, end = option_start[state], option_start[state + 1]
            if kind[state] == _PIVOTAL:
                chosen = _pivotal(weight, start + 1, end, picks[state], draws, order)
            else:
                chosen = _with_replacement(weight, start + 1, end, picks[state], kind[state] == _LISTED, draws, order)
            order[chosen] = start
            filled = 0
            for index in range(chosen + 1):
                for slot in range(member_start[order[index]], member_start[order[index] + 1]):
                    menu[filled] = member[slot]
                    filled += 1


@kernel
def _pivotal(weight: Floats, start: int, end: int, picks: int, draws: Key, order: Ints) -> int:
    """Choose `picks` of the options start, …, end − 1, and leave them at the front of `order`."""
    count = end - start
    for index in range(count):
        swap = below(draws, index, index + 1)
        order[index] = order[swap]
        order[swap] = start + index
    chosen, holder, held = 0, -1, 0.0
    for index in range(count):
        newcomer = order[index]
        both, draw = held + weight[newcomer], uniform(draws, count + index)
        if both < 1.0 or holder < 0:
            holder, held = (holder if draw * both < held else newcomer), both
        elif chosen < picks:
            holder_wins = draw * (2.0 - both) < 1.0 - weight[newcomer]
            order[chosen] = holder if holder_wins else newcomer
            holder, held = (newcomer if holder_wins else holder), both - 1.0
            chosen += 1
    # Rounding can leave the last mass just short of 1.
    if chosen < picks:
        order[chosen] = holder
        chosen += 1
    return chosen


@kernel
def _with_replacement(weight: Floats, start: int, end: int, times: int, sure: bool, draws: Key, order: Ints) -> int:
    """Draw `times` options, and leave the distinct ones at the front of `order`. Unless `sure`, a draw may miss."""
    chosen = 0
    for time in range(times):
        option, left = start, uniform(draws, time)
        while option < end - sure and left >= weight[option]:
            left -= weight[option]
            option += 1
        is_new = option < end
        for index in range(chosen):
            is_new = is_new and order[index] != option
        if is_new:
            order[chosen] = option
            chosen += 1
    return chosen
