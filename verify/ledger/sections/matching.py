"""The local weighted matching rule."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np
import sympy
from sympy import E, log

from bounds.quantity import Exact
from bounds.runtime.streams import stream
from lca.graph import Graph
from lca.optimum import best_weight
from lca.oracle import Hashed, execute
from lca.parameters import matching_parameters
from lca.partner import matching_rule
from lca.replay import augmentations, local_matching
from lca.sources import load_graph
from verify.ledger.assumed import assuming, constant, parameter
from verify.ledger.claim import Scope, Section, Twin
from verify.ledger.methods.comparisons import at_most
from verify.ledger.methods.judging import Item, mean_at_most
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import rising
from verify.ledger.small.local_rules import cycle, path
from verify.ledger.symbols import ETA, QUARTER, eta, x

section = Section("Local matching")

K_BASE = constant("K_base")
alpha, zeta, length, gamma = sympy.symbols("α ζ k₀ γ", positive=True)
# The base rule's parameters at the accuracy η, with the ceilings left free.
ALPHA = eta / constant("kappa")
LENGTH = {length: Range(constant("C_0") / ALPHA, constant("C_0") / ALPHA + 1)}
SCALE = log(E / eta)
RANDOM_GRAPHS = "random 3-regular graphs with weights in eighths from 1/2 to 1"


def _matchings(graph: Graph) -> Iterator[list[int]]:
    for size in range(graph.vertices // 2 + 1):
        for edges in map(list, combinations(range(graph.edges), size)):
            if len(set(graph.ends[edges].ravel().tolist())) == 2 * size:
                yield edges


def _best_disjoint_gain(graph: Graph, edges: list[int], k0: int) -> Fraction:
    best = {0: 0.0}
    for each in augmentations(graph, graph.ends[edges].tolist(), k0):
        used = sum(1 << vertex for vertex in each.vertices)
        for taken, gain in list(best.items()) if each.gain > 0 else ():
            if not taken & used:
                best[taken | used] = max(best.get(taken | used, 0.0), gain + each.gain)
    # Halves add up without rounding.
    return Fraction(max(best.values()))


@section.claim(
    "lem:ps04",
    "Some disjoint k₀-augmentations gain at least (k₀ + 1)/(2k₀ + 1) of the gap k₀ OPT/(k₀ + 1) − w(M)",
    Scope.CLASS,
    "the paths on 4 to 6 vertices and the cycles on 4 and 5, with weights 1/2 and 1; every matching; k₀ = 1, 2",
    Twin("the gap to OPT itself", to_optimum=True),
    trusts="the paper imports this lemma",
)
def comparison(to_optimum: bool = False) -> Iterator[Item]:
    for shape in (path(4), path(5), path(6), cycle(4), cycle(5)):
        matchings = list(_matchings(shape))
        for weights in product((0.5, 1.0), repeat=shape.edges):
            graph = shape.with_weights(weights)
            values = [Fraction(graph.weights[edges].sum()) for edges in matchings]
            for (edges, value), k0 in product(zip(matchings, values, strict=True), (1, 2)):
                gap = (1 if to_optimum else Fraction(k0, k0 + 1)) * max(values) - value
                place = f"{shape.name}, w = {weights}, M = {graph.ends[edges].tolist()}, k₀ = {k0}"
                gain = _best_disjoint_gain(graph, edges, k0) if gap > 0 else 0
                yield at_most(Fraction(k0 + 1, 2 * k0 + 1) * gap, gain, place, met=gap > 0)


@cache
def _weighted_graph(vertices: int, seed: int, number: int) -> tuple[Graph, Fraction]:
    """A graph and its best weight. Eighths add up without rounding."""
    graph = load_graph(f"regular:n={vertices},d=3,low=1/2", seed=int(stream(seed, "audit", number)))
    graph = graph.with_weights(np.round(graph.weights * 8) / 8)
    best = best_weight(graph)
    assert isinstance(best, Exact)
    return graph, best.exact


@section.claim(
    "eq:prelim-sweep",
    "A sweep gains G ≥ (gap/2 − αW)/(4(k₀ + 1)) − D, where D is what truncation dropped",
    Scope.SAMPLES,
    f"20 {RANDOM_GRAPHS}, on 24 vertices; α = 1/16, k₀ = 1, 2, 3, budgets 1, 2 and 100, and two sweeps",
    Twin("a sweep closes the whole gap to OPT", closes=True),
    rests_on="lem:ps04",
    assumes=assuming("c_gain c_sweep"),
)
def sweep_progress(seed: int, closes: bool = False) -> Iterator[Item]:
    for number, k0, budget in product(range(20), (1, 2, 3), (1, 2, 100)):
        graph, best = _weighted_graph(24, seed, number)
        settings = matching_parameters(3, gamma="1/2", alpha="1/16", k0=k0, sweeps=2, budget=budget, perturbation=0)
        stages, weight = local_matching(graph, settings, seed=seed).stages, Fraction(0)
        for sweep in (1, 2):
            gained = Fraction(sum(stage.gained for stage in stages if stage.sweep == sweep))
            dropped = Fraction(sum(stage.dropped for stage in stages if stage.sweep == sweep))
            gap = Fraction(k0, k0 + 1) * best - weight
            due = best - weight if closes else (constant("c_sweep") * gap - settings.alpha * best / 4) / (k0 + 1)
            yield at_most(due, gained + dropped, f"graph {number}, k₀ = {k0}, budget {budget}, sweep {sweep}", due > 0)
            weight += gained


@section.claim(
    "eq:prelim-total-trunc",
    "Gains in a bucket are within a factor 2, so E D ≤ 2ζ E(G + D), and then E D ≤ 4ζ E G ≤ 4ζ W",
    Scope.STEP,
    "0 < ζ ≤ 1/4, G ≤ W",
    Twin("ζ ≤ 1/3", most=Fraction(1, 3)),
    rests_on="thm:prelim-mis",
)
def truncation_loss(most: Fraction = QUARTER) -> Iterator[Item]:
    best, gained, dropped = sympy.symbols("W G D", positive=True)
    region = {zeta: above(0, most), best: above(0), gained: Range(0, best)}
    region |= {dropped: Range(0, 2 * zeta * gained / (1 - 2 * zeta))}
    yield from rising(dropped, 4 * zeta * gained, 4 * zeta * best, over=region)


@section.claim(
    "base-guarantee",
    "After L = ⌈C_L k₀ ln(e/α)⌉ sweeps, the unrolled recurrence leaves E w(M) ≥ (1 − K α) W",
    Scope.STEP,
    "0 < α < 1/4, k₀ ≥ C_0/α, ζ = c_mis α",
    Twin("K = 4", factor=4),
    rests_on="eq:prelim-sweep eq:prelim-total-trunc miss-bound",
    assumes=assuming("C_0 c_mis c_sweep C_L K_base"),
)
def base_guarantee(factor: Fraction = K_BASE) -> Iterator[Item]:
    rate, region = constant("c_sweep"), {alpha: above(0, QUARTER), length: Range(constant("C_0") / alpha)}
    # The first gap shrinks by exp(−rate · L/(k₀ + 1)), which is at most α since x = ln(1/α) ≤ 1/α ≤ k₀.
    yield from rising(log(x), x, over={x: Range(4)})
    yield from rising(
        x, rate * constant("C_L") * length * (1 + x) / (length + 1), over=region | {x: Range(0, 1 / alpha)}
    )
    lost = 1 / (length + 1) + alpha + alpha / (4 * rate) + 4 * constant("c_mis") * alpha
    yield from rising(lost, factor * alpha, over=region)


@section.claim(
    "perturbation",
    "With ϖ = η/2 and α = η/(2K + 2): γ/(1 + ϖ) ≥ 4γ/5 ≥ α, and (1 − Kα)/(1 + ϖ) ≥ 1 − η",
    Scope.WHOLE,
    "0 < η ≤ 1/4, c_lca η ≤ γ ≤ 1",
    Twin("ϖ = η", share=1),
    assumes=assuming("K_base c_lca"),
)
def perturbation(share: Fraction = Fraction(1, 2)) -> Iterator[Item]:
    region = ETA | {gamma: Range(constant("c_lca") * eta, 1)}
    yield from rising(ALPHA, 4 * gamma / 5, gamma / (1 + share * eta), over=region)
    yield from rising(1 - eta, (1 - K_BASE * ALPHA) / (1 + share * eta), over=ETA)
    settings = matching_parameters(3, eta="1/10")
    yield at_most(settings.perturbation, share / Fraction(10), "matching_parameters at η = 1/10")
    yield at_most(settings.alpha, 1 / (10 * constant("kappa")), "matching_parameters at η = 1/10")


@section.claim(
    "thm:prelim-matching(i)",
    "The rule's matching has E w(M) ≥ (1 − η) OPT; where no call is truncated, every run has",
    Scope.SAMPLES,
    f"5 {RANDOM_GRAPHS}, on 14 vertices; the paper's parameters at η = 1/5 and 1/50; 20 dictionaries each",
    Twin("k₀ = 1 and one sweep", k0=1, sweeps=1),
    rests_on="base-guarantee perturbation",
    trusts="large graphs, on which augmentations are local and calls are truncated",
)
def approximation(seed: int, k0: int | None = None, sweeps: int | None = None) -> Iterator[Item]:
    for number, accuracy in product(range(5), (Fraction(1, 5), Fraction(1, 50))):
        graph, best = _weighted_graph(14, seed, number)
        settings = matching_parameters(3, eta=accuracy, gamma="1/2", k0=k0, sweeps=sweeps)
        # Twenty runs that all find the optimum say little about a mean, so each run is held to the bound.
        for run in range(20):
            weight = Fraction(local_matching(graph, settings, seed=int(stream(seed, number, run))).weight)
            place = f"graph {number}, η = {accuracy}, dictionary {run}"
            yield at_most((1 - accuracy) * best, weight, place, met=settings.guaranteed)


@section.claim(
    "thm:prelim-matching(ii)",
    "Edge marginals are continuous in the weights: moving one by 10⁻⁹ moves no marginal by 0.05",
    Scope.SAMPLES,
    "a path and a cycle on 4 vertices, with weights tied on a bucket's boundary; 200 dictionaries",
    Twin("without the perturbation", width=0),
    trusts="continuity at every weight vector, which no finite test reaches",
)
def continuity(seed: int, width: Fraction = Fraction(1, 8)) -> Iterator[Item]:
    settings = matching_parameters(2, gamma="1/4", alpha="1/4", k0=1, sweeps=1, perturbation=width)
    for shape in (path(4), cycle(4)):
        graphs = [shape.with_weights([first] + [0.5] * (shape.edges - 1)) for first in (0.5, 0.5 - 1e-9)]
        seeds = [int(stream(seed, "continuity", number)) for number in range(200)]
        before, after = (np.array([local_matching(g, settings, seed=s).mate for s in seeds]) for g in graphs)
        for (u, v), sign in product(shape.ends.tolist(), (1.0, -1.0)):
            moved = sign * (before[:, u] == v) - sign * (after[:, u] == v)
            yield mean_at_most(moved, 0.05, f"{shape.name}, edge {u}–{v}", jump=1)


@section.claim(
    "eq:prelim-stages",
    "There are L J stages, with L ≤ C_sweeps ln(e/η)/η sweeps of J ≤ C_buckets ln(e/η) buckets",
    Scope.WHOLE,
    "0 < η ≤ 1/4, α = η/κ, and weights of at least 4 c_lca η/5",
    Twin("a bounded number of buckets", scale=log(4 * E)),
    assumes=assuming("kappa C_0 C_L C_sweeps C_buckets"),
)
def stage_count(scale: sympy.Expr = SCALE) -> Iterator[Item]:
    yield from rising(_sweeps(length), constant("C_sweeps") * SCALE / eta, over=ETA | LENGTH)
    yield from rising(length, constant("C_length") / eta, over=ETA | LENGTH)
    yield from rising(_buckets(), constant("C_buckets") * scale, over=ETA)
    for accuracy in (Fraction(1, 5), Fraction(1, 10), Fraction(1, 1000)):
        settings = matching_parameters(3, eta=accuracy, gamma=constant("c_lca") * accuracy)
        at = {eta: accuracy, length: settings.k0}
        yield at_most(settings.sweeps, int(_sweeps(length).subs(at)), f"the sweeps at η = {accuracy}")
        yield at_most(settings.buckets, int(_buckets().subs(at)), f"the buckets at η = {accuracy}")


def _sweeps(k0: sympy.Expr) -> sympy.Expr:
    return constant("C_L") * k0 * log(E / ALPHA) + 1


def _buckets() -> sympy.Expr:
    return 1 + log(constant("C_length") / eta / (ALPHA * 4 * constant("c_lca") * eta / 5)) / log(2)


@section.claim(
    "stage-profile",
    "One stage multiplies R⁺ and R⁻ by at most Δ^(4k₀ + 3)(1 + N b), for N augmentations at a vertex and a budget b",
    Scope.SAMPLES,
    "one stage with k₀ = 1 and b = 2 on a cycle of 700 vertices, which is longer than the bound; 3 dictionaries",
    Twin("a query reads its neighbours only", most=3),
    rests_on="lem:prelim-compose thm:prelim-mis",
    trusts="the count for larger k₀ and Δ, where the bound exceeds every graph that fits in memory",
)
def stage_profile(seed: int, most: int | None = None) -> Iterator[Item]:
    settings, graph = matching_parameters(2, k0=1, sweeps=1, alpha=1, perturbation=0, budget=2), cycle(700)
    bound, rule = most or round(10**settings.log10_query_bound), matching_rule(settings)
    for number in range(3):
        dictionary = Hashed(int(stream(seed, "profile", number)))
        reads = [execute(graph, rule, root, dictionary).reads for root in range(graph.vertices)]
        into = int(np.bincount([vertex for each in reads for vertex in each]).max())
        for side, count in (("out", max(map(len, reads))), ("in", into)):
            yield at_most(count, bound, f"dictionary {number}, {side}", met=bound < graph.vertices)


@section.claim(
    "thm:prelim-matching",
    "A natural local rule is within 1 − η of the best weight, has continuous marginals, and R⁺, R⁻ ≤ Δ^a_η",
    Scope.DEDUCED,
    "0 < η < 1/4, Δ ≥ 2 fixed in advance, weights in [γ, 1] with γ ≥ c_lca η",
    Twin("a_η without its logarithms", power=0),
    rests_on="thm:prelim-matching(i) thm:prelim-matching(ii) eq:prelim-stages stage-profile",
    assumes=assuming("C_mis c_mis C_stage C_lca"),
)
def query_exponent(power: int = 2) -> Iterator[Item]:
    # N ≤ (k₀ + 1) Δ^k₀ and b ≤ C_mis ((2k₀ + 2) N)²/ζ. Six factors of at most k₀ + 1 fit in Δ^(3k₀).
    yield from rising(6 * log(length + 1), 3 * length * log(2), over={length: Range(4 * constant("kappa"))})
    stage = 10 * length + 6 + log(constant("C_mis") / constant("c_mis")) / log(2)
    yield from rising(stage, constant("C_stage") / eta, over=ETA | LENGTH)
    stages = constant("C_sweeps") * constant("C_buckets") * SCALE**2 / eta
    yield from rising(stages * constant("C_stage") / eta, parameter("a", eta=eta) * SCALE ** (power - 2), over=ETA)
    for accuracy, widest in product((Fraction(1, 5), Fraction(1, 100)), (2, 3, 24)):
        settings = matching_parameters(widest, eta=accuracy, gamma=constant("c_lca") * accuracy)
        exponent = math.ceil(settings.log10_query_bound / math.log10(widest))
        yield at_most(exponent, int(parameter("a", eta=accuracy)), f"the query bound at η = {accuracy}, Δ = {widest}")
