"""Sampling the light residual."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import sympy
from sympy import sqrt

from bounds.parameters import C_LIGHT, degree_cap
from verify.ledger.claim import Scope, Section, Twin
from verify.ledger.methods.comparisons import agrees, at_most, equal, unmet
from verify.ledger.methods.judging import Item
from verify.ledger.methods.region import Range, above
from verify.ledger.methods.scalars import identity, rising
from verify.ledger.small.completions import COMPLETIONS, Completion, Outcome, completions, covariance, expectation
from verify.ledger.small.completions import ETA as RUN_ETA
from verify.ledger.small.instances import occurrences, profile_name
from verify.ledger.symbols import ETA, QUARTER, TOTAL, cap, crucial_mass, degree, eta, k, s, tau_light, total, x

section = Section("Light completion")

z, fitted, chance, mass, bias = sympy.symbols("z z⁰ π |x⁰| B", positive=True)
variance_factor, moment, xi = sympy.symbols("Γ b ξ", positive=True)
PLAN = ETA | TOTAL | {mass: Range(0, total)}


@section.claim(
    "menu-moment",
    "If 1/k ≤ τ⁻, a Horvitz–Thompson weight has E W² = (z⁰)²/π ≤ (8/5) τ⁻ z⁰ ≤ 4 τ⁻ z⁰",
    Scope.STEP,
    "0 < z⁰ ≤ z, z⁰ ≤ τ⁻, and an inclusion probability π ≥ (5/8) min(1, kz)",
    Twin("3/2 in place of 8/5", factor=Fraction(3, 2)),
    rests_on="eq:menu-property eq:inclusion-lower-bound",
)
def menu_moment(factor: Fraction = Fraction(8, 5)) -> Iterator[Item]:
    region = {tau_light: above(0, QUARTER), k: Range(1 / tau_light), fitted: above(0, tau_light), z: Range(fitted)}
    for least in (1, k * z):
        terms = (fitted**2 / chance, factor * tau_light * fitted, 4 * tau_light * fitted)
        yield from rising(*terms, over=region | {chance: Range(Fraction(5, 8) * least)})


def _measured_factor(run: Completion) -> Fraction:
    """A Γ ≥ 1 that this witness really has, from the row sums of its covariance matrices (Gershgorin)."""
    outcomes, columns = run.outcomes, range(len(run.outcomes[0].free_columns))
    sums = [Fraction(1)]
    for given in (outcomes, *(_given(run, state) for state in range(run.states) if run.loads[state])):
        patterns: defaultdict[tuple[bool, ...], Fraction] = defaultdict(Fraction)
        for outcome in given:
            patterns[tuple(outcome.free_columns)] += outcome.chance
        for v in columns:
            pairs = ([(p, free[v], free[w]) for free, p in patterns.items()] for w in columns)
            sums.append(sum((abs(covariance(each)) for each in pairs), Fraction(0)))
    free_states = [{t for t, free in zip(each.profile, each.free_rows, strict=True) if free} for each in outcomes]
    support = [state for state in range(run.states) if run.loads[state]]
    for t in support:
        pairs = (
            [(o.chance, t in free, u in free) for o, free in zip(outcomes, free_states, strict=True)] for u in support
        )
        sums.append(sum((abs(covariance(each)) for each in pairs), Fraction(0)) / occurrences(run.marginals)[t])
    return max(sums)


def _given(run: Completion, state: int) -> list[Outcome]:
    return [outcome for outcome in run.outcomes if state in outcome.profile]


@section.claim(
    "eq:new-preload-var",
    "Var(P_i | T_i = t) ≤ ξ ℓ_it and Var P_v ≤ ξ ℓ_v, with ξ = 2Γb/η²",
    Scope.CLASS,
    f"{COMPLETIONS}; Γ, b and the least availability are measured, which only makes ξ smaller",
    Twin("ξ = Γb/2", factor=Fraction(1, 2), power=0),
    rests_on="thm:prelim-transfer menu-moment def:derived(D2) lem:residual-fitting",
)
def preload_variance(factor: Fraction = Fraction(2), power: int = 2) -> Iterator[Item]:
    for run in completions():
        largest_weight = max(weight for outcome in run.outcomes for weight in outcome.weights.values())
        least = min(free for free, load in zip(run.availability, run.loads, strict=True) if load)
        spread = factor * _measured_factor(run) * largest_weight / least**power
        for endpoint, (name, load) in enumerate(zip(run.marginals.instance.endpoints, run.loads, strict=True)):
            if not load:
                continue
            if endpoint < run.states:
                preloads = [(each.chance, run.row_preload(each, endpoint)) for each in _given(run, endpoint)]
            else:
                preloads = [(each.chance, run.column_preload(each, endpoint - run.states)) for each in run.outcomes]
            yield at_most(covariance([(p, y, y) for p, y in preloads]), spread * load, f"{run.name} at {name}")


@section.claim(
    "eq:light-aggregate-bias",
    "The bias bound with h ≤ τ⁻/η gives B ≤ Γ b Z/(4η) = ξ η Z/8",
    Scope.STEP,
    "0 < η ≤ 1/4, d, D, R⁺, R⁻ and C_dec ≥ 1, and x(C) ≤ Z",
    Twin("with τ⁻ in place of b = 4τ⁻", factor=1),
    rests_on="thm:prelim-transfer",
)
def aggregate_bias(factor: int = 4) -> Iterator[Item]:
    constant, out, into = sympy.symbols("C_dec R⁺ R⁻", positive=True)
    gamma, b = constant * (1 + degree**2 * cap * (cap + degree + 1)) * out * into, factor * tau_light
    region = ETA | TOTAL | {crucial_mass: Range(0, total), tau_light: above(0, QUARTER)}
    region |= dict.fromkeys((constant, degree, cap, out, into), Range(1))
    found = constant * degree**2 * cap * into * tau_light / eta * crucial_mass
    yield from rising(found, gamma * b * total / (4 * eta), over=region)
    yield identity(gamma * b * total / (4 * eta), 2 * gamma * b / eta**2 * eta * total / 8, region)


@section.claim(
    "eq:light-effective-smallness",
    "Γ ≤ Λ^A and a small b give Γb ≤ η⁶/2, ξ ≤ η⁴ and B ≤ η⁵ Z/8",
    Scope.STEP,
    "0 < η ≤ 1/4, Λ ≥ 2, and any value of Λ^A",
    Twin("C_light = 5", power=5),
    rests_on="eq:new-Gamma eq:new-b-small eq:light-aggregate-bias",
    assumes={"C_light": str(C_LIGHT)},
)
def effective_smallness(power: int = C_LIGHT) -> Iterator[Item]:
    ceiling = sympy.Symbol("Λ^A", positive=True)
    region = ETA | {cap: Range(2), ceiling: Range(1), variance_factor: above(0, ceiling)}
    region |= {moment: above(0, eta**power / (ceiling * cap**power))}
    spread = 2 * variance_factor * moment / eta**2
    yield from rising(variance_factor * moment, eta**6 / 2, over=region)
    yield from rising(spread, eta**4, over=region)
    yield from rising(spread * eta * total / 8, eta**5 * total / 8, over=region | TOTAL)


@section.claim(
    "light-value",
    "E P_v = ℓ_v, and E|U| − |x⁰| = Σ Cov(F_v, P_v)/a_v",
    Scope.CLASS,
    COMPLETIONS,
    Twin("U is unbiased", share=0),
)
def light_value(share: int = 1) -> Iterator[Item]:
    for run in completions():
        drift = Fraction(0)
        for column, load in enumerate(run.loads[run.states :]):
            if load:
                joint = [(o.chance, o.free_columns[column], run.column_preload(o, column)) for o in run.outcomes]
                yield equal(expectation((p, preload) for p, _, preload in joint), load, run.name)
                drift += covariance(joint) / run.availability[run.states + column]
        sizes = [(each.chance, sum(run.normalised(each).values(), Fraction(0))) for each in run.outcomes]
        yield equal(expectation(sizes) - run.mass, share * drift, run.name)
        yield agrees(sum(float(each.chance) * each.normalised for each in run.outcomes), expectation(sizes), run.name)


@section.claim(
    "eq:new-Y-value",
    "That sum is at most √((1 + η²) ξ/η) Z ≤ η Z in size, so E|U|/(1 + η) ≥ |x⁰| − 2ηZ",
    Scope.STEP,
    "0 < η ≤ 1/4, ξ ≤ η⁴, |x⁰| ≤ Z",
    Twin("|x⁰| − 1.9ηZ", factor=Fraction(19, 10)),
    rests_on="light-value eq:new-preload-var eq:light-effective-smallness eq:witness-upper-value",
    trusts="the Cauchy–Schwarz inequality",
)
def value_with_slack(factor: Fraction = Fraction(2)) -> Iterator[Item]:
    yield from rising(sqrt((1 + eta**2) * xi / eta) ** 2, eta**2, over=ETA | {xi: Range(0, eta**4)})
    yield from rising(mass - factor * eta * total, (mass - eta * total) / (1 + eta), over=PLAN)


@section.claim(
    "eq:new-overload-scalar",
    "E (FP/((1 + η) a) − 1)₊ ≤ (μ − ℓ)₊ + Var P/(4ηa²), for E F = a ≥ ℓ and E P = μ, however F and P depend",
    Scope.WHOLE,
    "every outcome with F = 1 (at F = 0 the left side is 0), 0 < η ≤ 1/4, 0 < a ≤ 1, and x = |P − μ|, s = (μ − ℓ)₊",
    Twin("Var P/(6ηa²)", divisor=6),
)
def overload_scalar(divisor: int = 4) -> Iterator[Item]:
    free, preload = sympy.symbols("a P", positive=True)
    # P ≤ μ + x ≤ ℓ + s + x ≤ a + s + x. The bound is nonnegative, and its mean is the right side.
    region = ETA | {free: above(0, 1), s: Range(0), x: Range(0), preload: Range(0, free + s + x)}
    linear, square = (s + x - eta * free) / free, s / free + x**2 / (divisor * eta * free**2)
    yield from rising((1 + eta) * (preload / ((1 + eta) * free) - 1), linear, square, over=region)


@section.claim(
    "overload-sum",
    "The expected overload is at most B + ξ|x⁰|/(2η³) ≤ (η⁵/8 + η/2) Z ≤ η Z",
    Scope.STEP,
    "0 < η ≤ 1/4, ξ ≤ η⁴, B ≤ η⁵ Z/8, availabilities a ≥ η, |x⁰| ≤ Z",
    Twin("η Z/2", share=Fraction(1, 2)),
    rests_on="eq:new-overload-scalar eq:new-preload-var eq:light-effective-smallness",
)
def overload_sum(share: Fraction = Fraction(1)) -> Iterator[Item]:
    free = sympy.Symbol("a", positive=True)
    region = PLAN | {xi: Range(0, eta**4), bias: Range(0, eta**5 * total / 8), free: Range(eta, 1)}
    terms = (bias + 2 * xi * mass / (4 * eta * free**2), (eta**5 / 8 + eta / 2) * total, share * eta * total)
    yield from rising(*terms, over=region)


Weights = dict[tuple[int, int], Fraction]


def _line_sums(weights: Weights, side: int) -> dict[int, Fraction]:
    sums: dict[int, Fraction] = {}
    for edge, weight in weights.items():
        sums[edge[side]] = sums.get(edge[side], Fraction(0)) + weight
    return sums


def _scalings(run: Completion, sides: tuple[int, ...] = (0, 1)) -> Iterator[tuple[Outcome, Weights, Weights]]:
    """Ỹ, and Ŷ: the same with its rows and then its columns scaled down."""
    for outcome in run.outcomes:
        before = after = {edge: weight / (1 + RUN_ETA) for edge, weight in run.normalised(outcome).items()}
        for side in sides:
            sums = _line_sums(after, side)
            after = {edge: weight / max(Fraction(1), sums[edge[side]]) for edge, weight in after.items()}
        yield outcome, before, after


@section.claim(
    "overload-scaling",
    "Scaling rows and then columns down leaves a feasible Ŷ, and loses at most the overload",
    Scope.CLASS,
    COMPLETIONS,
    Twin("rows only", sides=(0,)),
)
def overload_scaling(sides: tuple[int, ...] = (0, 1)) -> Iterator[Item]:
    for run in completions():
        for outcome, before, after in _scalings(run, sides):
            overload = sum(load - 1 for side in (0, 1) for load in _line_sums(before, side).values() if load > 1)
            place = f"{run.name}, T = {profile_name(run.marginals, outcome.profile)}"
            size = sum(after.values(), Fraction(0))
            heaviest = max((load for side in (0, 1) for load in _line_sums(after, side).values()), default=0)
            yield at_most(heaviest, 1, place, met=overload > 0)
            yield at_most(sum(before.values()) - size, overload, place, met=overload > 0)
            yield agrees(outcome.completion, size, place)


@section.claim(
    "lem:light-completion",
    "If 1/k ≤ τ⁻ and b is small, a feasible Ŷ on retained light edges with free ends has E|Ŷ| ≥ |x⁰| − 3ηZ",
    Scope.DEDUCED,
    "0 < η ≤ 1/4, a derived menu rule, and the witness of lem:witness",
    Twin("|x⁰| − 2ηZ", factor=2),
    rests_on="eq:new-Y-value overload-sum overload-scaling lem:witness",
)
def light_completion(factor: int = 3) -> Iterator[Item]:
    value, overload = sympy.symbols("|Ỹ| overload", real=True)
    region = PLAN | {value: Range(mass - 2 * eta * total), overload: Range(0, eta * total)}
    yield from rising(mass - factor * eta * total, value - overload, over=region)


@section.claim(
    "lem:light-completion(run)",
    "The same, tested directly on the completion that the product builds",
    Scope.CLASS,
    COMPLETIONS,
    Twin("without the hypotheses", regardless=True),
    trusts="even with A_η = 0, the hypothesis needs k above 10¹² and light edges of z below 10⁻¹²",
)
def light_completion_run(regardless: bool = False) -> Iterator[Item]:
    for run in completions():
        bands = run.plan.witness.capping.bands
        small = 4 * bands.tau_light <= (RUN_ETA / degree_cap(RUN_ETA, bands.tau)) ** C_LIGHT
        if regardless or (small and run.menus.k * bands.tau_light >= 1):
            value = expectation((each.chance, sum(after.values(), Fraction(0))) for each, _, after in _scalings(run))
            yield at_most(run.mass - 3 * RUN_ETA * sum(run.marginals.x), value, run.name)
        else:
            yield unmet(run.name)
