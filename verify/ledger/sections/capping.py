"""Capping the crucial graph."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

import sympy
from sympy import E, log

from bounds.enclosure import E as ENCLOSED_E
from bounds.parameters import degree_cap
from verify.ledger.claim import Scope, Section, Twin
from verify.ledger.methods.comparisons import at_most, equal, holds, unmet
from verify.ledger.methods.judging import Item
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import rising
from verify.ledger.small.capped import LOW_CAPS, Capped, crowds, exact_loads, low_caps, mean
from verify.ledger.small.instances import CROWDS, SMALL
from verify.ledger.symbols import QUARTER, TAU, eta, tau, x

section = Section("Capping")

PAPER_CAP = f"{CROWDS}; η = τ = 1/4 and the paper's D = 24"


def _resources() -> Iterator[tuple[str, dict[int, Fraction], Fraction]]:
    """The law of N_v, and c_v."""
    for capped in (*low_caps()[::2], *crowds()):
        instance, loads = capped.marginals.instance, capped.crucial_loads[capped.layout.states :]
        for name, law, load in zip(instance.resources, capped.degree_laws, loads, strict=True):
            yield f"{instance.name} at {name}", law, load


@section.claim(
    "eq:cap-expected-degree",
    "E N_v ≤ c_v/τ ≤ 1/τ",
    Scope.CLASS,
    f"{SMALL}; {CROWDS}; τ = 1/4",
    Twin("c_v/(2τ)", share=Fraction(1, 2)),
    rests_on="benchmark-marginals eq:taubands",
)
def expected_degree(share: Fraction = Fraction(1)) -> Iterator[Item]:
    for place, law, load in _resources():
        yield at_most(mean(law), share * load / QUARTER, place, met=load > 0)
        yield at_most(load, 1, place, met=load > 0)


@section.claim(
    "cap-tail",
    "Pr[N_v ≥ r] ≤ c_v/(r! τ^r) for r ≥ 1",
    Scope.CLASS,
    f"{SMALL}; {CROWDS}; τ = 1/4 and every r",
    Twin("without τ^r", threshold=1),
    rests_on="eq:cap-expected-degree",
)
def tail(threshold: Fraction = QUARTER) -> Iterator[Item]:
    for place, law, load in _resources():
        for r in range(1, max(law) + 1):
            chance = sum(each for count, each in law.items() if count >= r)
            yield at_most(chance, load / (math.factorial(r) * threshold**r), f"{place}, r = {r}")


@section.claim(
    "cap-factorial",
    "1/(n! τ^n) ≤ (e/(n τ))^n ≤ 2^−n ≤ η, for n = D + 1",
    Scope.WHOLE,
    "0 < η < 1/2, 0 < τ ≤ 1/4, n ≥ 2e/τ and n ≥ log₂(1/η)",
    Twin("n ≥ e/τ", factor=1),
)
def factorial(factor: int = 2) -> Iterator[Item]:
    n = sympy.Symbol("n", positive=True)
    # n! ≥ (n/e)^n by induction, since (1 + x)^(1/x) ≤ e at x = 1/n.
    yield from rising(log(1 + x), x, over={x: above(0, 1)})
    yield from rising(E / (n * tau), Fraction(1, 2), over=TAU | {n: Range(factor * E / tau)})
    halves = {eta: Range(0, Fraction(1, 2), open_low=True, open_high=True), n: Range(log(1 / eta) / log(2))}
    yield from rising(-n * log(2), log(eta), over=halves)
    for accuracy in (QUARTER, Fraction(1, 10), Fraction(1, 1024), Fraction(1, 10**5)):
        for threshold in (QUARTER, Fraction(1, 10), Fraction(3, 100)):
            size, place = degree_cap(accuracy, threshold) + 1, f"degree_cap({accuracy}, {threshold})"
            yield at_most(2 * ENCLOSED_E / threshold, size, place)
            yield at_most(1 / (math.factorial(size) * threshold**size), min(accuracy, Fraction(1, 2**size)), place)


@section.claim(
    "eq:new-cap-degree",
    "No vertex of the capped graph has more than D edges",
    Scope.CLASS,
    f"{LOW_CAPS}; {PAPER_CAP}",
    Twin("D − 1", less=1),
)
def capped_degree(less: int = 0) -> Iterator[Item]:
    for capped in (*low_caps(), *crowds()):
        for profile, edges in capped.edges.items():
            if capped.online_degree > capped.capping.cap:
                yield unmet(capped.name)
                continue
            largest = max(Counter(vertex for edge in edges for vertex in edge).values(), default=0)
            cut = edges != capped.crucial_edges[profile]
            yield at_most(largest, capped.capping.cap - less, capped.place(profile), met=cut)


@section.claim(
    "eq:cap-stability",
    "Changing one state changes at most 2dD capped edges, all at the old or new crucial neighbours of that arrival",
    Scope.CLASS,
    LOW_CAPS,
    Twin("2dD − 1", less=1),
)
def edge_stability(less: int = 0) -> Iterator[Item]:
    for capped in low_caps():
        for profile, arrival, other in capped.changes():
            changed, place = capped.edges[profile] ^ capped.edges[other], capped.place(profile, other)
            near = {v for i, v in capped.crucial_edges[profile] | capped.crucial_edges[other] if i == arrival}
            yield at_most(len(changed), 2 * capped.online_degree * capped.capping.cap - less, place, met=bool(changed))
            yield holds(all(v in near for _, v in changed), place, met=bool(changed))


@section.claim(
    "eq:cap-vertex-stability",
    "It changes the neighbourhoods of at most 1 + 2d(D + 1) vertices, all within distance 2 of that arrival",
    Scope.CLASS,
    LOW_CAPS,
    Twin("within distance 1", radius=1),
    rests_on="eq:cap-stability",
)
def vertex_stability(radius: int = 2) -> Iterator[Item]:
    for capped in low_caps():
        for profile, arrival, other in capped.changes():
            touched, place = capped.touched(profile, arrival, other), capped.place(profile, other)
            ball, union = {arrival}, capped.crucial_edges[profile] | capped.crucial_edges[other]
            for _ in range(radius):
                ball = ball.union(*(edge for edge in union if not ball.isdisjoint(edge)))
            most = 1 + 2 * capped.online_degree * (capped.capping.cap + 1)
            yield at_most(len(touched), most, place, met=len(touched) > 1)
            yield holds(touched <= ball, place, met=len(touched) > 1)


def _masses(capped: Capped) -> tuple[Fraction, Fraction]:
    """Q and x(C)."""
    return sum(exact_loads(capped.capping), Fraction(0)) / 2, sum(capped.crucial_loads, Fraction(0)) / 2


@section.claim(
    "eq:new-cap-value",
    "Q ≥ (1 − η) x(C)",
    Scope.CLASS,
    PAPER_CAP,
    Twin("D = 2", cap=2),
    rests_on="cap-tail cap-factorial",
)
def capped_value(cap: int | None = None) -> Iterator[Item]:
    for capped in crowds(cap):
        kept, crucial = _masses(capped)
        yield at_most((1 - capped.capping.eta) * crucial, kept, capped.name, met=kept < crucial)


@section.claim(
    "lem:capping",
    "Capping bounds the degree, is stable and keeps the value; q sums to Q on each side, with q_it ≤ p c_it, q_v ≤ c_v",
    Scope.CLASS,
    f"{LOW_CAPS}; {PAPER_CAP}",
    Twin("q = c", unchanged=True),
    rests_on="eq:new-cap-degree eq:cap-stability eq:cap-vertex-stability eq:new-cap-value",
)
def capped_loads(unchanged: bool = False) -> Iterator[Item]:
    for capped in (*low_caps(), *crowds()):
        loads, states, (kept, crucial) = exact_loads(capped.capping), capped.layout.states, _masses(capped)
        yield equal(sum(loads[:states]), sum(loads[states:]), capped.name, met=kept < crucial)
        for name, load, most in zip(capped.marginals.instance.endpoints, loads, capped.crucial_loads, strict=True):
            yield (equal if unchanged else at_most)(load, most, f"{capped.name} at {name}", met=kept < crucial)
