"""Choosing the thresholds. The ladder is checked in logarithms."""

import math
from fractions import Fraction
from itertools import product
from typing import Any

import sympy
from sympy import E, exp, log

from bounds import Huge, Verdict, WhatIf, build_ladder, derive_constants, find_band, k_for_gamma, parameters_at
from bounds.paper.parameters import WitnessConstants, degree_cap
from lca.rules.parameters import matching_parameters
from verify.ledger.assumed import constant, parameter
from verify.ledger.claim import Items, Section, Twin, resting_on
from verify.ledger.methods.comparisons import agrees, holds
from verify.ledger.methods.region import Range, above, expression_of
from verify.ledger.methods.scalars import rising
from verify.ledger.sections.model import bands_partition
from verify.ledger.symbols import ETA, QUARTER, TAU, TOTAL, eta, k, tau, tau_light, total

section = Section("Thresholds and the theorem")

C_MENU, C_0 = map(constant, ("C", "c_0"))
# ln(1/η), ln(1/ρ_j) and ln Λ_η(ρ_j).
depth, level, width = sympy.symbols("L u λ", positive=True)
exponent, rungs = sympy.symbols("A m", positive=True)
RUNG = {depth: Range(log(4)), level: Range(log(4)), width: Range(level + log(2 * E)), exponent: Range(0)}
RUNG_TEXT = "0 < η ≤ 1/4, 0 < ρ_j ≤ 1/4, Λ ≥ 2e/ρ_j, and any A_η ≥ 0"
POWER = parameter("B", A=exponent)
NEXT_LEVEL = log(2) + constant("C_3") * depth + POWER * width


def _cap(eta: Fraction, tau: Fraction | float) -> int:
    return math.ceil(2 * math.e / tau) + math.ceil(math.log2(1 / eta))


@section.listed("code:parameters", "η = 1/4, 2/9 and 1/100; τ = 1/4 and 3/100", Twin("d = 1 + ⌈1/τ⌉", more=1))
def parameters_as_defined(more: int = 0) -> Items:
    """The code's parameters of the cap, the witness, the matching rule and the ladder follow the paper's formulas"""
    c = {name: float(value) for name, value in derive_constants().values.items()}
    for η, τ in product((QUARTER, Fraction(2, 9), Fraction(1, 100)), (QUARTER, Fraction(3, 100))):
        d, D, scale = math.ceil(1 / τ) + more, _cap(η, τ), (math.log(math.e / η) / η) ** 2
        A, α = c["C_4"] * (math.log(c["C_4"] / η) / η) ** 2, η / (4 * (1 + constant("c_lca")))
        found = parameters_at(η, τ)
        paper: dict[str, float] = {"d": d, "D": D, "K": 1 + 2 * d * (D + 1), "M": 1 + d * (D + d + 1)}
        paper |= {"a": c["C_lca"] * scale, "a_hat": c["C_loc"] * scale, "A": A, "m": math.ceil(1 / η)}
        pairs: dict[str, Any] = {name: (float(found[name].value), wanted) for name, wanted in paper.items()}
        gamma = math.log(c["C_dec"] * (1 + d * d * D * (D + d + 1))) + 2 * paper["a_hat"] * math.log(D)
        pairs |= {"Λ": (degree_cap(η, τ), D), "ln Γ": (Huge.of(found["Gamma"].value).ln.value, gamma)}
        rule, base = matching_parameters(2, eta=η, gamma="1/2"), η / (2 * constant("K_base") + 2)
        k0, floor = math.ceil(c["C_0"] / base), base / (2 + η)
        sweeps, conflicts = math.ceil(c["C_L"] * k0 * math.log(math.e / base)), (2 * k0 + 2) * sum(range(2, k0 + 2))
        wanted = {"alpha": base, "perturbation": η / 2, "k0": k0, "floor": floor, "sweeps": sweeps}
        wanted |= {"buckets": 1 + int(math.log2(k0 / floor)), "budget": c["C_mis"] * conflicts**2 / c["c_mis"] / base}
        pairs |= {"k at Γ = 3": (k_for_gamma(3, η, τ).ln.value, math.log(math.ceil(4 * 3 / (η**6 / 2))))}
        pairs |= {name: (getattr(rule, name), each) for name, each in wanted.items()}
        wanted = {"accuracy": α, "least_score": constant("c_lca") * α, "overuse": η**2, "perturbation": α / 2}
        pairs |= {f"the witness's {name}": (getattr(WitnessConstants(η), name), each) for name, each in wanted.items()}
        yield from (agrees(code, due, f"{name} at η = {η}, τ = {τ}") for name, (code, due) in pairs.items())


@section.listed("code:ladder", "ε = 1 and 0.9; the paper's A_η, and A_η = 0", Twin("k = ⌈1/ρ_(m − 1)⌉", fewer=1))
@resting_on(parameters_as_defined)
def ladder_as_defined(fewer: int = 0) -> Items:
    """The code descends m rungs from ρ_0 = 1/4, gives k = ⌈1/ρ_m⌉ and the theorem's k_ε, and finds a thin band"""
    for ε, A in product((Fraction(1), Fraction(9, 10)), (None, 0)):
        ladder, η, depths = build_ladder(epsilon=ε, what_if=WhatIf(A=A)), C_0 * ε, [math.log(4)]
        c_3, place = constant("C_light") + 1, f"ε = {ε}, A = {'A_η' if A is None else A}"
        power = c_3 + float(parameter("A", eta=η) if A is None else A)
        for u in (depths[j] for j in range(math.ceil(1 / η))):
            wide = math.log(_cap(η, math.exp(-u))) if u < 100 else u + math.log(2 * math.e)
            depths.append(math.log(2) - c_3 * math.log(η) + power * wide)
        yield from (agrees(each.inverse.ln.value, depths[each.j], f"{place}, j = {each.j}") for each in ladder.levels)
        yield agrees(ladder.k.ln.value, depths[-1 - fewer], f"{place}, ln k")
        found = ladder.k_epsilon.ln.log().value if ladder.k_epsilon else 0
        yield agrees(found, C_MENU / ε * math.log(C_MENU / ε), f"{place}, ln ln k_ε")
        yield holds(all(each.verdict is Verdict.PROVED for each in ladder.checks), f"{place}, its checks")
    # With m = 5, the first band holds a little over Z/m, and the second just Z/m.
    band = find_band(build_ladder("2/9", what_if=WhatIf(A=0)), ["1/4", "1/10", "1e-20"], [59, 21, 20])
    yield holds(band.members == ((1,), (2,)) and band.k.ln.value == -band.tau_light.ln.value, "the thin band")
    close = build_ladder("1e-9", constants={"C_3": "1/2"}, what_if=WhatIf(A=1, rungs=1)).levels[1]
    yield holds(close.b_small is close.separated is Verdict.REFUTED, "its checks, on rungs that are too close")


@section.whole("eq:new-rho-rec", RUNG_TEXT, Twin("with the exponent B = 1/2", power=Fraction(1, 2)))
@resting_on(assumes="C_3")
def rung_recursion(power: sympy.Expr = POWER) -> Items:
    """ρ_(j+1) = η^C_3 Λ^−B/2 is at most η^C_3 ρ_j/(4e) ≤ η ρ_j, so the bands are disjoint"""
    following = NEXT_LEVEL + (power - POWER) * width
    yield from rising(level + depth, level + constant("C_3") * depth + log(4 * E), following, over=RUNG)


@section.whole("eq:new-b-small", RUNG_TEXT, Twin("C_light = C_3", name="C_3"))
@resting_on(rung_recursion, assumes="C_light C_3")
def light_is_small(name: str = "C_light") -> Items:
    """Each pair τ = ρ_j, τ⁻ = ρ_(j+1) has 4τ⁻ ≤ η^C_light Λ^−(A + C_light)"""
    yield from rising(log(4) + constant(name) * depth + (exponent + constant(name)) * width, NEXT_LEVEL, over=RUNG)


@section.whole("eq:threshold-separation", "0 < η ≤ 1/4, 0 < τ⁻ ≤ η τ", Twin("3 ln(1/η)", factor=3))
@resting_on(rung_recursion)
def separation(factor: int = 1) -> Items:
    """τ/τ⁻ ≥ 1/η ≥ ln(1/η), so 1/k ≤ τ⁻ gives kτ ≥ ln(1/η)"""
    yield from rising(factor * eta * log(1 / eta), 1, over=ETA)
    region = ETA | TAU | {tau_light: above(0, eta * tau), k: Range(1 / tau_light)}
    yield from rising(1 / eta, tau / tau_light, k * tau, over=region)


@section.step("pigeonhole", "0 < η ≤ 1/4", Twin("m = 1/η − 1", fewer=1))
@resting_on(rung_recursion, bands_partition)
def pigeonhole(share: sympy.Expr = eta, fewer: int = 0) -> Items:
    """The lightest of m = ⌈1/η⌉ disjoint bands has mass at most Z/m ≤ η Z"""
    yield from rising(total / rungs, share * total, over=ETA | TOTAL | {rungs: Range(1 / eta - fewer)})


@section.whole(
    "ladder-growth", "0 < η ≤ 1/4, 0 < ρ ≤ 1/4, and any A_η ≥ 0", Twin("Λ_η(ρ) ≤ 3/(2ηρ)", factor=Fraction(3, 2))
)
@resting_on(rung_recursion, assumes="C_3")
def ladder_growth(factor: Fraction = Fraction(2)) -> Items:
    """Λ_η(ρ) ≤ 2/(ηρ), so u = ln(1/ρ) has u_(j+1) ≤ B (u_j + 2ℓ), and u_m ≤ 5ℓ B^m, for ℓ = ln(2/η)"""
    yield from rising(2 * E * eta + eta * tau * (log(1 / eta) / log(2) + 2), factor, over=ETA | TAU)
    step = depth + log(2)
    region = RUNG | {width: Range(0, level + step)}
    # u_0 ≤ ℓ starts the induction, and u + 4ℓ grows by at most the factor B.
    yield from rising(log(4), step, over={depth: RUNG[depth]})
    yield from rising(NEXT_LEVEL, POWER * (level + 2 * step), POWER * (level + 4 * step) - 4 * step, over=region)


@section.step("menu-size", "0 < ε ≤ ε_0, η = c_0 ε, m ≤ 1/η + 1", Twin("C = 50", factor=50))
@resting_on(ladder_growth, ladder_as_defined, assumes="C_4 C_3 c_0 epsilon_0 C")
def menu_size(factor: Fraction = C_MENU) -> Items:
    """m ln B + ln(5 ln(2/η)) ≤ (C/ε) ln(C/ε), so k_ε ≥ 1/ρ_m"""
    largest, c_4 = C_0 * constant("epsilon_0"), constant("C_4")
    power = parameter("B", A=parameter("A", eta=eta))
    yield from rising(power, (c_4 + 1) * log(c_4 / eta) ** 2 / eta**2, over={eta: above(0, largest)})
    # Both sides times η = exp(−L).
    ln_power, scale = log(c_4 + 1) + 2 * log(log(c_4) + depth) + 2 * depth, expression_of(factor * C_0)
    needed = (1 + exp(-depth)) * ln_power + exp(-depth) * log(5 * (log(2) + depth))
    yield from rising(needed, scale * (log(scale) + depth), over={depth: Range(log(expression_of(1 / largest)))})
