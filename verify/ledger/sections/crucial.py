"""The crucial witness: prices, the fixed point, its value and its presence in the menus."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import sympy
from sympy import exp, log

from arrivals.sampling import Batch, Design
from bounds.parameters import C_LCA, WitnessConstants
from bounds.runtime.jit import Floats
from bounds.runtime.progress import silent
from bounds.runtime.streams import stream
from verify.ledger.claim import Scope, Section, Twin
from verify.ledger.methods.comparisons import Comparison, agrees, at_most, equal
from verify.ledger.methods.judging import Item, mean_at_most
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import identity, rising
from verify.ledger.small.capped import LOW_CAPS, edge_sums, exact_loads, low_caps
from verify.ledger.small.witnesses import SOLVED, every_profile, response_masses, solved_witness
from verify.ledger.symbols import ETA, QUARTER, TAU, capped, crucial_mass, eta, k, s, tau
from witness.crucial import Witness
from witness.local_matcher import LocalMatcher
from witness.matcher import ScoredGraph, exact
from witness.prices import objective, prices_at, scores_at
from witness.response import Responder

section = Section("Crucial witness")

# The product's own formulas, in the symbol η.
CONSTANTS = WitnessConstants(eta)
ALPHA, GAMMA, DELTA = CONSTANTS.accuracy, CONSTANTS.least_score, CONSTANTS.overuse
LCA = {"c_lca": str(C_LCA)}

target, load, best, value = sympy.symbols("q y W |M_C|", positive=True)
OVERUSE = (load - target) / target
# For each piece of h_δ: the loads that it covers, h_δ there, and the price.
PIECES = (
    (Range(0, target), sympy.S.Zero, sympy.S.Zero),
    (Range(target, (1 + DELTA) * target), OVERUSE**2 / (2 * DELTA), OVERUSE / DELTA),
    (Range((1 + DELTA) * target), OVERUSE - DELTA / 2, sympy.S.One),
)
TARGET = ETA | {target: above(0)}
MASSES = ETA | {crucial_mass: above(0), capped: Range((1 - eta) * crucial_mass, crucial_mass)}
FRESH_SAMPLES, BLOCKS = 200_000, 128


@section.claim(
    "witness-parameters",
    "α ≤ η, γ ≥ c_lca α, 2γ ≤ 1/12 < 1, and 2α + 2γ = η/2",
    Scope.WHOLE,
    "0 < η ≤ 1/4",
    Twin("2α + 2γ = η/3", share=Fraction(1, 3)),
    assumes=LCA,
)
def parameters(share: Fraction = Fraction(1, 2)) -> Iterator[Item]:
    yield from rising(ALPHA, eta, over=ETA)
    yield from rising(C_LCA * ALPHA, GAMMA, Fraction(1, 24), over=ETA)
    yield identity(2 * ALPHA + 2 * GAMMA, share * eta, ETA)


@section.claim(
    "eq:endpointprice",
    "The price ∂P/∂y is h′_δ((y − q)/q), and lies in [0, 1]",
    Scope.WHOLE,
    "0 < η ≤ 1/4, q > 0, y ≥ 0",
    Twin("a penalty without its factor q", weight=1),
)
def endpoint_price(weight: sympy.Expr = target) -> Iterator[Item]:
    capping = low_caps()[1].capping
    targets = [q for q in exact_loads(capping) if q]
    for (loads, penalty, price), ratio in zip(PIECES, (Fraction(1, 2), Fraction(65, 64), Fraction(2)), strict=True):
        yield identity((weight * penalty).diff(load), price, TARGET | {load: loads})
        yield from rising(0, price, 1, over=TARGET | {load: loads})
        at, y = {eta: capping.eta, target: 1, load: ratio}, float(ratio) * capping.loads
        yield agrees(prices_at(capping, y).max(), Fraction(str(price.subs(at))), f"prices_at y = {ratio} q")
        phi = sum(targets) * (ratio / 2 - Fraction(str(penalty.subs(at))))
        yield agrees(objective(capping, y), phi, f"objective at y = {ratio} q")


def _fresh_loads(witness: Witness, seed: int) -> Floats:
    """The witness's loads in independent blocks, on samples that the solver never saw."""
    responder = Responder(witness.capping, witness.matcher)

    def measure(batch: Batch) -> Floats:
        return responder.loads(responder.match(witness.scores, batch), batch)

    return np.vstack(list(responder.design(FRESH_SAMPLES, BLOCKS).run(measure, stream(seed, "audit"), silent, "")))


def _endpoints(witness: Witness) -> Iterator[tuple[int, str]]:
    names = witness.capping.bands.marginals.instance.endpoints
    return ((endpoint, f"toy at {name}") for endpoint, name in enumerate(names) if witness.capping.loads[endpoint])


@section.claim(
    "fixed-point",
    "The response map has a fixed point y = R(y); the solver's is one to within η² q/2",
    Scope.SAMPLES,
    SOLVED,
    Twin("plain iteration finds it", solver="picard"),
    rests_on="thm:prelim-matching(ii) eq:endpointprice",
    trusts="Brouwer's theorem",
)
def fixed_point(seed: int, solver: str = "prices") -> Iterator[Item]:
    witness = solved_witness(seed, solver)
    loads, room = _fresh_loads(witness, seed), float(witness.capping.eta**2) * witness.capping.loads / 2
    for endpoint, place in _endpoints(witness):
        for sign in (1, -1):
            yield mean_at_most(sign * (loads[:, endpoint] - witness.candidate[endpoint]), room[endpoint], place)


def _responses() -> Iterator[tuple[str, Fraction, Fraction, list[Fraction], list[Fraction], list[Comparison]]]:
    """Under prices in eighths: E|M|, E g(M), the prices, the loads, and the ties to the product's floats."""
    for each in low_caps():
        capping, prices = each.capping, [Fraction(endpoint % 5, 8) for endpoint in range(each.layout.endpoints)]
        scores = scores_at(capping, np.array(prices, float))
        matched, masses = response_masses(capping, exact, scores)
        loads, computed = (
            edge_sums(each.layout, masses),
            Responder(capping, exact).loads(matched, every_profile(capping)),
        )
        size = sum(p * int(n) for p, n in zip(each.chances.values(), (matched >= 0).sum(axis=1), strict=True))
        scored = sum(mass * Fraction(g) for mass, g in zip(masses, scores.tolist(), strict=True))
        ties = [agrees(found, y, each.name) for found, y in zip(computed[0], loads, strict=True)]
        yield each.name, Fraction(size), Fraction(scored), prices, loads, ties


@section.claim(
    "eq:new-fixed-point-value",
    "Half the sum of a random matching's endpoint loads is its expected size",
    Scope.CLASS,
    f"{LOW_CAPS}; the response to fixed prices",
    Twin("without the half", share=1),
)
def fixed_point_value(share: Fraction = Fraction(1, 2)) -> Iterator[Item]:
    for place, size, _, _, loads, ties in _responses():
        yield from ties
        yield equal(share * sum(loads), size, place, met=size > 0)


@section.claim(
    "eq:pointwise-load",
    "At a fixed point y ≤ (1 + η²) q: from that load on, every edge at the endpoint scores 0 or less, below γ",
    Scope.STEP,
    "0 < η ≤ 1/4, q > 0",
    Twin("from (1 + η²/2) q on", share=Fraction(1, 2)),
    rests_on="fixed-point eq:endpointprice witness-parameters",
)
def pointwise_load(share: Fraction = Fraction(1)) -> Iterator[Item]:
    # The price is the overuse over δ, cut to [0, 1].
    yield from rising(1, OVERUSE / DELTA, over=TARGET | {load: Range((1 + share * eta**2) * target)})
    yield from rising(1 - PIECES[2][2] - s, 0, GAMMA, over=ETA | {s: Range(0, 1)})


@section.claim(
    "eq:witness-upper-value",
    "Those loads give E|M_C| ≤ (1 + η²) Q",
    Scope.STEP,
    "0 < η ≤ 1/4, Q > 0",
    Twin("E|M_C| ≤ Q", excess=0),
    rests_on="eq:pointwise-load eq:new-fixed-point-value lem:capping",
)
def upper_value(excess: sympy.Expr = eta**2) -> Iterator[Item]:
    sides = sympy.symbols("Σy_it Σy_v", positive=True)
    region = ETA | {capped: above(0)} | dict.fromkeys(sides, Range(0, (1 + DELTA) * capped))
    yield from rising(sum(sides) / 2, (1 + excess) * capped, over=region)


@section.claim(
    "eq:score-from-marginals",
    "E g(M) = Σ (1/2 − s_u) r_u, for a random matching M with loads r",
    Scope.CLASS,
    f"{LOW_CAPS}; the response to fixed prices",
    Twin("1 − s_u", share=1),
)
def score_from_marginals(share: Fraction = Fraction(1, 2)) -> Iterator[Item]:
    for place, size, scored, prices, loads, _ in _responses():
        yield equal(scored, sum((share - price) * y for price, y in zip(prices, loads, strict=True)), place, size > 0)


@section.claim(
    "eq:new-tangent",
    "Q − Φ(y) ≤ Σ (1/2 − s_u)(q_u − y_u), term by term, which is E g(capped benchmark) − E g(M_C)",
    Scope.STEP,
    "0 < η ≤ 1/4, q > 0, y ≥ 0",
    Twin("with the penalty doubled and the price kept", weight=2),
    rests_on="eq:endpointprice eq:score-from-marginals",
)
def tangent(weight: int = 1) -> Iterator[Item]:
    for loads, penalty, price in PIECES:
        shortfall = target / 2 - (load / 2 - weight * target * penalty)
        yield from rising(shortfall, (Fraction(1, 2) - price) * (target - load), over=TARGET | {load: loads})


@section.claim(
    "eq:new-benchmark-score",
    "A matching M scores at most W* + 2γ|M|, where W* is the best score among the edges that pass their thresholds",
    Scope.CLASS,
    "η = 1/4; both perfect matchings of K₂,₂, scores 0, γ, 1.9γ, 2γ and 1, and all thresholds γ or all 2γ",
    Twin("γ|M|", factor=1),
    assumes=LCA,
)
def benchmark_score(factor: int = 2) -> Iterator[Item]:
    gamma, ends = WitnessConstants(QUARTER).least_score, np.array([[0, 0, 1, 1], [0, 1, 0, 1]], np.int32)
    levels = (Fraction(0), gamma, gamma * Fraction(19, 10), 2 * gamma, Fraction(1))
    for scores, threshold in product(product(levels, repeat=4), (gamma, 2 * gamma)):
        kept = [edge for edge in range(4) if scores[edge] >= threshold]
        weights = np.array([scores[edge] for edge in kept], float)
        graph = ScoredGraph(ends[0][kept], ends[1][kept], weights, weights, 0.0, float(gamma), 2, 0)
        optimum = sum(scores[kept[edge]] for edge in exact(graph))
        for pair in ((0, 3), (1, 2)):
            place = f"scores {', '.join(map(str, scores))}, Θ = {threshold}, edges {pair}"
            yield at_most(sum(scores[e] for e in pair), optimum + 2 * factor * gamma, place, not set(pair) <= set(kept))


@section.claim(
    "eq:new-response-score",
    "E g(M_C) ≥ (1 − α) E W*",
    Scope.SAMPLES,
    f"{SOLVED}, answered by the local matching rule with the paper's parameters",
    Twin("a matcher that drops one edge", dropped=1),
    rests_on="thm:prelim-matching(i) witness-parameters",
    assumes=LCA,
)
def response_score(seed: int, dropped: int = 0) -> Iterator[Item]:
    witness, local, found, optima = solved_witness(seed), LocalMatcher(), [], []

    def recorded(graph: ScoredGraph) -> list[int]:
        chosen = local(graph)[dropped:]
        found.append(graph.score[chosen].sum())
        optima.append(graph.score[exact(replace(graph, weight=graph.score))].sum())
        return chosen

    responder = Responder(witness.capping, recorded)
    responder.match(witness.scores, Design.random(responder.layout, 1000).batch(stream(seed, "audit"), 0, 1000))
    yield mean_at_most((1 - responder.accuracy) * np.array(optima), np.array(found), "toy")


@section.claim(
    "lem:witness(a)",
    "Those scores give E W* ≤ 2Q, then Φ(y) ≥ (1 − η/2) Q, so E|M_C| ≥ (1 − η) Q",
    Scope.STEP,
    "0 < η ≤ 1/4, Q > 0",
    Twin("Φ(y) ≥ (1 − η/3) Q", share=Fraction(1, 3)),
    rests_on="eq:new-tangent eq:new-benchmark-score eq:new-response-score eq:witness-upper-value",
    assumes=LCA,
)
def witness_value(share: Fraction = Fraction(1, 2)) -> Iterator[Item]:
    region = ETA | {capped: above(0), best: Range(0, (1 + DELTA) * capped / (1 - ALPHA))}
    yield from rising(best, 2 * capped, over=region)
    least = capped - ALPHA * best - 2 * GAMMA * capped
    yield from rising((1 - eta) * capped, (1 - share * eta) * capped, least, over=region)


@section.claim(
    "eq:overfitp",
    "The witness has E|M_C| ≥ (1 − η) Q, and y ≤ (1 + η²) q at every endpoint",
    Scope.SAMPLES,
    SOLVED,
    Twin("y ≤ q", excess=0),
    rests_on="lem:witness(a) eq:pointwise-load",
)
def value_and_loads(seed: int, excess: int = 1) -> Iterator[Item]:
    witness = solved_witness(seed)
    loads, targets, accuracy = _fresh_loads(witness, seed), witness.capping.loads, float(witness.capping.eta)
    yield mean_at_most(np.full(len(loads), (1 - accuracy) * targets.sum() / 2), loads.sum(axis=1) / 2, "toy, value")
    for endpoint, place in _endpoints(witness):
        yield mean_at_most(loads[:, endpoint], (1 + excess * accuracy**2) * targets[endpoint], place)


@section.claim(
    "eq:new-crucial-value",
    "With capping, E|M_C| ≥ (1 − 2η) x(C)",
    Scope.STEP,
    "0 < η ≤ 1/4",
    Twin("1 − 1.9η", factor=Fraction(19, 10)),
    rests_on="lem:witness(a) eq:new-cap-value",
)
def crucial_value(factor: Fraction = Fraction(2)) -> Iterator[Item]:
    yield from rising((1 - factor * eta) * crucial_mass, value, over=MASSES | {value: Range((1 - eta) * capped)})


@section.claim(
    "eq:witness-presence",
    "If kτ ≥ ln(1/η), then E|M_C ∩ H| ≥ (1 − η) E|M_C| ≥ (1 − η)² Q ≥ (1 − 3η) x(C), and VarOpt has 1/k ≤ τ",
    Scope.STEP,
    "0 < η ≤ 1/4, 0 < τ ≤ 1/4",
    Twin("kτ ≥ ln(1/η)/2", share=Fraction(1, 2)),
    rests_on="eq:menu-property lem:witness(a) eq:new-cap-value",
)
def presence(share: Fraction = Fraction(1)) -> Iterator[Item]:
    sizes = ETA | TAU | {k: Range(share * log(1 / eta) / tau)}
    yield from rising(log(exp(-k * tau)), log(eta), over=sizes)
    yield from rising(1, k * tau, over=sizes)
    terms = ((1 - 3 * eta) * crucial_mass, (1 - eta) ** 2 * capped, (1 - eta) * value)
    yield from rising(*terms, over=MASSES | {value: Range((1 - eta) * capped)})
