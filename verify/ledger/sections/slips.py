"""Sentences of the paper that look wrong, each in its fairest reading. A refuted one is a confirmed slip.

The twin of a confirmed slip is its correction, which the same check accepts.
"""

import math
from fractions import Fraction
from itertools import product

import sympy

from arrivals.built_in.families import nested
from arrivals.built_in.hub_families import lower_bound
from arrivals.measuring.loss import Experiment
from arrivals.menus.menu_rules import sim
from bounds import Sampled, enclose, rare_instance, stated_upper
from lca.probing.oracle import Hashed, Oracle, execute
from lca.rules.parameters import matching_parameters
from verify.ledger.assumed import constant
from verify.ledger.claim import Items, Section, Twin, resting_on
from verify.ledger.methods.comparisons import Comparison, aside, at_most, equal, unmet
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import rising
from verify.ledger.sections.hubs import uniform_menus
from verify.ledger.sections.thresholds import separation
from verify.ledger.small.instances import weight_vectors
from verify.ledger.small.local_rules import star
from verify.ledger.symbols import CAP, ETA, QUARTER, TAU, cap, degree, eta, k, s, tau, tau_light

section = Section("Slips")

# The paper's grids, and its figure for `varopt` on the nested family at k = 4, with its standard error.
SIZES = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
SCALES = tuple(map(Fraction, ("1.5", "2", "2.3", "3", "4")))
NESTED_SCALES = (SCALES[0], SCALES[2], SCALES[4])
NESTED_LOSS, NESTED_SE = 0.0171, 0.0021


@section.sampled(
    "slip:selector",
    "k = 4 and the paper's three scales; the largest loss, within three of the published standard errors",
    Twin("each arrival scans its neighbours in stored order", benchmark="ordered"),
    slip="The paper omits the scan order. This figure comes out if relabelling leaves the stored order as it was.",
)
def selector(seed: int, benchmark: str = "shuffled") -> Items:
    """The stated benchmark, with neighbours scanned by their random labels, gives `varopt` the nested loss 0.0171"""
    losses = []
    for scale in NESTED_SCALES:
        experiment = Experiment(nested(round(4 * scale)), benchmark, marginal_samples=3000, seed=seed)
        losses.append(experiment.sampled([(4, "varopt")], 50_000).losses[0])
    loss = max(losses, key=lambda each: each.value)
    assert isinstance(loss, Sampled)
    sides = ((NESTED_LOSS - 3 * NESTED_SE, loss.value), (loss.value, NESTED_LOSS + 3 * NESTED_SE))
    yield from (Comparison(*pair, f"nested, k = 4, {benchmark}", se=loss.se, samples=loss.samples) for pair in sides)


@section.listed(
    "slip:hub-prose",
    "k = 2, …, 8",
    Twin("1/(k + 1) and (k/(k + 1))^k", shift=1),
    slip="The remark after the proof needs 1/(k + 1) for 1/k. The theorem and its proof have it right.",
)
def hub_prose(shift: int = 0) -> Items:
    """In thm:needy-lower a column is free with probability 1/k, so a menu is useless with probability (1 − 1/k)^k"""
    for size in range(2, 9):
        busy = [arrival.states[0].probability for arrival in lower_bound(size, 1).arrivals[:size]]
        yield equal((1 - Fraction(1, size + shift)) ** size, math.prod(busy), f"k = {size}")


@section.whole(
    "slip:filter-cost",
    "D ≥ 24, d ≤ D/(2e) + 1, and s ≤ R connected probes, for a bound R ≥ 2; arrivals own the thresholds",
    Twin("for R = 1 too", least=1),
)
def filter_cost(least: int = 2) -> Items:
    """Dropping the edges below their thresholds multiplies R⁺ and R⁻ by at most D, though one probe can cost D + 1"""

    def passing(oracle: Oracle, root: int) -> list[int]:
        arrivals = oracle.probe(root).neighbours
        return [each for each in arrivals if oracle.probe(each).weights[0] >= oracle.mark(each, "threshold")]

    # s connected vertices spend 2(s − 1) of their D s edge ends on each other.
    bound, read = sympy.Symbol("R", positive=True), s + cap * s - 2 * (s - 1)
    yield from rising(read, cap * bound, over=CAP | {bound: Range(least), s: Range(1, bound)})
    # Only an arrival is read on another vertex's behalf, and it has at most d neighbours.
    yield from rising(degree + 1, cap, over=CAP | {degree: Range(1, cap / (2 * sympy.E) + 1)})
    probes = len(execute(star(25), passing, 0, Hashed(0)).reads)
    yield aside(equal(probes, int(read.subs({s: 1, cap: 24})), "one probe of a resource with 24 arrivals"))


@section.whole("slip:constant-reused", "C ≥ 1, R⁺R⁻ ≥ 1", Twin("without enlarging C", factor=1))
def constant_reused(factor: int = 2) -> Items:
    """One universal constant serves both bounds of lem:prelim-fixed-correlation: it absorbs C (1 + R⁺R⁻) in 2C"""
    shared, profile = sympy.symbols("C R", positive=True)
    yield from rising(shared * (1 + profile), factor * shared * profile, over={shared: Range(1), profile: Range(1)})


@section.listed(
    "slip:quantifier-order",
    "the call budget that its proof constructs, at α = 1/5 and Δ = 2, 3, 4",
    Twin("Δ is fixed first", fixed=4),
    slip="Wording only: the call budget depends on Δ, so read Δ as fixed first. The witness passes its cap D.",
)
def quantifier_order(fixed: int | None = None) -> Items:
    """The rule Ψ that the proof of thm:prelim-matching builds is the same for every Δ, which is named after Ψ"""
    first, *rest = (matching_parameters(fixed or widest, alpha="1/5").budget or 0 for widest in (2, 3, 4))
    for widest, budget in enumerate(rest, 3):
        yield equal(first, budget, f"the budgets for Δ = 2 and Δ = {widest}")


@section.whole(
    "slip:completion-domain", "0 < η ≤ 1/4, with ξ = η⁴", Twin("no bound is needed below 1", most=Fraction(1))
)
def completion_domain(most: Fraction = QUARTER) -> Items:
    """lem:light-completion states no bound on η, but the one fixed before lem:witness suffices for its steps"""
    region = {eta: Range(0, most, open_low=True, open_high=most == 1)}
    yield from rising((1 + eta**2) * eta**3, eta**2, over=region)
    yield from rising(eta**5 / 8 + eta / 2, eta, over=region)


@section.listed(
    "slip:pair-count",
    "5 scales and 11 sizes, with equal m = ck merged, whichever way it is rounded",
    Twin("they are the whole grid", whole=True),
)
def pair_count(whole: bool = False) -> Items:
    """The 49 tested pairs (k, c) of the NC experiments fit in the stated grid"""
    counts = [
        len({(size, way(c * size)) for size, c in product(SIZES, SCALES)}) for way in (round, math.ceil, math.floor)
    ]
    yield (equal if whole else at_most)(49, min(counts), f"the least of the counts {counts}")


@section.listed(
    "slip:nested-presence",
    "its three scales, at k = 2, 3, 4, 6 and 8",
    Twin("with those of probability 0 counted", every=True),
)
def nested_presence(every: bool = False) -> Items:
    """In the nested family, a state with neighbours has probability at least 0.05; one that never occurs is no state"""
    for size, scale in product(SIZES[:5], NESTED_SCALES):
        rarest = min(state.probability for _, state in nested(round(scale * size)).states)
        place = f"k = {size}, c = {scale}"
        yield at_most(Fraction(1, 20), rarest, place) if rarest or every else unmet(place)


@section.whole("slip:larger-menus", "0 < η ≤ 1/4, 0 < τ⁻ ≤ η τ, and every k ≥ 1/τ⁻", Twin("every k ≥ 1/τ", light=False))
@resting_on(separation)
def larger_menus(light: bool = True) -> Items:
    """The introduction's k ≥ k_ε follows, though the theorem is stated for k = k_ε: the proof needs only k ≥ 1/τ⁻"""
    region = ETA | TAU | {tau_light: above(0, eta * tau), k: Range(1 / (tau_light if light else tau))}
    yield from rising(1 / k, tau_light, over=region)
    yield from rising(1 / eta, k * tau, over=region)


@section.whole("slip:root-call", "H ≥ 1, 0 < ζ < 1", Twin("and with one call fewer than either", offsets=(-1,)))
@resting_on(assumes="c_call C_mis")
def root_call(offsets: tuple[int, ...] = (0, 1)) -> Items:
    """thm:prelim-mis holds whether or not the root's call counts towards the budget"""
    widest, zeta = sympy.symbols("H ζ", positive=True)
    region = {widest: Range(1), zeta: above(0, 1)}
    for offset in offsets:
        budget = constant("C_mis") * widest**2 / zeta + offset
        yield from rising((1 + constant("c_call") * widest) / budget, zeta / (widest + 1), over=region)
        yield from rising((widest + 1) * budget, 8 * widest**3 / zeta, over=region)


@section.listed(
    "slip:sim-pool",
    "every state with up to 4 neighbours whose z are multiples of 1/6, and k = 1, 2, 3",
    Twin("with half as many draws from either", divisor=2),
)
def sim_pool(divisor: int = 1) -> Items:
    """`sim` satisfies (D1) whether or not its pool of partners includes the runs that gave none"""
    for z, size in product((each for each in weight_vectors(4, 6) if any(each)), (1, 2, 3)):
        for pool in (z, tuple(each / sum(z) for each in z)):
            for weight, kept in zip(z, sim(pool, max(1, size // divisor)).inclusion, strict=True):
                place = f"z = ({', '.join(map(str, z))}), k = {size}"
                yield at_most(1 - kept, enclose(-size * weight).exp(), place, met=weight > 0 and sum(z) < 1)


@section.listed(
    "slip:hub-constant",
    "k = 1, 2, 3, with 200 k columns free with probability 1/k, and rare hubs",
    Twin("nor in the constant: below k^k/(k + 1)^(k + 1)", order_only=False),
)
@resting_on(uniform_menus)
def hub_constant(order_only: bool = True) -> Items:
    """Hub instances give no tighter lower bound, in order: even with rare hubs it stays below 1/(k + 1)"""
    for size in (1, 2, 3):
        stated = stated_upper(size) if order_only else Fraction(size**size, (size + 1) ** (size + 1))
        yield at_most(rare_instance(size, 200 * size, 50).lower_bound(size), stated, f"k = {size}")
