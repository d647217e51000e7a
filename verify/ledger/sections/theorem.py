"""The certificate, and the main theorem."""

import math
from fractions import Fraction
from itertools import pairwise, product

import sympy
from sympy import log

from arrivals.measuring.exact_loss import exact_retained
from arrivals.menus.menu_rules import build_menus
from verify.ledger.assumed import constant, parameter
from verify.ledger.claim import Items, Section, Twin, resting_on
from verify.ledger.methods.comparisons import agrees, at_most, equal, holds
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import rising
from verify.ledger.sections.completion import light_completion, overload_scaling
from verify.ledger.sections.crucial import presence
from verify.ledger.sections.fitting import fitted_mass, residual_fitting
from verify.ledger.sections.model import benchmark_is_a_matching, menu_property, nonpositive_covariances
from verify.ledger.sections.thresholds import C_0, level, light_is_small, menu_size, pigeonhole, separation
from verify.ledger.small.brute_force import matchings
from verify.ledger.small.capped import exact_loads
from verify.ledger.small.completions import COMPLETIONS, complete, completions, expectation
from verify.ledger.small.instances import WIDE, wide_marginals
from verify.ledger.symbols import ETA, QUARTER, TOTAL, crucial_mass, eta, total, x
from witness import cap_crucial, check_hypotheses, draw_up_account, realize, split_bands

section = Section("Thresholds and the theorem")

C_LOSS, LOSS, epsilon = constant("C_loss"), parameter("loss", eta=eta), sympy.Symbol("ε", positive=True)
ACCURACY = {epsilon: above(0, constant("epsilon_0"))}


@section.listed("code:certificate", COMPLETIONS, Twin("Y = Ŷ", crucial=0))
@resting_on(overload_scaling)
def certificate_as_defined(crucial: int = 1) -> Items:
    """The code's Y is 1 on M_C ∩ H and Ŷ on the light edges, and its E ν(H) is that of the listed menus"""
    for run in completions():
        value = best = Fraction(0)
        for outcome in run.outcomes:
            y = run.scaled(outcome) | dict.fromkeys(outcome.witness & outcome.y.keys(), Fraction(crucial))
            place = f"{run.name}, H = {list(outcome.y)}"
            yield from (agrees(found, y.get(edge, 0), f"{place}, at {edge}") for edge, found in outcome.y.items())
            value += outcome.chance * sum(y.values())
            best += outcome.chance * max(map(len, matchings((i, ~v) for i, v in outcome.y)))
        written = realize(run.plan, run.menus)
        yield agrees(float(written.value), value, f"{run.name}, E|Y| in rationals", within=1e-7)
        for found in (exact_retained(run.menus), sum(each.probability * each.retained for each in written.outcomes)):
            yield equal(found, best, f"{run.name}, E ν(H)")


@section.listed("code:account", f"{WIDE}; η = τ = 1/4, τ⁻ = 1/8, D = k = 1", Twin("no slack", slack=0))
def account_as_defined(slack: int = 1) -> Items:
    """The code's account has the loss of each stage, from Z down to E|Y|, and it knows which hypotheses on k hold"""
    marginals = wide_marginals()
    run = complete(cap_crucial(split_bands(marginals, QUARTER, "1/8"), QUARTER, 1), 1)
    masses = list(zip(marginals.x, marginals.z, strict=True))
    crucial, light = sum(x for x, z in masses if z >= QUARTER), sum(x for x, z in masses if z <= Fraction(1, 8))
    sizes = [(o.witness, o.witness & o.y.keys(), run.normalised(o), run.scaled(o)) for o in run.outcomes]
    rows = [(len(whole), len(kept), sum(u.values()), sum(y.values())) for whole, kept, u, y in sizes]
    whole, kept, u, y = (
        expectation(zip((o.chance for o in run.outcomes), each, strict=True)) for each in zip(*rows, strict=True)
    )
    heavy = (crucial, sum(exact_loads(run.plan.witness.capping), Fraction(0)) / 2, whole, kept)
    thin = (light, run.mass * (1 + QUARTER), run.mass, u, u / (1 + slack * QUARTER), y)
    losses = [sum(marginals.x) - crucial - light, *(a - b for part in (heavy, thin) for a, b in pairwise(part))]
    account = draw_up_account(run.plan, run.menus, samples=1000)
    yield from (agrees(step.loss.value, loss, step.name) for step, loss in zip(account.steps, losses, strict=True))
    yield agrees(account.certificate.value, kept + y, "E|Y|")
    for k, rule in product(range(1, 9), ("varopt", "top")):
        menus, ids = build_menus(marginals, k, rule), ("def:derived(D1)", "eq:witness-presence", "lem:light-completion")
        covers = all(1 - p <= math.exp(-k * z) for p, z in zip(menus.inclusion, marginals.z, strict=True))
        found = {each.id: each.verdict.holds for each in check_hypotheses(run.plan.witness, menus, account)}
        yield holds([found[id] for id in ids] == [covers, k / 4 >= math.log(4), k >= 8], f"{rule}, k = {k}")


@section.listed("certificate", COMPLETIONS, Twin("1.1 Y", factor=Fraction(11, 10)))
@resting_on(certificate_as_defined, trusts="the integrality of the bipartite matching polytope")
def feasible_certificate(factor: Fraction = Fraction(1)) -> Items:
    """Y = 1(M_C ∩ H) + Ŷ is a fractional matching on H, so |Y| ≤ ν(H)"""
    for run in completions():
        for outcome in realize(run.plan, run.menus).outcomes:
            place, draws = f"{run.name}, menus {[''.join(draw.menu) for draw in outcome.draws]}", outcome.draws
            rows = [sum(draw.y.values()) for draw in draws]
            columns = [sum(draw.y.get(name, 0) for draw in draws) for name in run.menus.instance.resources]
            used = any(draw.y and draw.witness is None for draw in draws)
            yield holds(all(set(draw.y) <= set(draw.menu) for draw in draws), place, used)
            yield at_most(factor * max(*rows, *columns), 1, place, used)
            yield at_most(factor * outcome.value, outcome.retained, place, used)


@section.deduced("eq:roadmap-certificate", "0 < η ≤ 1/4, x(C) ≤ Z", Twin("9 η Z", factor=9))
@resting_on(feasible_certificate, presence, separation, residual_fitting, light_completion, assumes="C_loss")
def roadmap(lost: sympy.Expr = LOSS - eta, factor: Fraction = C_LOSS - 1) -> Items:
    """E ν(H) ≥ (1 − η)³ x(C) + |x⁰| − 3ηZ ≥ Z − x(I) − (C_loss − 1) η Z"""
    light = fitted_mass.gives("lost") + light_completion.gives("factor") * eta
    terms = (crucial_mass - presence.gives("least") + light * total, lost * total, factor * eta * total)
    yield from rising(*terms, over=ETA | TOTAL | {crucial_mass: Range(0, total)})


@section.deduced(
    "thm:status-product", "0 < ε ≤ ε_0, every instance and every benchmark", Twin("η = ε/10", share=Fraction(1, 10))
)
@resting_on(
    roadmap,
    pigeonhole,
    light_is_small,
    menu_size,
    trusts="that each claim says what the paper says, and that its checked steps imply it",
    assumes="c_0 epsilon_0 C",
)
def main_theorem(share: Fraction = C_0) -> Items:
    """Every derived menu rule of size k_ε = ⌈exp exp((C/ε) ln(C/ε))⌉ has E ν(H) ≥ (1 − ε) Z"""
    yield from rising(share * epsilon, QUARTER, over=ACCURACY)
    lost = roadmap.gives("lost") + pigeonhole.gives("share")
    yield from rising(lost.subs(eta, share * epsilon), epsilon, over=ACCURACY)


@section.deduced(
    "informal-theorem",
    "ε > 0, with a benchmark that finds maximum matchings",
    Twin("with any maximal matching", share=Fraction(1, 2)),
)
@resting_on(main_theorem, benchmark_is_a_matching, menu_property, nonpositive_covariances, assumes="epsilon_0")
def informal_theorem(share: Fraction = Fraction(1)) -> Items:
    """Theorem 1: for every ε some menu size keeps (1 − ε) E ν(G), on every instance"""
    # A larger ε than ε_0 asks for less, so the theorem is used at x = min(ε, ε_0).
    full = sympy.Symbol("ν(G)", positive=True)
    region = {x: ACCURACY[epsilon], epsilon: Range(x), full: above(0), total: Range(share * full, full)}
    yield from rising((1 - epsilon) * full, (1 - x) * total, over=region)


@section.deduced("eq:intro-upper-rate", "x = ln ln k ≥ e, once that ε is at most ε_0", Twin("ε = C/ln ln k", power=0))
@resting_on(informal_theorem)
def upper_rate(power: int = 1) -> Items:
    """ε = C ln ln ln k/ln ln k has k_ε ≤ k, so 1 − α*(k) is at most that"""
    # With u = ln x, C/ε is x/u, and the claim is that (C/ε) ln(C/ε) ≤ x.
    yield from rising((level - power * log(level)) / level**power, 1, over={level: Range(1)})


section.untested(
    "thm:status-product(run)",
    "thm:status-product, tested directly",
    "no small case has content: k_ε exceeds the degree in every instance that can be written down",
)
