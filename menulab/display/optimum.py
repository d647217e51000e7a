"""What `optimal` and `search` show."""

from collections.abc import Iterator

from menulab.display.parts import Part, line, table
from verify.optimum import BestRule, Optimality

MOST_MENUS = 40

STANDING = {
    Optimality.PROVED: ("Optimality is proved, in exact arithmetic", "green"),
    Optimality.SOLVER: ("Optimality is the solver's word; the rule's own value is exact", "cyan"),
    Optimality.OPEN: ("Optimality is NOT settled; both bounds are proved. Raise --time-limit", "yellow"),
}


def best_rule(result: BestRule) -> Iterator[Part]:
    instance, (standing, colour) = result.instance, STANDING[result.optimality]
    yield line(repr(instance), "bold")
    yield line(f"{standing} ({result.method}).", colour)
    rows = [
        ("E ν(G)", str(result.full)),
        ("E ν(H) of the rule below", str(result.retained)),
        (f"α_{result.k}", str(result.alpha)),
        ("loss", str(result.loss)),
    ]
    if result.optimality is Optimality.OPEN and result.solver_bound is not None:
        rows.append(("the solver's bound on α, not proved", f"{result.solver_bound:.6f}"))
    yield from table(f"The best rule of size {result.k}", ("quantity", "value"), rows)

    counts = {arrival.name: arrival.count for arrival in instance.arrivals}
    degrees = {(arrival.name, state.name): len(state.neighbours) for arrival, state in instance.states}
    menus = [
        (each.arrival + f" (copy {each.copy})" * (counts[each.arrival] > 1), each.state, ", ".join(each.menu))
        for each in result.menus
        if degrees[each.arrival, each.state] > result.k
    ]
    if menus:
        yield from table("Menus", ("arrival", "state", "menu"), menus[:MOST_MENUS])
    if len(menus) > MOST_MENUS:
        yield line(f"… and {len(menus) - MOST_MENUS:,} more, which --json lists.")
    if len(menus) < len(result.menus):
        yield line(f"Every {'other ' * bool(menus)}state keeps all its neighbours.")
