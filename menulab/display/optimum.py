"""What `optimal` and `search` show."""

from collections.abc import Iterator
from fractions import Fraction

from bounds.numbers.quantity import Enclosed, Exact
from bounds.numbers.rational import short_text
from menulab.display.parts import Part, line, table
from verify.optimum import BestRule, Optimality
from verify.optimum.search import SearchResult

MOST_ROWS = 40

STANDING = {
    Optimality.PROVED: ("Optimality is proved, in exact arithmetic", "green"),
    Optimality.SOLVER: ("Optimality is the solver's word, not proved; the rule's own ratio is exact", "cyan"),
    Optimality.OPEN: ("Optimality is NOT settled within --time-limit; both bounds are proved", "yellow"),
}
PAST_FLOATS = "Optimality is NOT settled: the solver's floats cannot tell the rules apart; both bounds are proved"


def best_rule(result: BestRule) -> Iterator[Part]:
    instance, (standing, colour) = result.instance, STANDING[result.optimality]
    imprecise = result.optimality is Optimality.OPEN and not result.timed_out
    yield line(instance.headline, "bold")
    yield line(f"{PAST_FLOATS if imprecise else standing} ({result.method}).", colour)
    if imprecise:
        yield line("More time would not help. Round the probabilities, or try --method enumeration.")
    rows = [
        ("E ν(G)", str(result.full)),
        ("E ν(H) of the rule below", str(result.retained)),
        *[("its ratio", str(result.attained))] * (result.optimality is not Optimality.PROVED),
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
        yield from table("Menus", ("arrival", "state", "menu"), menus[:MOST_ROWS])
    if len(menus) > MOST_ROWS:
        yield line(f"… and {len(menus) - MOST_ROWS:,} more, which --json lists.")
    if len(menus) < len(result.menus):
        yield line(f"Every {'other ' * bool(menus)}state keeps all its neighbours.")


def search_result(result: SearchResult) -> Iterator[Part]:
    k, worst = result.k, result.worst
    aim = f"k · (the loss of {result.rule} − the best rule's)" if result.gap else f"k · loss of the {result.rule} rule"
    yield line(f"Largest {aim} found at k = {k}: {worst.score}", "bold")
    resumed = f", resumed after {result.resumed_at:,}" * bool(result.resumed_at)
    reach = "That is all of them." if result.exhaustive else "A worse instance may exist."
    yield line(f"Tried {result.steps:,} candidate{'s' * (result.steps != 1)}{resumed}. {reach}")
    if result.skipped:
        yield line(f"Skipped {result.skipped:,}, such as {result.why_skipped}", "yellow")
    if not result.gap:
        yield line(
            f"Large hub instances force on every rule {result.paper_bound.value:.4f} (the paper's), "
            f"and {result.rare_hub_bound.value:.4f} (rare hubs, 1/e)."
        )
    rows = (
        (
            find.instance.name,
            f"{find.instance.size:,}",
            f"{len(find.instance.resources):,}",
            _times(1, find.best.alpha if find.best else None),
            _times(k, find.best.loss if find.best else None),
            _times(k, find.rule_loss),
        )
        for find in result.finds
    )
    other = "varopt" if result.rule == "best" else result.rule
    headers = ("instance", ">arrivals", ">resources", f">α_{k}", ">k · loss, best", f">k · loss, {other}")
    yield from table("Finds, with exact values rounded", headers, rows)
    states = [
        (arrival.name, str(arrival.count), state.name, short_text(state.probability), ", ".join(state.neighbours))
        for arrival, state in worst.instance.states
    ]
    if len(states) <= MOST_ROWS:
        yield from table("The worst", ("arrival", ">count", "state", ">probability", "resources"), states)
    yield line(f"Saved as {worst.file}" if worst.file else "Not saved: --out DIR keeps the finds, and can resume.")


def _times(k: int, quantity: Exact | Enclosed | None) -> str:
    if isinstance(quantity, Enclosed):
        return str(Enclosed.between(k * Fraction(quantity.low), k * Fraction(quantity.high)))
    return "too large" if quantity is None else f"{k * quantity.value:.4f}"
