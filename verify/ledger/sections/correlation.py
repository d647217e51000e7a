"""Local computation: query profiles, the correlation bound, and truncated greedy MIS."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations

import numpy as np
import sympy

from lca.graph import Graph
from lca.greedy import Greedy
from lca.mis import by_vertex, mis_budget, mis_reads, replay_mis
from lca.oracle import Oracle, Rule
from verify.ledger.assumed import assuming, constant
from verify.ledger.claim import Scope, Section, Twin
from verify.ledger.methods.comparisons import aside, at_most, equal, holds
from verify.ledger.methods.judging import Item
from verify.ledger.methods.quadratic import form_at_most
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import rising
from verify.ledger.small.local_rules import (
    RULES_ON_GRAPHS,
    Queries,
    connected_graphs,
    every_tape,
    follow_the_leader,
    heads,
    rules_on_graphs,
    run_everywhere,
    step_on_heads,
)

section = Section("Local computation")

C_CORR, C_CALL, C_MIS = map(constant, ("C_corr", "c_call", "C_mis"))
ORDERS = "all 30 connected graphs on 2 to 5 vertices, under every order of the vertices"
BUDGETS = (1, 2, 3)


@section.claim(
    "eq:prelim-delta-sum",
    "The chances that a query's read set meets those of the others add up to at most R⁺R⁻",
    Scope.CLASS,
    RULES_ON_GRAPHS,
    Twin("R⁺ alone", power=0),
)
def overlap_sum(power: int = 1) -> Iterator[Item]:
    for name, queries in rules_on_graphs():
        for root, row in enumerate(queries.overlaps):
            others = sum(row) - row[root]
            yield at_most(others, queries.out_queries * queries.in_queries**power, f"{name}, u = {root}", others > 0)


@section.claim(
    "eq:prelim-cov-delta",
    "Two binary answers have |Cov| ≤ C δ, where δ is the chance that their read sets meet",
    Scope.CLASS,
    RULES_ON_GRAPHS,
    Twin("C = 1/5", factor=Fraction(1, 5)),
    assumes={"C": "1"},
)
def covariance_by_overlap(factor: Fraction = Fraction(1)) -> Iterator[Item]:
    for name, queries in rules_on_graphs():
        for one, other in combinations(range(len(queries.chances)), 2):
            size, place = abs(queries.covariances[one][other]), f"{name}, u = {one}, u′ = {other}"
            yield at_most(size, factor * queries.overlaps[one][other], place, met=size > 0)


@section.claim(
    "eq:prelim-fixed-variance",
    "Var Σ a_u X_u ≤ C R⁺R⁻ Σ a_u², for all coefficients",
    Scope.CLASS,
    RULES_ON_GRAPHS,
    Twin("C = 1/10", factor=Fraction(1, 10)),
    rests_on="eq:prelim-delta-sum eq:prelim-cov-delta",
    assumes=assuming("C_corr"),
)
def fixed_variance(factor: Fraction = C_CORR) -> Iterator[Item]:
    for name, queries in rules_on_graphs():
        yield form_at_most(queries.covariances, factor * queries.out_queries * queries.in_queries, name)


@section.claim(
    "lem:prelim-fixed-correlation",
    "The three bounds hold with C = 1, since |Cov(X_u, X_u′)| ≤ δ(u, u′) ≤ Σ_w L_uw L_u′w, even for u = u′",
    Scope.CLASS,
    RULES_ON_GRAPHS,
    Twin("half that sum", factor=Fraction(1, 2)),
    rests_on="eq:prelim-delta-sum eq:prelim-cov-delta eq:prelim-fixed-variance",
    trusts="the paper imports this lemma from earlier work",
)
def overlap_by_reads(factor: Fraction = Fraction(1)) -> Iterator[Item]:
    for name, queries in rules_on_graphs():
        for one, first in enumerate(queries.read_chances):
            for other, second in enumerate(queries.read_chances[: one + 1]):
                shared, overlap = sum(a * b for a, b in zip(first, second, strict=True)), queries.overlaps[one][other]
                yield at_most(overlap, factor * shared, f"{name}, u = {one}, u′ = {other}", met=overlap > 0)


def _asking(inner: Rule) -> Rule:
    def outer(oracle: Oracle, root: int) -> bool:
        """Asks at the root, and on heads at its first neighbour too."""
        own = oracle.ask(inner, root)
        return bool(own != (heads(oracle, root) and oracle.ask(inner, oracle.probe(root).neighbours[0])))

    return outer


@section.claim(
    "lem:prelim-compose",
    "A rule that asks another at most B⁺ times, and each root B⁻ times on average, has profile (B⁺P⁺, B⁻P⁻)",
    Scope.CLASS,
    "all connected graphs on 2 to 4 vertices; a coin rule that asks each of two others; a one-bit tape for each layer",
    Twin("P⁻ in place of B⁻P⁻", power=0),
)
def composition(power: int = 1) -> Iterator[Item]:
    for graph in connected_graphs(4):
        roots = range(graph.vertices)
        for inner in (follow_the_leader, step_on_heads):
            base, outer = Queries.of(run_everywhere(graph, inner, every_tape(roots))), _asking(inner)
            # For each dictionary of the inner rule: every dictionary of the outer one, and every root.
            runs = [
                run_everywhere(graph, outer, (fresh | old for fresh in every_tape(roots)))
                for old in every_tape(roots, 1)
            ]
            most_asked = max(len(each.asked) for run in runs for row in run for each in row)
            asked_of = max(
                Fraction(sum((inner, x) in each.asked for row in run for each in row), len(run))
                for run in runs
                for x in roots
            )
            composed, place = Queries.of([row for run in runs for row in run]), f"{inner.__name__} on {graph.name}"
            yield at_most(composed.out_queries, most_asked * base.out_queries, f"{place}, out")
            yield at_most(composed.in_queries, asked_of**power * base.in_queries, f"{place}, in")


@cache
def _under_every_order(graph: Graph) -> list[Greedy]:
    return [replay_mis(graph, np.array(ranks) / graph.vertices) for ranks in permutations(range(graph.vertices))]


@section.claim(
    "mis-calls",
    "Over one exact MIS query from every root, a directed edge carries at most 1/2 a call on average",
    Scope.CLASS,
    ORDERS,
    Twin("0.49", most=Fraction(49, 100)),
    trusts="the paper imports this bound, as O(Δ) calls to a vertex",
    assumes=assuming("c_call"),
)
def calls_along_edges(most: Fraction = C_CALL) -> Iterator[Item]:
    for graph in connected_graphs(5):
        along, runs = np.zeros((graph.vertices, graph.vertices), np.int64), _under_every_order(graph)
        for greedy in runs:
            called = [1] * graph.vertices
            for position in reversed(range(graph.vertices)):
                for child in greedy.child[greedy.child_start[position] : greedy.child_start[position + 1]]:
                    called[child] += called[position]
                    along[greedy.order[position], greedy.order[child]] += called[position]
            yield aside(equal(sum(called), int(greedy.calls.sum()), graph.name))
        yield at_most(Fraction(int(along.max()), len(runs)), most, graph.name)


@section.claim(
    "mis-truncation",
    "I_ζ lies inside I, and at degrees up to H a budget of b calls drops n (1 + H/2)/(b + 1) or fewer on average",
    Scope.CLASS,
    f"{ORDERS}; budgets of 1, 2 and 3 calls",
    Twin("nothing is dropped", share=0),
    rests_on="mis-calls",
)
def truncation(share: int = 1) -> Iterator[Item]:
    for graph in connected_graphs(5):
        for budget in BUDGETS:
            sets, place = (
                [by_vertex(each, budget) for each in _under_every_order(graph)],
                f"{graph.name}, budget {budget}",
            )
            dropped = Fraction(sum(int((each.greedy & ~each.selected).sum()) for each in sets), len(sets))
            yield holds(not any((each.selected & ~each.greedy).any() for each in sets), place, met=dropped > 0)
            calls = graph.vertices * (1 + C_CALL * graph.max_degree)
            yield at_most(dropped, share * calls / (budget + 1), place, met=dropped > 0)


@section.claim(
    "mis-profile",
    "With a budget of b calls, R⁺ ≤ (H + 1) b and R⁻ ≤ (H + 1)(1 + H/2)",
    Scope.CLASS,
    f"{ORDERS}; budgets of 1, 2 and 3 calls",
    Twin("R⁺ ≤ H b", extra=0),
    rests_on="mis-calls",
)
def mis_profile(extra: int = 1) -> Iterator[Item]:
    for graph in connected_graphs(5):
        for budget in BUDGETS:
            reads = [mis_reads(graph, each, budget, np.zeros(0, np.int32)) for each in _under_every_order(graph)]
            place, widest = f"{graph.name}, budget {budget}", graph.max_degree
            into = Fraction(int(np.sum([each.into for each in reads], axis=0).max()), len(reads))
            yield at_most(max(int(each.out.max()) for each in reads), (widest + extra) * budget, f"{place}, out")
            yield at_most(into, (widest + 1) * (1 + C_CALL * widest), f"{place}, in")


@section.claim(
    "thm:prelim-mis",
    "A budget of C_mis H²/ζ calls drops at most ζ n/(H + 1) ≤ ζ E|I| vertices, with R⁺ ≤ 6H³/ζ and R⁻ ≤ 3H²",
    Scope.DEDUCED,
    "H ≥ 1, 0 < ζ < 1",
    Twin("C_mis = 2", factor=2),
    rests_on="mis-truncation mis-profile",
    assumes=assuming("c_call C_mis"),
)
def truncated_mis(factor: Fraction = C_MIS) -> Iterator[Item]:
    widest, zeta = sympy.symbols("H ζ", positive=True)
    region, calls = {widest: Range(1), zeta: above(0, 1)}, 1 + C_CALL * widest
    budget = factor * widest**2 / zeta
    yield from rising(calls / budget, zeta / (widest + 1), over=region)
    yield from rising((widest + 1) * budget, 6 * widest**3 / zeta, over=region)
    yield from rising((widest + 1) * calls, 3 * widest**2, over=region)
    yield equal(mis_budget("1/8", 5), factor * 25 * 8, "mis_budget(1/8, 5)")
