"""Hub instances: the lower bound on every rule, and the upper bound for uniform menus."""

import math
from fractions import Fraction
from itertools import product

import sympy
from sympy import E, log

from arrivals.built_in.hub_families import hubs, lower_bound
from arrivals.measuring.exact_loss import exact_loss
from arrivals.measuring.loss import Experiment
from bounds import enclose, hub_instance, hub_limits, needy_instance, needy_lower, stated_upper
from verify.ledger.claim import Items, Section, Twin, resting_on
from verify.ledger.methods.comparisons import agrees, aside, at_most, equal
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import identity, rising
from verify.ledger.symbols import k, x
from verify.optimum.solving import best_rule

section = Section("Hubs")

SIZES, HUBS = range(1, 7), range(1, 25)
NEEDY = "k = 1, …, 6 and h = 1, …, 24"


@section.listed("hub-deviation", NEEDY, Twin("√h/3", share=Fraction(1, 3)))
def deviation(share: Fraction = Fraction(1)) -> Items:
    """E (h − N)₊ ≤ √h, for N ~ Bin((k + 1) h, 1/(k + 1))"""
    for size, h in product(SIZES, HUBS):
        bound = share * enclose(h) ** Fraction(1, 2)
        yield at_most(h - needy_instance(size, h).hub_gain, bound, f"k = {size}, h = {h}", trivial=h)


@section.listed("thm:needy-lower", f"{NEEDY}, against the best rule's exact loss", Twin("without h^−½", deviates=False))
@resting_on(deviation)
def needy(deviates: bool = True) -> Items:
    """With h hubs and (k + 1) h columns, h free on average, every rule loses at least ((k/(k + 1))^k − h^−½)/(k + 1)"""
    for size, h in product(SIZES, HUBS):
        least, place = needy_instance(size, h).best_loss(size), f"k = {size}, h = {h}"
        assert least is not None
        if (size + 1) * h <= 6:
            yield aside(equal(least, 1 - best_rule(lower_bound(size, h), size).attained.exact, place))
        bound = needy_lower(size, h) if deviates else enclose(Fraction(size**size, (size + 1) ** (size + 1)))
        yield aside(agrees(float(needy_lower(size, h)), ((size / (size + 1)) ** size - h**-0.5) / (size + 1), place))
        yield at_most(bound, least, place, met=bound > 0)


@section.step("eq:intro-lower-rate", "k ≥ 1", Twin("≥ 1/(ek)", shift=1))
@resting_on(needy)
def lower_rate(shift: int = 0) -> Items:
    """As h grows, 1 − α*(k) ≥ k^k/(k + 1)^(k + 1) ≥ 1/(e(k + 1)), and k times the first tends to 1/e"""
    limits, sizes = hub_limits(), {k: Range(1)}
    found = limits.needy.xreplace({limits.k: k})
    yield identity(log(found), k * log(k) - (k + 1) * log(k + 1), sizes)
    yield identity(sympy.limit(k * found, k, sympy.oo), 1 / E)
    # With x = 1/k, the second inequality says (1 + x)^(1/x) ≤ e.
    yield from rising((1 + shift * x) * log(1 + x), x, over={x: above(0, 1)})


@section.listed("hub-sum", "k < m ≤ 24", Twin("over a ≤ r", extra=1))
def greedy_sum(extra: int = 0) -> Items:
    """C(a, k)/C(m, k) ≤ (a/m)^k, and these add up to at most r/(k + 1) over a < r ≤ m"""
    for m in range(2, 25):
        for size in range(1, m):
            powers = [Fraction(a, m) ** size for a in range(m + 1)]
            for r in range(1, m + 1):
                place = f"m = {m}, k = {size}, a = r = {r}"
                yield at_most(Fraction(math.comb(r, size), math.comb(m, size)), powers[r], place, met=size <= r < m)
                yield at_most(sum(powers[: r + extra]), Fraction(r, size + 1), place)


@section.listed(
    "prop:hub-upper",
    "k < m ≤ 7 columns and up to 7 hubs; free with probability 1/4, 1/2 or 1, present with probability 1/2 or 1",
    Twin("1/(2(k + 1))", share=Fraction(1, 2)),
)
@resting_on(greedy_sum)
def uniform_menus(share: Fraction = Fraction(1)) -> Items:
    """On a hub instance, uniform menus lose at most 1/(k + 1)"""
    chances = (Fraction(1, 4), Fraction(1, 2), Fraction(1))
    for m, h, free, present in product(range(2, 8), range(1, 8), chances, chances[1:]):
        instance = hub_instance(m, h, free, present)
        for size in range(1, m):
            loss, place = instance.uniform_loss(size), f"m = {m}, h = {h}, free {free}, present {present}, k = {size}"
            if m == 3 and h == 2:
                listed = exact_loss(Experiment(hubs(m, h, free, present)).menus(size, "uniform"))
                yield aside(equal(loss, listed, place))
            yield at_most(loss, share / (size + 1), place, met=loss > 0)
            yield aside(equal(stated_upper(size), Fraction(1, size + 1), place))


@section.listed("nc-loss", "k < m ≤ 7", Twin("without a^m above the line", share=0))
def one_hub(share: int = 1) -> Items:
    """On NC(m), a menu of k columns loses (a^k − a^m)/(m a + 1 − a^m), with a = 1 − 1/m"""
    for m in range(2, 8):
        experiment, busy = Experiment(hubs(m, 1, Fraction(1, m))), 1 - Fraction(1, m)
        for size in range(1, m):
            stated = (busy**size - share * busy**m) / (m * busy + 1 - busy**m)
            yield equal(exact_loss(experiment.menus(size, "uniform")), stated, f"m = {m}, k = {size}")
