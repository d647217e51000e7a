"""Fitting the light benchmark to the witness."""

from fractions import Fraction
from itertools import product

import sympy

from arrivals.model.instance import layout_of
from verify.ledger.assumed import constant
from verify.ledger.claim import Items, Section, Twin, resting_on
from verify.ledger.methods.comparisons import agrees, at_most, holds, scaled_by
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import rising
from verify.ledger.sections.capping import capped_loads
from verify.ledger.sections.crucial import pointwise_load
from verify.ledger.sections.model import benchmark_is_a_matching
from verify.ledger.small.capped import LOW_CAPS, Capped, edge_sums, exact_loads, low_caps
from verify.ledger.small.completions import exact_plan
from verify.ledger.small.instances import SMALL, capacities, nearly_full, occurrences, small_marginals
from verify.ledger.small.witnesses import witness_with
from verify.ledger.symbols import ETA, QUARTER, TOTAL, capped, eta, total
from witness import cap_crucial, fit_residual
from witness.construction.bands import exact_mass, split_bands

section = Section("Residual fitting")

# At one endpoint: its capacity, and the loads of the capped benchmark and the witness.
capacity, target, load = sympy.symbols("b q y", positive=True)
DELETED_SHARE = (eta + eta**2) / (1 - eta)
FITTING_CONSTANT, LOAD_RATIO = constant("C_fit"), pointwise_load.gives("ratio")


@section.listed("code:fitting", f"{SMALL}; availabilities at and on both sides of η", Twin("below 1.01 η", share=1.01))
def fitting_as_defined(share: float = 1) -> Items:
    """The code deletes just the light edges at endpoints with a = 1 − y/b below η, and divides the rest by 1 + η"""
    for marginals, accuracy, shift in product(small_marginals(), (QUARTER, Fraction(1, 10)), range(4)):
        layout, bands = layout_of(marginals.instance), split_bands(marginals, QUARTER, Fraction(1, 5))
        levels = (accuracy * Fraction(999, 1000), accuracy * Fraction(1001, 1000), Fraction(1, 2), Fraction(1))
        free = [levels[(u + shift) % 4] for u in range(layout.endpoints - 1)] + [QUARTER]
        loads = [b * (1 - a) for a, b in zip(free, capacities(marginals), strict=True)]
        plan = fit_residual(witness_with(cap_crucial(bands, accuracy), loads))
        for e, z in enumerate(marginals.z):
            scarce = min(free[layout.edge_state[e]], free[layout.states + layout.edge_resource[e]]) < share * accuracy
            light, place = z <= bands.tau_light, f"{marginals.instance.name}, η = {accuracy}, edge {e}"
            yield agrees(plan.z[e], z / (1 + accuracy) * (light and not scarce), place)
            yield holds(plan.deleted[e] == (light and scarce), place, met=light)


@section.listed("eq:light-benchmark-residual", LOW_CAPS, Twin("with the light load counted twice", times=2))
@resting_on(benchmark_is_a_matching, capped_loads)
def benchmark_residual(times: int = 1) -> Items:
    """The light plan's load and q together fit an endpoint's capacity"""
    for each in low_caps():
        marginals, flags = each.marginals, each.capping.bands.light.tolist()
        light = edge_sums(each.layout, [x * flag for x, flag in zip(marginals.x, flags, strict=True)])
        rows = zip(marginals.instance.endpoints, light, exact_loads(each.capping), capacities(marginals), strict=True)
        for name, light_load, kept, most in rows:
            yield at_most(times * light_load + kept, most, f"{each.name} at {name}", met=light_load * kept > 0)


@section.whole("fit-delete", "0 < η ≤ 1/4, b > 0", Twin("q η/(1 − η)", share=eta / (1 - eta)))
def deleted_mass(share: sympy.Expr = DELETED_SHARE) -> Items:
    """If (1 − η) b < y ≤ (1 + η²) q, then b − q ≤ q (η + η²)/(1 − η)"""
    region = {capacity: above(0), load: above((1 - eta) * capacity, capacity), target: Range(load / LOAD_RATIO)}
    yield from rising(capacity - target, share * target, over=ETA | region)


@section.whole("fit-scale", "0 < η ≤ 1/4, b > 0", Twin("1 + η/2", room=eta / 2))
def scaled_mass(room: sympy.Expr = eta) -> Items:
    """If y ≤ (1 − η) b and y ≤ (1 + η²) q, then b − q ≤ (1 + η)(b − y)"""
    region = {capacity: above(0), load: Range(0, (1 - eta) * capacity), target: Range(load / LOAD_RATIO)}
    yield from rising(capacity - target, (1 + room) * (capacity - load), over=ETA | region)


@section.step("eq:new-x0", "0 < η ≤ 1/4, with Q and the undeleted mass at most Z", Twin("C = 4", factor=4))
@resting_on(benchmark_residual, deleted_mass, scaled_mass, pointwise_load, assumes={"C": str(FITTING_CONSTANT)})
def fitted_mass(lost: sympy.Expr = 2 * DELETED_SHARE + eta, factor: Fraction = FITTING_CONSTANT) -> Items:
    """Deleting and scaling leave |x⁰| ≥ x(L) − C η Z"""
    kept = sympy.Symbol("x̄", positive=True)
    region = ETA | TOTAL | {capped: Range(0, total), kept: Range(0, total)}
    found = 2 * deleted_mass.gives("share") * capped + kept - kept / (1 + scaled_mass.gives("room"))
    yield from rising(found, lost * total, factor * eta * total, over=region)


@section.listed(
    "lem:residual-fitting",
    f"{SMALL}, and an edge nearly full at both ends; τ = 1/4, five η, and y = q/2, q and (1 + η²) q within capacity",
    Twin("C_fit = 1.98", factor=Fraction(198, 100)),
)
@resting_on(fitted_mass, fitting_as_defined, assumes="C_fit")
def residual_fitting(factor: Fraction = FITTING_CONSTANT) -> Items:
    """The fitted plan is light, fits the availabilities, loses at most C η Z, and uses no endpoint with a < η"""
    accuracies = [Fraction(n, 100) for n in (1, 5, 10, 15, 25)]
    instances = (*small_marginals(), *(nearly_full(a + a * a / 2) for a in accuracies))
    for marginals, accuracy in product(instances, accuracies):
        layout, bands = layout_of(marginals.instance), split_bands(marginals, QUARTER)
        most, chances, light = capacities(marginals), occurrences(marginals), exact_mass(marginals, bands.light)
        for ratio in (Fraction(1, 2), Fraction(1), 1 + accuracy**2) if light else ():
            # The paper's cap cuts nothing here, so q is the crucial load.
            each = Capped(cap_crucial(bands, accuracy))
            loads = [min(b, ratio * q) for b, q in zip(most, each.crucial_loads, strict=True)]
            z = exact_plan(fit_residual(witness_with(each.capping, loads)))
            place = f"{marginals.instance.name}, η = {accuracy}, y = {ratio} q"
            masses = [share * chances[state] for share, state in zip(z, layout.edge_state.tolist(), strict=True)]
            allowed = factor * accuracy * sum(marginals.x)
            yield scaled_by("C_fit", factor, at_most(light - sum(masses), allowed, place, trivial=light))
            yield at_most(max(z), bands.tau_light, place, met=any(z))
            for u, used in enumerate(edge_sums(layout, masses)):
                if used:
                    yield at_most(max(used, accuracy * most[u]), most[u] - loads[u], f"{place}, room at endpoint {u}")
