"""From the matching rule's query profile to the witness's, and on to the variance factor Γ."""

from collections.abc import Iterator
from fractions import Fraction

import sympy
from sympy import E

from bounds.parameters import WitnessConstants
from verify.ledger.assumed import assuming, constant, parameter
from verify.ledger.claim import Scope, Section, Twin
from verify.ledger.methods.judging import Item
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import rising
from verify.ledger.symbols import CAP, ETA, cap, capped, degree, eta

section = Section("Locality of the witness")


@section.claim(
    "eq:new-lca-complexity",
    "Filtering costs a factor D + 1 ≤ D², and a_α + 2 ≤ â_η, so the witness has R⁺, R⁻ ≤ Λ^â",
    Scope.STEP,
    "0 < η ≤ 1/4, D ≥ 24",
    Twin("â_η = a_η", exponent="a"),
    rests_on="thm:prelim-matching lem:prelim-compose eq:new-cap-degree",
    assumes=assuming("c_lca C_lca C_loc"),
)
def witness_profile(exponent: str = "a_hat") -> Iterator[Item]:
    yield from rising(cap + 1, cap**2, over=CAP)
    yield from rising(parameter("a", eta=WitnessConstants(eta).accuracy) + 2, parameter(exponent, eta=eta), over=ETA)


@section.claim(
    "lem:witness",
    "A local matching of the capped graph has E|M_C| ≥ (1 − η) Q, loads y ≤ (1 + η²) q, and R⁺, R⁻ ≤ Λ^â",
    Scope.DEDUCED,
    "0 < η ≤ 1/4, 0 < τ ≤ 1/4",
    Twin("for η up to 4", most=4),
    rests_on="lem:witness(a) eq:pointwise-load eq:new-lca-complexity eq:overfitp",
    assumes=assuming("c_lca"),
)
def witness(most: Fraction = Fraction(1, 4)) -> Iterator[Item]:
    # The matching theorem applies at α and γ, and the value follows from Φ, since the penalty is not negative.
    constants, penalty = WitnessConstants(eta), sympy.Symbol("P", positive=True)
    region = {eta: above(0, most)}
    yield from rising(constants.accuracy, Fraction(1, 5), over=region)
    yield from rising(constant("c_lca") * constants.accuracy, constants.least_score, Fraction(1, 2), over=region)
    region |= {capped: above(0), penalty: Range(0)}
    yield from rising((1 - eta) * capped, (1 - eta / 2) * capped + penalty, over=region)


@section.claim(
    "eq:new-Aeta",
    "A_η = C_4 η⁻² ln²(C_4/η) is at least 2 â_η + 4",
    Scope.WHOLE,
    "0 < η ≤ 1/4",
    Twin("C_4 = C_lca", name="C_lca"),
    assumes=assuming("C_loc C_4"),
)
def exponent_of_gamma(name: str = "C_4") -> Iterator[Item]:
    exponent = parameter("A", eta=eta, C_4=constant(name))
    yield from rising(2 * parameter("a_hat", eta=eta) + 4, exponent, over=ETA)


@section.claim(
    "eq:new-Gamma",
    "C_dec (1 + d²D(D + d + 1)) ≤ D⁴, so Γ ≤ D^(2â + 4) ≤ Λ^A",
    Scope.STEP,
    "D ≥ 24 and 1 ≤ d ≤ D/(2e) + 1, which holds for d = ⌈1/τ⌉ and D = Λ_η(τ)",
    Twin("D³", power=3),
    rests_on="thm:prelim-transfer eq:new-lca-complexity eq:new-Aeta",
    assumes=assuming("C_dec"),
)
def variance_factor(power: int = 4) -> Iterator[Item]:
    factor = parameter("Gamma", d=degree, D=cap, a_hat=0)
    yield from rising(factor, cap**power, over=CAP | {degree: Range(1, cap / (2 * E) + 1)})
