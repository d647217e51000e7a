"""Decorrelation under product arrivals."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import product

import sympy

from verify.ledger.assumed import assuming, constant, parameter
from verify.ledger.claim import Scope, Section, Twin
from verify.ledger.methods.comparisons import at_most, holds
from verify.ledger.methods.judging import Item
from verify.ledger.methods.quadratic import Matrix, form_at_most
from verify.ledger.methods.region import Range
from verify.ledger.methods.scalars import rising
from verify.ledger.small.capped import LOW_CAPS, Capped, Profile, low_caps, with_state
from verify.ledger.small.instances import state_name
from verify.ledger.small.local_rules import Queries
from verify.ledger.small.local_witnesses import LOCAL_WITNESSES, LocalWitness, local_witnesses
from verify.ledger.symbols import QUARTER, cap, degree

section = Section("Decorrelation")

C_CORR, C_DEC = map(constant, ("C_corr", "C_dec"))
DEGREES = {degree: Range(1), cap: Range(1)}
SIZE, MULTIPLICITY = (parameter(name, d=degree, D=cap) for name in ("K", "M"))
GROWTH = 1 + degree**2 * cap * (cap + degree + 1)


@cache
def _whole(formula: sympy.Expr, d: int, most: int) -> int:
    return int(formula.subs({degree: d, cap: most}))


def _at(formula: sympy.Expr, capped: Capped) -> int:
    return _whole(formula, capped.degree, capped.capping.cap)


@section.claim(
    "eq:transfer-X-size",
    "Resampling one state touches a set X̂ of at most K = 1 + 2d(D + 1) vertices",
    Scope.CLASS,
    LOW_CAPS,
    Twin("K − 1", less=1),
    rests_on="eq:cap-vertex-stability",
)
def touched_size(less: int = 0) -> Iterator[Item]:
    for capped in low_caps():
        for profile, arrival, other in capped.changes():
            size, most = (
                len(capped.touched(profile, arrival, other)),
                _whole(SIZE, capped.online_degree, capped.capping.cap),
            )
            yield at_most(size, most - less, capped.place(profile, other), met=size > 1)


def _couplings() -> Iterator[tuple[str, Queries, Queries, int, list[int]]]:
    """The queries before and after one arrival changes, that arrival, and X̂."""
    for witness in local_witnesses():
        for profile, arrival, other in witness.capped.changes():
            place, touched = (
                witness.capped.place(profile, other),
                witness.capped.touched(profile, arrival, other),
            )
            yield place, witness.queries[profile], witness.queries[other], arrival, sorted(touched)


@section.claim(
    "cor:prelim-blockstab",
    "Under one dictionary, resampling a state changes only the answers of queries that read a vertex of X̂",
    Scope.CLASS,
    LOCAL_WITNESSES,
    Twin("only of queries that read the arrival itself", alone=True),
    rests_on="eq:cap-stability eq:transfer-X-size",
)
def stability(alone: bool = False) -> Iterator[Item]:
    for place, before, after, arrival, touched in _couplings():
        changed, reached = (
            before.answers != after.answers,
            before.reads[:, :, [arrival] if alone else touched].any(axis=2),
        )
        yield holds(not (changed & ~reached).any(), place, met=bool(changed.any()))


def _fixed_inputs() -> Iterator[tuple[str, Queries]]:
    """Each capped graph once, with its own profile, which is at most the rule's."""
    named = {
        queries: witness.capped.place(profile)
        for witness in local_witnesses()
        for profile, queries in witness.queries.items()
    }
    return ((place, queries) for queries, place in named.items())


@section.claim(
    "eq:transfer-fixed-input",
    "Given the states, Var Σ a_u F_u ≤ C_corr R⁺R⁻ Σ a_u², for all coefficients",
    Scope.CLASS,
    LOCAL_WITNESSES,
    Twin("C_corr = 1/50", factor=Fraction(1, 50)),
    rests_on="lem:prelim-fixed-correlation",
    assumes=assuming("C_corr"),
)
def fixed_input(factor: Fraction = C_CORR) -> Iterator[Item]:
    for place, queries in _fixed_inputs():
        yield form_at_most(queries.covariances, factor * queries.out_queries * queries.in_queries, place)


@section.claim(
    "eq:transfer-L-sums",
    "The matrix L of read probabilities has row sums at most R⁺ and column sums at most R⁻",
    Scope.CLASS,
    LOCAL_WITNESSES,
    Twin("columns at most R⁻ − 1", less=1),
)
def read_sums(less: int = 0) -> Iterator[Item]:
    for place, queries in _fixed_inputs():
        rows, busy = queries.read_chances, queries.out_queries > 1
        yield at_most(max(map(sum, rows)), queries.out_queries, f"{place}, rows", busy)
        yield at_most(max(map(sum, zip(*rows, strict=True))), queries.in_queries - less, f"{place}, columns", busy)


@section.claim(
    "eq:transfer-schur",
    "Σ_w (Σ_u |a_u| L_uw)² ≤ R⁺R⁻ Σ a_u², for all coefficients",
    Scope.CLASS,
    LOCAL_WITNESSES,
    Twin("R⁺ alone", power=0),
    rests_on="eq:transfer-L-sums",
)
def schur(power: int = 1) -> Iterator[Item]:
    for place, queries in _fixed_inputs():
        rows = queries.read_chances
        gram = [[sum((a * b for a, b in zip(u, v, strict=True)), Fraction(0)) for v in rows] for u in rows]
        yield form_at_most(gram, queries.out_queries * queries.in_queries**power, place)


@section.claim(
    "eq:transfer-influence-multiplicity",
    "Given the states, the chances that resampling each arrival touches w add up to at most M = 1 + d(D + d + 1)",
    Scope.CLASS,
    LOW_CAPS,
    Twin("M = d", most=degree),
    rests_on="eq:cap-expected-degree eq:cap-stability",
)
def multiplicity(most: sympy.Expr = MULTIPLICITY) -> Iterator[Item]:
    for capped in low_caps():
        for profile in capped.chances:
            chances: dict[int, Fraction] = {}
            for arrival, states in enumerate(capped.lotteries):
                for state, chance in states:
                    for vertex in capped.touched(profile, arrival, with_state(profile, arrival, state)):
                        chances[vertex] = chances.get(vertex, Fraction(0)) + chance
            largest = max(chances.values())
            yield at_most(largest, _at(most, capped), capped.place(profile), met=largest > 1)


@section.claim(
    "eq:transfer-first-divergence",
    "Resampling moves Pr[F_v = 1] by at most Σ_{w ∈ X̂} L_vw, and so Σ h_v F_v by at most that sum weighted by |h_v|",
    Scope.CLASS,
    LOCAL_WITNESSES,
    Twin("a third of that", share=Fraction(1, 3)),
    rests_on="cor:prelim-blockstab",
)
def first_divergence(share: Fraction = Fraction(1)) -> Iterator[Item]:
    for place, before, after, _, touched in _couplings():
        for root, (old, new) in enumerate(zip(before.chances, after.chances, strict=True)):
            if old != new:
                reach = sum(before.read_chances[root][vertex] for vertex in touched)
                yield at_most(abs(old - new), share * reach, f"{place}, vertex {root}")


@section.claim(
    "transfer-sizes",
    "KM ≤ 10 d²D(D + d + 1) and 2Kd ≤ 10 d²D",
    Scope.WHOLE,
    "d ≥ 1, D ≥ 1",
    Twin("9 in place of 10", factor=9),
)
def sizes(factor: int = 10) -> Iterator[Item]:
    yield from rising(SIZE * MULTIPLICITY, factor * (GROWTH - 1), over=DEGREES)
    yield from rising(2 * SIZE * degree, factor * degree**2 * cap, over=DEGREES)


def _states(capped: Capped) -> Iterator[tuple[int, int, Fraction]]:
    return ((i, state, chance) for i, states in enumerate(capped.lotteries) for state, chance in states)


@section.claim(
    "eq:transfer-bias-one-state",
    "Conditioning on T_i = t shifts Σ h_v Pr[F_v = 1] by at most h_max R⁻ E[|X̂|; the old or the new state is crucial]",
    Scope.CLASS,
    f"{LOCAL_WITNESSES}; every 0 ≤ h ≤ h_max",
    Twin("only if the new state is crucial", old_counts=False),
    rests_on="eq:transfer-first-divergence eq:transfer-L-sums",
)
def bias_of_one_state(old_counts: bool = True) -> Iterator[Item]:
    for witness in local_witnesses():
        capped = witness.capped
        crucial = {state for state in range(capped.layout.states) if capped.crucial_loads[state]}
        for arrival, state, _ in _states(capped):
            touched = sum(
                chance * len(capped.touched(profile, arrival, with_state(profile, arrival, state)))
                for profile, chance in capped.chances.items()
                if state in crucial or (old_counts and profile[arrival] in crucial)
            )
            bias, place = (
                witness.worst_bias(arrival, state),
                f"{capped.name}, T_{arrival} = {state_name(capped.marginals, state)}",
            )
            yield at_most(bias, witness.in_queries * touched, place, met=bias > 0)


@section.claim(
    "active-states",
    "The expected number of arrivals with a crucial edge is at most x(C)/τ",
    Scope.CLASS,
    LOW_CAPS,
    Twin("x(C)", threshold=1),
    rests_on="eq:taubands",
)
def active_states(threshold: Fraction = QUARTER) -> Iterator[Item]:
    for capped in low_caps()[::2]:
        active = sum(chance for _, state, chance in _states(capped) if state >= 0 and capped.crucial_loads[state])
        yield at_most(active, sum(capped.crucial_loads) / Fraction(2) / threshold, capped.name, met=active > 0)


@section.claim(
    "thm:prelim-transfer",
    "Weighted sums of free statuses have variance at most Γ Σ h², and conditioning on a state biases them little",
    Scope.DEDUCED,
    "d ≥ 1, D ≥ 1, with Γ = C_dec (1 + d²D(D + d + 1)) R⁺R⁻",
    Twin("C_dec = 5", factor=5),
    rests_on="eq:transfer-fixed-input eq:transfer-schur eq:transfer-influence-multiplicity transfer-sizes "
    "eq:transfer-first-divergence eq:transfer-bias-one-state active-states",
    trusts="the Efron–Stein inequality and the law of total variance",
    assumes=assuming("C_corr C_dec"),
)
def transfer(factor: Fraction = C_DEC) -> Iterator[Item]:
    offline, online = C_CORR + SIZE * MULTIPLICITY / 2, C_CORR + SIZE * MULTIPLICITY + 4
    yield from rising(offline, online, factor * GROWTH, over=DEGREES)
    yield from rising(2 * SIZE * degree, factor * degree**2 * cap, over=DEGREES)


def _covariances(witness: LocalWitness, law: dict[Profile, Fraction], events: list[tuple[int, int | None]]) -> Matrix:
    """An event (u, t) says that u is free, and has the state t unless that is None."""
    means, products = [Fraction(0)] * len(events), [[Fraction(0)] * len(events) for _ in events]
    for profile, chance in law.items():
        queries = witness.queries[profile]
        live = [
            (index, u) for index, (u, t) in enumerate(events) if (t is None or profile[u] == t) and queries.chances[u]
        ]
        for index, u in live:
            means[index] += chance * queries.chances[u]
        for (one, u), (other, v) in product(live, live):
            products[one][other] += chance * queries.together[u][v]
    return [[both - means[one] * means[other] for other, both in enumerate(row)] for one, row in enumerate(products)]


@section.claim(
    "thm:prelim-transfer(run)",
    "The same, tested directly: both variances, the offline one given each state, and the bias",
    Scope.CLASS,
    f"{LOCAL_WITNESSES}; all coefficients",
    Twin("C_dec = 1/100", factor=Fraction(1, 100)),
    assumes=assuming("C_dec"),
)
def transfer_run(factor: Fraction = C_DEC) -> Iterator[Item]:
    for witness in local_witnesses():
        capped, states = witness.capped, list(_states(witness.capped))
        gamma, name = factor * _at(GROWTH, capped) * witness.out_queries * witness.in_queries, capped.name
        offline: list[tuple[int, int | None]] = [(column, None) for column in witness.columns]
        yield form_at_most(_covariances(witness, witness.law(), offline), gamma, f"{name}, offline")
        for i, t, _ in states:
            yield form_at_most(
                _covariances(witness, witness.law(i, t), offline),
                gamma,
                f"{name}, given T_{i} = {state_name(capped.marginals, t)}",
            )
        online = _covariances(witness, witness.law(), [(i, t) for i, t, _ in states])
        yield form_at_most(online, gamma, f"{name}, online", [chance for _, _, chance in states])
        bias = sum(chance * witness.worst_bias(i, t) for i, t, chance in states)
        allowed = factor * capped.degree**2 * capped.capping.cap * witness.in_queries * sum(capped.crucial_loads) / 2
        yield at_most(bias, allowed, f"{name}, bias", met=bias > 0)
