"""From the matching rule's query profile to the witness's, and on to the variance factor Γ."""

from fractions import Fraction

from sympy import E

from bounds.paper.parameters import WitnessConstants
from verify.ledger.assumed import constant, parameter
from verify.ledger.claim import Items, Section, Twin, resting_on
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import rising
from verify.ledger.sections.capping import capped_degree
from verify.ledger.sections.correlation import composition
from verify.ledger.sections.crucial import pointwise_load, value_and_loads, witness_value
from verify.ledger.sections.decorrelation import decorrelation
from verify.ledger.sections.matching import query_exponent
from verify.ledger.symbols import CAP, ETA, cap, capped, degree, eta

section = Section("Locality of the witness")


@section.step("eq:new-lca-complexity", "0 < η ≤ 1/4, D ≥ 24", Twin("â_η = a_η", exponent="a"))
@resting_on(query_exponent, composition, capped_degree, assumes="c_lca C_lca C_loc")
def witness_profile(exponent: str = "a_hat") -> Items:
    """Filtering costs a factor D + 1 ≤ D², and a_α + 2 ≤ â_η, so the witness has R⁺, R⁻ ≤ Λ^â"""
    yield from rising(cap + 1, cap**2, over=CAP)
    yield from rising(parameter("a", eta=WitnessConstants(eta).accuracy) + 2, parameter(exponent, eta=eta), over=ETA)


@section.deduced("lem:witness", "0 < η ≤ 1/4, 0 < τ ≤ 1/4", Twin("for η up to 4", most=4))
@resting_on(witness_value, pointwise_load, witness_profile, value_and_loads, assumes="c_lca")
def crucial_witness(most: Fraction = Fraction(1, 4)) -> Items:
    """A local matching of the capped graph has E|M_C| ≥ (1 − η) Q, loads y ≤ (1 + η²) q, and R⁺, R⁻ ≤ Λ^â"""
    # The matching theorem applies at α and γ, and the parts give what the lemma states.
    constants, region = WitnessConstants(eta), {eta: above(0, most)}
    yield from rising(constants.accuracy, Fraction(1, 5), over=region)
    yield from rising(constant("c_lca") * constants.accuracy, constants.least_score, Fraction(1, 2), over=region)
    yield from rising((1 - eta) * capped, witness_value.gives("least"), over=region | {capped: above(0)})
    yield from rising(pointwise_load.gives("ratio"), 1 + eta**2, over=region)


@section.whole("eq:new-Aeta", "0 < η ≤ 1/4", Twin("C_4 = C_lca", name="C_lca"))
@resting_on(assumes="C_loc C_4")
def exponent_of_gamma(power: int = 4, name: str = "C_4") -> Items:
    """A_η = C_4 η⁻² ln²(C_4/η) is at least 2 â_η + 4"""
    yield from rising(2 * parameter("a_hat", eta=eta) + power, parameter("A", eta=eta, C_4=constant(name)), over=ETA)


@section.step(
    "eq:new-Gamma", "D ≥ 24 and 1 ≤ d ≤ D/(2e) + 1, which holds for d = ⌈1/τ⌉ and D = Λ_η(τ)", Twin("D³", power=3)
)
@resting_on(decorrelation, witness_profile, exponent_of_gamma, assumes="C_dec")
def gamma_bound(power: int = exponent_of_gamma.gives("power")) -> Items:
    """C_dec (1 + d²D(D + d + 1)) ≤ D⁴, so Γ ≤ D^(2â + 4) ≤ Λ^A"""
    factor = parameter("Gamma", d=degree, D=cap, a_hat=0)
    yield from rising(factor, cap**power, over=CAP | {degree: Range(1, cap / (2 * E) + 1)})
