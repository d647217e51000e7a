"""Fitting the light benchmark to the witness."""

from collections.abc import Iterator
from fractions import Fraction

import sympy

from arrivals.instance import layout_of
from verify.ledger.claim import Scope, Section, Twin
from verify.ledger.methods.comparisons import agrees, at_most
from verify.ledger.methods.judging import Item
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import rising
from verify.ledger.small.capped import LOW_CAPS, edge_sums, exact_loads, low_caps
from verify.ledger.small.completions import exact_plan
from verify.ledger.small.instances import SMALL, capacities, occurrences, small_marginals
from verify.ledger.small.witnesses import witness_with
from verify.ledger.symbols import ETA, QUARTER, TOTAL, capped, eta, total
from witness.bands import exact_mass, split_bands
from witness.capping import cap_crucial
from witness.fitting import fit_residual

section = Section("Residual fitting")

# At one endpoint: its capacity, and the loads of the capped benchmark and the witness.
capacity, target, load = sympy.symbols("b q y", positive=True)
DELETED_SHARE = (eta + eta**2) / (1 - eta)
FITTING_CONSTANT = Fraction(13, 3)


@section.claim(
    "eq:light-benchmark-residual",
    "The light plan's load and q together fit an endpoint's capacity",
    Scope.CLASS,
    LOW_CAPS,
    Twin("with the light load counted twice", times=2),
    rests_on="benchmark-marginals lem:capping",
)
def benchmark_residual(times: int = 1) -> Iterator[Item]:
    for each in low_caps():
        marginals, flags = each.marginals, each.capping.bands.light.tolist()
        light = edge_sums(each.layout, [x * flag for x, flag in zip(marginals.x, flags, strict=True)])
        rows = zip(marginals.instance.endpoints, light, exact_loads(each.capping), capacities(marginals), strict=True)
        for name, light_load, kept, most in rows:
            yield at_most(times * light_load + kept, most, f"{each.name} at {name}", met=light_load * kept > 0)


@section.claim(
    "fit-delete",
    "If (1 − η) b < y ≤ (1 + η²) q, then b − q ≤ q (η + η²)/(1 − η)",
    Scope.WHOLE,
    "0 < η ≤ 1/4, b > 0",
    Twin("q η/(1 − η)", share=eta / (1 - eta)),
)
def deleted_mass(share: sympy.Expr = DELETED_SHARE) -> Iterator[Item]:
    region = {capacity: above(0), load: above((1 - eta) * capacity, capacity), target: Range(load / (1 + eta**2))}
    yield from rising(capacity - target, share * target, over=ETA | region)


@section.claim(
    "fit-scale",
    "If y ≤ (1 − η) b and y ≤ (1 + η²) q, then b − q ≤ (1 + η)(b − y)",
    Scope.WHOLE,
    "0 < η ≤ 1/4, b > 0",
    Twin("1 + η/2", room=eta / 2),
)
def scaled_mass(room: sympy.Expr = eta) -> Iterator[Item]:
    region = {capacity: above(0), load: Range(0, (1 - eta) * capacity), target: Range(load / (1 + eta**2))}
    yield from rising(capacity - target, (1 + room) * (capacity - load), over=ETA | region)


@section.claim(
    "eq:new-x0",
    "Deleting and scaling leave |x⁰| ≥ x(L) − C η Z",
    Scope.STEP,
    "0 < η ≤ 1/4, with Q and the undeleted mass at most Z",
    Twin("C = 4", constant=4),
    rests_on="eq:light-benchmark-residual fit-delete eq:pointwise-load",
    assumes={"C": str(FITTING_CONSTANT)},
)
def fitted_mass(constant: Fraction = FITTING_CONSTANT) -> Iterator[Item]:
    kept = sympy.Symbol("x̄", positive=True)
    region = ETA | TOTAL | {capped: Range(0, total), kept: Range(0, total)}
    yield from rising(2 * DELETED_SHARE * capped + kept - kept / (1 + eta), constant * eta * total, over=region)


@section.claim(
    "lem:residual-fitting",
    "The fitted plan is light, fits the availabilities, keeps its mass, and uses no endpoint of availability below η",
    Scope.CLASS,
    f"{SMALL}; τ = 1/4, η = 1/4, 1/10 and 1/100, and y = q/2, q and (1 + η²) q, cut to the capacity",
    Twin("y up to (1 + 4η) q", power=1, factor=4),
    rests_on="eq:new-x0 fit-scale",
)
def residual_fitting(power: int = 2, factor: int = 1) -> Iterator[Item]:
    for marginals in small_marginals():
        layout, bands = layout_of(marginals.instance), split_bands(marginals, QUARTER)
        most, chances, light = capacities(marginals), occurrences(marginals), exact_mass(marginals, bands.light)
        for accuracy in (QUARTER, Fraction(1, 10), Fraction(1, 100)) if light else ():
            capping = cap_crucial(bands, accuracy)
            for ratio in (Fraction(1, 2), Fraction(1), 1 + factor * accuracy**power):
                loads = [min(b, ratio * q) for b, q in zip(most, exact_loads(capping), strict=True)]
                plan = fit_residual(witness_with(capping, loads))
                z, place = exact_plan(plan), f"{marginals.instance.name}, η = {accuracy}, y = {ratio} q"
                masses = [each * chances[state] for each, state in zip(z, layout.edge_state.tolist(), strict=True)]
                for computed, each in zip(plan.z, z, strict=True):
                    yield agrees(computed, each, place)
                yield at_most(max(z), bands.tau_light, place, met=any(z))
                yield at_most(light - FITTING_CONSTANT * accuracy * sum(marginals.x), sum(masses), place)
                for name, used, b, y in zip(
                    marginals.instance.endpoints, edge_sums(layout, masses), most, loads, strict=True
                ):
                    if used:
                        yield at_most(used, b - y, f"{place}, load at {name}")
                        yield at_most(accuracy, 1 - y / b, f"{place}, availability of {name}")
