"""The model: menus derived from a benchmark, and the three bands."""

from collections.abc import Iterator
from fractions import Fraction

from sympy import E, exp

from arrivals.exact_loss import exact_full
from arrivals.instance import layout_of
from arrivals.menu_rules import Request
from verify.ledger.claim import Scope, Section, Twin
from verify.ledger.derived import STATES, covariances, coverage, menu_cases
from verify.ledger.methods.comparisons import at_most, equal
from verify.ledger.methods.judging import Item
from verify.ledger.methods.region import Range
from verify.ledger.methods.scalars import rising
from verify.ledger.small.capped import edge_sums
from verify.ledger.small.instances import SMALL, small_marginals
from verify.ledger.symbols import QUARTER, s, x
from witness.bands import split_bands

section = Section("Model")

DERIVED = ("varopt", "sim")
RULE_DOMAIN = f"`varopt` and `sim` at k = 1, 2, 3, on {STATES}"


@section.claim(
    "miss-bound",
    "A miss probability of (1 − kz)₊, or of (1 − z)^k, is at most exp(−kz)",
    Scope.WHOLE,
    "x ≥ 0, which stands for kz or for z",
    Twin("exp(−1.01 x)", rate=Fraction(101, 100)),
)
def miss_bound(rate: Fraction = Fraction(1)) -> Iterator[Item]:
    yield from rising(1 - x, exp(-rate * x), over={x: Range(0)})


@section.claim(
    "eq:menu-property",
    "(D1): a derived menu misses v with probability at most exp(−k z)",
    Scope.CLASS,
    RULE_DOMAIN,
    Twin("the rule `top`", rules=("top",)),
    rests_on="miss-bound",
)
def menu_property(rules: tuple[str, ...] = DERIVED) -> Iterator[Item]:
    for rule in rules:
        yield from coverage(menu_cases(rule, None))


def first_or_last(request: Request, k: int) -> dict[tuple[str, ...], Fraction]:
    """The first k neighbours or the last k, on the toss of a coin."""
    names = tuple(request.z)
    return {names: Fraction(1)} if len(names) <= k else dict.fromkeys((names[:k], names[-k:]), Fraction(1, 2))


@section.claim(
    "def:derived(D2)",
    "(D2): in a derived menu, no two inclusions are positively correlated",
    Scope.CLASS,
    RULE_DOMAIN,
    Twin("a rule that keeps the first k or the last k neighbours", rules=(first_or_last,)),
)
def nonpositive_covariances(rules: tuple[str, ...] = DERIVED) -> Iterator[Item]:
    for rule in rules:
        yield from covariances(menu_cases(rule, None))


@section.claim(
    "eq:inclusion-lower-bound",
    "1 − exp(−s) ≥ (1 − 1/e) min(1, s) ≥ (5/8) min(1, s)",
    Scope.WHOLE,
    "s = kz ≥ 0",
    Twin("2/3 in place of 5/8", share=Fraction(2, 3)),
)
def inclusion_lower_bound(share: Fraction = Fraction(5, 8)) -> Iterator[Item]:
    for least, piece in ((s, Range(0, 1)), (1, Range(1))):
        yield from rising(share * least, (1 - 1 / E) * least, 1 - exp(-s), over={s: piece})


@section.claim(
    "eq:taubands",
    "Each state-edge lies in exactly one band: z ≥ τ, τ⁻ < z < τ or z ≤ τ⁻",
    Scope.CLASS,
    f"{SMALL}; τ and τ⁻ on the marginals themselves",
    Twin("crucial means z > τ", strictly=True),
)
def bands_partition(strictly: bool = False) -> Iterator[Item]:
    for marginals in small_marginals():
        levels = sorted({QUARTER, *(z for z in marginals.z if 0 < z < QUARTER)})
        for lower, upper in zip([levels[0] / 2, *levels], levels, strict=False):
            bands = split_bands(marginals, upper, lower)
            for edge, z in enumerate(marginals.z):
                wanted = (z > upper if strictly else z >= upper, lower < z < upper, z <= lower)
                found = (bands.crucial[edge], bands.intermediate[edge], bands.light[edge])
                place = f"{marginals.instance.name}: z = {z}, τ = {upper}, τ⁻ = {lower}"
                yield equal(sum(wanted) if wanted == found else 0, 1, place)


@section.claim(
    "benchmark-marginals",
    "z sums to at most 1 at a state, x to at most 1 at a resource, and a maximum-matching benchmark has Z = E ν(G)",
    Scope.CLASS,
    SMALL,
    Twin("z in place of x at a resource", conditional=True),
)
def benchmark_is_a_matching(conditional: bool = False) -> Iterator[Item]:
    for marginals in small_marginals():
        instance, layout = marginals.instance, layout_of(marginals.instance)
        at_states, at_resources = (edge_sums(layout, each) for each in (marginals.z, marginals.x))
        for endpoint, name in enumerate(instance.endpoints):
            sums = at_states if conditional or endpoint < layout.states else at_resources
            yield at_most(sums[endpoint], 1, f"{instance.name} at {name}")
        yield equal(sum(marginals.x), exact_full(instance), instance.name)
