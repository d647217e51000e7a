"""What `bound` shows. A guarantee is rounded so that what is shown is guaranteed too."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from rich.text import Text

from bounds.numbers.enclosure import Enclosure, enclose
from bounds.numbers.verdict import Verdict
from bounds.standing import COUNTEREXAMPLES, PROVENANCE, RARE_HUBS, THEOREM_1, THEOREM_2, TRUST, VAROPT, Standing
from bounds.worst_case import ShareBound, SizeBound
from menulab.display.parts import COLOURS, QUANTITY_HEADERS, Part, findings, line, quantity_rows, table, verdict_here

if TYPE_CHECKING:
    from verify.even_loads import InstanceBound
    from verify.even_loads.removal import Removal

MOST_ROWS = 10
# Past this, the even loads are too rough to be shown without a warning.
LARGE_MISMATCH = 1e-4
STEPS = {
    "lemma-1a": "Lemma 1(a)",
    "lemma-1b-resources": "Lemma 1(b)",
    "lemma-1b-states": "Lemma 1(b)",
    "lemma-2": "Lemma 2",
    "lemma-3": "Lemma 3",
    "lemma-4": "Lemma 4",
    "star": "(∗)",
    "theorem-1-served": "Hölder",
    "served": "König",
    "theorem-1": "Theorem 1",
}


def _rounded(number: Enclosure, rounding: str) -> Decimal:
    end = Fraction(number.low if rounding == ROUND_FLOOR else number.high) if number.exact is None else number.exact
    return Context(prec=6, rounding=rounding).divide(end.numerator, end.denominator)


def _at_least(share: Enclosure) -> str:
    return f"{_rounded(share, ROUND_FLOOR):g}"


def _at_most(share: Enclosure) -> str:
    return f"{_rounded(share, ROUND_CEILING):g}"


def _source(theorem: Standing) -> str:
    return f"{theorem.name}, {theorem.checked}"


def _standing(*, with_counterexamples: bool = True) -> Iterator[Part]:
    yield Text()
    yield line("(D1): an edge that the benchmark uses with chance z is missed with chance at most exp(−k z).", "dim")
    yield line("(D2): no two edges of a menu are positively correlated.", "dim")
    yield line(f"Given the exact z, {VAROPT.statement} ({VAROPT.checked}). Estimates of z are not covered.", "dim")
    for sentence in (PROVENANCE, TRUST, *[COUNTEREXAMPLES] * with_counterexamples):
        yield line(sentence, "dim")


def bound(result: SizeBound | ShareBound) -> Iterator[Part]:
    if isinstance(result, SizeBound):
        return size_bound(result)
    return share_bound(result) if type(result) is ShareBound else instance_bound(result)  # type: ignore[arg-type]


def size_bound(result: SizeBound) -> Iterator[Part]:
    loss = _at_most(enclose(result.epsilon))
    yield line(f"k = {result.k:,} is enough to lose at most {loss} of the matching, on every instance.", "bold")
    yield line("One instance usually needs far less: see menulab loss SOURCE --target.")
    paper = "past the ladder's range" if result.k_paper is None else str(result.k_paper)
    rows = (
        ("enough for every rule with (D1) and (D2)", f"{result.k:,}", _source(THEOREM_1)),
        ("enough for the best rule", f"{result.k_best_rule:,}", _source(THEOREM_2)),
        ("needed by every rule, on some instance", f"{result.k_needed:,}", _source(RARE_HUBS)),
        ("enough by the paper's proof", paper, "menulab ladder"),
    )
    yield from table(f"Menu sizes for ε = {loss}; whole numbers are exact", ("", ">k", "from"), rows)
    yield from _standing()


def share_bound(result: ShareBound) -> Iterator[Part]:
    size = f"{result.k:,}"
    yield line(
        f"k = {size} is enough to keep at least {_at_least(result.ratio)} of the matching, on every instance.", "bold"
    )
    yield line("One instance usually keeps far more: see menulab loss SOURCE.")
    rows = (
        ("every rule with (D1) and (D2)", f"≥ {_at_least(result.ratio)}", f"≤ {_at_most(result.loss)}", THEOREM_1),
        ("the best rule", f"≥ {_at_least(result.ratio_best_rule)}", f"≤ {_at_most(result.loss_best_rule)}", THEOREM_2),
        (
            "no rule does better than",
            f"≤ {_at_most(1 - result.loss_lower_bound)}",
            f"≥ {_at_least(result.loss_lower_bound)}",
            RARE_HUBS,
        ),
    )
    title = f"The worst case at k = {size}, enclosed and rounded outward"
    yield from table(title, ("", ">keeps", ">loses", "from"), ((*row[:3], _source(row[3])) for row in rows))
    yield from _standing()


def instance_bound(result: "InstanceBound") -> Iterator[Part]:
    yield from _answer(result)
    yield Text()
    yield line(result.menus.instance.headline)
    runs = result.benchmark_runs
    frozen = "" if runs is None else f", frozen at {runs:,} runs on each profile"
    yield line(f"Menus: {result.menus.rule}. Benchmark: {result.benchmark_name}{frozen}. Outcomes: {result.outcomes:,}")
    values = {
        "Z, the benchmark's matching": result.benchmark,
        "V = E ν(H), the best matching in the menus": result.retained,
        "W, the most of the benchmark that the menus serve": result.served,
        "the bound on W that its dual proves": result.served_dual,
    }
    yield from table("Mean sizes", QUANTITY_HEADERS, quantity_rows(values))
    yield from findings("What the theorem asks of the rule", result.hypotheses)
    steps = (
        (STEPS[each.id], each.statement, str(each.left), str(each.right), verdict_here(each.verdict))
        for each in result.lemmas
    )
    title = "The proof on this instance, with c = 2 + 1/e; intervals are enclosed, other numbers exact"
    yield from table(title, ("step", "statement", ">left", ">right", "verdict"), steps)
    yield line("Sums of d, r, E[f g] and E f E g are over the short edges. f and g are free capacities.", "dim")
    if result.mismatch.value > LARGE_MISMATCH:
        miss = f"{result.mismatch.value:.1e}"
        yield line(f"The QP did not converge: its loads miss by {miss}, and Lemmas 3 and 4 allow for that.", "yellow")
    yield from _short_edges(result)
    yield from _standing(with_counterexamples=False)


def _answer(result: "InstanceBound") -> Iterator[Part]:
    total, size = result.benchmark.exact, f"{result.k:,}"
    if total:
        share = float(result.retained.exact / total)
        yield line(f"Menus of size {size} keep {share:.4f} of the benchmark's matching on this instance.", "bold")
    else:
        yield line("The benchmark matches nothing on this instance, so menus lose nothing.", "bold")
    if result.applies:
        yield line(
            f"The rule has (D1) and (D2) here, which guarantees {_at_least(result.ratio)} ({_source(THEOREM_1)})."
        )
    for name, each in zip(("(D1)", "(D2)"), result.hypotheses, strict=True):
        if each.verdict is not Verdict.PROVED:
            fault = "fails" if each.verdict is Verdict.REFUTED else "is not shown to have"
            yield line(f"The rule {fault} {name} here, so Theorem 1 promises nothing for it.", "yellow")
    for verdict in (Verdict.REFUTED, Verdict.UNDECIDED):
        if steps := dict.fromkeys(STEPS[each.id] for each in result.lemmas if each.verdict is verdict):
            yield line(f"{verdict.capitalize()} here: {', '.join(steps)}.", COLOURS[verdict])
    if result.passed:
        yield line("Every step of the proof holds here.")


def _short_edges(result: "InstanceBound") -> Iterator[Part]:
    short = result.short_edges
    if not short:
        yield from (Text(), line("No edge is short: the menus serve all of the benchmark.", "bold"))
        return
    rows = (
        (*edge[:3], *(f"{float(each):.4g}" for each in (edge.mass, edge.inclusion, edge.served, edge.shortfall)))
        for edge in short[:MOST_ROWS]
    )
    title = f"Short edges, served less often than the benchmark uses them: {len(short):,} of {len(result.edges):,}"
    headers = ("arrival", "state", "resource", ">used, x", ">kept, r", ">served, s", ">short by, d")
    yield from table(title + f"; the {MOST_ROWS} shortest" * (len(short) > MOST_ROWS), headers, rows)


def removal(result: "Removal") -> Iterator[Part]:
    gone = result.removed
    yield line(
        f"Removing {gone.name}, whose load is {float(gone.before):.3f}, moves the other loads by "
        f"{float(result.moved):.3f} in all.",
        "bold",
    )
    yield line(f"This is outcome {result.outcome:,}, of probability {float(result.probability):.3g}.")
    rows = (
        (
            each.name,
            "resource" if each.state is None else f"{each.state}: {', '.join(each.menu) or 'nothing'}",
            f"{float(each.before):.3f}",
            "removed" if each is gone else f"{float(each.after):.3f}",
            "" if each is gone or abs(each.after - each.before) < 0.0005 else f"{float(each.after - each.before):+.3f}",
        )
        for each in (*result.arrivals, *result.resources)
    )
    yield from table("Even loads", ("vertex", "state and menu", ">before", ">after", ">change"), rows)
