"""Choosing the thresholds, and the main theorem. The ladder is checked in logarithms."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import sympy
from sympy import E, exp, log

from arrivals.exact_loss import exact_retained
from arrivals.menu_rules import build_menus
from bounds.ladder import build_ladder
from bounds.verdict import Verdict
from verify.ledger.assumed import assuming, constant, parameter
from verify.ledger.claim import Scope, Section, Twin
from verify.ledger.methods.comparisons import agrees, at_most, holds
from verify.ledger.methods.judging import Item
from verify.ledger.methods.region import Range, above, expression_of
from verify.ledger.methods.scalars import rising
from verify.ledger.small.completions import COMPLETIONS, completions
from verify.ledger.small.instances import SMALL, small_marginals
from verify.ledger.symbols import ETA, QUARTER, TAU, TOTAL, crucial_mass, eta, k, tau, tau_light, total, x
from witness.realization import realize

section = Section("Thresholds and the theorem")

C_LOSS, C_MENU, C_0 = map(constant, ("C_loss", "C", "c_0"))
# ln(1/η), ln(1/ρ_j) and ln Λ_η(ρ_j).
depth, level, width = sympy.symbols("L u λ", positive=True)
exponent, rungs, epsilon = sympy.symbols("A m ε", positive=True)
RUNG = {depth: Range(log(4)), level: Range(log(4)), width: Range(level + log(2 * E)), exponent: Range(0)}
RUNG_TEXT = "0 < η ≤ 1/4, 0 < ρ_j ≤ 1/4, Λ ≥ 2e/ρ_j, and any A_η ≥ 0"
POWER = parameter("B", A=exponent)
NEXT_LEVEL = log(2) + constant("C_3") * depth + POWER * width
ACCURACY = {epsilon: above(0, constant("epsilon_0"))}


@section.claim(
    "eq:new-rho-rec",
    "ρ_(j+1) = η^C_3 Λ^−B/2 is at most η^C_3 ρ_j/(4e) ≤ η ρ_j, so the bands are disjoint",
    Scope.WHOLE,
    RUNG_TEXT,
    Twin("with the exponent B = 1/2", power=Fraction(1, 2)),
    assumes=assuming("C_3"),
)
def recursion(power: sympy.Expr = POWER) -> Iterator[Item]:
    following = NEXT_LEVEL + (power - POWER) * width
    yield from rising(level + depth, level + constant("C_3") * depth + log(4 * E), following, over=RUNG)
    ladder = build_ladder(QUARTER)
    for upper, lower in pairwise(ladder.levels):
        here = following.subs({depth: log(4), width: upper.cap.ln.value, exponent: ladder.A.value})
        yield agrees(lower.inverse.ln.value, Fraction(float(here)), f"build_ladder at η = 1/4, j = {lower.j}")


@section.claim(
    "eq:new-b-small",
    "Each pair τ = ρ_j, τ⁻ = ρ_(j+1) has 4τ⁻ ≤ η^C_light Λ^−(A + C_light)",
    Scope.WHOLE,
    RUNG_TEXT,
    Twin("C_light = C_3", name="C_3"),
    rests_on="eq:new-rho-rec",
    assumes=assuming("C_light C_3"),
)
def light_is_small(name: str = "C_light") -> Iterator[Item]:
    yield from rising(log(4) + constant(name) * depth + (exponent + constant(name)) * width, NEXT_LEVEL, over=RUNG)


@section.claim(
    "eq:threshold-separation",
    "τ/τ⁻ ≥ 1/η ≥ ln(1/η), so 1/k ≤ τ⁻ gives kτ ≥ ln(1/η)",
    Scope.WHOLE,
    "0 < η ≤ 1/4, 0 < τ⁻ ≤ η τ",
    Twin("3 ln(1/η)", factor=3),
    rests_on="eq:new-rho-rec",
)
def separation(factor: int = 1) -> Iterator[Item]:
    yield from rising(factor * eta * log(1 / eta), 1, over=ETA)
    yield from rising(
        1 / eta, tau / tau_light, k * tau, over=ETA | TAU | {tau_light: above(0, eta * tau), k: Range(1 / tau_light)}
    )


@section.claim(
    "pigeonhole",
    "The lightest of m = ⌈1/η⌉ disjoint bands has mass at most Z/m ≤ η Z",
    Scope.STEP,
    "0 < η ≤ 1/4",
    Twin("m = 1/η − 1", fewer=1),
    rests_on="eq:new-rho-rec eq:taubands",
)
def pigeonhole(fewer: int = 0) -> Iterator[Item]:
    yield from rising(total / rungs, eta * total, over=ETA | TOTAL | {rungs: Range(1 / eta - fewer)})


@section.claim(
    "certificate",
    "Y = 1(M_C ∩ H) + Ŷ is a fractional matching on H, so |Y| ≤ ν(H)",
    Scope.CLASS,
    COMPLETIONS,
    Twin("1.1 Y", factor=Fraction(11, 10)),
    rests_on="overload-scaling",
    trusts="the integrality of the bipartite matching polytope",
)
def certificate(factor: Fraction = Fraction(1)) -> Iterator[Item]:
    for run in completions():
        for outcome in realize(run.plan, run.menus).outcomes:
            place, draws = f"{run.name}, menus {[''.join(draw.menu) for draw in outcome.draws]}", outcome.draws
            rows = [sum(draw.y.values()) for draw in draws]
            columns = [sum(draw.y.get(name, 0) for draw in draws) for name in run.menus.instance.resources]
            used = any(draw.y and draw.witness is None for draw in draws)
            yield holds(all(set(draw.y) <= set(draw.menu) for draw in draws), place, used)
            yield at_most(factor * max(*rows, *columns), 1, place, used)
            yield at_most(factor * outcome.value, outcome.retained, place, used)


@section.claim(
    "eq:roadmap-certificate",
    "E ν(H) ≥ (1 − η)³ x(C) + |x⁰| − 3ηZ ≥ Z − x(I) − (C_loss − 1) η Z",
    Scope.DEDUCED,
    "0 < η ≤ 1/4, x(C) ≤ Z",
    Twin("9 η Z", factor=9),
    rests_on="certificate eq:witness-presence eq:threshold-separation lem:residual-fitting lem:light-completion",
    assumes=assuming("C_loss"),
)
def roadmap(factor: Fraction = C_LOSS - 1) -> Iterator[Item]:
    fitting = (2 * (eta + eta**2) / (1 - eta) + eta) * total
    lost = (1 - (1 - eta) ** 3) * crucial_mass + fitting + 3 * eta * total
    terms = (lost, (parameter("loss", eta=eta) - eta) * total, factor * eta * total)
    yield from rising(*terms, over=ETA | TOTAL | {crucial_mass: Range(0, total)})


@section.claim(
    "ladder-growth",
    "Λ_η(ρ) ≤ 2/(ηρ), so u = ln(1/ρ) has u_(j+1) ≤ B (u_j + 2ℓ), and u_m ≤ 5ℓ B^m, for ℓ = ln(2/η)",
    Scope.WHOLE,
    "0 < η ≤ 1/4, 0 < ρ ≤ 1/4, and any A_η ≥ 0",
    Twin("Λ_η(ρ) ≤ 3/(2ηρ)", factor=Fraction(3, 2)),
    rests_on="eq:new-rho-rec",
    assumes=assuming("C_3"),
)
def growth(factor: Fraction = Fraction(2)) -> Iterator[Item]:
    yield from rising(2 * E * eta + eta * tau * (log(1 / eta) / log(2) + 2), factor, over=ETA | TAU)
    step = depth + log(2)
    region = RUNG | {width: Range(0, level + step)}
    # u_0 ≤ ℓ starts the induction, and u + 4ℓ grows by at most the factor B.
    yield from rising(log(4), step, over={depth: RUNG[depth]})
    yield from rising(NEXT_LEVEL, POWER * (level + 2 * step), POWER * (level + 4 * step) - 4 * step, over=region)


@section.claim(
    "menu-size",
    "m ln B + ln(5 ln(2/η)) ≤ (C/ε) ln(C/ε), so k_ε ≥ 1/ρ_m",
    Scope.STEP,
    "0 < ε ≤ ε_0, η = c_0 ε, m ≤ 1/η + 1",
    Twin("C = 50", factor=50),
    rests_on="ladder-growth",
    assumes=assuming("C_4 C_3 c_0 epsilon_0 C"),
)
def menu_size(factor: Fraction = C_MENU) -> Iterator[Item]:
    largest, c_4 = C_0 * constant("epsilon_0"), constant("C_4")
    power = parameter("B", A=parameter("A", eta=eta))
    yield from rising(power, (c_4 + 1) * log(c_4 / eta) ** 2 / eta**2, over={eta: above(0, largest)})
    # Both sides times η = exp(−L).
    ln_power, scale = log(c_4 + 1) + 2 * log(log(c_4) + depth) + 2 * depth, expression_of(factor * C_0)
    needed = (1 + exp(-depth)) * ln_power + exp(-depth) * log(5 * (log(2) + depth))
    yield from rising(needed, scale * (log(scale) + depth), over={depth: Range(log(expression_of(1 / largest)))})
    yield holds(all(each.verdict is Verdict.PROVED for each in build_ladder(epsilon=1).checks), "build_ladder at ε = 1")


@section.claim(
    "thm:status-product",
    "Every derived menu rule of size k_ε = ⌈exp exp((C/ε) ln(C/ε))⌉ has E ν(H) ≥ (1 − ε) Z",
    Scope.DEDUCED,
    "0 < ε ≤ ε_0, every instance and every benchmark",
    Twin("η = ε/10", share=Fraction(1, 10)),
    rests_on="eq:roadmap-certificate pigeonhole eq:new-b-small menu-size",
    trusts="that each claim says what the paper says, and that its checked steps imply it",
    assumes=assuming("c_0 epsilon_0 C"),
)
def main_theorem(share: Fraction = C_0) -> Iterator[Item]:
    yield from rising(share * epsilon, QUARTER, over=ACCURACY)
    yield from rising(parameter("loss", eta=share * epsilon), epsilon, over=ACCURACY)


@section.claim(
    "thm:status-product(run)",
    "The same, tested directly, where menus of that size drop an edge",
    Scope.CLASS,
    f"{SMALL}; ε = 1/100, and `varopt` at k = 10⁶, which keeps no more than k_ε does",
    Twin("k = 1", size=1),
    trusts="k_ε exceeds the degree in every instance that can be written down",
)
def main_theorem_run(size: int = 10**6) -> Iterator[Item]:
    for marginals in small_marginals():
        menus, due = build_menus(marginals, size), Fraction(99, 100) * sum(marginals.x)
        yield at_most(due, exact_retained(menus), marginals.instance.name, met=min(menus.inclusion) < 1)


@section.claim(
    "informal-theorem",
    "Theorem 1: for every ε some menu size keeps (1 − ε) E ν(G), on every instance",
    Scope.DEDUCED,
    "ε > 0, with a benchmark that finds maximum matchings",
    Twin("with any maximal matching", share=Fraction(1, 2)),
    rests_on="thm:status-product benchmark-marginals eq:menu-property def:derived(D2)",
    assumes=assuming("epsilon_0"),
)
def informal_theorem(share: Fraction = Fraction(1)) -> Iterator[Item]:
    # A larger ε than ε_0 asks for less, so the theorem is used at x = min(ε, ε_0).
    full = sympy.Symbol("ν(G)", positive=True)
    region = {x: ACCURACY[epsilon], epsilon: Range(x), full: above(0), total: Range(share * full, full)}
    yield from rising((1 - epsilon) * full, (1 - x) * total, over=region)


@section.claim(
    "eq:intro-upper-rate",
    "ε = C ln ln ln k/ln ln k has k_ε ≤ k, so 1 − α*(k) is at most that",
    Scope.DEDUCED,
    "x = ln ln k ≥ e, once that ε is at most ε_0",
    Twin("ε = C/ln ln k", power=0),
    rests_on="informal-theorem",
)
def upper_rate(power: int = 1) -> Iterator[Item]:
    # With u = ln x, C/ε is x/u, and the claim is that (C/ε) ln(C/ε) ≤ x.
    yield from rising((level - power * log(level)) / level**power, 1, over={level: Range(1)})
