"""The local matching rule on every capped graph of a small instance, with one dictionary for all profiles."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

from lca.graph import graph_from_edges
from lca.oracle import Oracle
from lca.parameters import matching_parameters
from lca.partner import matching_rule
from verify.ledger.small.capped import Capped, Edge, Profile, low_caps, with_state
from verify.ledger.small.local_rules import Queries, every_tape, run_everywhere

LOCAL_WITNESSES = (
    "all 56 instances of three arrivals of six kinds on three resources; τ = 1/4, caps D = 1 and 2, the least d that "
    "the proof admits; one stage of the local matching rule, on a one-bit tape at each arrival"
)


@cache
def _free_statuses(arrivals: int, vertices: int, edges: frozenset[Edge]) -> Queries:
    partner = matching_rule(matching_parameters(3, k0=1, sweeps=1, alpha=1, perturbation=0))

    def is_free(oracle: Oracle, root: int) -> bool:
        return partner(oracle, root) is None

    # An edge's marks are owned by its lesser end, which is the arrival.
    return Queries.of(run_everywhere(graph_from_edges(edges, vertices), is_free, every_tape(range(arrivals))))


@dataclass(frozen=True, eq=False)
class LocalWitness:
    capped: Capped

    @cached_property
    def queries(self) -> dict[Profile, Queries]:
        """The answers are the free statuses F."""
        arrivals = self.capped.layout.positions
        return {T: _free_statuses(arrivals, self.columns.stop, edges) for T, edges in self.capped.edges.items()}

    @property
    def columns(self) -> range:
        """The vertices that are resources."""
        layout = self.capped.layout
        return range(layout.positions, layout.positions + layout.resources)

    @cached_property
    def out_queries(self) -> int:
        return max(each.out_queries for each in self.queries.values())

    @cached_property
    def in_queries(self) -> Fraction:
        return max(each.in_queries for each in self.queries.values())

    def law(self, arrival: int | None = None, state: int = -1) -> dict[Profile, Fraction]:
        """The law of the profile, given that an arrival has a state if one is named."""
        if arrival is None:
            return self.capped.chances
        given: dict[Profile, Fraction] = {}
        for profile, chance in self.capped.chances.items():
            changed = with_state(profile, arrival, state)
            given[changed] = given.get(changed, Fraction(0)) + chance
        return given

    def free_chances(self, law: dict[Profile, Fraction]) -> list[Fraction]:
        """Pr[F_v = 1], for each resource."""
        return [sum((p * self.queries[T].chances[v] for T, p in law.items()), Fraction(0)) for v in self.columns]

    def worst_bias(self, arrival: int, state: int) -> Fraction:
        """The largest |Σ h_v (Pr[F_v = 1 | T_i = t] − Pr[F_v = 1])| over 0 ≤ h ≤ 1."""
        pairs = zip(self.free_chances(self.law(arrival, state)), self.free_chances(self.law()), strict=True)
        shifts = [given - always for given, always in pairs]
        return max(sum((sign * shift for shift in shifts if sign * shift > 0), Fraction(0)) for sign in (1, -1))


@cache
def local_witnesses() -> tuple[LocalWitness, ...]:
    return tuple(LocalWitness(capped) for capped in low_caps() if capped.layout.positions == 3)
