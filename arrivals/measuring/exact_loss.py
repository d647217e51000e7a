"""E ν(G) and E ν(H) as fractions, by listing every outcome."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from fractions import Fraction

import numpy as np

from arrivals.drawing.profiles import Lottery, log10_joint_draws, multisets, state_lotteries
from arrivals.matchers.matching import retained_sizes
from arrivals.menus.menu_laws import MAX_LISTING_COST, MAX_UNDECIDED, Menu
from arrivals.menus.menu_rules import Menus, laws_of
from arrivals.model.instance import Instance, layout_of
from bounds.numbers.rational import power_text
from menulab_base.errors import TooLargeError, quoted
from menulab_base.progress import Progress, silent

MAX_OUTCOMES = 5_000_000
# Outcomes × arrivals × the longest menu, and the same for the copies of one arrival, which Python lists.
MAX_SLOTS = 2 * 10**9
MAX_COPY_SLOTS = 2_000_000
# Outcomes × the bits of their common denominator.
MAX_BITS = 10**10
BATCH_SLOTS = 2**21
REMEDY = "sample instead, without --exact"


def exact_full(instance: Instance, progress: Progress = silent) -> Fraction:
    """E ν(G)."""
    degrees = layout_of(instance).degrees.tolist()
    require_few_profiles(instance)
    return _expected_size(instance, lambda state: {tuple(range(degrees[state])): Fraction(1)}, progress)


def exact_retained(menus: Menus, progress: Progress = silent) -> Fraction:
    """E ν(H)."""
    require_few_outcomes(menus)
    laws = laws_of(menus)
    return _expected_size(menus.instance, lambda state: laws[state].distribution, progress)


def require_few_profiles(instance: Instance) -> None:
    """Refuse what `exact_full` would."""
    _require_few(instance, lambda state: 1, int(layout_of(instance).degrees.max(initial=0)))


def require_few_outcomes(menus: Menus) -> None:
    """Refuse what `exact_retained` would."""
    instance, laws = menus.instance, laws_of(menus)
    _require_few(instance, lambda state: laws[state].menu_count, max((law.longest for law in laws), default=0))
    for law, (_, state), name in zip(laws, instance.states, instance.endpoints, strict=False):
        if state.probability and not law.can_list:
            raise TooLargeError(
                f"{instance.name}: the {menus.rule} menus of {quoted(name)} have over {MAX_UNDECIDED} undecided "
                f"edges, too many to list; {REMEDY}"
            )
    if sum(law.listing_cost for law in laws if law.can_list) > 10 * MAX_LISTING_COST:
        raise TooLargeError(f"{instance.name}: the {menus.rule} menus take too long to list; {REMEDY}")


def exact_loss(menus: Menus, progress: Progress = silent) -> Fraction:
    """1 − E ν(H)/E ν(G), or 0 where nothing can be matched."""
    full = exact_full(menus.instance, progress)
    return 1 - exact_retained(menus, progress) / full if full else Fraction(0)


def _require_few(instance: Instance, menu_count: Callable[[int], int], longest: int) -> None:
    sizes = [
        (count, min(10**100, sum(menu_count(state) if state >= 0 else 1 for state, _ in options)))
        for count, options in state_lotteries(instance)
    ]
    # The log-gamma function is too coarse for a huge number of options.
    logs = [count * math.log10(n) if n > 10**9 else log10_joint_draws([(count, n)]) for count, n in sizes]
    slots = max(1, longest)
    outcomes = f"{instance.name}: {power_text(sum(logs))} outcomes"
    if sum(logs) > math.log10(MAX_OUTCOMES + 0.5):
        raise TooLargeError(f"{outcomes} are past the limit of {MAX_OUTCOMES:,}; {REMEDY}")
    if (entries := round(10 ** sum(logs)) * instance.size * slots) > MAX_SLOTS:
        raise TooLargeError(
            f"{outcomes} of {instance.size:,} arrivals with up to {slots:,} resources each have {entries:,} entries, "
            f"past the limit of {MAX_SLOTS:,}; {REMEDY}"
        )
    for arrival, log in zip(instance.arrivals, logs, strict=True):
        if arrival.count > 1 and 10**log * arrival.count * slots > MAX_COPY_SLOTS:
            raise TooLargeError(
                f"{instance.name}: the copies of {quoted(arrival.name)} have {power_text(log)} outcomes with "
                f"{round(10**log) * arrival.count * slots:,} entries, past the limit of {MAX_COPY_SLOTS:,}; {REMEDY}"
            )


def _menu_lotteries(instance: Instance, law_of: Callable[[int], Mapping[Menu, Fraction]]) -> list[Lottery[Menu]]:
    """For each arrival, the law of its menu of state-edges. States that offer the same resources share an entry."""
    layout = layout_of(instance)
    start, resource = layout.edge_start.tolist(), layout.edge_resource.tolist()
    edge_to = {to: edge for edge, to in enumerate(resource)}
    lotteries: list[Lottery[Menu]] = []
    for count, options in state_lotteries(instance):
        law: defaultdict[Menu, Fraction] = defaultdict(Fraction)
        for state, chance in options:
            for menu, given in (law_of(state) if state >= 0 else {(): Fraction(1)}).items():
                law[tuple(sorted(edge_to[resource[start[state] + i]] for i in menu))] += chance * given
        lotteries.append((count, list(law.items())))
    return lotteries


def _expected_size(
    instance: Instance, law_of: Callable[[int], Mapping[Menu, Fraction]], progress: Progress
) -> Fraction:
    lotteries = _menu_lotteries(instance, law_of)
    slots = max([1, *(len(menu) for _, options in lotteries for menu, _ in options)])
    tables, numerators, denominator = [], [], 1
    for count, options in lotteries:
        drawn = list(multisets(count, [((*menu, *[-1] * (slots - len(menu))), chance) for menu, chance in options]))
        common = math.lcm(*(chance.denominator for _, chance in drawn))
        tables.append(np.array([menus for menus, _ in drawn], np.int32))
        numerators.append(np.array([p.numerator * (common // p.denominator) for _, p in drawn], object))
        denominator *= common
    outcomes = math.prod(map(len, tables))
    if outcomes * denominator.bit_length() > MAX_BITS:
        raise TooLargeError(
            f"{instance.name}: the probabilities of {outcomes:,} outcomes have too many digits; {REMEDY}"
        )

    sizes, step = np.empty(outcomes, np.int32), max(1, BATCH_SLOTS // max(1, instance.size * slots))
    for first in range(0, outcomes, step):
        progress("listing outcomes", first, outcomes)
        numbers = np.arange(first, min(first + step, outcomes))
        menus, position = np.empty((len(numbers), instance.size, slots), np.int32), 0
        for table in tables:
            numbers, digit = np.divmod(numbers, len(table))
            menus[:, position : position + table.shape[1]] = table[digit]
            position += table.shape[1]
        sizes[first : first + step] = retained_sizes(layout_of(instance), menus)
    # The first arrival is the lowest digit of an outcome's number. Average over one arrival at a time, in integers.
    totals = sizes.astype(object)
    for weights in numerators:
        totals = totals.reshape(-1, len(weights)) @ weights
    return Fraction(totals[0], denominator)
