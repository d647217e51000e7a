"""Menu rules (def:menu-rule): `varopt`, `sim`, `top`, `uniform`, or a user's own function."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Protocol

from arrivals.instance import Instance, layout_of, read_probability
from arrivals.marginals import Marginals, name_of
from arrivals.menu_laws import MAX_UNDECIDED, Law, Listed, Menu, Pivotal, Simulated
from bounds.rational import Number, read_whole, short_text, size_text
from bounds.runtime.errors import InputError, TooLargeError, look_up, quoted
from bounds.runtime.progress import Progress, silent

MAX_SIMULATIONS = 1000


@dataclass(frozen=True)
class Request:
    """All that a menu may depend on: one state of one arrival, and the benchmark's z for each of its neighbours."""

    arrival: str
    state: str
    z: Mapping[str, Fraction]


class MenuRule(Protocol):
    """A rule gives each menu, a tuple of at most k resource names, its probability."""

    def __call__(self, request: Request, k: int, /) -> Mapping[tuple[str, ...], Number]: ...


def varopt(z: Sequence[Fraction], k: int) -> Law:
    """Inclusion min(1, z/θ), with θ such that k edges are kept. Edges with z = 0 share any room that is left."""
    inclusion = [Fraction(1)] * len(z)
    ranked, room, mass = _by_weight(z), k, sum(z, Fraction(0))
    for rank, index in enumerate(ranked if len(z) > k else []):
        if z[index] * room < mass or not mass:
            for rest in ranked[rank:]:
                inclusion[rest] = z[rest] * room / mass if mass else Fraction(room, len(z) - rank)
            break
        room, mass = room - 1, mass - z[index]
    return Pivotal(tuple(inclusion))


def sim(z: Sequence[Fraction], k: int) -> Law:
    """The partners from k simulated runs of the benchmark, some of which may give none."""
    return Simulated(tuple(z), k)


def top(z: Sequence[Fraction], k: int) -> Law:
    """The k largest marginals. Ties go to the neighbour listed first."""
    kept = set(_by_weight(z)[:k])
    return Pivotal(tuple(Fraction(index in kept) for index in range(len(z))))


def uniform(z: Sequence[Fraction], k: int) -> Law:
    """A uniformly random set of k neighbours."""
    return Pivotal((Fraction(k, max(k, len(z))),) * len(z))


RULES: dict[str, Callable[[Sequence[Fraction], int], Law]] = {
    "varopt": varopt,
    "sim": sim,
    "top": top,
    "uniform": uniform,
}


def _by_weight(z: Sequence[Fraction]) -> list[int]:
    return sorted(range(len(z)), key=lambda index: -z[index])


@dataclass(frozen=True, eq=False)
class Menus:
    """A menu rule applied to every state of an instance."""

    instance: Instance
    rule: str
    k: int
    _laws: tuple[Law, ...] = field(repr=False)

    @cached_property
    def inclusion(self) -> tuple[Fraction, ...]:
        """Pr[v ∈ S | state], for each of `Instance.state_edges`."""
        return tuple(chance for law in self._laws for chance in law.inclusion)

    def distribution(self, arrival: str, state: str) -> dict[tuple[str, ...], Fraction]:
        """Each possible menu of a state, with its exact probability."""
        place = f"arrival {quoted(arrival)}, state {quoted(state)}"
        for (owner, each), law in zip(self.instance.states, self._laws, strict=True):
            if (owner.name, each.name) == (arrival, state):
                if not law.can_list:
                    raise TooLargeError(
                        f"{place}: {size_text(law.menu_count)} menus over more than {MAX_UNDECIDED} undecided edges "
                        "are too many to list; use `inclusion`"
                    )
                return {tuple(each.neighbours[i] for i in menu): chance for menu, chance in law.distribution.items()}
        raise InputError(f"{place}: there is no such state; see `Instance.states`")


def laws_of(menus: Menus) -> tuple[Law, ...]:
    """The law of each state's menu. Internal."""
    return menus._laws


def read_rule(rule: str | MenuRule, k: int) -> int:
    """Check a rule and its size before any work is done, and return the size."""
    k = read_whole(k, "k")
    if not callable(rule) and look_up("rule", rule, RULES) is sim and k > MAX_SIMULATIONS:
        raise TooLargeError(
            f"k: sim would make {size_text(k)} draws for each menu, past the limit of {MAX_SIMULATIONS:,}; use varopt"
        )
    return k


def build_menus(marginals: Marginals, k: int, rule: str | MenuRule = "varopt", *, progress: Progress = silent) -> Menus:
    """Apply `varopt`, `sim`, `top`, `uniform` or your own rule to the benchmark's marginals."""
    k, instance = read_rule(rule, k), marginals.instance
    start = layout_of(instance).edge_start.tolist()
    laws = []
    for index, (arrival, state) in enumerate(instance.states):
        z = marginals.z[start[index] : start[index + 1]]
        if callable(rule):
            laws.append(
                _own_law(rule, Request(arrival.name, state.name, dict(zip(state.neighbours, z, strict=True))), k)
            )
        else:
            laws.append(RULES[rule](z, k))
        progress("building menus", index + 1, len(instance.states))
    return Menus(instance, name_of(rule), k, tuple(laws))


def _own_law(rule: MenuRule, request: Request, k: int) -> Law:
    if not request.z:
        return Pivotal(())
    place = f"rule, arrival {quoted(request.arrival)}, state {quoted(request.state)}"
    number = {resource: index for index, resource in enumerate(request.z)}
    given = rule(request, k)
    if not isinstance(given, Mapping):
        raise InputError(f"{place}: the result is not a dict; return {{menu: probability}}")
    law: defaultdict[Menu, Fraction] = defaultdict(Fraction)
    for menu, chance in given.items():
        if isinstance(menu, str) or not isinstance(menu, Collection) or len(menu) > k or not set(menu) <= number.keys():
            raise InputError(f"{place}: {quoted(menu)} is not a menu; give a tuple of at most {k} of its neighbours")
        law[tuple(sorted({number[resource] for resource in menu}))] += read_probability(chance, place).value
    if (total := sum(law.values(), Fraction(0))) != 1:
        raise InputError(f"{place}: the probabilities sum to {short_text(total)}, not exactly 1; use Fractions")
    return Listed({menu: chance for menu, chance in law.items() if chance}, len(number))
